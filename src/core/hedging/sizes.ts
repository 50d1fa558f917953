import { worth } from '../position/ledger.js';
import { type Grid, type Qty, qtyFromDecimal, qtyFromNumber, qtyToNumber } from '../units/index.js';

/** Wide enough for one asset in dollars, euros or pounds. */
const MAX_PRICE_RATIO = 1.5;

interface Priced {
  readonly grid: Grid;
  readonly mark: number | undefined;
}

/** From a market's size unit to the base asset. */
export function toBase({ grid, mark }: Priced, size: Qty): Qty {
  return grid.instrument.kind === 'inverse' && mark ? qtyFromNumber(qtyToNumber(size) / mark) : size;
}

export function tradedInBase(grid: Grid, size: Qty, price: number): Qty {
  return grid.instrument.kind === 'inverse' ? qtyFromDecimal(worth('inverse', size, price)) : size;
}

export function fromBase({ grid, mark }: Priced, amount: Qty): Qty {
  return grid.instrument.kind === 'inverse' && mark ? qtyFromNumber(qtyToNumber(amount) * mark) : amount;
}

/** Venues name an asset differently and quote it in different currencies, so both name and price must differ. */
export function differentAssets(a: Priced, b: Priced): boolean {
  if (a.mark === undefined || b.mark === undefined) return false;
  if (Math.max(a.mark / b.mark, b.mark / a.mark) <= MAX_PRICE_RATIO) return false;
  return a.grid.instrument.base.toUpperCase() !== b.grid.instrument.base.toUpperCase();
}
