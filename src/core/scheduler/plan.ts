import type { Order, Quote, Reason } from '../orders/order.js';
import { type AmendStep, cancelInstead, Rank, type Step, type Target } from '../orders/step.js';
import type { RequoteSettings } from '../settings.js';
import { absQty, type Grid, minQty, type Qty, signOf, type Ticks } from '../units/index.js';
import type { AmendRules, Side } from '../venue/index.js';
import { inStep } from './in-step.js';
import type { Lines } from './lattice.js';
import { swapBySize } from './swap.js';

/** Gaps among this many of the best targets go before the rest. */
const NEAR_TOUCH = 3;
const MAX_URGENT_CANCELS = 3;

export interface SideState {
  readonly side: Side;
  /** Most aggressive first. */
  readonly orders: readonly Order[];
  readonly targets: readonly Target[];
  /** Where the targets suit a lattice, orders go on its lines. */
  readonly lines: Lines | undefined;
  /** Quotes that were cancelled in place of an amend, and that new orders carry on, in this order. */
  readonly carried: readonly Quote[];
  mayPlace(level: number): boolean;
  wasRefused(level: number): boolean;
  readonly nowMs: number;
}

export interface PlanRules {
  readonly grid: Grid;
  readonly amend: AmendRules;
  readonly requote: RequoteSettings;
}

interface Gap {
  readonly target: Target;
  readonly level: number;
}

/** The steps that take one side from what rests to its targets. Nothing is queued: it is planned afresh. */
export function planSide(state: SideState, rules: PlanRules): Step[] {
  return new SidePlan(state, rules).steps;
}

class SidePlan {
  readonly steps: Step[] = [];
  private readonly sign: number;
  /** Orders that are on no target and that a command could move now, most aggressive first. */
  private spare: Order[] = [];
  private gaps: Gap[] = [];
  /** By level, the order on that target. */
  private readonly held: (Order | undefined)[] = [];

  constructor(
    private readonly state: SideState,
    private readonly rules: PlanRules,
  ) {
    this.sign = signOf(state.side);
    const standing: Order[] = [];
    let slots = 0;
    for (const order of state.orders) {
      if (order.intent === 'quote' && holdsSlot(order)) slots++;
      if (!order.live) continue;
      if (order.retired) this.cancel(order, order.retired, retiredRank(order));
      else if (order.intent === 'take') continue;
      else if (state.targets.length === 0) this.cancel(order, 'pulled', Rank.risk);
      else if (standsForQuote(order)) standing.push(order);
    }
    this.match(standing);
    if (this.spare.length > 0) this.bringBack();
    if (this.spare.length > 0) this.move();
    const vacant = state.targets.length - slots;
    if (vacant > 0) this.add(this.gaps.slice(0, vacant).filter(({ target }) => state.mayPlace(target.level)));
  }

  /** Pairs orders with targets by price, so that a ladder that shifts one step needs one amend. */
  private match(standing: Order[]): void {
    const { targets, lines } = this.state;
    const { held } = this;
    // An order on a line takes that line's level. The others are matched by their distance.
    const orders: Order[] = [];
    for (const order of standing) {
      const line = lines?.levelAt(order.intendedPrice);
      if (line === undefined || held[line]) orders.push(order);
      else held[line] = order;
    }
    let level = 0;
    let next = 0;
    for (const order of orders) {
      const rival = orders[++next];
      let target = targets[level];
      while (target && (held[level] || this.lead(order, target) < -1)) target = targets[++level];
      if (target && this.lead(order, target) <= 1 && !this.outdone(order, rival, level)) {
        held[level++] = order;
      } else if (this.cancellable(order)) this.spare.push(order);
    }
    if (targets.length > 1) swapBySize(held, targets, this);
    targets.forEach((target, level) => {
      const order = held[level];
      if (order) this.resize(order, { target, level });
      else this.gaps.push({ target, level });
    });
  }

