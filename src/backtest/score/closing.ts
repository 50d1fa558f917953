import type { Decimal } from 'decimal.js';
import type { Book } from '../../core/book/book.js';
import { estimateFee } from '../../core/position/fee.js';
import { Money, worth } from '../../core/position/ledger.js';
import { absQty, minQty, type Qty, qtyFromNumber } from '../../core/units/qty.js';
import type { Instrument } from '../../core/venue/instrument.js';

export interface Closing {
  /** Against the mark, with the taker's fee. */
  readonly cost: Decimal;
  /** The book shows less than the position. The rest is priced at its last level, so the true cost is higher. */
  readonly isBeyondBook: boolean;
}

/** What it would cost to close a position at once, by taking from the book. */
export function closing(instrument: Instrument, position: Qty, book: Book, mark: number): Closing {
  const side = position > 0n ? book.bid : book.ask;
  const costOf = (size: Qty, price: number): Decimal => {
    const slippage = worth(instrument.kind, size, price).minus(worth(instrument.kind, size, mark));
    return slippage.abs().plus(estimateFee(instrument, size, price, false));
  };
  let cost = new Money(0);
  let left = absQty(position);
  let price = mark;
  for (let rank = 0; rank < side.depth && left > 0n; rank++) {
    const size = minQty(left, qtyFromNumber(side.sizeAt(rank)));
    price = side.priceAt(rank);
    cost = cost.plus(costOf(size, price));
    left -= size;
  }
  return { cost: left > 0n ? cost.plus(costOf(left, price)) : cost, isBeyondBook: left > 0n };
}
