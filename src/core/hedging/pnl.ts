import type { Market } from '../market/market.js';

/**
 * One leg's P&L in the currency of the market `viewer`, whose price is `price`. A leg without a price of its
 * own is valued at that one, since its last price would not offset the others' moves.
 */
export function legPnl(
  leg: Market,
  kind: 'steady' | 'latest',
  viewer: Market,
  price: number,
): number | undefined {
  if (!leg.life.caughtUp) return undefined;
  const { fair, steady } = leg.prices;
  const legPrice = (kind === 'steady' ? fair && steady.value : fair) ?? price;
  return convert(leg.records.pnl(legPrice), leg, legPrice, viewer, price);
}

/** From one market's P&L currency to another's. An inverse contract's is the base asset. */
export function convert(
  amount: number,
  from: Market,
  fromPrice: number,
  to: Market,
  toPrice: number,
): number {
  const inQuote = from.grid.instrument.kind === 'inverse' ? amount * fromPrice : amount;
  return to.grid.instrument.kind === 'inverse' ? inQuote / toPrice : inQuote;
}
