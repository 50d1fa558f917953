import type { RateLimit } from '../venue/index.js';

/** Counts what has been spent under one rate limit. */
export interface Meter {
  /** What is left at `atMs`, which is now or later, if nothing more is spent. */
  left(atMs: number): number;
  /** The first moment from `nowMs` at which `amount` is left. Infinity when it exceeds the capacity. */
  whenLeft(amount: number, nowMs: number): number;
  spend(amount: number, nowMs: number): void;
  /** Charges what is spent here, times `scale`, to the meter that takes this one's place. */
  handOver(next: Meter, scale: number, nowMs: number): void;
}

export function createMeter(limit: RateLimit): Meter {
  return limit.kind === 'window'
    ? new WindowMeter(limit.capacity, limit.windowMs)
    : new BucketMeter(limit.capacity, limit.perSecond / 1000);
}

/** A limit that takes longer to come back is not worth waiting for. */
const MAX_REFILL_MS = 5000;

/** How long until limits that were spent to the last are whole again, the slow ones aside. */
export function refillMs(limits: readonly RateLimit[]): number {
  const times = limits.map((limit) =>
    limit.kind === 'window' ? limit.windowMs : (1000 * limit.capacity) / limit.perSecond,
  );
  return Math.max(0, ...times.filter((timeMs) => timeMs <= MAX_REFILL_MS));
}

/** Venues stamp arrivals in whole milliseconds, and may count both ends of the window. */
const STAMP_MARGIN_MS = 2;
/** Fractional amounts need not add up to exactly the capacity again. */
const ROUNDING_MARGIN = 1e-9;

class WindowMeter implements Meter {
  private readonly spent: { untilMs: number; amount: number }[] = [];
  private total = 0;

  constructor(
    private readonly capacity: number,
    private readonly windowMs: number,
  ) {}

  left(atMs: number): number {
    let left = this.capacity - this.total;
    for (const entry of this.spent) {
      if (entry.untilMs > atMs) break;
      left += entry.amount;
    }
    return left;
  }

  whenLeft(amount: number, nowMs: number): number {
    let left = this.capacity - this.total + ROUNDING_MARGIN;
    if (left >= amount) return nowMs;
    for (const entry of this.spent) {
      left += entry.amount;
      if (left >= amount) return Math.max(nowMs, entry.untilMs);
    }
    return Number.POSITIVE_INFINITY;
  }

  spend(amount: number, nowMs: number): void {
    while (this.spent[0] && this.spent[0].untilMs <= nowMs) this.total -= this.spent.shift()?.amount ?? 0;
    // Fractional costs would otherwise leave rounding dust in the total for ever.
    if (this.spent.length === 0) this.total = 0;
    this.spent.push({ untilMs: nowMs + this.windowMs + STAMP_MARGIN_MS, amount });
    this.total += amount;
  }

  handOver(next: Meter, scale: number): void {
    for (const { untilMs, amount } of this.spent) {
      next.spend(amount * scale, untilMs - this.windowMs - STAMP_MARGIN_MS);
    }
  }
}

class BucketMeter implements Meter {
  private level: number;
  private levelAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly capacity: number,
    private readonly perMs: number,
  ) {
    this.level = capacity;
  }

  left(atMs: number): number {
    return Math.min(this.capacity, this.level + (atMs - this.levelAtMs) * this.perMs);
  }

  whenLeft(amount: number, nowMs: number): number {
    if (amount > this.capacity) return Number.POSITIVE_INFINITY;
    const missing = amount - this.left(nowMs);
    return missing <= 0 ? nowMs : nowMs + missing / this.perMs + STAMP_MARGIN_MS;
  }

  spend(amount: number, nowMs: number): void {
    this.level = this.left(nowMs) - amount;
    this.levelAtMs = nowMs;
  }

  handOver(next: Meter, scale: number, nowMs: number): void {
    next.spend((this.capacity - this.left(nowMs)) * scale, nowMs);
  }
}
