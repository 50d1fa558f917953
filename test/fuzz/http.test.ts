import { type IncomingMessage, request } from 'node:http';
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { HttpConnection } from '../../src/venues/transport/http-connection.js';
import { damaged, place, places, runs, split } from './inputs.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const TOKENS = ['\r\n', '\n', '\r', ' ', ':', ';', '-', '+', '.', '0', '9', 'f', 'x', '0\r\n\r\n', OK];

const bytesOf = (text: string) => Buffer.from(text, 'latin1');
const wire = () =>
  Object.assign(new Duplex({ read() {}, write: (_chunk, _, done) => done() }), { unref() {} });

/** Whole, well-formed replies, as Latin-1 text. */
const replies = fc
  .record({
    hint: fc.constantFrom(
      '',
      '',
      'HTTP/1.1 100 Continue\r\n\r\n',
      'HTTP/1.1 103 Early Hints\r\nLink: x\r\n\r\n',
    ),
    status: fc.constantFrom('200 OK', '200 ', '429 Too Many Requests', '502', '204 No Content', '304 Same'),
    extra: fc.constantFrom(
      '',
      'Connection: close\r\n',
      'X-Note: \t a b \r\n',
      'x-note:\xe9\r\nX-NOTE: 2\r\n',
    ),
    framing: fc.constantFrom('length', 'chunks', 'chunks', 'close'),
    body: fc.string({ unit: fc.constantFrom('a', '0', '\r\n', 'é', '€', '😀', OK), maxLength: 12 }),
    cuts: places,
    extension: fc.constantFrom('', '', ';a=b'),
    trailer: fc.constantFrom('', 'X-Sum: 1\r\n'),
  })
  .map(({ hint, status, extra, framing, body, cuts, extension, trailer }) => {
    const head = `${hint}HTTP/1.1 ${status}\r\n${extra}`;
    const bytes = Buffer.from(body);
    if (/^[23]04/.test(status)) return `${head}\r\n`;
    if (framing === 'close') return `${head}\r\n${bytes.toString('latin1')}`;
    if (framing === 'length')
      return `${head}Content-Length: ${bytes.length}\r\n\r\n${bytes.toString('latin1')}`;
    const chunks = split(bytes, cuts).map(
      (piece) => `${piece.length.toString(16)}${extension}\r\n${piece.toString('latin1')}\r\n`,
    );
    return `${head}transfer-encoding: Chunked\r\n\r\n${chunks.join('')}0\r\n${trailer}\r\n`;
  });

/** Our reading of these pieces, after which the server closes. */
function ours(pieces: readonly Buffer[]) {
  const socket = wire();
  const seen = { answer: undefined, error: undefined, reused: false };
  const owner = { onIdle: () => Object.assign(seen, { reused: true }), onEnd: () => undefined };
  new HttpConnection(socket, owner).send({
    text: '',
    resolve: ({ status, headers, body }) =>
      Object.assign(seen, { answer: { status, note: headers['x-note'], body } }),
    reject: (error) => Object.assign(seen, { error: error.message }),
  });
  for (const piece of pieces) if (!socket.destroyed) socket.emit('data', piece);
  if (!socket.destroyed) socket.emit('end');
  if (!seen.answer) expect(seen.error).toMatch(/^the (answer|connection) .{8,80}$/);
  return seen;
}

/** The answer that Node's own client reads, or undefined if it finds none that is whole. */
async function nodes(bytes: Buffer) {
  const socket = wire();
  const chunks: Buffer[] = [];
  let response: IncomingMessage | undefined;
  const asking = request({ createConnection: () => socket }, (incoming) => {
    response = incoming.on('data', (chunk) => chunks.push(chunk)).on('error', () => undefined);
  });
  asking.on('error', () => undefined).end();
  // A byte at a time, since Node may drop a whole answer for what follows it in the same piece.
  await new Promise(setImmediate);
  for (const byte of bytes) {
    if (response?.complete || socket.destroyed) break;
    socket.push(Buffer.of(byte));
  }
  socket.push(null);
  await new Promise(setImmediate);
  if (!response?.complete) return undefined;
  const { statusCode: status, headers } = response;
  return { status, note: headers['x-note'], body: Buffer.concat(chunks).toString() };
}

describe("the HTTP connection, beside Node's own client", () => {
  it('reads the same answer, however it is chunked and split', async () => {
    const property = fc.asyncProperty(replies.map(bytesOf), places, async (bytes, at) => {
      expect(ours(split(bytes, at)).answer).toEqual((await nodes(bytes)) ?? 'an answer');
    });
    await fc.assert(property, runs(100));
  });

  it('agrees on whether a reply that was cut is whole', async () => {
    const property = fc.asyncProperty(replies.map(bytesOf), place, places, async (whole, end, at) => {
      const bytes = whole.subarray(0, end % whole.length);
      expect(ours(split(bytes, at)).answer).toEqual(await nodes(bytes));
    });
    await fc.assert(property, runs(100));
  });

  it('takes from a damaged reply either an error or what Node takes, whatever the split', async () => {
    const property = fc.asyncProperty(damaged(replies, TOKENS).map(bytesOf), places, async (bytes, at) => {
      const { answer } = ours(split(bytes, at));
      expect(answer).toEqual(ours([bytes]).answer);
      if (answer) expect(answer).toEqual(await nodes(bytes));
    });
    await fc.assert(property, runs(400));
  });
});

describe('the HTTP connection', () => {
  it.each([
    ['a chunk size that is no number', `${CHUNKED}2\r\n[1\r\nzz\r\n\r\n`, /size of a chunk/],
    ['a length that is no number', `${OK}Content-Length: two\r\n\r\n[]`, /Content-Length/],
    ['a length in hexadecimal', `${OK}Content-Length: 0x1\r\n\r\n[]`, /Content-Length/],
    [
      'an encoding that we did not ask for',
      `${OK}Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n`,
      /Encoding/,
    ],
    ['a head that never ends', OK + 'a: b\r\n'.repeat(20_000), /too long/],
    ['a chunk size that never ends', CHUNKED + '0'.repeat(100_000), /too long/],
    [
      'a negative chunk size, which points back at itself',
      `${CHUNKED}1\r\na\r\n-6\r\n\r\n`,
      /size of a chunk/,
    ],
  ])('refuses %s', (_, reply, cause) => expect(ours([bytesOf(reply)]).error).toMatch(cause));

  it('is not used again when more follows the answer, which the next request would take for its own', () => {
    const reply = `${OK}Content-Length: 1\r\n\r\na`;
    expect(ours([bytesOf(reply)])).toMatchObject({ answer: { body: 'a' }, reused: true });
    expect(ours([bytesOf(`${reply}HTTP/1.1 2`)])).toMatchObject({ answer: { body: 'a' }, reused: false });
  });

  it('gives up on a body that never ends', () => {
    const pieces = [bytesOf(`${OK}\r\n`), ...Array(33).fill(Buffer.alloc(1024 * 1024))];
    expect(ours(pieces).error).toBe('the answer is too long');
  });
});
