import { StringDecoder } from 'node:string_decoder';
import { TextDecoder } from 'node:util';
import { fileFault, InputError } from './error.js';
import { readSmallFile } from './small-file.js';

/** Turns a file's bytes into text, a chunk at a time. */
export interface Decoder {
  write(bytes: Buffer): string;
  end(): string;
}

/**
 * A decoder for a file that starts with these bytes. It drops a byte-order mark. Without a mark,
 * UTF-16 shows in the zero byte of its first ASCII character.
 */
export function decoderFor(head: Uint8Array, file: string): Decoder {
  const [first, second, third, fourth] = head;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new InputError(`${file}: is UTF-32 or not text at all; save it as UTF-8`);
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return decoderOf('utf-16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return decoderOf('utf-16be');
  // StringDecoder is several times faster, but would keep the mark.
  return first === 0xef ? decoderOf('utf-8') : new StringDecoder('utf8');
}

function decoderOf(encoding: string): Decoder {
  const decoder = new TextDecoder(encoding);
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

export async function readText(file: string): Promise<string> {
  const bytes = await readSmallFile(file).catch((error: unknown) => {
    throw new InputError(`${file}: cannot be read: ${fileFault(error)}`);
  });
  return decodeWhole(bytes, file);
}

export function decodeWhole(bytes: Buffer, file: string): string {
  const decoder = decoderFor(bytes, file);
  return decoder.write(bytes) + decoder.end();
}
