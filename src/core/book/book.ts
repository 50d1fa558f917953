import { signOf } from '../units/index.js';
import type { BookEvent, BookLevel, Side } from '../venue/index.js';

/** Levels further from the touch than this are dropped. */
const MAX_LEVELS = 5000;
const FIRST_CAPACITY = 32;
/** What is left of a level after float subtraction of our own size, as a share of the level. */
const DUST = 1e-9;

/** Price levels by side. */
export class Book {
  readonly bid = new BookSide('bid');
  readonly ask = new BookSide('ask');

  apply({ snapshot, bids, asks }: Pick<BookEvent, 'snapshot' | 'bids' | 'asks'>): void {
    if (snapshot) this.clear();
    for (const level of bids) this.bid.set(level[0], level[1]);
    for (const level of asks) this.ask.set(level[0], level[1]);
  }

  clear(): void {
    this.bid.depth = 0;
    this.ask.depth = 0;
  }

  get crossed(): boolean {
    return this.bid.depth > 0 && this.ask.depth > 0 && this.bid.priceAt(0) >= this.ask.priceAt(0);
  }
}

/** One side's levels by rank, the best at 0. */
export class BookSide {
  depth = 0;
  private readonly sign: number;
  /** Price and size in turn. Flat, so that hundreds of books leave the garbage collector nothing to do. */
  private cells = new Float64Array(2 * FIRST_CAPACITY);

  constructor(side: Side) {
    this.sign = signOf(side);
  }

  get best(): number | undefined {
    return this.depth > 0 ? this.priceAt(0) : undefined;
  }

  /** For a rank below `depth`. */
  priceAt(rank: number): number {
    return this.cells[2 * rank] ?? Number.NaN;
  }

  sizeAt(rank: number): number {
    return this.cells[2 * rank + 1] ?? Number.NaN;
  }

  /** The best levels. With `ownSize`, only what others have there. */
  top(depth: number, ownSize?: (price: number, shown: number) => number): BookLevel[] {
    const levels: BookLevel[] = [];
    for (let rank = 0; rank < this.depth && levels.length < depth; rank++) {
      const price = this.priceAt(rank);
      const size = this.sizeAt(rank);
      const left = size - (ownSize?.(price, size) ?? 0);
      if (left > size * DUST) levels.push([price, left]);
    }
    return levels;
  }

  /** How many levels are better than `price`. */
  rankOf(price: number): number {
    let low = 0;
    let high = this.depth;
    // A snapshot comes best first, so the last level is the first one to try.
    let middle = high - 1;
    while (low < high) {
      if ((this.priceAt(middle) - price) * this.sign > 0) low = middle + 1;
      else high = middle;
      middle = (low + high) >> 1;
    }
    return low;
  }

  /** A size of 0 removes the level. */
  set(price: number, size: number): void {
    const rank = this.rankOf(price);
    const present = rank < this.depth && this.priceAt(rank) === price;
    if (size > 0 && rank < MAX_LEVELS) {
      if (!present) this.makeRoom(rank);
      this.cells[2 * rank] = price;
      this.cells[2 * rank + 1] = size;
    } else if (present) {
      this.cells.copyWithin(2 * rank, 2 * rank + 2, 2 * this.depth--);
    }
  }

  private makeRoom(rank: number): void {
    if (2 * this.depth === this.cells.length) {
      const larger = new Float64Array(2 * this.cells.length);
      larger.set(this.cells);
      this.cells = larger;
    }
    if (rank < this.depth) this.cells.copyWithin(2 * rank + 2, 2 * rank, 2 * this.depth);
    this.depth = Math.min(MAX_LEVELS, this.depth + 1);
  }
}
