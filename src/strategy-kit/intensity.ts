import type { Trade } from '../core/venue/events.js';

/**
 * Estimates `A` and `k` in `A·exp(−kδ)`: how many takers a second reach a quote that rests `δ` from the
 * fair price on one side. Under that model a taker's depth is exponential, so the most likely `k` is one
 * over the mean depth. Older takers count less, by a half-life.
 */
export class Intensity {
  private atMs: number | undefined;
  private seconds = 0;
  private weight = 0;
  private depthSum = 0;
  private sweep: { readonly trade: Trade; readonly fair: number; depth: number } | undefined;
  /** How many takers the estimate has seen, for a warm-up. */
  takers = 0;

  constructor(private readonly halfLifeMs: number) {}

  /** Lets time pass, so that a quiet market lowers `A`. */
  advance(nowMs: number): void {
    const elapsedMs = nowMs - (this.atMs ?? nowMs);
    const kept = 0.5 ** (elapsedMs / this.halfLifeMs);
    this.seconds = this.seconds * kept + ((1 - kept) * this.halfLifeMs) / 1000 / Math.LN2;
    this.weight *= kept;
    this.depthSum *= kept;
    this.atMs = nowMs;
  }

  /** Prints with one time and side are one taker, who reached as far as the deepest of them. */
  observe(trade: Trade, fair: number, nowMs: number): void {
    this.advance(nowMs);
    if (this.sweep?.trade.timeMs !== trade.timeMs || this.sweep.trade.side !== trade.side) {
      this.sweep = { trade, fair, depth: 0 };
    }
    const above = trade.price - this.sweep.fair;
    const depth = trade.side === undefined ? Math.abs(above) : trade.side === 'bid' ? above : -above;
    if (depth <= this.sweep.depth) return;
    if (this.sweep.depth === 0) {
      this.weight += 1;
      this.takers += 1;
    }
    this.depthSum += depth - this.sweep.depth;
    this.sweep.depth = depth;
  }

  /** `A`, in takers a second on one side. 0 until there is one. */
  get rate(): number {
    return this.seconds > 0 ? this.weight / this.seconds / 2 : 0;
  }

  /** `k`, per unit of price. 0 until there is a taker. */
  get decay(): number {
    return this.depthSum > 0 ? this.weight / this.depthSum : 0;
  }
}
