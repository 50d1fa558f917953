/** Reads files of settings, whose path may name anything: a recording, a device or a pipe. */
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { errorCode } from './error.js';

const MAX_MIB = 2;
const MAX_BYTES = MAX_MIB * 1024 * 1024;
const TOO_LARGE = `it is too large: the limit is ${MAX_MIB} MiB; check that it is the right file`;
const PIPE_WAIT_MS = 3000;

/** Rejects with an error that `fileFault` puts in words. An ordinary file is read in the background. */
export async function readSmallFile(file: string): Promise<Buffer> {
  const found = await stat(file);
  if (found.size > MAX_BYTES) throw new Error(TOO_LARGE);
  return found.isFile() ? readFile(file) : readSmallFileSync(file);
}

export function readSmallFileSync(file: string): Buffer {
  // Opening a pipe would otherwise wait for a writer, for ever.
  const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const found = fstatSync(descriptor);
    if (found.isCharacterDevice() || found.isBlockDevice()) throw new Error('it is a device; name a file');
    const bytes = readToEnd(descriptor);
    if (found.isFIFO() && bytes.length === 0) throw new Error('it is a pipe with nothing in it; name a file');
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

/** A pipe that is being written is waited for, as in `-c <(envsubst < bot.yaml)`. */
function readToEnd(descriptor: number): Buffer {
  const buffer = Buffer.allocUnsafe(MAX_BYTES + 1);
  const deadlineMs = performance.now() + PIPE_WAIT_MS;
  let length = 0;
  while (length <= MAX_BYTES) {
    try {
      const count = readSync(descriptor, buffer, length, buffer.length - length, null);
      if (count === 0) return buffer.subarray(0, length);
      length += count;
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      if (performance.now() > deadlineMs) {
        throw new Error(`it is a pipe that did not end within ${PIPE_WAIT_MS / 1000} s; name a file`);
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
  throw new Error(TOO_LARGE);
}
