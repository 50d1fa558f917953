import type { Target } from '../orders/step.js';
import { type Grid, signOf, type Ticks } from '../units/index.js';
import type { Side } from '../venue/index.js';

/** A step and a tolerance in bps are measured from different prices, so "half a step" is never exact. */
const MAX_STEP_TOLERANCES = 2.02;
/** Rounding and drift may take a line past the tolerance by this share of a step, or by two ticks. */
const SLACK = 0.1;
/** Once the targets have stood still for this long, taking up the slack is worth a request. */
const STILL_MS = 5000;

/** The lattice's lines, as they lie against one set of targets. */
export interface Lines {
  /** The level whose line an order at `price` is on. */
  levelAt(price: number): number | undefined;
  /** Where a new order for this level goes. Undefined if no line will do. */
  ticksFor(level: number): Ticks | undefined;
}

/**
 * Fixed prices, one step apart, for targets that are at most two tolerances apart. Wherever such a ladder
 * moves, each target has a line within tolerance. So orders on the lines need one amend for each whole step,
 * from one end to the other. Orders put exactly on their targets would each be out of step with the rest, and
 * leave holes that take more amends to close.
 */
export class Lattice {
  private readonly sign: number;
  private origin = 0;
  private spacing = 0;
  /** How many steps the best line is from the origin, toward the other side. */
  private index = 0;
  private bestTicks: number | undefined;
  private movedAtMs = 0;
  private still = false;

  constructor(private readonly side: Side) {
    this.sign = signOf(side);
  }

  onTargets(targets: readonly Target[], nowMs: number): void {
    const ticks = targets[0]?.ticks;
    if (ticks !== this.bestTicks) this.movedAtMs = nowMs;
    this.bestTicks = ticks;
    this.still = nowMs - this.movedAtMs >= STILL_MS;
  }

  /** Undefined where the targets do not suit a lattice. `bestOrder` is the price of the best order, if any. */
  fit(
    targets: readonly Target[],
    bestOrder: number | undefined,
    grid: Grid,
    toleranceBps: number,
  ): Lines | undefined {
    const [best] = targets;
    if (!best || targets.length < 2) return undefined;
    const { sign } = this;
    const tick = grid.price(1);
    const tolerance = ({ price }: Target): number => price * (toleranceBps / 10_000 + 1e-12);
    if (tolerance(best) < tick) return undefined;
    const run = evenRun(targets, MAX_STEP_TOLERANCES * tolerance(best) + tick, tick);
    if (!run) return undefined;

    const { top, first, last, step } = run;
    const slack = Math.max(SLACK * step, 2 * tick);
    // A step in bps changes with the price, until the lines no longer span the ladder.
    if (bestOrder === undefined || Math.abs(step - this.spacing) * (last - first) > slack) {
      this.origin = bestOrder ?? askedPrice(top);
      this.spacing = step;
      this.index = 0;
    }
    this.follow(top.price, tolerance(top), grid);

    const { index, still } = this;
    // The slack never lets an order be more than the tolerance past the best target.
    const serves = (price: number, level: number): boolean => {
      const target = targets[level];
      const tooAggressive = (price - best.price) * sign > tolerance(best);
      if (!target || level < first || level > last || tooAggressive) return false;
      return Math.abs(price - target.price) <= tolerance(target) + (still ? 0 : slack);
    };
    return {
      levelAt: (price) => {
        const steps = this.stepsTo(price);
        const level = first + index - Math.round(steps);
        const onLine = Math.abs(steps - Math.round(steps)) <= SLACK + tick / step / 2;
        return onLine && serves(price, level) ? level : undefined;
      },
      ticksFor: (level) => {
        const target = targets[level] as Target;
        const line = this.line(index + first - level, grid);
        const ticks = sign * Math.min(sign * line, sign * (target.limitTicks ?? target.ticks));
        const price = grid.price(ticks);
        return serves(price, level) && grid.fit(target.size, price) === target.size ? ticks : undefined;
      },
    };
  }

  /** Moves by the fewest steps that bring the best line within tolerance of `price`, or else just short of it. */
  private follow(price: number, tolerance: number, grid: Grid): void {
    const lead = (): number => (grid.price(this.line(this.index, grid)) - price) * this.sign;
    const [here, reach] = [Math.round(this.stepsTo(price)), Math.ceil(tolerance / this.spacing) + 1];
    this.index = Math.max(here - reach, Math.min(here + reach, this.index));
    while (lead() < -tolerance) this.index++;
    while (lead() > tolerance) this.index--;
  }

  /** A line lies on its nearest tick. */
  private line(index: number, grid: Grid): Ticks {
    return grid.round(this.side, this.origin + this.sign * (index * this.spacing + grid.price(1) / 2));
  }

  private stepsTo(price: number): number {
    return ((price - this.origin) * this.sign) / this.spacing;
  }
}

/** The levels that the lattice is for. */
interface Run {
  readonly top: Target;
  readonly first: number;
  readonly last: number;
  /** The mean distance from one target to the next. */
  readonly step: number;
}

/** The first two or more levels in a row that are at most `maxStep` apart, if even lines can serve them all. */
function evenRun(targets: readonly Target[], maxStep: number, tick: number): Run | undefined {
  const apart = (a: number, b: number): number =>
    Math.abs(askedPrice(targets[a] as Target) - askedPrice(targets[b] as Target));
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
  return step < tick ? undefined : { top: targets[first] as Target, first, last, step };
}

function askedPrice({ asked, price }: Target): number {
  return asked ?? price;
}
