import { type PricedStep, type Step, type Target, takes } from '../orders/step.js';
import { retryDelayMs } from '../retry.js';
import { opposite, SIDES } from '../units/index.js';
import type { Rejection, Side } from '../venue/index.js';

/** A missed hedge or a crossing add is tried again this soon, three times: the book will have moved on. */
const QUICK_RETRY_MS = 100;
/** After its wait, a full side tries one more order. If nothing is refused for this long, it tries them all. */
const TRIAL_MS = 1000;
/** A failure this soon after a wait has the same cause, so the next wait is longer. */
const MEMORY_MS = 5000;
/** Refused levels are tried again this far apart, so that a deep ladder does not spend the budget on them. */
const LEVEL_SPACING_MS = 500;
/** A fill frees margin for the other side, which tries again once the filled side has been refilled. */
const AFTER_FILL_MS = 250;

interface Wait {
  readonly untilMs: number;
  /** In a row. */
  readonly failures: number;
  readonly detail: string;
}

interface SideWaits {
  /** The venue has margin or places for only this many orders. */
  full: (Wait & { readonly orders: number }) | undefined;
  /** By level: the venue refused its price or size. */
  readonly refused: Map<number, Wait>;
  /** By level: its last add ended without resting or trading. */
  readonly missed: Map<number, Wait>;
}

/** What one market's refusals hold back: a level, a side's growth or the symbol. Every wait ends by itself. */
export class Refusals {
  private closed: Wait | undefined;
  private slowed: Wait | undefined;
  private readonly sides: Record<Side, SideWaits> = { bid: noWaits(), ask: noWaits() };
  /** Nothing is held back from this time on. */
  private overAtMs = 0;

  /** `orders` is how many quotes the side still has. */
  onRefusal(step: PricedStep, { reason, detail }: Rejection, orders: number, nowMs: number): void {
    const waits = this.sides[step.side];
    if (reason === 'symbol-rate-limit') this.slowed = this.next(this.slowed, 1, detail, nowMs);
    else if (reason === 'market-closed') {
      this.closed = this.next(this.closed, 1, detail, nowMs);
      for (const side of SIDES) this.sides[side].full = { ...this.closed, orders: 0 };
    } else if (takes(step)) return;
    else if (reason === 'no-funds' || reason === 'too-many-orders') {
      const sameCause = orders >= (waits.full?.orders ?? 0) ? waits.full : undefined;
      waits.full = { ...this.next(sameCause, 1, detail, nowMs), orders };
    } else if (reason === 'bad-price' || reason === 'bad-size' || reason === 'other') {
      // A bad price or size waits longer at first, which gives the market's rules time to be read.
      const wait = this.next(waits.refused.get(step.target.level), reason === 'other' ? 1 : 2, detail, nowMs);
      const lastTurnMs = Math.max(0, ...[...waits.refused.values()].map(({ untilMs }) => untilMs));
      const untilMs = Math.max(wait.untilMs, wait.failures > 1 ? lastTurnMs + LEVEL_SPACING_MS : 0);
      waits.refused.set(step.target.level, this.noted({ ...wait, untilMs }));
    }
  }

  /** Slows down adds that keep coming to nothing, whatever the cause, so that none turns into a loop. */
  onAddEnded(side: Side, level: number, useful: boolean, nowMs: number): void {
    const { missed } = this.sides[side];
    const failures = recent(missed.get(level), nowMs) + 1;
    const delayMs = failures <= 3 ? QUICK_RETRY_MS : retryDelayMs(failures - 3);
    if (useful) missed.delete(level);
    else missed.set(level, this.noted({ untilMs: nowMs + delayMs, failures, detail: '' }));
  }

  onFill(side: Side, nowMs: number): void {
    const other = this.sides[opposite(side)];
    if (other.full)
      other.full = { ...other.full, untilMs: Math.min(other.full.untilMs, nowMs + AFTER_FILL_MS) };
  }

  onRulesChanged(): void {
    this.closed = undefined;
    for (const side of SIDES) this.sides[side] = noWaits();
  }

  /** Whether what is held back may have changed since `sinceMs`, with time alone. */
  activeSince(sinceMs: number): boolean {
    return sinceMs < this.overAtMs;
  }

  /** The venue's words, while it takes no orders on this symbol. */
  closure(nowMs: number): string | undefined {
    return holds(this.closed, nowMs) ? this.closed?.detail : undefined;
  }

  /** The targets that are worth trying. On a full side those are the best ones. */
  usable(side: Side, targets: readonly Target[], nowMs: number): readonly Target[] {
    if (nowMs >= this.overAtMs) return targets;
    const { full, refused } = this.sides[side];
    const accepted = targets.filter(({ level }) => !holds(refused.get(level), nowMs));
    if (!full || !holds(full, nowMs - TRIAL_MS)) return accepted;
    return accepted.slice(0, full.orders + (holds(full, nowMs) ? 0 : 1));
  }

  refusedLately(side: Side, level: number, nowMs: number): boolean {
    return recent(this.sides[side].refused.get(level), nowMs) > 0;
  }

  mayAdd(side: Side, level: number, nowMs: number): boolean {
    return !holds(this.sides[side].missed.get(level), nowMs);
  }

  /** Whether a step toward a usable target has to wait all the same. A cancel never does. */
  delays(step: Step, nowMs: number): boolean {
    if (nowMs >= this.overAtMs || step.action === 'cancel') return false;
    const { full } = this.sides[step.side];
    return holds(this.slowed, nowMs) || (step.reason === 'undersize' && holds(full, nowMs));
  }

  /** What is held back and why, in words. */
  describe(nowMs: number): string | undefined {
    const shown = (wait: Wait | undefined): wait is Wait => holds(wait, nowMs - TRIAL_MS);
    const parts = shown(this.slowed) ? [`requests are slowed (${this.slowed.detail})`] : [];
    for (const side of SIDES) {
      const { full, refused } = this.sides[side];
      if (shown(full)) parts.push(`${side}s are limited to ${full.orders} (${full.detail})`);
      const levels = [...refused].filter(([, wait]) => shown(wait)).sort(([a], [b]) => a - b);
      const numbers = levels.map(([level]) => level + 1).join(', ');
      if (levels[0]) parts.push(`${side} level ${numbers} refused (${levels[0][1].detail})`);
    }
    return parts.length > 0 ? parts.join('; ') : undefined;
  }

  /** Refusals of requests that were already on their way belong to the wait that the first one began. */
  private next(last: Wait | undefined, firstSeconds: 1 | 2, detail: string, nowMs: number): Wait {
    if (last && holds(last, nowMs)) return last;
    const failures = recent(last, nowMs) + 1;
    return this.noted({ untilMs: nowMs + retryDelayMs(failures + firstSeconds), failures, detail });
  }

  private noted(wait: Wait): Wait {
    this.overAtMs = Math.max(this.overAtMs, wait.untilMs + TRIAL_MS);
    return wait;
  }
}

function noWaits(): SideWaits {
  return { full: undefined, refused: new Map(), missed: new Map() };
}

function holds(wait: Wait | undefined, nowMs: number): boolean {
  return wait !== undefined && nowMs < wait.untilMs;
}

/** How many failures in a row led to this wait, or 0 if it is long over. */
function recent(wait: Wait | undefined, nowMs: number): number {
  return wait && holds(wait, nowMs - MEMORY_MS) ? wait.failures : 0;
}
