import type { Order } from '../orders/order.js';
import type { Target } from '../orders/step.js';
import type { Qty } from '../units/index.js';

/**
 * A side on which each target has its own untouched order. Most book updates leave it so, and this copy
 * shows that without reading the orders, which with hundreds of markets would be most of an update's cost.
 */
export interface Settled {
  /** The list that it was copied from, which the store replaces when an order changes. */
  readonly orders: readonly Order[];
  readonly prices: readonly number[];
  readonly sizes: readonly Qty[];
}

/** `orders` come most aggressive first. */
export function findSettled(orders: readonly Order[], targets: readonly Target[]): Settled | undefined {
  const fits = (order: Order, level: number): boolean =>
    order.open === targets[level]?.size && isUntouched(order);
  if (orders.length !== targets.length || !orders.every(fits)) return undefined;
  const prices = orders.map((order) => order.intendedPrice);
  return { orders, prices, sizes: targets.map((target) => target.size) };
}

/** Whether the side needs no step to be on these targets. */
export function meets({ prices, sizes }: Settled, targets: readonly Target[], toleranceBps: number): boolean {
  if (prices.length !== targets.length) return false;
  const tolerance = toleranceBps / 10_000;
  return targets.every(
    ({ price, size }, level) =>
      Math.abs((prices[level] ?? 0) - price) <= price * tolerance && sizes[level] === size,
  );
}

function isUntouched({ phase, retired, next, intent, quote }: Order): boolean {
  return phase === 'open' && !retired && !next && intent === 'quote' && quote.filled === 0n;
}
