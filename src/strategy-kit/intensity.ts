import type { Trade } from '../core/venue/events.js';

/** A taker is deep beyond this share of the price, which is half a basis point. */
const DEEP_SHARE = 0.5e-4;
/** Where the tick is coarse the touch itself lies further out, so a deep taker must also beat the mean by this. */
const DEEP_OVER_MEAN = 1.2;
/** What one taker weighs after two half-lives. With less than that, the deep takers are a thing of the past. */
const LEAST_WEIGHT = 0.25;

/** The takers who went beyond a threshold, each with a weight that fades. */
class Tally {
  weight = 0;
  private excessSum = 0;
  private thresholdSum = 0;

  fade(kept: number): void {
    this.weight *= kept;
    this.excessSum *= kept;
    this.thresholdSum *= kept;
  }

  /** A taker who had reached the depth `from` has gone on to `to`. */
  extend(threshold: number, from: number, to: number): void {
    if (to <= threshold) return;
    if (from <= threshold) {
      this.weight += 1;
      this.thresholdSum += threshold;
    }
    this.excessSum += to - Math.max(from, threshold);
  }

  /** One over `k`: what an exponential depth has left beyond a threshold is the same for any threshold. */
  get meanExcess(): number {
    return this.weight > 0 ? this.excessSum / this.weight : 0;
  }

  /** How many takers that curve has at the fair price. */
  get weightAtFair(): number {
    return this.excessSum > 0 ? this.weight * Math.exp(this.thresholdSum / this.excessSum) : 0;
  }
}

/**
 * Estimates `A` and `k` in `A·exp(−kδ)`: how many takers a second reach a quote that rests `δ` from the
 * fair price on one side. Most takers trade at the touch, and a curve through them measures only the tick,
 * so it is fitted to those who go deep. Older takers count less, by a half-life.
 */
export class Intensity {
  private atMs: number | undefined;
  private seconds = 0;
  private readonly all = new Tally();
  private readonly deep = new Tally();
  private sweep:
    | { readonly trade: Trade; readonly fair: number; readonly deepFrom: number; depth: number }
    | undefined;
  /** How many takers the estimate has seen, for a warm-up. */
  takers = 0;

  constructor(private readonly halfLifeMs: number) {}

  /** Lets time pass, so that a quiet market lowers `A`. */
  advance(nowMs: number): void {
    const elapsedMs = nowMs - (this.atMs ?? nowMs);
    const kept = 0.5 ** (elapsedMs / this.halfLifeMs);
    this.seconds = this.seconds * kept + ((1 - kept) * this.halfLifeMs) / 1000 / Math.LN2;
    this.all.fade(kept);
    this.deep.fade(kept);
    this.atMs = nowMs;
  }

  /** Prints with one time and side are one taker, who reached as far as the deepest of them. */
  observe(trade: Trade, fair: number, nowMs: number): void {
    this.advance(nowMs);
    if (this.sweep?.trade.timeMs !== trade.timeMs || this.sweep.trade.side !== trade.side) {
      const deepFrom = Math.max(fair * DEEP_SHARE, this.all.meanExcess * DEEP_OVER_MEAN);
      this.sweep = { trade, fair, deepFrom, depth: 0 };
    }
    const { sweep } = this;
    const above = trade.price - sweep.fair;
    const depth = trade.side === undefined ? Math.abs(above) : trade.side === 'bid' ? above : -above;
    if (depth <= sweep.depth) return;
    if (sweep.depth === 0) this.takers += 1;
    this.all.extend(0, sweep.depth, depth);
    this.deep.extend(sweep.deepFrom, sweep.depth, depth);
    sweep.depth = depth;
  }

  /** `A`, in takers a second on one side. 0 until there is one. */
  get rate(): number {
    return this.seconds > 0 ? Math.min(this.fitted.weightAtFair, this.all.weight) / this.seconds / 2 : 0;
  }

  /** `k`, per unit of price. 0 until there is a taker. */
  get decay(): number {
    const { meanExcess } = this.fitted;
    return meanExcess > 0 ? 1 / meanExcess : 0;
  }

  /** All takers count while none goes deep, or where the deep ones thin out no more slowly than the rest. */
  private get fitted(): Tally {
    const { deep, all } = this;
    return deep.weight >= LEAST_WEIGHT && deep.meanExcess > all.meanExcess ? deep : all;
  }
}