  /** Whether the next order is nearer to this level's target, and has no other target to go to. */
  private outdone(order: Order, rival: Order | undefined, level: number): boolean {
    const target = this.state.targets[level];
    const deeper = this.state.targets[level + 1];
    if (!rival || !target || !this.cancellable(order) || (deeper && this.lead(rival, deeper) <= 1))
      return false;
    return Math.abs(this.lead(rival, target)) < Math.abs(this.lead(order, target));
  }

  /** An order that has only drifted from a target goes back to it, so that orders never bunch up. */
  private bringBack(): void {
    const { targets } = this.state;
    this.gaps = this.gaps.filter((gap) => {
      const { price } = gap.target;
      const neighbour = targets[gap.level + 1] ?? targets[gap.level - 1];
      const reach = Math.abs((neighbour?.price ?? price) - price) / 2;
      const drifted = this.spare.find((order) => Math.abs(order.price - price) < reach);
      if (!drifted) return true;
      this.spare = this.spare.filter((order) => order !== drifted);
      this.send(drifted, gap);
      return false;
    });
  }

  /** Sends the other spare orders to the gaps nearest the touch, the worst placed first, and cancels the rest. */
  private move(): void {
    const { spare, gaps } = this;
    const movers = spare.filter((order) => this.tooAggressive(order));
    const aggressive = movers.length;
    for (let index = spare.length - 1; index >= aggressive; index--) movers.push(spare[index] as Order);
    const surplus = Math.max(0, movers.length - gaps.length);
    movers.forEach((order, index) => {
      const gap = index < surplus ? undefined : gaps.shift();
      if (gap) this.send(order, gap);
      else if (index < aggressive) this.cancel(order, 'too-aggressive', Rank.aggressive);
      else this.cancel(order, 'surplus', Rank.nearTouch);
    });
  }

  private send(order: Order, gap: Gap): void {
    if (this.tooAggressive(order)) this.amend(order, gap, 'too-aggressive', Rank.aggressive);
    else this.amend(order, gap, 'gap', gapRank(gap));
  }

  private add(gaps: readonly Gap[]): void {
    const { side, carried } = this.state;
    const { grid } = this.rules;
    gaps.forEach((gap, index) => {
      const { ticks, onLattice } = this.placeFor(gap);
      const price = grid.price(ticks);
      const left = grid.fit(this.wanted(carried[index], gap.target), price);
      const target = { ticks, price, size: left || gap.target.size, level: gap.target.level };
      const turn = gap.level;
      this.steps.push({
        action: 'place',
        side,
        intent: 'quote',
        continues: left > 0n,
        target,
        reason: 'gap',
        rank: gapRank(gap),
        turn,
        onLattice,
      });
    });
  }

  private resize(order: Order, gap: Gap): void {
    const wanted = this.wanted(order.quote, gap.target);
    if (order.open === wanted || !this.cancellable(order)) return;
    const excess = order.open - wanted;
    const { grid, requote } = this.rules;
    if (Number(absQty(excess)) <= Number(wanted) * requote.sizeTolerance) return;
    if (excess > 0n) this.amend(order, gap, 'oversize', Rank.aggressive);
    else if (grid.fit(wanted, gap.target.price) > order.open) this.amend(order, gap, 'undersize', Rank.rest);
  }

  private amend(order: Order, gap: Gap, reason: Reason, rank: Rank): void {
    const { target, level } = gap;
    const { side } = this.state;
    const { grid, amend } = this.rules;
    // Shrinking at the order's own price keeps its place in the queue on some venues.
    const stays = reason === 'oversize' && amend.shrinkKeepsQueue;
    const place = this.placeFor(gap);
    const ticks = stays ? grid.round(side, order.price) : place.ticks;
    const price = grid.price(ticks);
    const size = grid.fit(this.wanted(order.quote, target), price);
    if (size === 0n) {
      this.cancel(order, 'below-minimum', rank);
      return;
    }
    const turn = rank === Rank.aggressive ? this.urgency(order) : level;
    const step: AmendStep = {
      action: 'amend',
      side,
      order,
      target: { ticks, price, size, level: target.level },
      reason,
      rank,
      turn,
      onLattice: place.onLattice,
    };
    if (order.phase !== 'open' || order.inDoubt || order.next) {
      if (rank === Rank.aggressive) this.steps.push(cancelInstead(step));
    } else this.steps.push(this.amendable(order) ? step : cancelInstead(step));
  }

