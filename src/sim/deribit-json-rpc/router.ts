import { settlementCurrency } from '../deribit/notation.js';
import type { WireRequest } from '../wire.js';
import type { AccountFeed } from './account-feed.js';
import type { Auth } from './auth.js';
import type { Call, Methods } from './call.js';
import { RpcError } from './errors.js';
import type { Limits } from './limits.js';
import type { OrderDesk } from './orders.js';
import type { Parts } from './parts.js';
import { RiskQueue } from './risk-queue.js';

const ALWAYS_SERVED = /^public\/(test|set_heartbeat|subscribe)$/;

export type Outcome = { readonly result: unknown } | { readonly error: RpcError };

interface Handlers {
  readonly auth: Auth;
  readonly limits: Limits;
  readonly desk: OrderDesk;
  readonly accountFeed: AccountFeed;
  /** Every method but the desk's. */
  readonly others: readonly Methods[];
}

/** Takes a call through rate limits and the login check to its method. */
export class Router {
  private readonly methods: ReadonlyMap<string, Methods[string]>;
  private readonly queue: RiskQueue;

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'platform'>,
    private readonly handlers: Handlers,
  ) {
    this.methods = new Map([handlers.desk.methods, ...handlers.others].flatMap(Object.entries));
    this.queue = new RiskQueue(parts.base.timers, parts.switches.riskQueueMs);
  }

  /** `http` is the request, for a call that did not come over a socket. */
  route(call: Call, reply: (outcome: Outcome) => void, http?: WireRequest): void {
    const { base, switches, platform } = this.parts;
    const { auth, limits, desk, accountFeed } = this.handlers;
    const order = Object.hasOwn(desk.methods, call.method) ? desk.describe(call) : undefined;
    if (order) base.arrived([order]);

    const market = base.exchange.markets.get(order?.symbol ?? '');
    const currency = market ? settlementCurrency(market) : call.loose('currency');
    const isLoggedIn = call.connection ? auth.isLoggedIn(call.connection) : !!http?.headers.authorization;
    if (!limits.take(call, isLoggedIn, currency)) {
      base.counters.rateLimited += 1;
      reply({ error: new RpcError('too_many_requests') });
      if (switches.overLimit === 'closes') call.connection?.close();
      return;
    }

    const method = this.methods.get(call.method);
    const admission = attempt(() => {
      if (!method) throw new RpcError('Method not found');
      if (platform.isInMaintenance && !ALWAYS_SERVED.test(call.method))
        throw new RpcError('system_maintenance');
      if (call.method.startsWith('private/')) auth.admit(call, http);
    });
    if (!method || 'error' in admission) {
      reply(admission);
      return;
    }
    const run = (lagMs: number): void => {
      const outcome = attempt(() => method(call));
      base.timers.after(lagMs + call.replyDelayMs, () => reply(outcome));
      for (const action of call.afterReply) action();
    };
    if (!order) {
      run(switches.queryReplyLagMs);
      return;
    }
    const apply = (): void => {
      base.applying(order);
      accountFeed.gathering(() => run(switches.orderReplyLagMs));
    };
    this.queue.submit(call, apply, (error) => reply({ error }));
  }
}

function attempt(action: () => unknown): Outcome {
  try {
    return { result: action() };
  } catch (error) {
    if (error instanceof RpcError) return { error };
    throw error;
  }
}
