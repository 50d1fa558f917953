import type { Order, Quote, Reason } from '../orders/order.js';
import { type AmendStep, cancelInstead, Rank, type Step, type Target } from '../orders/step.js';
import type { RequoteSettings } from '../settings.js';
import { absQty, type Grid, minQty, type Qty, signOf } from '../units/index.js';
import type { AmendRules, Side } from '../venue/index.js';
import { inStep } from './in-step.js';
import type { Lines, Place } from './lattice.js';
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
export class SidePlan {
  readonly steps: Step[] = [];
  private readonly sign: number;
  /** Orders that are on no target and that a command could move now. */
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
      else if (targets[line]) held[line] = order;
      else if (this.cancellable(order)) this.spare.push(order);
    }
    let level = 0;
    for (const [index, order] of orders.entries()) {
      const rival = orders[index + 1];
      let target = targets[level];
      while (target && (held[level] || this.lead(order, target) < -1)) target = targets[++level];
      if (target && this.lead(order, target) <= 1 && !this.outdone(order, rival, level)) {
        held[level++] = order;
      } else if (this.cancellable(order)) this.spare.push(order);
    }
    if (targets.length > 1) swapBySize(held, targets, this);
    targets.forEach((target, level) => {
      const order = held[level] ?? this.reclaim(level);
      if (order) this.resize(order, { target, level });
      else this.gaps.push({ target, level });
    });
  }

  /** Swapping by size can vacate a line that two orders share. The spare one stays, or it would move for ever. */
  private reclaim(level: number): Order | undefined {
    const index = this.spare.findIndex((order) => this.state.lines?.levelAt(order.intendedPrice) === level);
    if (index >= 0) this.held[level] = this.spare.splice(index, 1)[0];
    return this.held[level];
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
      const neighbour = targets.at(gap.level + 1) ?? targets.at(gap.level - 1);
      const reach = Math.abs((neighbour?.price ?? price) - price) / 2;
      const drifted = this.spare.find((order) => Math.abs(order.price - price) < reach);
      if (!drifted) return true;
      this.spare = this.spare.filter((order) => order !== drifted);
      this.send(drifted, gap);
      return false;
    });
  }

  /** Sends the other spare orders to the gaps, the worst placed first, and cancels the rest. */
  private move(): void {
    const { spare, gaps, state } = this;
    spare.sort((a, b) => this.pastBestBps(b) - this.pastBestBps(a));
    const aggressive = spare.filter((order) => this.tooAggressive(order)).length;
    const movers = [...spare.slice(0, aggressive), ...spare.slice(aggressive).reverse()];
    // A wavering lattice catches up from the middle, where the next move is least likely to undo it.
    const catchesUp = state.lines?.wavers && aggressive === 0;
    const offCentre = ({ level }: Gap): number => Math.abs(level - (state.targets.length - 1) / 2);
    if (catchesUp) gaps.sort((a, b) => offCentre(a) - offCentre(b));
    const surplus = Math.max(0, movers.length - gaps.length);
    movers.forEach((order, index) => {
      const gap = index < surplus ? undefined : gaps.shift();
      if (gap) this.send(order, gap, catchesUp ? index - surplus : gap.level);
      else if (index < aggressive) this.cancel(order, 'too-aggressive', Rank.aggressive);
      else this.cancel(order, 'surplus', Rank.nearTouch);
    });
  }

  private send(order: Order, gap: Gap, turn = gap.level): void {
    if (this.tooAggressive(order)) this.amend(order, gap, 'too-aggressive', Rank.aggressive);
    else this.amend(order, gap, 'gap', gapRank(turn), turn);
  }

  private add(gaps: readonly Gap[]): void {
    const { side, carried } = this.state;
    const { grid } = this.rules;
    gaps.forEach((gap, index) => {
      const { ticks, latticeUrgency } = this.placeFor(gap);
      const price = grid.price(ticks);
      const left = grid.fit(this.wanted(carried[index], gap.target), price);
      const target = { ticks, price, size: left || gap.target.size, level: gap.target.level };
      const worth = { reason: 'gap', rank: gapRank(gap.level), turn: gap.level, latticeUrgency } as const;
      this.steps.push({ action: 'place', side, intent: 'quote', continues: left > 0n, target, ...worth });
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

  private amend(order: Order, gap: Gap, reason: Reason, rank: Rank, turn = gap.level): void {
    const { grid, amend } = this.rules;
    // Shrinking at the order's own price keeps its place in the queue on some venues.
    const stays = reason === 'oversize' && amend.shrinkKeepsQueue;
    const place = this.placeFor(gap);
    const ticks = stays ? grid.round(order.side, order.price) : place.ticks;
    const price = grid.price(ticks);
    const size = grid.fit(this.wanted(order.quote, gap.target), price);
    // Swapping by size can open a gap at the very line where a spare order rests.
    if (price === order.intendedPrice && size === order.open && !order.amend) return;
    if (size === 0n) {
      this.cancel(order, 'below-minimum', rank);
      return;
    }
    const pastBestBps = this.pastBestBps(order);
    const step: AmendStep = {
      action: 'amend',
      side: order.side,
      order,
      target: { ticks, price, size, level: gap.target.level },
      reason,
      rank,
      turn: rank === Rank.aggressive ? -pastBestBps : turn,
      latticeUrgency: place.latticeUrgency,
      pastBestBps,
    };
    if (order.phase !== 'open' || order.inDoubt || order.next) {
      if (rank === Rank.aggressive) this.steps.push(cancelInstead(step));
    } else this.steps.push(this.amendable(order) ? step : cancelInstead(step));
  }

  private placeFor({ target, level }: Gap): Place {
    const { state, held, rules } = this;
    // A price near the target may be outside the venue's band when the target itself is not.
    if (state.wasRefused(target.level)) return target;
    const line = state.lines?.placeFor(level);
    if (line) return line;
    // An order that is only resized goes to its own target.
    return held[level] ? target : inStep(level, state, held, rules.grid, rules.requote.toleranceBps);
  }

  private amendable({ filled }: Order): boolean {
    const { amend, grid } = this.rules;
    if (amend.unsupported) return false;
    // Once the lot has been made coarser, earlier fills would put the order's new total off it.
    return filled === 0n || (amend.partlyFilled && filled % grid.lot === 0n);
  }

  private cancel(order: Order, reason: Reason, rank: Rank): void {
    if (!this.cancellable(order)) return;
    const turn = -this.pastBestBps(order);
    // Such an order goes because of how an amend ended, and its quote is still wanted.
    const replace = reason === 'unconfirmed' || reason === 'unsafe';
    this.steps.push({ action: 'cancel', side: order.side, order, reason, rank, turn, replace });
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

  /** Past the best target by more than the tolerance, or on a line ahead of the lattice's best. */
  private tooAggressive(order: Order): boolean {
    const { targets, lines } = this.state;
    if (targets[0] && this.lead(order, targets[0]) > 1) return true;
    return (lines?.levelAt(order.intendedPrice) ?? 0) < 0;
  }

  private pastBestBps({ price }: Order): number {
    return (1 - (this.state.targets[0]?.price ?? price) / price) * this.sign * 10_000;
  }
}

/** Cancels that keep leading nowhere must leave the reserve to the lookup that can settle them. */
function retiredRank(order: Order): Rank {
  return order.cancelsSent < MAX_URGENT_CANCELS ? Rank.risk : Rank.nearTouch;
}

function gapRank(turn: number): Rank {
  return turn < NEAR_TOUCH ? Rank.nearTouch : Rank.rest;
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
