import { crc32, deflateRawSync } from 'node:zlib';

/** A zip archive of these files, written from the format's specification. */
export function zip(files: Record<string, string | Buffer>) {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  for (const [text, content] of Object.entries(files)) {
    const [name, data] = [Buffer.from(text), Buffer.from(content)];
    const packed = deflateRawSync(data);
    const facts = Buffer.concat([
      words(2, 20, 0, 8, 0, 0),
      words(4, crc32(data), packed.length, data.length),
      words(2, name.length, 0),
    ]);
    const offset = Buffer.concat(bodies).length;
    bodies.push(words(4, 0x04034b50), facts, name, packed);
    directory.push(words(4, 0x02014b50), words(2, 20), facts, words(2, 0, 0, 0), words(4, 0, offset), name);
  }
  const [body, listing, count] = [Buffer.concat(bodies), Buffer.concat(directory), Object.keys(files).length];
  const end = [
    words(4, 0x06054b50),
    words(2, 0, 0, count, count),
    words(4, listing.length, body.length),
    words(2, 0),
  ];
  return Buffer.concat([body, listing, ...end]);
}

function words(bytes: number, ...values: number[]) {
  const buffer = Buffer.alloc(bytes * values.length);
  for (const [index, value] of values.entries()) buffer.writeUIntLE(value, index * bytes, bytes);
  return buffer;
}
