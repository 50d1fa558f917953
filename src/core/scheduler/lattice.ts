import type { Step, Target } from '../orders/step.js';
import type { Grid, Ticks } from '../units/index.js';

/** A step and a tolerance in bps are measured from different prices, so "half a step" is never exact. */
const MAX_STEP_TOLERANCES = 2.02;
/** Rounding and drift may take a line past the tolerance by this share of a step, or by two ticks. */
const SLACK = 0.1;
/** Once the targets have stood still for this long, taking up the slack is worth a request. */
const STILL_MS = 5000;
/** There is less hurry where another order covers the target, and real prices often rest for ten seconds. */
const COVERED_STILL_MS = 30_000;
/** The most tolerance that the lines leave unused, for the price to move while an amend is on its way. */
const MAX_MARGIN_BPS = 5;
/** A lattice wavers once it has turned back this many times in about `WAVER_MS`. */
const WAVER_TURNS = 15;
const WAVER_MS = 10_000;

export type Place = Pick<Step, 'latticeUrgency'> & { readonly ticks: Ticks };

/** The lattice's lines, as they lie against one set of targets. */
export interface Lines {
  /** Whether every target is part of the lattice, and it keeps turning back. */
  readonly wavers: boolean;
  /** The level whose line an order at `price` is on. Off the ladder's ends, it is no target's. */
  levelAt(price: number): number | undefined;
  /** Where a new order for this level goes. Undefined if no line will do. */
  placeFor(level: number): Place | undefined;
}

/**
 * Fixed prices, one step apart, for targets that are at most two tolerances apart. Wherever such a ladder
 * moves, each target has a line within tolerance. So orders on the lines need one amend for each whole step,
 * from one end to the other. Orders put exactly on their targets would each be out of step with the rest, and
 * leave holes that take more amends to close.
 */
export class Lattice {
  private origin = 0;
  private spacing = Number.POSITIVE_INFINITY;
  /** How many steps the best line is from the origin, toward the other side. */
  private index = 0;
  /** The best line's price, and the best target's ticks (times `sign`) between which it stays the best. */
  private band: { price: number; from: number; to: number } | undefined;
  private targets: readonly Target[] = [];
  private bestTicks = 0;
  private movedAtMs = 0;
  private nowMs = 0;
  /** Which way the lines last moved, and a fading count of the times that they turned back. */
  private heading = 0;
  private turns = 0;

  /** `sign` is the side's: 1 for bids and -1 for asks. */
  constructor(private readonly sign: number) {}

  onTargets(targets: readonly Target[], nowMs: number): void {
    const ticks = this.sign * (targets[0]?.ticks ?? 0);
    this.turns /= 1 + (nowMs - this.nowMs) / WAVER_MS;
    if (ticks !== this.bestTicks) this.movedAtMs = nowMs;
    this.targets = targets;
    this.bestTicks = ticks;
    this.nowMs = nowMs;
  }

  /** Whether the best order has to change lines, though it may be within tolerance. */
  displaces(bestOrder: number): boolean {
    const { band, bestTicks, spacing } = this;
    if (!band) return false;
    return bestTicks < band.from || bestTicks > band.to || Math.abs(bestOrder - band.price) > spacing / 2;
  }

  /** Undefined where the targets do not suit a lattice. `prices` are the orders', the best first. */
  fit(prices: readonly number[], grid: Grid, toleranceBps: number): Lines | undefined {
    const { targets, sign } = this;
    this.band = undefined;
    const [best, tick] = [targets[0], grid.price(1)];
    const tolerance = ({ price }: Target): number => price * (toleranceBps / 10_000 + 1e-12);
    if (!best || tolerance(best) < tick) return undefined;
    // A coarser tick would round orders off their lines, and they would be moved again without end.
    if (grid.instrument.tickSteps?.length) return undefined;
    const run = evenRun(targets, MAX_STEP_TOLERANCES * tolerance(best) + tick, tick);
    if (!run) return undefined;

    const [first, last, step] = run;
    const [top, bottom] = [targets[first] as Target, targets[last] as Target];
    const slack = Math.max(SLACK * step, 2 * tick);
    // A step in bps changes with the price, until the lines no longer span the ladder.
    if (prices.length === 0 || Math.abs(step - this.spacing) * (last - first) > slack) {
      this.origin = prices[0] ?? top.asked ?? top.price;
      this.spacing = step;
      this.index = 0;
    }
    const whole = last - first + 1 === targets.length;
    this.follow(top, tolerance(top), grid);
    if (!whole) this.band = undefined;

    const stillMs = this.nowMs - this.movedAtMs;
    const covered = (target: Target): boolean =>
      prices.some((price) => Math.abs(price - target.price) <= tolerance(target));
    const lead = (price: number, target: Target): number => (price - target.price) * sign;
    // The slack never lets an order be more than the tolerance past the best target.
    const serves = (price: number, level: number): boolean => {
      const target = targets[level];
      if (!target || level < first || level > last || lead(price, best) > tolerance(best)) return false;
      const excess = Math.abs(price - target.price) - tolerance(target);
      return excess <= 0 || (excess <= slack && stillMs < (covered(target) ? COVERED_STILL_MS : STILL_MS));
    };
    return {
      wavers: whole && this.turns > WAVER_TURNS,
      levelAt: (price) => {
        const steps = this.stepsTo(price);
        const level = first + this.index - Math.round(steps);
        if (Math.abs(steps - Math.round(steps)) > SLACK + tick / step / 2) return undefined;
        const offEnd = level < 0 ? lead(price, top) > 0 : level > last && lead(price, bottom) < 0;
        return (whole && offEnd) || serves(price, level) ? level : undefined;
      },
      placeFor: (level) => {
        const target = targets[level] as Target;
        const line = this.line(this.index + first - level, grid);
        const ticks = sign * Math.min(line, sign * (target.limitTicks ?? target.ticks));
        const price = grid.price(ticks);
        if (!serves(price, level) || grid.fit(target.size, price) !== target.size) return undefined;
        return { ticks, latticeUrgency: this.urgency(level, lead(price, target), tolerance(target)) };
      },
    };
  }

