import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorCode, errorMessage, fileFault, InputError } from './error.js';
import { type Decoder, decoderFor } from './text.js';

const READ_BYTES = 64 * 1024;
/** Large, because each step of unzipping is a round trip to another thread. */
const UNZIP_BYTES = 256 * 1024;
/** Small, so that what is made from one chunk stays in the processor's cache and dies young. */
const CHUNK_BYTES = 16 * 1024;
const MAX_LINE_LENGTH = 1_000_000;

const GZIP = '1f8b';
const OTHER_FORMATS: Readonly<Record<string, string>> = {
  '504b0304': 'a zip archive or an Excel workbook inside another archive or a pipe',
  '28b52ffd': 'compressed with zstd',
  fd377a58: 'compressed with xz',
  '425a6839': 'compressed with bzip2',
  '377abcaf': 'a 7-Zip archive',
  '52617221': 'a RAR archive',
  d0cf11e0: 'an Excel workbook',
  '50415231': 'a Parquet file',
};

export function readBytes(file: string): AsyncIterable<Buffer> {
  return createReadStream(file, { highWaterMark: READ_BYTES });
}

/**
 * A text file in chunks of whole lines, whatever its encoding and line ends, gzipped or not. Each line ends in
 * a line feed. The caller, who has to find them anyway, says in `linesRead` how many it has had.
 */
export async function* readLines(
  file: string,
  stored: AsyncIterable<Buffer>,
  onBytes: (count: number) => void,
  linesRead: () => number,
): AsyncGenerator<string> {
  const chunks = counted(stored, onBytes);
  let decoder: Decoder | undefined;
  let rest = '';
  try {
    for await (const bytes of cutSmall(unzipped(file, chunks))) {
      decoder ??= decoderFor(bytes, file);
      let text = rest + decoder.write(bytes);
      // A carriage return at the very end may be half of a CRLF, so it waits for the next chunk.
      if (text.includes('\r')) text = text.replace(/\r\n|\r(?!$)/g, '\n');
      const end = text.lastIndexOf('\n') + 1;
      rest = text.slice(end);
      yield text.slice(0, end);
      if (rest.length > MAX_LINE_LENGTH) {
        throw new InputError(
          `${file}:${linesRead() + 1}: the line does not end; check that this is a CSV file`,
        );
      }
    }
  } catch (error) {
    throw readFault(error, file, linesRead() + 1);
  } finally {
    await chunks.return(undefined);
  }
  const last = rest + (decoder?.end() ?? '');
  if (last !== '') yield `${last.replace(/\r$/, '')}\n`;
}

async function* counted(
  stream: AsyncIterable<Buffer>,
  onBytes: (count: number) => void,
): AsyncGenerator<Buffer> {
  for await (const bytes of stream) {
    onBytes(bytes.length);
    yield bytes;
  }
}

/** Looks at the first chunk without seeking, so that a pipe can be read too. */
async function* unzipped(file: string, chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const magic = first.value.toString('hex', 0, 4);
  const format = OTHER_FORMATS[magic];
  if (format) throw new InputError(`${file}: is ${format}; save it as CSV, plain or gzipped`);

  const all = prepended(first.value, chunks);
  if (!magic.startsWith(GZIP)) return yield* all;
  // A failure anywhere in the pipeline also ends the loop over its last stream.
  yield* pipeline(
    Readable.from(all, { objectMode: false }),
    createGunzip({ chunkSize: UNZIP_BYTES }),
    () => {},
  );
}

/** The first chunk stays large, because the notation of a file's numbers is judged from it. */
async function* cutSmall(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = READ_BYTES;
  for await (const bytes of stream) {
    for (let at = 0; at < bytes.length; at += size, size = CHUNK_BYTES) yield bytes.subarray(at, at + size);
  }
}

async function* prepended(first: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  yield* rest;
}

function readFault(error: unknown, file: string, line: number): InputError {
  if (error instanceof InputError) return error;
  const code = errorCode(error);
  if (!code.startsWith('Z_')) return new InputError(`${file}: cannot be read: ${fileFault(error)}`);
  const fault = code === 'Z_BUF_ERROR' ? 'is truncated' : `is corrupt (${errorMessage(error)})`;
  return new InputError(
    `${file}:${line}: the gzip data ${fault} at or after this line; fetch the file again`,
  );
}
