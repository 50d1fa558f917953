import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { errorMessage, InputError } from './error.js';

export interface Member {
  readonly name: string;
  /** Once unzipped. */
  readonly bytes: number;
}

/** By its first bytes, whatever its name. An empty archive starts with its end record. */
export async function isZip(file: string): Promise<boolean> {
  const handle = await open(file);
  try {
    const { buffer } = await handle.read(Buffer.alloc(4), 0, 4, 0);
    return ['504b0304', '504b0506'].includes(buffer.toString('hex'));
  } finally {
    await handle.close();
  }
}

export async function listMembers(file: string): Promise<Member[]> {
  const members: Member[] = [];
  for await (const [entry] of entriesOf(file)) {
    if (!entry.fileName.endsWith('/')) members.push({ name: entry.fileName, bytes: entry.uncompressedSize });
  }
  if (members.some(({ name }) => name === '[Content_Types].xml' || name.endsWith('.xlsx'))) {
    throw new InputError(`${file}: is or holds an Excel workbook; open that, and save its sheet as CSV`);
  }
  if (new Set(members.map(({ name }) => name)).size < members.length) {
    throw new InputError(`${file}: holds two files of one name; unzip it, and keep the right one`);
  }
  return members;
}

/** Streams one member. Nothing is written to disk. */
export async function* readMember(file: string, name: string): AsyncGenerator<Buffer> {
  for await (const [entry, zip] of entriesOf(file)) {
    if (entry.fileName !== name) continue;
    if (!entry.canDecodeFileData()) {
      const cause = entry.isEncrypted() ? 'needs a password' : 'is compressed by a method other than deflate';
      throw new InputError(`${file}: ${name} ${cause}; unzip it first`);
    }
    // yauzl checks the length but not the checksum, and one changed digit is a wrong price.
    let checksum = 0;
    try {
      for await (const bytes of await zip.openReadStreamPromise(entry)) {
        checksum = crc32(bytes, checksum);
        yield bytes;
      }
    } catch (error) {
      throw damaged(file, errorMessage(error));
    }
    if (checksum !== entry.crc32) throw damaged(file, `the checksum of ${name} is wrong`);
    return;
  }
  throw new InputError(`${file}: changed while it was read; try again`);
}

async function* entriesOf(file: string): AsyncGenerator<[Entry, ZipFile]> {
  const { openPromise } = await import('yauzl');
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(file, { autoClose: false });
    for await (const entry of zip.eachEntry()) yield [entry, zip];
  } catch (error) {
    throw damaged(file, errorMessage(error));
  } finally {
    zip?.close();
  }
}

function damaged(file: string, detail: string): InputError {
  return new InputError(`${file}: is a zip archive that is cut short or damaged (${detail}); fetch it again`);
}
