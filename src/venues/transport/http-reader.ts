import type { HttpResponse } from './network.js';

const MAX_ANSWER_BYTES = 32 * 1024 * 1024;
/** For a head, a chunk's size line or the trailers. */
const MAX_TEXT_BYTES = 80 * 1024;
const LINE_FEED = 10;
const NOTHING = Buffer.alloc(0);

const STATUS_LINE = /^HTTP\/1\.([01]) ([1-9]\d\d)(?: [\t -~\x80-\xff]*)?$/;
const HEADER_LINE = /^([\w!#$%&'*+.^`|~-]+):([\t -~\x80-\xff]*)$/;
const CHUNK_SIZE = /^([\da-f]{1,16})(?:;[\w.-]+(?:=(?:[\w.-]+|"[ !#-[\]-~]*"))?)*$/i;

/** What the next bytes are. The first three take bytes as they come, and the others take a line. */
type Part = 'body' | 'chunk' | 'until-close' | 'status' | 'header' | 'chunk-size' | 'chunk-end' | 'trailer';

/**
 * Reads one HTTP/1.1 answer from bytes that are split anywhere, in linear time. It throws on any doubt
 * about where the answer ends, since a part of a list of orders must never pass for the whole.
 */
export class HttpReader {
  /** Set once the whole answer has come. */
  response: HttpResponse | undefined;
  /** Whether the connection can then carry another request. */
  reusable = false;
  private part: Part = 'status';
  private status = 0;
  private isOldVersion = false;
  private readonly headers = new Map<string, string>();
  private line = '';
  private textBytes = 0;
  private totalBytes = 0;
  /** Of the body, or of the present chunk. */
  private bytesLeft = 0;
  private body = NOTHING;
  private bodyBytes = 0;

  push(bytes: Buffer): void {
    this.totalBytes += bytes.length;
    if (this.totalBytes > MAX_ANSWER_BYTES) throw new Error('the answer is too long');
    let at = 0;
    while (at < bytes.length && !this.response) {
      const inBody = this.part === 'body' || this.part === 'chunk' || this.part === 'until-close';
      at = inBody ? this.takeBody(bytes, at) : this.takeLine(bytes, at);
    }
    // The next request would take what follows for its own answer.
    if (at < bytes.length) this.reusable = false;
  }

  /** The server has closed the connection, which ends a body that states no length. */
  onClose(): void {
    if (this.part === 'until-close') this.complete();
  }

  private takeBody(bytes: Buffer, start: number): number {
    const count = Math.min(this.bytesLeft, bytes.length - start);
    // One buffer that doubles keeps memory in step with the body, however small its chunks are.
    if (this.bodyBytes + count > this.body.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.bodyBytes + count, 2 * this.body.length));
      this.body.copy(larger, 0, 0, this.bodyBytes);
      this.body = larger;
    }
    this.bodyBytes += bytes.copy(this.body, this.bodyBytes, start, start + count);
    this.bytesLeft -= count;
    this.textBytes = 0;
    if (this.bytesLeft === 0 && this.part === 'chunk') this.part = 'chunk-end';
    else if (this.bytesLeft === 0) this.complete();
    return start + count;
  }

  private takeLine(bytes: Buffer, start: number): number {
    const feed = bytes.indexOf(LINE_FEED, start);
    const end = feed < 0 ? bytes.length : feed + 1;
    this.textBytes += end - start;
    if (this.textBytes > MAX_TEXT_BYTES) throw notHttp('its head is too long');
    const line = this.line + bytes.toString('latin1', start, end);
    this.line = feed < 0 ? line : '';
    if (feed < 0) return end;
    if (!line.endsWith('\r\n')) throw notHttp('a line does not end in CRLF');
    this.readLine(line.slice(0, -2));
    return end;
  }

  private readLine(line: string): void {
    if (this.part === 'status') this.readStatus(line);
    else if (this.part === 'chunk-size') this.readChunkSize(line);
    else if (this.part === 'chunk-end' && line !== '') throw notHttp('a chunk is longer than it says');
    else if (this.part === 'chunk-end') this.part = 'chunk-size';
    else if (line !== '') this.readHeader(line);
    else if (this.part === 'header') this.beginBody();
    else this.complete();
  }

  private readStatus(line: string): void {
    // Some servers send an empty line after a body, and it may arrive after our next request has left.
    if (line === '') return;
    const [, minor, status] = STATUS_LINE.exec(line) ?? [];
    if (!status || status === '101') throw notHttp('it does not start with the status of an answer');
    this.status = Number(status);
    this.isOldVersion = minor === '0';
    this.headers.clear();
    this.part = 'header';
  }

  private readHeader(line: string): void {
    const [, written, value = ''] = HEADER_LINE.exec(line) ?? [];
    if (!written) throw notHttp('a header cannot be read');
    if (this.part === 'trailer') return;
    const name = written.toLowerCase();
    const earlier = this.headers.get(name);
    this.headers.set(name, earlier === undefined ? value.trim() : `${earlier}, ${value.trim()}`);
  }

  private beginBody(): void {
    const length = this.headers.get('content-length');
    const encoding = this.headers.get('transfer-encoding');
    if (length !== undefined && !/^\d{1,15}$/.test(length))
      throw notHttp('its Content-Length cannot be read');
    if (encoding !== undefined && (encoding.toLowerCase() !== 'chunked' || length !== undefined)) {
      throw notHttp('its Transfer-Encoding is unknown, or comes with a length');
    }
    this.bytesLeft = Number(length ?? Infinity);
    // A 1xx only says that the answer is still to come.
    if (this.status < 200) this.part = 'status';
    else if (this.status === 204 || this.status === 304 || this.bytesLeft === 0) this.complete();
    else if (encoding !== undefined) this.part = 'chunk-size';
    else this.part = length === undefined ? 'until-close' : 'body';
  }

  private readChunkSize(line: string): void {
    const [, size] = CHUNK_SIZE.exec(line) ?? [];
    if (!size) throw notHttp('the size of a chunk cannot be read');
    this.bytesLeft = Number.parseInt(size, 16);
    this.part = this.bytesLeft === 0 ? 'trailer' : 'chunk';
  }

  private complete(): void {
    const connection = this.headers.get('connection') ?? '';
    const staysOpen = this.isOldVersion ? /keep-alive/i.test(connection) : !/close/i.test(connection);
    this.reusable = staysOpen && this.part !== 'until-close';
    const body = this.body.toString('utf8', 0, this.bodyBytes);
    this.response = { status: this.status, headers: Object.fromEntries(this.headers), body };
  }
}

/** It quotes nothing, since an answer may echo a secret. */
function notHttp(fault: string): Error {
  return new Error(`the answer is not HTTP: ${fault}`);
}
