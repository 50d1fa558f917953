import type { Logger } from 'pino';
import { describeError, type JsonObject, parseJson, readObject } from '../transport/json.js';
import type { Network } from '../transport/network.js';
import { ReconnectingSocket } from '../transport/socket.js';

const PING = '{"method":"ping"}';
const TICK_MS = 1000;
/** The venue closes a socket that has sent nothing for 60 seconds. */
const PING_EVERY_TICKS = 10;
/** A request that brings nothing back is followed by a ping. If that brings nothing, the socket is dead. */
const PROBE_AFTER_TICKS = 2;
const DEAD_AFTER_TICKS = 5;
/** A new socket has no backlog, so it replaces one that is this far behind. */
const MAX_BACKLOG_MS = 10_000;
const CONFIRM_WITHIN_TICKS = 8;
const SILENCE_MS = 30_000;
/** An hour short of the age at which the venue closes a socket. */
const RENEW_AFTER_MS = 23 * 3_600_000;

/** A subscription's parameters, as they are sent. */
export type Subscription =
  | { readonly source: 'account_order_updates' | 'account_trades' | 'account_info'; readonly account: string }
  | { readonly source: 'prices' }
  | { readonly source: 'bbo' | 'trades'; readonly symbol: string }
  | { readonly source: 'book'; readonly symbol: string; readonly agg_level: 1 };

export interface SocketTarget {
  readonly network: Network;
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly log: Logger;
}

export interface ConnectionOwner {
  /** Whether a subscription that is never confirmed is reason enough to reconnect. */
  readonly needsConfirmation: boolean;
  /** Whether to time pings, and to send one whenever the socket is silent or behind. */
  readonly watchesLag: boolean;
  subscriptions(): Iterable<Subscription>;
  onConfirmed(connection: Connection): void;
  onDueForRenewal(connection: Connection): void;
  onLost(connection: Connection, reason: string): void;
  onMessage(connection: Connection, message: JsonObject): void;
  onUnreadable(connection: Connection, detail: string): void;
}

export function keyOf(subscription: { readonly source?: unknown; readonly symbol?: unknown }): string {
  const { source, symbol } = subscription;
  return typeof symbol === 'string' ? `${source} ${symbol}` : `${source}`;
}

/** One socket that subscribes whenever it opens, pings, and notices when it gets no answers. */
export class Connection {
  private readonly socket: ReconnectingSocket;
  private readonly unconfirmed = new Set<string>();
  private ticker: NodeJS.Timeout | undefined;
  private ticks = 0;
  private openedAtMs = 0;
  /** Ticks since the first message that we sent after the last one that we heard. */
  private unansweredTicks: number | undefined;
  private heardSinceTick = false;
  /** A pong names no ping, so only one is timed at once. */
  private pingSentAtMs: number | undefined;
  private roundTripMs = 0;

  constructor(
    { network, url, headers, log }: SocketTarget,
    private readonly owner: ConnectionOwner,
  ) {
    this.socket = new ReconnectingSocket({
      network,
      url,
      log,
      headers: () => headers,
      silenceMs: SILENCE_MS,
      onOpen: () => this.opened(),
      onMessage: (text) => this.receive(text),
      onMessageError: (error) => owner.onUnreadable(this, describeError(error)),
      onClose: (reason) => {
        clearInterval(this.ticker);
        owner.onLost(this, reason);
      },
    });
  }

  get isConfirmed(): boolean {
    return this.unconfirmed.size === 0 && this.socket.isOpen;
  }

  /** A pong waits behind the frames, so it is as late as they are. */
  get lagMs(): number {
    const nowMs = performance.now();
    return Math.max(this.roundTripMs, nowMs - (this.pingSentAtMs ?? nowMs));
  }

  /** False when nothing was written. */
  send(text: string): boolean {
    this.unansweredTicks ??= 0;
    return this.socket.send(text);
  }

  subscribe(params: Subscription): void {
    this.unconfirmed.add(keyOf(params));
    this.send(JSON.stringify({ method: 'subscribe', params }));
  }

  unsubscribe(params: Subscription): void {
    this.unconfirmed.delete(keyOf(params));
    this.send(JSON.stringify({ method: 'unsubscribe', params }));
  }

  reconnect(reason: string): void {
    this.socket.reconnect(reason);
  }

  close(): void {
    clearInterval(this.ticker);
    this.socket.close();
  }

  private opened(): void {
    this.ticks = 0;
    this.openedAtMs = performance.now();
    this.unansweredTicks = undefined;
    this.pingSentAtMs = undefined;
    this.roundTripMs = 0;
    this.unconfirmed.clear();
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    for (const subscription of this.owner.subscriptions()) this.subscribe(subscription);
  }

  private receive(text: string): void {
    this.unansweredTicks = undefined;
    this.heardSinceTick = true;
    const message = readObject(parseJson(text), 'the message');
    if (message.channel === 'subscribe') {
      const awaited = this.unconfirmed.delete(keyOf(readObject(message.data, 'a subscription')));
      if (awaited && this.isConfirmed) this.owner.onConfirmed(this);
    } else if (message.channel === 'pong') {
      if (this.pingSentAtMs !== undefined) this.roundTripMs = performance.now() - this.pingSentAtMs;
      this.pingSentAtMs = undefined;
    } else if (message.channel !== 'unsubscribe') {
      this.owner.onMessage(this, message);
    }
  }

  private ping(): void {
    if (this.pingSentAtMs !== undefined) return;
    if (this.send(PING) && this.owner.watchesLag) this.pingSentAtMs = performance.now();
  }

  private tick(): void {
    this.ticks += 1;
    if (this.unansweredTicks !== undefined) this.unansweredTicks += 1;
    if (this.owner.watchesLag && (!this.heardSinceTick || this.roundTripMs > TICK_MS)) this.ping();
    this.heardSinceTick = false;

    if (this.unansweredTicks === DEAD_AFTER_TICKS) {
      this.reconnect('the venue has stopped answering');
    } else if (this.lagMs > MAX_BACKLOG_MS) {
      this.reconnect(`the socket is over ${MAX_BACKLOG_MS} ms behind`);
    } else if (this.owner.needsConfirmation && !this.isConfirmed && this.ticks >= CONFIRM_WITHIN_TICKS) {
      this.reconnect(`the venue did not confirm ${[...this.unconfirmed].join(' and ')}`);
    } else if (this.unansweredTicks === PROBE_AFTER_TICKS || this.ticks % PING_EVERY_TICKS === 0) {
      this.ping();
    } else if (performance.now() - this.openedAtMs >= RENEW_AFTER_MS) {
      this.owner.onDueForRenewal(this);
    }
  }
}
