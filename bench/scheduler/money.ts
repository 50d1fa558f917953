import { signOf } from '../../src/core/units/side.js';
import { Random } from '../../src/sim/random.js';
import { isTouch, type Tape } from './markets.js';
import { midOf, type Touch } from './scenario.js';
import type { Fill } from './venue.js';

const MAKER_FEE_BPS = 2;
/** Fills come in bursts, so whole periods are resampled and not single fills. */
const PERIOD_MS = 20_000;
const RESAMPLES = 2000;

/** What happened in one period. Every order is for one unit, and money is in the quote currency. */
export interface Period {
  volume: number;
  /** From each fill's price to the mid 1 and 5 s later. */
  gainAfter1s: number;
  gainAfter5s: number;
  /** After fees, with the position marked at the mid. */
  pnl: number;
}

/** A figure, and its 95% confidence interval. */
export interface Estimate {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

type Figure = (periods: readonly Period[]) => number;
export type Money = Record<keyof typeof FIGURES, Estimate>;

const total = (periods: readonly Period[], key: keyof Period): number =>
  periods.reduce((sum, period) => sum + period[key], 0);

const FIGURES = {
  volume: (periods) => total(periods, 'volume'),
  markout1sBps: (periods) => (10_000 * total(periods, 'gainAfter1s')) / total(periods, 'volume'),
  markout5sBps: (periods) => (10_000 * total(periods, 'gainAfter5s')) / total(periods, 'volume'),
  pnl: (periods) => total(periods, 'pnl'),
} satisfies Record<string, Figure>;

export function periodsOf(tape: Tape, fills: readonly Fill[]): Period[] {
  const touches = tape.filter(isTouch);
  const startMs = touches[0]?.timeMs ?? 0;
  const count = Math.floor(((tape.at(-1)?.timeMs ?? 0) - startMs) / PERIOD_MS) + 1;
  let position = 0;
  return Array.from({ length: count }, (_, index) => {
    const [fromMs, toMs] = [startMs + index * PERIOD_MS, startMs + (index + 1) * PERIOD_MS];
    const lastMid = midAt(touches, toMs);
    const pnl = position * (lastMid - midAt(touches, fromMs));
    const period = { volume: 0, gainAfter1s: 0, gainAfter5s: 0, pnl };
    for (const { timeMs, side, price } of fills.filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs)) {
      const gainAt = (mid: number): number => signOf(side) * (mid - price);
      position += signOf(side);
      period.volume += price;
      period.gainAfter1s += gainAt(midAt(touches, timeMs + 1000));
      period.gainAfter5s += gainAt(midAt(touches, timeMs + 5000));
      period.pnl += gainAt(lastMid) - (price * MAKER_FEE_BPS) / 10_000;
    }
    return period;
  });
}

/** One policy's figures, or their differences from a `rival`'s over the same periods. NaN without a fill. */
export function estimate(periods: readonly Period[], rival?: readonly Period[]): Money {
  const random = new Random(1);
  const all = [...periods.keys()];
  const samples = Array.from({ length: RESAMPLES }, () => all.map(() => random.pick(all)));
  const estimateOf = (figure: Figure): Estimate => {
    const over = (sample: readonly number[]): number => {
      const of = (source: readonly Period[]): number =>
        figure(sample.map((index) => source[index] as Period));
      return of(periods) - (rival ? of(rival) : 0);
    };
    const values = samples
      .map(over)
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    const quantile = (share: number): number => values[Math.floor(share * values.length)] ?? Number.NaN;
    return { value: over(all), low: quantile(0.025), high: quantile(0.975) };
  };
  return Object.fromEntries(
    Object.entries(FIGURES).map(([name, figure]) => [name, estimateOf(figure)]),
  ) as Money;
}

function midAt(touches: readonly Touch[], timeMs: number): number {
  let [low, high] = [0, touches.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((touches[middle] as Touch).timeMs <= timeMs) low = middle;
    else high = middle - 1;
  }
  return midOf(touches[low] as Touch);
}
