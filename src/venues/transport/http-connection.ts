import type { Duplex } from 'node:stream';
import { errorMessage } from '../../input/error.js';
import { HttpReader } from './http-reader.js';
import type { HttpResponse } from './network.js';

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

/**
 * One HTTP/1.1 connection, with one request at a time. Anything unexpected ends it, so that an answer is
 * never taken for that of another request.
 */
export class HttpConnection {
  exchange: Exchange | undefined;
  private phase: 'connecting' | 'open' | 'ended' = 'connecting';
  private reader = new HttpReader();
  private idleTimer: NodeJS.Timeout | undefined;

  /** `socket` emits `ready` once it is safe to write to. */
  constructor(
    private readonly socket: Wire,
    private readonly owner: ConnectionOwner,
  ) {
    socket.once('ready', () => {
      this.phase = 'open';
      if (this.exchange) socket.write(this.exchange.text);
    });
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', (error) => this.end(error));
    socket.on('close', () => this.end());
    socket.on('end', () => {
      this.reader.onClose();
      this.deliver();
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
    try {
      if (this.exchange) this.reader.push(chunk);
      else this.end();
    } catch (error) {
      this.end(new Error(errorMessage(error)));
    }
    this.deliver();
  }

  private deliver(): void {
    const { exchange } = this;
    const { response, reusable } = this.reader;
    if (!exchange || !response) return;
    this.exchange = undefined;
    exchange.resolve(response);
    const serverSeconds = /timeout=(\d+)/.exec(String(response.headers['keep-alive']))?.[1];
    const idleMs = Math.min(MAX_IDLE_MS, Number(serverSeconds ?? Infinity) * 1000 - IDLE_MARGIN_MS);
    if (reusable && idleMs > 0) this.rest(idleMs);
    else this.end();
  }

  private rest(idleMs: number): void {
    this.reader = new HttpReader();
    this.idleTimer = setTimeout(() => this.end(), idleMs).unref();
    this.owner.onIdle(this);
  }
}
