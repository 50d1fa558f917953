import type { Urgency } from '../../core/budget/budget.js';
import { type AdapterContext, SetupError } from '../adapter.js';
import { describeError, type JsonObject, parseJson, readObject, readString } from '../transport/json.js';
import { NotSent } from '../transport/rest.js';
import { ReconnectingSocket } from '../transport/socket.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { Calls } from './calls.js';
import { type Grant, logIn } from './login.js';
import { type Settings, urlOf } from './settings.js';

/** The shortest that the venue allows, so that it pulls the orders of a dead link soonest. */
const HEARTBEAT_SECONDS = 10;
const TICK_MS = 1000;
const PROBE_EVERY_TICKS = 5;
/** A request that brings nothing back is followed by a probe. If that brings nothing, the socket is dead. */
const PROBE_AFTER_TICKS = 2;
const DEAD_AFTER_TICKS = 3;
const SILENCE_MS = 30_000;
const RENEWAL_TICKS = 2;
const RETRY_RENEWAL_MS = 2000;

export interface ConnectionOwner {
  /** Runs on each new socket once it is logged in. If it rejects, the socket is replaced. */
  prepare(calls: Calls, scopes: readonly string[]): Promise<void>;
  onUp(): void;
  onDown(reason: string): void;
  onNotification(channel: string, data: unknown): void;
  onUnreadable(detail: string): void;
}

