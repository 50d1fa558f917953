import type { Cost, Dialect, RateLimit } from '../../core/venue/dialect.js';
import type { Settings } from './settings.js';

export const ORDER_LIMIT = 'orders';
export const QUERY_LIMIT = 'queries';
export const SUBSCRIPTION_LIMIT = 'subscriptions';
export const LOG_LIMIT = 'transaction-log';
const QUEUE_LIMIT = 'in-flight';

export const TRANSACTION_LOG = 'private/get_transaction_log';

export const QUERY_COST: Cost = { [QUERY_LIMIT]: 1 };
const LOG_COST: Cost = { [QUERY_LIMIT]: 1, [LOG_LIMIT]: 1 };
const SUBSCRIPTION_COST: Cost = { [QUERY_LIMIT]: 1, [SUBSCRIPTION_LIMIT]: 1 };
const ORDER_COST: Cost = { [ORDER_LIMIT]: 1, [QUEUE_LIMIT]: 1 };

export interface Rate {
  readonly perSecond: number;
  readonly burst: number;
}

/** As the venue states them. */
export interface AccountLimits {
  readonly orders: Rate;
  readonly queries: Rate;
}

const TIERS = {
  1: { perSecond: 30, burst: 100 },
  2: { perSecond: 20, burst: 50 },
  3: { perSecond: 10, burst: 30 },
  4: { perSecond: 5, burst: 20 },
} as const;

/** The venue allows 3.3 a second and 10 at once. */
const SUBSCRIPTIONS: Rate = { perSecond: 3, burst: 8 };
/** The venue allows 1 a second and 8 at once. */
const LOG_READS: Rate = { perSecond: 0.8, burst: 5 };
/** The rest of the burst is left to the web interface and to tools beside the bot. */
const QUERY_BURST_SHARE = 0.8;

export function dialect({ rateLimit, maxOrders, validForMs }: Settings, account?: AccountLimits): Dialect {
  const usual = account?.orders ?? TIERS[rateLimit.tier];
  const orders = {
    perSecond: rateLimit.ordersPerSecond ?? usual.perSecond,
    burst: rateLimit.orderBurst ?? usual.burst,
  };
  const queries = { perSecond: rateLimit.queriesPerSecond, burst: rateLimit.queryBurst };
  const mostQueries = account && {
    perSecond: account.queries.perSecond,
    burst: Math.ceil(account.queries.burst * QUERY_BURST_SHARE),
  };
  return {
    amend: {
      identity: 'same-ids',
      size: 'open-plus-filled',
      racingFill: 'deducted',
      partlyFilled: true,
      shrinkKeepsQueue: true,
    },
    limits: [
      bucket(ORDER_LIMIT, orders, account?.orders),
      bucket(QUERY_LIMIT, queries, mostQueries),
      // The budget holds a cost until the answer comes, so the shortest window caps requests in flight.
      { kind: 'window', name: QUEUE_LIMIT, capacity: rateLimit.maxInFlight, windowMs: 1 },
      bucket(SUBSCRIPTION_LIMIT, SUBSCRIPTIONS),
      bucket(LOG_LIMIT, LOG_READS),
    ],
    costs: { place: ORDER_COST, amend: ORDER_COST, cancel: ORDER_COST },
    ...(maxOrders === undefined ? {} : { maxOrders }),
    requestLifetimeMs: validForMs,
    hasFillHistory: true,
    historyIsNew: true,
    settlesPositions: false,
    bookShowsOwnOrders: true,
  };
}

export function costOf(method: string): Cost {
  if (method === TRANSACTION_LOG) return LOG_COST;
  return method.endsWith('subscribe') ? SUBSCRIPTION_COST : QUERY_COST;
}

function bucket(name: string, wanted: Rate, most: Rate = wanted): RateLimit {
  const capacity = Math.min(wanted.burst, most.burst);
  return { kind: 'bucket', name, capacity, perSecond: Math.min(wanted.perSecond, most.perSecond) };
}
