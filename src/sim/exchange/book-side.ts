import type { Level, Lots, Side, Ticks } from './types.js';

/** One of the account's orders in the queue. */
export interface Resting {
  readonly id: number;
  readonly price: Ticks;
  left: Lots;
  /** Outside size at this price that came first. */
  ahead: Lots;
}

/** Part of a sweep: against one of the account's orders or, with no id, against outside liquidity. */
export interface Match extends Level {
  readonly id: number | undefined;
}

/**
 * One side of a book in price-time order. Outside liquidity is known only by level, so size that
 * joins a level goes to its back, and size that leaves without trading leaves from its back.
 */
export class BookSide {
  private outside: { readonly price: Ticks; size: Lots }[] = [];
  private own: Resting[] = [];

  constructor(private readonly side: Side) {}

  get orderCount(): number {
    return this.own.length;
  }

  /** Whether an order resting here at `price` trades with a taker whose limit is `limit`. */
  reaches(price: Ticks, limit: Ticks): boolean {
    return this.side === 'buy' ? price >= limit : price <= limit;
  }

  best(): Ticks | undefined {
    const own = this.own[0]?.price;
    const outside = this.outside[0]?.price;
    if (own === undefined || outside === undefined) return own ?? outside;
    return this.reaches(own, outside) ? own : outside;
  }

  bestOutside(): Ticks | undefined {
    return this.outside[0]?.price;
  }

  /** The account's orders, best first. */
  resting(): readonly Readonly<Resting>[] {
    return this.own;
  }

  add(id: number, price: Ticks, left: Lots): void {
    const firstWorse = this.own.findIndex((other) => !this.reaches(other.price, price));
    const resting = { id, price, left, ahead: this.outsideAt(price) };
    this.own.splice(firstWorse < 0 ? this.own.length : firstWorse, 0, resting);
  }

  /** Keeps the order's place. Nothing left removes it. */
  resize(id: number, left: Lots): void {
    const index = this.own.findIndex((resting) => resting.id === id);
    const resting = this.own[index];
    if (resting === undefined) return;
    if (left > 0) resting.left = left;
    else this.own.splice(index, 1);
  }

  setOutside(levels: readonly Level[]): void {
    this.outside = levels.filter((level) => level.size > 0).map(({ price, size }) => ({ price, size }));
    for (const resting of this.own) resting.ahead = Math.min(resting.ahead, this.outsideAt(resting.price));
  }

  /** Removes the outside levels that a taker with this limit would reach. */
  withdrawOutside(limit: Ticks): void {
    const best = this.outside[0];
    if (best === undefined || !this.reaches(best.price, limit)) return;
    this.setOutside(this.outside.filter((level) => !this.reaches(level.price, limit)));
  }

  /** Takes from the front of the outside size at a price. */
  takeOutside(price: Ticks, size: Lots): void {
    for (const level of this.outside) if (level.price === price) level.size -= size;
    this.outside = this.outside.filter((level) => level.size > 0);
    for (const resting of this.own) {
      if (resting.price === price) resting.ahead = Math.max(0, resting.ahead - size);
    }
  }

  /** Everything that a taker with this limit could trade with, in turn. Changes nothing. */
  queue(limit: Ticks): Match[] {
    const queue: Match[] = [];
    for (const { price } of this.levels(Number.POSITIVE_INFINITY, limit)) {
      let passed = 0;
      for (const resting of this.own) {
        if (resting.price !== price) continue;
        if (resting.ahead > passed) queue.push({ id: undefined, price, size: resting.ahead - passed });
        passed = Math.max(passed, resting.ahead);
        queue.push({ id: resting.id, price, size: resting.left });
      }
      const behind = this.outsideAt(price) - passed;
      if (behind > 0) queue.push({ id: undefined, price, size: behind });
    }
    return queue;
  }

  /** The public view: outside liquidity and the account's orders together. */
  levels(count: number, limit?: Ticks): Level[] {
    const levels: Level[] = [];
    let ownIndex = 0;
    let outsideIndex = 0;
    while (levels.length < count) {
      const outside = this.outside[outsideIndex];
      let own = this.own[ownIndex];
      const price = own && (!outside || this.reaches(own.price, outside.price)) ? own.price : outside?.price;
      if (price === undefined || (limit !== undefined && !this.reaches(price, limit))) break;
      let size = 0;
      if (outside?.price === price) {
        size = outside.size;
        outsideIndex += 1;
      }
      for (; own?.price === price; own = this.own[++ownIndex]) size += own.left;
      levels.push({ price, size });
    }
    return levels;
  }

  outsideLevels(): Level[] {
    return this.outside.map(({ price, size }) => ({ price, size }));
  }

  private outsideAt(price: Ticks): Lots {
    return this.outside.find((level) => level.price === price)?.size ?? 0;
  }
}
