import type { Market } from './market.js';
import type { NewOrder } from './types.js';

/** Margin or credit that covers only so much resting notional, in the quote currency, over all markets. */
export interface MarginLimit {
  readonly notional: number;
  /** With `each-side`, bids and asks each have the whole limit. */
  readonly scope: 'account' | 'each-side';
}

/** `replacedId` is the order that this one would take the place of. Orders that cannot rest always fit. */
export function fitsLimit(
  { notional, scope }: MarginLimit,
  markets: ReadonlyMap<string, Market>,
  order: NewOrder,
  replacedId: number | undefined,
): boolean {
  let total = markets.get(order.symbol)?.notional(order.price, order.size);
  if (total === undefined || order.type === 'ioc' || order.type === 'fok') return true;
  const sides = scope === 'account' ? (['buy', 'sell'] as const) : [order.side];
  for (const market of markets.values()) {
    for (const { id, price, left } of sides.flatMap((side) => market.sides[side].resting())) {
      if (id !== replacedId) total = total.plus(market.notional(price, left));
    }
  }
  return total.lte(notional);
}
