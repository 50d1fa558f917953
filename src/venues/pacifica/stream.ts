import type { JsonObject } from '../transport/json.js';
import {
  Connection,
  type ConnectionOwner,
  keyOf,
  type SocketTarget,
  type Subscription,
} from './connection.js';

/** How long a replaced socket stays open for the replies that are still on their way. */
const DRAIN_MS = 30_000;

export interface StreamHandlers {
  /**
   * On the account's stream every subscription must be confirmed, and during a renewal both sockets
   * are heard: a repeated fill is harmless and a missed one is not.
   */
  readonly carries: 'account' | 'market-data';
  onConfirmed?(): void;
  onLost(reason: string): void;
  onMessage(message: JsonObject): void;
  /** A frame was no JSON object, or `onMessage` threw. */
  onUnreadable(detail: string): void;
}

/** A set of subscriptions that outlives the venue's 24-hour limit, by moving to a new socket in time. */
export class Stream {
  private readonly subscriptions = new Map<string, Subscription>();
  private readonly owner: ConnectionOwner;
  private current: Connection;
  private successor: Connection | undefined;
  private draining: { readonly connection: Connection; readonly timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly target: SocketTarget,
    private readonly handlers: StreamHandlers,
  ) {
    const isAccount = handlers.carries === 'account';
    this.owner = {
      needsConfirmation: isAccount,
      watchesLag: !isAccount,
      subscriptions: () => this.subscriptions.values(),
      onConfirmed: (connection) => this.confirmed(connection),
      onDueForRenewal: (connection) => {
        if (connection === this.current) this.successor ??= new Connection(target, this.owner);
      },
      onLost: (connection, reason) => this.lost(connection, reason),
      onMessage: (connection, message) => {
        if (isAccount || connection === this.current) handlers.onMessage(message);
      },
      onUnreadable: (connection, detail) => {
        if (isAccount || connection === this.current) handlers.onUnreadable(detail);
      },
    };
    this.current = new Connection(target, this.owner);
  }

  get isConfirmed(): boolean {
    return this.current.isConfirmed;
  }

  get lagMs(): number {
    return this.current.lagMs;
  }

  /** False when nothing was written. */
  send(text: string): boolean {
    return this.current.send(text);
  }

  subscribe(subscription: Subscription): void {
    this.subscriptions.set(keyOf(subscription), subscription);
    this.current.subscribe(subscription);
    this.successor?.subscribe(subscription);
  }

  unsubscribe(subscription: Subscription): void {
    this.subscriptions.delete(keyOf(subscription));
    this.current.unsubscribe(subscription);
    this.successor?.unsubscribe(subscription);
  }

  reconnect(reason: string): void {
    this.current.reconnect(reason);
  }

  close(): void {
    this.current.close();
    this.successor?.close();
    this.endDrain();
  }

  private confirmed(connection: Connection): void {
    if (connection === this.current) this.handlers.onConfirmed?.();
    if (connection !== this.successor) return;

    this.draining = { connection: this.current, timer: setTimeout(() => this.endDrain(), DRAIN_MS) };
    this.current = connection;
    this.successor = undefined;
    this.target.log.info(
      { carries: this.handlers.carries },
      'moved to a new socket before the 24-hour close',
    );
  }

  private lost(connection: Connection, reason: string): void {
    if (connection === this.draining?.connection) this.endDrain();
    if (connection !== this.current) return;

    // The socket that reconnects is a new one, so it needs no successor.
    this.successor?.close();
    this.successor = undefined;
    this.handlers.onLost(reason);
  }

  private endDrain(): void {
    clearTimeout(this.draining?.timer);
    this.draining?.connection.close();
    this.draining = undefined;
  }
}
