import { Book } from '../../core/book/book.js';
import { SIDES } from '../../core/units/side.js';
import type { Side } from '../../core/venue/commands.js';
import type { BookEvent, BookLevel } from '../../core/venue/events.js';

interface Taken {
  readonly shown: number;
  readonly size: number;
}

/** Other people's orders. The data knows nothing of our trades, so what we took is remembered here. */
export class Depth {
  readonly book = new Book();
  private hasSnapshot = false;
  /** By price. An entry lasts until the data changes its level. */
  private readonly taken: Record<Side, Map<number, Taken>> = { bid: new Map(), ask: new Map() };

  /** False while there is no book, or a crossed one, which would make up fills. */
  get usable(): boolean {
    return this.hasSnapshot && !this.book.crossed;
  }

  apply(update: BookEvent): void {
    this.hasSnapshot ||= update.snapshot;
    if (!this.hasSnapshot) return;
    this.book.apply(update);
    this.restoreChangedLevels();
  }

  resizeTouch(bidSize: number, askSize: number): void {
    const { bid, ask } = this.book;
    bid.set(bid.priceAt(0), bidSize);
    ask.set(ask.priceAt(0), askSize);
    this.restoreChangedLevels();
  }

  lose(): void {
    this.hasSnapshot = false;
    this.book.clear();
  }

  /** The size at a price. Infinity beyond the deepest level, where the data says nothing. */
  shownAt(side: Side, price: number): number {
    const levels = this.book[side];
    const rank = levels.rankOf(price);
    if (rank < levels.depth) return levels.priceAt(rank) === price ? levels.sizeAt(rank) : 0;
    return levels.depth > 0 ? Number.POSITIVE_INFINITY : 0;
  }

  /** What is still to be had at a level. */
  left(side: Side, [price, shown]: BookLevel): number {
    return shown - (this.taken[side].get(price)?.size ?? 0);
  }

  take(side: Side, level: BookLevel, size: number): void {
    const [price, shown] = level;
    this.taken[side].set(price, { shown, size: shown - this.left(side, level) + size });
  }

  private restoreChangedLevels(): void {
    if (this.taken.bid.size + this.taken.ask.size === 0) return;
    for (const side of SIDES) {
      for (const [price, { shown }] of this.taken[side]) {
        if (this.shownAt(side, price) !== shown) this.taken[side].delete(price);
      }
    }
  }
}
