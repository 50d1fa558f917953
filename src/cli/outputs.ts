/** Files and folders that a command is about to write. */

import { access, constants, mkdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { errorCode, fileFault, InputError } from '../input/error.js';
import type { LogOptions } from '../ops/log.js';

/** In `--html --json`, the second option would be taken for the file's name. */
export function parseOutputName(text: string): string {
  if (text !== '' && !text.startsWith('--')) return text;
  throw new InvalidArgumentError('Give a name after it.');
}

export function cannotWrite(file: string, error: unknown): InputError {
  const fault = errorCode(error) === 'ENOENT' ? 'its folder does not exist; create it' : fileFault(error);
  return new InputError(`${file}: cannot be written: ${fault}`);
}

/** Tells, before a long run, whether a file could be created or replaced. It touches nothing. */
export async function checkWritable(file: string): Promise<void> {
  try {
    const existing = await stat(file).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
    });
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    await access(existing ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

/** Creates a folder if need be. A new `dataDir` is its owner's alone, as it will hold the journal. */
export async function prepareFolder(folder: string, setting: 'dataDir' | '--out'): Promise<void> {
  try {
    await mkdir(folder, { recursive: true, mode: setting === 'dataDir' ? 0o700 : 0o777 });
    await access(folder, constants.W_OK);
  } catch (error) {
    const fault = errorCode(error) === 'EEXIST' ? 'it is a file; name a folder' : fileFault(error);
    throw new InputError(`${setting} ${folder}: cannot be written: ${fault}`);
  }
}

/** Readable lines for a person at a terminal, and JSON for a file or a program. */
export async function logDestination(): Promise<LogOptions['destination']> {
  return process.stdout.isTTY ? (await import('./text/log-lines.js')).readableLog() : 'stdout';
}
