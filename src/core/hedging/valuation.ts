import type { Market } from '../market/market.js';
import { type Qty, qtyFromNumber, qtyToNumber } from '../units/qty.js';
import { signed } from '../units/side.js';

/** Wide enough for one asset in dollars, euros or pounds. */
const MAX_PRICE_RATIO = 1.5;

/** From a market's size unit to the base asset. */
export function toBase({ grid, mark }: Market, size: Qty): Qty {
  return grid.instrument.kind === 'inverse' && mark ? qtyFromNumber(qtyToNumber(size) / mark) : size;
}

export function fromBase({ grid, mark }: Market, amount: Qty): Qty {
  return grid.instrument.kind === 'inverse' && mark ? qtyFromNumber(qtyToNumber(amount) * mark) : amount;
}

/** Names a source in another asset. Names and quote currencies differ by venue, so one sign is not enough. */
export function assetMismatch({ grid, mark, hedge }: Market): string | undefined {
  const { base } = grid.instrument;
  for (const source of hedge.sources) {
    if (mark === undefined || source.mark === undefined) continue;
    if (Math.max(mark / source.mark, source.mark / mark) <= MAX_PRICE_RATIO) continue;
    const other = source.grid.instrument.base;
    if (other.toUpperCase() === base.toUpperCase()) continue;
    return `it trades ${base} and cannot hedge ${source.settings.id}, which trades ${other}; correct hedge.market`;
  }
  return undefined;
}

/**
 * The P&L of each market in the group, in this market's currency: one leg alone says little. A leg
 * without a price is valued at `fair`, since its last price would not offset the others' moves.
 */
export function groupPnls(
  { grid, hedge }: Market,
  fair: number,
  priceOf: (member: Market) => number | undefined,
): Map<string, number | undefined> {
  const unit = grid.instrument.kind === 'inverse' ? fair : 1;
  const pnls = new Map<string, number | undefined>();
  for (const [id, member] of hedge.group) {
    pnls.set(id, undefined);
    if (!member?.caughtUp) continue;
    const price = priceOf(member) ?? fair;
    const pnl = member.holdings.ledger.pnl(price) + unbookedPnl(member, price);
    pnls.set(id, (member.grid.instrument.kind === 'inverse' ? pnl * price : pnl) / unit);
  }
  return pnls;
}

/** Of the fills that order reports have shown and that have yet to arrive, taken at their orders' prices. */
function unbookedPnl({ orders, grid }: Market, mark: number): number {
  let pnl = 0;
  for (const { side, price, reported, booked } of orders.all) {
    if (reported <= booked) continue;
    const gain = grid.instrument.kind === 'inverse' ? 1 / price - 1 / mark : mark - price;
    pnl += qtyToNumber(signed(side, reported - booked)) * gain;
  }
  return pnl;
}
