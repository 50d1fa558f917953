import type { PriceReading } from '../book/fair-price.js';

/** A move has to last half of this to count. */
const WINDOW_MS = 3000;
/** With a wider spread, one side of the book may have a hole in it. */
const WIDE_BPS = 20;
/** A book that stays wide for this long is simply wide. */
const HOLE_PATIENCE_MS = 30_000;

/**
 * The price that loss limits trust: the median of the last few seconds, so that a spike does not move it.
 * While one side of the book has a hole, the price moves only as far as the other side pushes it.
 */
export class SteadyPrice {
  /** Undefined until the book has shown a price that can be trusted. */
  value: number | undefined;
  private readonly samples: { readonly atMs: number; readonly price: number }[] = [];
  private wideSinceMs: number | undefined;

  /** Called at an even pace. */
  sample({ fair, bid, ask }: PriceReading, nowMs: number): void {
    const { samples, value } = this;
    const wide = ((ask - bid) / fair) * 10_000 > WIDE_BPS;
    this.wideSinceMs = wide ? (this.wideSinceMs ?? nowMs) : undefined;
    const wideMs = nowMs - (this.wideSinceMs ?? nowMs);
    if (wide && value === undefined && wideMs < WINDOW_MS) return;

    const hole = wide && value !== undefined && wideMs < HOLE_PATIENCE_MS;
    samples.push({ atMs: nowMs, price: hole ? Math.min(ask, Math.max(bid, value)) : fair });
    while ((samples[0]?.atMs ?? nowMs) <= nowMs - WINDOW_MS) samples.shift();
    this.value = Float64Array.from(samples, ({ price }) => price).sort()[samples.length >> 1];
  }
}
