import type { Budget, Urgency } from '../../core/budget/budget.js';
import type { Cost } from '../../core/venue/dialect.js';
import type { JsonObject } from '../transport/json.js';
import { Sleepers } from '../transport/sleepers.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { costOf, ORDER_LIMIT } from './dialect.js';
import { Refusal, TOO_MANY_REQUESTS } from './refusals.js';

/** How long logging in and reading the rules wait for a call that trading can do without. */
export const PATIENCE_MS = 1500;
const QUERY_TIMEOUT_MS = 5000;
/** The core has given a command up long before. This only bounds the memory of those never answered. */
const COMMAND_TIMEOUT_MS = 120_000;
/** The budget does not announce that a request in flight has been answered, so a wait is rechecked. */
const RECHECK_MS = 50;

/** Hears the result, a `Refusal`, or an `Error` that says why no reply will come. */
export type OnReply = (reply: unknown) => void;

interface Pending {
  readonly sentAtMs: number;
  readonly timeoutMs: number;
  readonly cost: Cost;
  readonly onReply: OnReply;
}

const COMMAND_COST: Cost = { [ORDER_LIMIT]: 1 };

/** The requests on one socket, from its opening to its end, each paired with its reply. */
export class Calls {
  /** The `access_token` member of a private request, once logged in. */
  private token = '';
  private lastId = 0;
  private readonly pending = new Map<unknown, Pending>();
  /** The refusals of calls that trading can do without. */
  private readonly harmless = new WeakSet<Refusal>();
  private readonly sleepers = new Sleepers();
  private ending: Error | undefined;

  constructor(
    private readonly write: (text: string) => boolean,
    private readonly budget: Budget,
    private readonly clock: VenueClock,
  ) {}

  get awaitsReply(): boolean {
    return this.pending.size > 0;
  }

  get ended(): boolean {
    return this.ending !== undefined;
  }

  authorise(accessToken: string): void {
    this.token = `"access_token":${JSON.stringify(accessToken)}`;
  }

  /** Sends an order request, which the core has paid for, now or never. `members` is JSON text. */
  command(method: string, members: string, onReply: OnReply): boolean {
    return this.send(method, `{${members},${this.token}}`, COMMAND_TIMEOUT_MS, COMMAND_COST, onReply);
  }

  /** Waits for room in the budget, and asks once. A function gives its parameters at that moment. */
  async ask(
    method: string,
    params: object | (() => object) = {},
    urgency: Urgency = 'urgent',
    optional = false,
  ): Promise<unknown> {
    const { budget } = this;
    const cost = costOf(method);
    while (!this.ending && budget.waitMs(cost, urgency) > 0) await this.sleepers.sleep(RECHECK_MS);
    if (this.ending) throw this.ending;

    const given = JSON.stringify(typeof params === 'function' ? params() : params).slice(1, -1);
    const members = [given, method.startsWith('private/') ? this.token : ''].filter(Boolean);
    budget.take(cost);
    return new Promise((resolve, reject) => {
      const sent = this.send(method, `{${members.join(',')}}`, QUERY_TIMEOUT_MS, cost, (reply) => {
        budget.settle(cost);
        if (optional && reply instanceof Refusal) this.harmless.add(reply);
        if (reply instanceof Error) reject(reply);
        else resolve(reply);
      });
      if (sent) return;
      budget.settle(cost, false);
      reject(new Error('the socket takes no more requests'));
    });
  }

  /** For what trading can do without. A missing scope can look like a bad token, and must not end the socket. */
  askOptional(method: string, params: object): Promise<unknown> {
    return this.ask(method, params, 'urgent', true);
  }

  /** Returns the refusal, if the reply is one and its call was not optional. */
  receive({ id, result, error, usOut }: JsonObject): Refusal | undefined {
    const request = this.pending.get(id);
    const refusal = error === undefined || error === null ? undefined : new Refusal(error);
    this.pending.delete(id);
    if (request && typeof usOut === 'number') this.clock.observeReply(usOut / 1000, request.sentAtMs, 1);
    if (refusal?.code === TOO_MANY_REQUESTS) {
      // The next socket shares the venue's bucket, which is empty whatever our own count says.
      for (const name in request?.cost ?? COMMAND_COST) this.budget.correct(name, 0);
      this.budget.backOff();
    }
    request?.onReply(refusal ?? result);
    return refusal && !this.harmless.has(refusal) ? refusal : undefined;
  }

  expire(): void {
    const nowMs = performance.now();
    for (const [id, { sentAtMs, timeoutMs, onReply }] of this.pending) {
      if (nowMs - sentAtMs < timeoutMs) continue;
      this.pending.delete(id);
      onReply(new Error(`Deribit did not answer within ${timeoutMs} ms`));
    }
  }

  end(reason: string): void {
    const ending = new Error(reason);
    this.ending = ending;
    this.sleepers.wakeAll();
    const unanswered = [...this.pending.values()];
    this.pending.clear();
    for (const { onReply } of unanswered) onReply(ending);
  }

  private send(method: string, params: string, timeoutMs: number, cost: Cost, onReply: OnReply): boolean {
    const id = ++this.lastId;
    const sentAtMs = performance.now();
    if (!this.write(`{"jsonrpc":"2.0","id":${id},"method":"${method}","params":${params}}`)) return false;
    this.pending.set(id, { sentAtMs, timeoutMs, cost, onReply });
    return true;
  }
}