  private placeFor({ target, level }: Gap): { ticks: Ticks; onLattice: boolean } {
    const { state, held, rules } = this;
    // A price near the target may be outside the venue's band when the target itself is not.
    if (state.wasRefused(target.level)) return { ticks: target.ticks, onLattice: false };
    const line = state.lines?.ticksFor(level);
    if (line !== undefined) return { ticks: line, onLattice: true };
    // An order that is only resized goes to its own target.
    const { ticks } = held[level]
      ? target
      : inStep(level, state, held, rules.grid, rules.requote.toleranceBps);
    return { ticks, onLattice: false };
  }

  private amendable({ filled }: Order): boolean {
    const { amend, grid } = this.rules;
    if (amend.unsupported) return false;
    // Once the lot has been made coarser, earlier fills would put the order's new total off it.
    return filled === 0n || (amend.partlyFilled && filled % grid.lot === 0n);
  }

  private cancel(order: Order, reason: Reason, rank: Rank): void {
    if (!this.cancellable(order)) return;
    const { side } = this.state;
    this.steps.push({
      action: 'cancel',
      side,
      order,
      reason,
      rank,
      turn: this.urgency(order),
      // Such an order goes because of how an amend ended, and its quote is still wanted.
      replace: reason === 'unconfirmed' || reason === 'unsafe',
    });
  }

  private cancellable(order: Order): boolean {
    const known = order.phase === 'open' || order.phase === 'pending';
    return known && !order.request && this.state.nowMs >= order.holdUntilMs;
  }

  wanted(quote: Quote | undefined, target: Target): Qty {
    if (!quote || this.rules.requote.afterFill !== 'remainder') return target.size;
    // The quote's fills have used up room under the limits too, and must not be deducted twice.
    return minQty(target.size, (target.uncutSize ?? target.size) - quote.filled);
  }

  /** How much more aggressive the order is than the target, in tolerances. */
  lead(order: Order, target: Target): number {
    const tolerance = target.price * (this.rules.requote.toleranceBps / 10_000 + 1e-12);
    return ((order.intendedPrice - target.price) * this.sign) / tolerance;
  }

  private tooAggressive(order: Order): boolean {
    const best = this.state.targets[0];
    return best !== undefined && this.lead(order, best) > 1;
  }

  /** Lowest for the order that is furthest past the best target. */
  private urgency(order: Order): number {
    const best = this.state.targets[0]?.price;
    return best === undefined ? -order.price * this.sign : (best - order.price) * this.sign;
  }
}

/** Cancels that keep leading nowhere must leave the reserve to the lookup that can settle them. */
function retiredRank(order: Order): Rank {
  return order.cancelsSent < MAX_URGENT_CANCELS ? Rank.risk : Rank.nearTouch;
}

function gapRank(gap: Gap): Rank {
  return gap.level < NEAR_TOUCH ? Rank.nearTouch : Rank.rest;
}

/**
 * A lost add keeps its slot until it is given up as surplus, so that a slow venue gets no duplicate. A lost
 * replacement has none: the venue has removed the old order, and the gap is refilled.
 */
function holdsSlot(order: Order): boolean {
  return order.counted && !(order.phase === 'missing' && (order.origin || order.retired === 'surplus'));
}

/** While an order is being replaced, its replacement stands for the quote. */
function standsForQuote(order: Order): boolean {
  return order.phase === 'missing' ? !order.origin : order.next?.phase !== 'pending';
}
