import type { Market } from '../market/market.js';
import type { PnlReading, Pnls, Valuation } from '../risk/loss-limits.js';

/**
 * A group's P&L in the currency of the market `viewer`, whose prices are `at`. A leg without a price of its
 * own is valued at those, since its last price would not offset the others' moves.
 */
export function groupPnl(
  legs: ReadonlyMap<string, Market | undefined>,
  viewer: Market,
  at: Valuation,
): PnlReading {
  // An inverse contract's P&L is in the base asset.
  const convert = (amount: number, leg: Market, legPrice: number, price: number): number => {
    const inQuote = leg.grid.instrument.kind === 'inverse' ? amount * legPrice : amount;
    return viewer.grid.instrument.kind === 'inverse' ? inQuote / price : inQuote;
  };
  const pnlOf = (leg: Market, kind: keyof Valuation): number => {
    const { fair, steady } = leg.prices;
    const legPrice = (kind === 'steady' ? fair && steady.value : fair) ?? at[kind];
    return convert(leg.records.pnl(legPrice), leg, legPrice, at[kind]);
  };
  const pnls = (kind: keyof Valuation): Pnls =>
    new Map([...legs].map(([id, leg]) => [id, leg?.life.caughtUp ? pnlOf(leg, kind) : undefined]));
  let late = 0;
  for (const leg of legs.values())
    if (leg) late += convert(leg.records.holdings.ledger.lateFunding, leg, at.latest, at.latest);
  return { steady: pnls('steady'), latest: pnls('latest'), late };
}