/** One socket that logs in whenever it opens, keeps its token fresh, and notices when it gets no answers. */
export class Connection {
  /** The present socket's requests, once it is ready for them. */
  ready: Calls | undefined;
  private calls: Calls | undefined;
  private socket: ReconnectingSocket | undefined;
  private firstAttempt: ((error?: unknown) => void) | undefined;
  private ticker: NodeJS.Timeout | undefined;
  private ticks = 0;
  private silentTicks = 0;
  /** Ticks since a probe was sent, while nothing has been heard since. */
  private probedTicks: number | undefined;
  private probing = false;
  private renewAtMs = Number.POSITIVE_INFINITY;
  private renewedAtTick = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly name: 'orders' | 'market-data',
    private readonly context: AdapterContext<Settings>,
    private readonly clock: VenueClock,
    private readonly owner: ConnectionOwner,
  ) {}

  /** Like `start`, but if the first attempt fails it rejects and makes no other. */
  open(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.firstAttempt = (error): void => {
        this.firstAttempt = undefined;
        if (error === undefined) {
          resolve();
          return;
        }
        this.close();
        reject(error);
      };
      this.start();
    });
  }

  start(): void {
    const { network, log, settings } = this.context;
    this.socket = new ReconnectingSocket({
      network,
      log,
      url: urlOf(settings),
      silenceMs: SILENCE_MS,
      onOpen: () => this.opened(),
      onMessage: (text) => this.receive(text),
      onMessageError: (error) => this.owner.onUnreadable(describeError(error)),
      onClose: (reason) => this.lost(reason),
      onConnectFailed: (reason) => this.firstAttempt?.(new Error(`could not connect to Deribit: ${reason}`)),
    });
  }

  async ask(method: string, params?: object, urgency?: Urgency): Promise<unknown> {
    if (!this.ready) throw new Error('not connected to Deribit');
    return this.ready.ask(method, params, urgency);
  }

  async askOptional(method: string, params: object): Promise<unknown> {
    if (!this.ready) throw new NotSent('not connected to Deribit');
    return this.ready.askOptional(method, params);
  }

  reconnect(reason: string): void {
    this.socket?.reconnect(reason);
  }

  /** It sends no logout, which would keep cancel-on-disconnect from pulling what still rests. */
  close(): void {
    const reason = 'the connection to Deribit was closed';
    this.socket?.close();
    this.endCalls(reason);
    this.firstAttempt?.(new Error(reason));
  }

  private opened(): void {
    const calls = new Calls((text) => this.socket?.send(text) === true, this.context.budget, this.clock);
    this.calls = calls;
    this.silentTicks = 0;
    this.probedTicks = undefined;
    this.renewAtMs = Number.POSITIVE_INFINITY;
    this.ticker = setInterval(() => this.tick(calls), TICK_MS);
    this.greet(calls).catch((error: unknown) => this.failed(calls, error));
  }

  private async greet(calls: Calls): Promise<void> {
    // Every reply carries the venue's time, which the signature needs.
    await calls.ask('public/get_time');
    const grant = await this.logIn(calls);
    await calls.ask('public/set_heartbeat', { interval: HEARTBEAT_SECONDS });
    await this.owner.prepare(calls, grant?.scopes ?? []);
    if (calls.ended) throw new Error('the venue closed the connection');
    this.ready = calls;
    this.firstAttempt?.();
    this.owner.onUp();
  }

  private async logIn(calls: Calls): Promise<Grant | undefined> {
    const { credentials } = this.context.settings;
    const grant = credentials && (await logIn(calls, credentials, this.clock));
    if (grant) this.renewAtMs = grant.renewAtMs;
    return grant;
  }

  private failed(calls: Calls, error: unknown): void {
    const detail = describeError(error);
    if (this.firstAttempt) {
      this.firstAttempt(
        error instanceof SetupError ? error : new Error(`could not log in to Deribit: ${detail}`),
      );
      return;
    }
    if (error instanceof SetupError) this.context.emit({ type: 'alert', detail });
    if (!calls.ended) this.reconnect(detail);
  }

  private lost(reason: string): void {
    const wasReady = this.ready !== undefined;
    this.ready = undefined;
    if (wasReady) {
      this.context.onReconnect(this.name);
      this.owner.onDown(reason);
    }
    this.endCalls(reason);
  }

  private endCalls(reason: string): void {
    clearInterval(this.ticker);
    this.ready = undefined;
    this.calls?.end(reason);
    this.calls = undefined;
  }

  private receive(text: string): void {
    this.silentTicks = 0;
    this.probedTicks = undefined;
    const message = readObject(parseJson(text), 'the message');
    if (message.method === 'subscription') {
      const { channel, data } = readObject(message.params, 'a notification');
      this.owner.onNotification(readString(channel, 'its channel'), data);
    } else if (message.method !== 'heartbeat') {
      const refusal = this.calls?.receive(message);
      // A request that was on its way during a renewal may carry the token that the renewal voided.
      const explained = this.ticks - this.renewedAtTick < RENEWAL_TICKS;
      if (refusal?.isBadToken && this.ready && !explained)
        this.reconnect(`the token was refused: ${refusal.message}`);
    } else if ((message.params as JsonObject | undefined)?.type === 'test_request') {
      this.calls?.ask('public/test').catch(() => undefined);
    }
  }

  private tick(calls: Calls): void {
    this.ticks += 1;
    this.silentTicks += 1;
    if (this.probedTicks !== undefined && ++this.probedTicks >= DEAD_AFTER_TICKS) {
      this.reconnect('the venue has stopped answering');
      return;
    }
    calls.expire();
    const unanswered = calls.awaitsReply && this.silentTicks >= PROBE_AFTER_TICKS;
    if (unanswered || this.ticks % PROBE_EVERY_TICKS === 0) void this.probe(calls);
    if (performance.now() >= this.renewAtMs) this.renew(calls);
  }

  /** The probe may have to wait for the budget, so the silence is counted from when it leaves. */
  private async probe(calls: Calls): Promise<void> {
    if (this.probing) return;
    this.probing = true;
    const leaving = (): object => {
      this.probing = false;
      this.probedTicks ??= 0;
      return {};
    };
    await calls.ask('public/test', leaving).catch(() => {
      this.probing = false;
    });
  }

  private renew(calls: Calls): void {
    this.renewedAtTick = this.ticks;
    this.renewAtMs = Number.POSITIVE_INFINITY;
    this.logIn(calls).catch((error: unknown) => {
      if (calls.ended) return;
      this.context.log.warn({ detail: describeError(error) }, 'the token could not be renewed');
      this.renewAtMs = performance.now() + RETRY_RENEWAL_MS;
    });
  }
}
