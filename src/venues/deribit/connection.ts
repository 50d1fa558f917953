import type { AdapterContext } from '../adapter.js';
import { ORDER_LIMIT, QUERY_LIMIT } from './dialect.js';
import type { Dialer, Role } from './dialer.js';
import type { Message } from './fix/fields.js';
import { MsgType, Tag } from './fix/tags.js';
import { KEY_REMEDY, reasonOfText } from './refusals.js';
import type { Ending, Session } from './session.js';
import type { Settings } from './settings.js';

const MIN_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 10_000;
/** A session that lasted this long was no part of a reconnect loop, so the back-off starts afresh. */
const STABLE_MS = 5000;
/** A timestamp can get a logon refused in the same words as a bad key, but not this often in a row. */
const MAX_KEY_REFUSALS = 4;

const ORDER_REQUESTS: ReadonlySet<string | undefined> = new Set([
  MsgType.NewOrderSingle,
  MsgType.OrderCancelReplaceRequest,
  MsgType.OrderCancelRequest,
]);

export interface Listener {
  onUp(): void;
  onMessage(message: Message): void;
  /** A session that was up has ended. */
  onDown(detail: string): void;
}

/** Keeps one FIX session open, through a new socket after each loss. */
export class Connection {
  private session: Session | undefined;
  private upSinceMs: number | undefined;
  private failures = 0;
  private keyRefusals = 0;
  private retryTimer: NodeJS.Timeout | undefined;
  /** Set while someone waits for the outcome of a single attempt. */
  private reportAttempt: ((failure: Ending | undefined) => void) | undefined;
  /** Set once closing has begun. */
  private reportClosed: (() => void) | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly role: Role,
    private readonly context: AdapterContext<Settings>,
    private readonly dialer: Dialer,
    private readonly listener: Listener,
  ) {}

  get up(): boolean {
    return this.session?.up === true;
  }

  /** Connects, and keeps trying. */
  start(): void {
    if (this.closing) return;
    this.dialer.dial({
      role: this.role,
      onDialed: (session) => {
        this.session = session;
      },
      onUp: () => this.onUp(),
      onMessage: (message) => this.onMessage(message),
      onEnd: (ending) => this.onEnd(ending),
    });
  }

  /** Like `start`, except that a first logon that fails is returned and not tried again. */
  attempt(): Promise<Ending | undefined> {
    if (this.closing) return Promise.resolve({ cause: 'lost', detail: 'closed' });
    return new Promise((resolve) => {
      this.reportAttempt = (failure): void => {
        this.reportAttempt = undefined;
        resolve(failure);
      };
      this.start();
    });
  }

  /** Returns the message's sequence number, or undefined when offline. Nothing is ever buffered. */
  send(type: string, body: string): number | undefined {
    return this.session?.up ? this.session.send(type, body) : undefined;
  }

  reconnect(detail: string): void {
    if (this.session?.up) this.session.abort(detail);
  }

  close(): Promise<void> {
    this.closing ??= new Promise((resolve) => {
      this.reportClosed = resolve;
      clearTimeout(this.retryTimer);
      this.reportAttempt?.({ cause: 'lost', detail: 'closed' });
      if (this.session) this.session.logout();
      else resolve();
    });
    return this.closing;
  }

  private onUp(): void {
    this.upSinceMs = performance.now();
    this.context.log.info({ connection: this.role }, 'logged on');
    this.reportAttempt?.(undefined);
    this.listener.onUp();
  }

  private onMessage(message: Message): void {
    if (this.closing) return;
    const rejection = message.type === MsgType.Reject ? message.fields.get(Tag.Text) : undefined;
    if (reasonOfText(rejection) === 'rate-limit') this.onBreach(message);
    this.listener.onMessage(message);
    if (rejection?.includes('connection_too_slow')) this.reconnect('the venue found the connection too slow');
  }

  /** The venue ends the session next. Its bucket is empty, so ours must refill before anything is sent. */
  private onBreach({ fields }: Message): void {
    const { budget } = this.context;
    budget.correct(ORDER_REQUESTS.has(fields.get(Tag.RefMsgType)) ? ORDER_LIMIT : QUERY_LIMIT, 0);
    budget.backOff();
  }

  private onEnd(ending: Ending): void {
    const { upSinceMs } = this;
    this.session = undefined;
    this.upSinceMs = undefined;
    const awaited = this.reportClosed ?? this.reportAttempt;
    if (awaited) {
      awaited(ending);
      return;
    }

    if (upSinceMs !== undefined && performance.now() - upSinceMs >= STABLE_MS) this.failures = 0;
    const retryMs = Math.min(MAX_BACKOFF_MS, MIN_BACKOFF_MS * 2 ** this.failures++);
    this.retryTimer = setTimeout(() => this.start(), retryMs);
    const event = upSinceMs === undefined ? 'could not log on' : 'connection lost';
    this.context.log.warn({ connection: this.role, detail: ending.detail, retryMs }, event);
    this.watchKey(ending);
    if (upSinceMs === undefined) return;
    this.context.onReconnect(this.role);
    this.listener.onDown(ending.detail);
  }

  private watchKey({ cause, detail }: Ending): void {
    const refused = cause === 'refused' && reasonOfText(detail) === 'not-authorised';
    this.keyRefusals = refused ? this.keyRefusals + 1 : 0;
    if (this.keyRefusals < MAX_KEY_REFUSALS) return;
    this.context.emit({ type: 'alert', detail: `Deribit refuses the logon (${detail}); ${KEY_REMEDY}` });
  }
}
