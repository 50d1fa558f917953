/** Confidence intervals from blocks of time. Fills come in bursts, so single ones are not independent, and blocks nearly are. */
import type { Interval } from '../result.js';
import { tidy } from './figures.js';

export const MIN_BLOCK_MS = 30_000;
const MAX_BLOCKS = 40;
const MIN_BLOCKS = 5;

/** Sums an amount by block. The blocks double in length as the run grows. */
export class Blocks {
  sums: number[] = [];

  constructor(
    private readonly startMs: number,
    private lengthMs = MIN_BLOCK_MS,
  ) {}

  add(timeMs: number, amount: number): void {
    while (timeMs - this.startMs >= MAX_BLOCKS * this.lengthMs) {
      const { sums } = this;
      this.sums = sums.flatMap((sum, index) => (index % 2 === 0 ? sum + (sums[index + 1] ?? 0) : []));
      this.lengthMs *= 2;
    }
    const index = Math.max(0, Math.floor((timeMs - this.startMs) / this.lengthMs));
    while (this.sums.length <= index) this.sums.push(0);
    this.sums[index] = (this.sums[index] ?? 0) + amount;
  }
}

/** 95% for the total. Null where too few blocks saw anything happen. */
export function totalInterval(sums: readonly number[]): Interval | null {
  if (sums.filter((sum) => sum !== 0).length < MIN_BLOCKS) return null;
  const total = sumOf(sums);
  return around(total, margin(sums.map((sum) => sum - total / sums.length)));
}

/** 95% for a weighted mean, from each block's weighted sum and its weight. */
export function meanInterval(sums: readonly number[], weights: readonly number[]): Interval | null {
  const mean = sumOf(sums) / sumOf(weights);
  const residuals = weights.flatMap((weight, index) =>
    weight > 0 ? (sums[index] ?? 0) - mean * weight : [],
  );
  return residuals.length < MIN_BLOCKS ? null : around(mean, margin(residuals) / sumOf(weights));
}

function margin(residuals: readonly number[]): number {
  const freedom = residuals.length - 1;
  // Student's t at 97.5%, to within 0.2% from four degrees of freedom on.
  const t = 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3;
  return t * Math.sqrt((sumOf(residuals.map((residual) => residual ** 2)) * residuals.length) / freedom);
}

function around(centre: number, width: number): Interval {
  return [tidy(centre - width), tidy(centre + width)];
}

function sumOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}
