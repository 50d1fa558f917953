import type { LoadedMarket } from '../config/market-block.js';
import type { Book } from '../core/book/book.js';
import { type BookFormula, fairPrice, readsSizes } from '../core/book/fair-price.js';

/** These read the fair price and the position alone. */
const BLIND_TO_SIZES: ReadonlySet<string | undefined> = new Set(['ladder', 'avellaneda-stoikov', 'glft']);
/** The fair price that the core quotes around is never further than this from the exact one. */
const SHARE_OF_TOLERANCE = 0.25;

interface Reader {
  readonly formula: BookFormula;
  readonly maxError: number;
  /** When the core last ran on this book. */
  fair: number;
}

/**
 * Most rows of a recording change only a size, and running the core on each would double a backtest's time.
 * This tells which changes to one book the core has to run on.
 */
export class SizeFilter {
  /** Some strategy may read any size, so every change counts. */
  private readonly passesAll: boolean;
  private readonly readers: readonly Reader[];

  constructor(markets: readonly LoadedMarket[]) {
    // A cool-down ends with the first update after it, whatever that changes.
    this.passesAll = markets.some(
      ({ strategy, requote }) => requote.cooldownMs || (strategy && !BLIND_TO_SIZES.has(strategy.type)),
    );
    this.readers = markets
      .filter((market) => readsSizes(market.fairPrice))
      .map(({ fairPrice: formula, requote }) => ({
        formula,
        maxError: (requote.toleranceBps * SHARE_OF_TOLERANCE) / 10_000,
        fair: 0,
      }));
  }

  /** For a book whose best prices are as they were. */
  matters(book: Book): boolean {
    if (this.passesAll) return true;
    for (const { formula, maxError, fair } of this.readers) {
      if (!(Math.abs(fairOf(formula, book) - fair) <= fair * maxError)) return true;
    }
    return false;
  }

  onPassed(book: Book): void {
    for (const reader of this.readers) reader.fair = fairOf(reader.formula, book);
  }
}

function fairOf(formula: BookFormula, { bid, ask }: Book): number {
  return fairPrice(formula, [bid.priceAt(0), bid.sizeAt(0)], [ask.priceAt(0), ask.sizeAt(0)]);
}
