import type { LoadedMarket } from '../../config/market-block.js';
import type { Cost, Dialect, RateLimit } from '../../core/venue/dialect.js';
import type { Instrument } from '../../core/venue/instrument.js';
import { type Check, fail, pass, skip, warn } from './report.js';

export interface QuotedMarket {
  readonly market: LoadedMarket;
  readonly instrument: Instrument;
}

/** How long it may take to move every order once, at the sustained rate. */
const SLOW_REQUOTE_MS = 5000;
const HOPELESS_REQUOTE_MS = 30_000;

const NAME = 'rate budget';
const REMEDY = 'quote fewer levels or markets, or set `rateLimit` to a higher tier that the account has';

/** Whether an account's ladders fit its caps and limits. The dialect's limits are this process's share. */
export function checkBudget(
  quoted: readonly QuotedMarket[],
  dialect: Dialect,
  shutdownTimeoutMs: number,
): Check {
  const unknown = quoted.find(({ market }) => market.strategy?.ordersPerSide === undefined);
  if (unknown)
    return skip(NAME, `the strategy of ${unknown.market.id} does not declare its number of orders`);

  const orders = quoted.reduce((sum, one) => sum + ordersOf(one), 0);
  const overCap = quoted.find((one) => ordersOf(one) > (one.instrument.maxOrders ?? Infinity));
  if (overCap) {
    const { symbol, maxOrders } = overCap.instrument;
    return fail(NAME, `${symbol} takes ${maxOrders} orders, not ${ordersOf(overCap)}`, 'quote fewer levels');
  }
  if (orders > (dialect.maxOrders ?? Infinity)) {
    const detail = `the account takes ${dialect.maxOrders} orders, not ${orders}`;
    return fail(NAME, detail, 'quote fewer levels or markets');
  }

  const amendsPerSecond = sustainedRate(dialect.costs.amend, dialect.limits);
  const requoteMs = (orders / amendsPerSecond) * 1000;
  const cancelMs = timeToCancelMs(quoted, dialect);
  const detail =
    `${orders} orders at ${Number(amendsPerSecond.toPrecision(3))} amends a second: ` +
    `${seconds(requoteMs)} to move them all, ${seconds(cancelMs)} to cancel them`;
  if (requoteMs > HOPELESS_REQUOTE_MS) return fail(NAME, detail, REMEDY);
  if (cancelMs > shutdownTimeoutMs) return fail(NAME, detail, `raise shutdownTimeoutMs, ${REMEDY}`);
  if (requoteMs > SLOW_REQUOTE_MS) return warn(NAME, detail, `widen requote.toleranceBps, ${REMEDY}`);
  return pass(NAME, detail);
}

function ordersOf({ market }: QuotedMarket): number {
  return 2 * (market.strategy?.ordersPerSide ?? 0);
}

/** Requests a second under the tightest limit. */
function sustainedRate(cost: Cost, limits: readonly RateLimit[]): number {
  const rates = limits.map((limit) => {
    const perSecond = limit.kind === 'bucket' ? limit.perSecond : (limit.capacity * 1000) / limit.windowMs;
    return perSecond / (cost[limit.name] ?? 0);
  });
  return Math.min(...rates);
}

/** At the sustained rate, since a busy bot has no burst left when it stops. A batch holds one symbol. */
function timeToCancelMs(quoted: readonly QuotedMarket[], { batches, costs, limits }: Dialect): number {
  const { maxCommands, cost } = batches?.cancel ?? { maxCommands: 1, cost: costs.cancel };
  const requests = quoted.reduce((sum, one) => sum + Math.ceil(ordersOf(one) / maxCommands), 0);
  return (requests / sustainedRate(cost, limits)) * 1000;
}

function seconds(durationMs: number): string {
  return `${(durationMs / 1000).toFixed(1)} s`;
}