  /**
   * The best line is never ahead of the one nearest to `top`: tolerance spent on that side is what takers pick
   * off. It may lag by half of the tolerance beyond half a step, which saves amends that would soon be undone.
   * The other half gives it time to move before its target is uncovered. Tolerance beyond the largest margin
   * is used on both sides.
   */
  private follow(top: Target, tolerance: number, grid: Grid): void {
    const [ticks, tick, before] = [this.sign * top.ticks, grid.price(1), this.index];
    const [here, reach] = [Math.round(this.stepsTo(top.price)), Math.ceil(tolerance / this.spacing) + 1];
    this.index = Math.max(here - reach, Math.min(here + reach, this.index));
    const takesOverAt = (line: number, behind: number): number =>
      Math.ceil(Math.max((line + behind + 1) / 2, line - tolerance / tick));
    const surplus = tolerance - (top.price * MAX_MARGIN_BPS) / 10_000;
    while (!this.band) {
      const line = this.line(this.index, grid);
      const from = Math.min(takesOverAt(line, this.line(this.index - 1, grid)), line - surplus / tick);
      const lagging = line + Math.max((tolerance + this.spacing / 2) / 2, surplus) / tick;
      const to = Math.max(takesOverAt(this.line(this.index + 1, grid), line) - 1, lagging);
      if (ticks < from || ticks > to) this.index += ticks < from ? -1 : 1;
      else this.band = { price: grid.price(this.sign * line), from, to };
    }
    if ((this.index - before) * this.heading < 0) this.turns++;
    this.heading = this.index - before || this.heading;
  }

  /** A lattice needs few requests, but needs them in bursts, so as a rule it leaves the whole reserve. */
  private urgency(level: number, lead: number, tolerance: number): Step['latticeUrgency'] {
    // A wavering price may soon take back the best two lines, above all one that is only just the nearest.
    const barely = level === 0 && lead > 0.4 * this.spacing;
    if (this.turns > WAVER_TURNS && level < 2) return barely ? 'frugal' : 'patient';
    // A lattice with room to lag saves requests, and so can afford to catch up sooner.
    return tolerance > 0.6 * this.spacing ? 'routine' : 'patient';
  }

  /** A line lies on its nearest tick. This is that tick times `sign`, so that more is more aggressive. */
  private line(index: number, grid: Grid): number {
    return this.sign * grid.round('bid', this.origin + this.sign * index * this.spacing + grid.price(1) / 2);
  }

  private stepsTo(price: number): number {
    return ((price - this.origin) * this.sign) / this.spacing;
  }
}

/** The levels that a lattice is for, and the mean distance from one to the next. */
type Run = readonly [first: number, last: number, step: number];

/** The first two or more levels in a row that are at most `maxStep` apart, if even lines can serve them all. */
function evenRun(targets: readonly Target[], maxStep: number, tick: number): Run | undefined {
  const asked = (level: number): number => targets[level]?.asked ?? (targets[level] as Target).price;
  const apart = (a: number, b: number): number => Math.abs(asked(a) - asked(b));
  const joinsNext = (level: number): boolean =>
    level + 1 < targets.length && apart(level, level + 1) <= maxStep;
  const first = targets.findIndex((_, level) => joinsNext(level));
  if (first < 0) return undefined;
  let last = first + 1;
  while (joinsNext(last)) last++;

  const step = apart(first, last) / (last - first);
  // Half a step of the tolerance goes to the ladder's movement, and the rest can go to its unevenness.
  const leeway = (maxStep - step) / 2 + SLACK * step;
  for (let level = first + 1; level < last; level++) {
    if (Math.abs(apart(first, level) - (level - first) * step) > leeway) return undefined;
  }
  return step < tick ? undefined : [first, last, step];
}
