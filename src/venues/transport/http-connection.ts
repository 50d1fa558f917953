import type { Duplex } from 'node:stream';
import { HTTPParser } from 'http-parser-js';
import type { HttpResponse } from './network.js';

const MAX_RESPONSE_BYTES = 32 * 1024 * 1024;
const MAX_IDLE_MS = 30_000;
/** We leave an idle connection this long before the server says it will, so that no request races its close. */
const IDLE_MARGIN_MS = 2000;

/** A socket, or a tunnel through a proxy. */
export type Wire = Duplex & { unref(): void };

/** One request, as text, and who waits for its answer. */
export interface Exchange {
  readonly text: string;
  resolve(response: HttpResponse): void;
  reject(error: Error): void;
}

export interface ConnectionOwner {
  onIdle(connection: HttpConnection): void;
  /** Called once, last. */
  onEnd(connection: HttpConnection): void;
}

interface Head {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly keepAlive: boolean;
}

/**
 * One HTTP/1.1 connection, with one request at a time. Anything unexpected ends it, so that an answer is
 * never taken for that of another request.
 */
export class HttpConnection {
  exchange: Exchange | undefined;
  private phase: 'connecting' | 'open' | 'ended' = 'connecting';
  private readonly parser = new HTTPParser(HTTPParser.RESPONSE);
  private head: Head | undefined;
  private chunks: Buffer[] = [];
  private bytes = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  /** `socket` emits `ready` once it is safe to write to. */
  constructor(
    private readonly socket: Wire,
    private readonly owner: ConnectionOwner,
  ) {
    this.parser[HTTPParser.kOnHeadersComplete] = ({ statusCode, headers, shouldKeepAlive }): void => {
      this.head = { status: statusCode, headers: byName(headers), keepAlive: shouldKeepAlive };
    };
    this.parser[HTTPParser.kOnBody] = (chunk, start, length): void => {
      this.chunks.push(chunk.subarray(start, start + length));
    };
    this.parser[HTTPParser.kOnMessageComplete] = (): void => this.complete();

    socket.once('ready', () => {
      this.phase = 'open';
      if (this.exchange) socket.write(this.exchange.text);
    });
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', (error) => this.end(error));
    socket.on('close', () => this.end());
    socket.on('end', () => {
      // A body that states no length ends with its connection.
      this.parser.finish();
      this.end();
    });
    // A request's deadline keeps the process alive. An idle connection must not.
    socket.unref();
  }

  send(exchange: Exchange): void {
    this.exchange = exchange;
    if (this.phase === 'open') this.socket.write(exchange.text);
    clearTimeout(this.idleTimer);
  }

  end(error?: Error): void {
    if (this.phase === 'ended') return;
    this.phase = 'ended';
    clearTimeout(this.idleTimer);
    this.socket.destroy();
    this.exchange?.reject(error ?? new Error('the connection closed before the whole answer had come'));
    this.exchange = undefined;
    this.owner.onEnd(this);
  }

  private receive(chunk: Buffer): void {
    const { exchange } = this;
    this.bytes += chunk.length;
    if (!exchange) this.end();
    else if (this.bytes > MAX_RESPONSE_BYTES) this.end(new Error('the answer is too long'));
    else if (this.parser.execute(chunk) instanceof Error) this.end(new Error('the answer is not HTTP'));
    else if (!this.exchange) this.rest();
  }

  private complete(): void {
    const { exchange, head, chunks } = this;
    this.chunks = [];
    // A 1xx only says that the answer is still to come.
    if (!head || head.status < 200) return;
    this.exchange = undefined;
    exchange?.resolve({ status: head.status, headers: head.headers, body: Buffer.concat(chunks).toString() });
    if (!exchange || !head.keepAlive) this.end();
  }

  private rest(): void {
    if (this.phase === 'ended') return;
    const serverSeconds = /timeout=(\d+)/.exec(this.head?.headers['keep-alive'] ?? '')?.[1];
    const idleMs = Math.min(MAX_IDLE_MS, Number(serverSeconds ?? Infinity) * 1000 - IDLE_MARGIN_MS);
    if (idleMs <= 0) {
      this.end();
      return;
    }
    this.bytes = 0;
    this.chunks = [];
    this.parser.initialize(HTTPParser.RESPONSE);
    this.idleTimer = setTimeout(() => this.end(), idleMs).unref();
    this.owner.onIdle(this);
  }
}

/** The parser lists names and values in turn. */
function byName(list: readonly string[]): Record<string, string> {
  const headers: Record<string, string> = {};
  for (let index = 0; index < list.length; index += 2) {
    headers[list[index]?.toLowerCase() ?? ''] = list[index + 1] ?? '';
  }
  return headers;
}
