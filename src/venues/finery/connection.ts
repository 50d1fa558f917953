import type { AdapterContext } from '../adapter.js';
import { describeError, type JsonObject, parseJson, readArray, readObject } from '../transport/json.js';
import { ReconnectingSocket } from '../transport/socket.js';
import { REQUEST_COST } from './dialect.js';
import { explainCode, type VenueError } from './errors.js';
import { parseLossless, readFeedCode } from './messages.js';
import { endpointsOf, type FinerySettings } from './settings.js';
import type { Signer } from './signing.js';

export interface ConnectionListener {
  /** The gateway has reached the trading backend, so feeds can be bound. */
  onConnected(): void;
  onLost(reason: string): void;
  onBook(message: readonly unknown[]): void;
  onOrderFeed(action: unknown, payload: unknown): void;
  onReply(message: JsonObject): void;
  /** Gets the text unread, so that a fault in it puts no order or book in doubt. */
  onLimits(text: string): void;
  /** `scope` is how much is in doubt. */
  onUnreadable(scope: 'books' | 'orders' | 'all', detail: string): void;
}

/** `waiting` is an open socket whose gateway has not reached the backend. `binding` awaits our orders. */
type Phase = 'down' | 'waiting' | 'binding' | 'up';

const BOOK_MESSAGE = /^\s*\[\s*"[BF]"/;
const LIMITS_MESSAGE = /^\s*\[\s*"L"/;
const ORDER_MESSAGE = /^\s*(\[\s*"O"|\{)/;
const PING_MS = 2_000;
const SILENCE_MS = 8_000;
const SETUP_TIMEOUT_MS = 10_000;
/** The venue closes a socket that is idle for 80 s, and may not count pings. */
const IDLE_CHECK_MS = 25_000;
/** Commands number their requests from 1. */
const KEEP_ALIVE = '{"event":"request","reqId":0,"method":"positions"}';

/**
 * The account's one socket, for books, order events and commands. When anything on it goes wrong it is
 * dropped whole, which has the venue cancel the quotes that were placed through it.
 */
export class Connection {
  private socket: ReconnectingSocket | undefined;
  private phase: Phase = 'down';
  private setupTimer: NodeJS.Timeout | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private idle = true;

  constructor(
    private readonly context: AdapterContext<FinerySettings>,
    private readonly signer: Signer,
    private readonly listener: ConnectionListener,
  ) {}

  open(): void {
    const { network, log, settings } = this.context;
    this.socket ??= new ReconnectingSocket({
      network,
      log,
      url: endpointsOf(settings).ws,
      headers: () => this.signer.upgradeHeaders(),
      ping: { everyMs: PING_MS },
      silenceMs: SILENCE_MS,
      onOpen: () => this.opened(),
      onClose: (reason) => this.lost(reason),
      onMessage: (text) => this.route(text),
      onMessageError: (error, text) => this.listener.onUnreadable(scopeOf(text), describeError(error)),
    });
  }

  /** Finery's books carry no time, so this is the only sign of a backlog. */
  get lagMs(): number {
    return this.socket?.lagMs ?? 0;
  }

  /** False when nothing was sent. No order is placed until its fills would be heard of. */
  request(requestId: number, method: string, fields: string): boolean {
    if (this.phase !== 'up' && method !== 'del') return false;
    return this.send(`{"event":"request","reqId":${requestId},"method":"${method}","content":{${fields}}}`);
  }

  subscribe(event: 'bind' | 'unbind', feed: string, feedId?: string): boolean {
    if (this.send(JSON.stringify({ event, feed, feedId }))) return true;
    // A feed that was left unbound on a live socket would stay so for ever.
    if (this.ready) this.reconnect('the venue has stopped reading');
    return false;
  }

  reconnect(reason: string): void {
    this.socket?.reconnect(reason);
  }

  close(): void {
    this.stop();
    this.socket?.close();
  }

  private get ready(): boolean {
    return this.phase === 'binding' || this.phase === 'up';
  }

  private send(text: string): boolean {
    if (!this.ready || !this.socket?.send(text)) return false;
    this.idle = false;
    return true;
  }

  private opened(): void {
    this.phase = 'waiting';
    const reason = `the session was not ready within ${SETUP_TIMEOUT_MS} ms`;
    this.setupTimer = setTimeout(() => this.reconnect(reason), SETUP_TIMEOUT_MS);
    this.idleTimer = setInterval(() => this.keepAlive(), IDLE_CHECK_MS);
  }

  private route(text: string): void {
    // Books only shape signals, so they take the fast parser, which rounds above 2^53.
    if (BOOK_MESSAGE.test(text)) {
      this.listener.onBook(readArray(parseJson(text), 'a book message'));
      return;
    }
    if (LIMITS_MESSAGE.test(text)) {
      this.listener.onLimits(text);
      return;
    }
    const message = parseLossless(text);
    if (!Array.isArray(message)) {
      this.listener.onReply(readObject(message, 'a message'));
      return;
    }
    const [feed, , action, payload] = readArray(message, 'a feed message');
    if (feed === 'X') this.onGateway(readFeedCode(payload));
    else if (feed === 'O') this.onOrderFeed(action, payload);
  }

  private onGateway(code: number): void {
    if (code !== 0) {
      const reason = `the gateway has no trading backend (${explainCode(code).detail})`;
      // Whether feeds and orders outlive an outage is not documented. A new socket settles both.
      if (this.ready) this.reconnect(reason);
      else this.context.log.warn(reason);
    } else if (this.phase === 'waiting') {
      this.phase = 'binding';
      if (this.context.access === 'trade') this.subscribe('bind', 'O');
      this.listener.onConnected();
      if (this.context.access === 'market-data') this.goUp();
      else this.subscribe('bind', 'L');
    }
  }

  private onOrderFeed(action: unknown, payload: unknown): void {
    if (action === 'U') this.reconnect('the venue ended the order feed');
    else if (action === 'Z') this.onOrderFeedRefused(explainCode(readFeedCode(payload)));
    else this.listener.onOrderFeed(action, payload);
    if (action === 'S') this.goUp();
  }

  private onOrderFeedRefused({ reason, detail: cause }: VenueError): void {
    const detail = `the order feed failed (${cause})`;
    if (reason === 'not-authorised') this.context.emit({ type: 'alert', detail });
    this.reconnect(detail);
  }

  private goUp(): void {
    if (this.phase !== 'binding') return;
    clearTimeout(this.setupTimer);
    this.phase = 'up';
    this.context.emit({ type: 'link', up: true, detail: 'connected' });
  }

  private keepAlive(): void {
    const { budget } = this.context;
    if (this.idle && budget.waitMs(REQUEST_COST, 'urgent') === 0) {
      budget.take(REQUEST_COST);
      budget.settle(REQUEST_COST, this.send(KEEP_ALIVE));
    }
    this.idle = true;
  }

  private lost(reason: string): void {
    this.stop();
    this.context.onReconnect('trading');
    this.context.emit({ type: 'link', up: false, detail: reason });
    this.listener.onLost(reason);
  }

  private stop(): void {
    this.phase = 'down';
    clearTimeout(this.setupTimer);
    clearInterval(this.idleTimer);
  }
}

function scopeOf(text: string): 'books' | 'orders' | 'all' {
  if (BOOK_MESSAGE.test(text)) return 'books';
  return ORDER_MESSAGE.test(text) ? 'orders' : 'all';
}
