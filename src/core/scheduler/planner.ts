import type { Issued } from '../orders/commands.js';
import type { Order, Quote } from '../orders/order.js';
import {
  byValue,
  cancelInstead,
  type PlaceStep,
  Rank,
  type Step,
  type Target,
  type Targets,
  type Verdict,
} from '../orders/step.js';
import type { OrderStore } from '../orders/store.js';
import { SIDES } from '../units/index.js';
import type { Rejection, Side } from '../venue/index.js';
import { Lattice } from './lattice.js';
import { type PlanRules, SidePlan, type SideState } from './plan.js';
import { Refusals } from './refusals.js';
import { findSettled, meets, type Settled } from './settled.js';

/** What the planner asks of the risk limits. */
export interface Gate {
  check(step: Step): Verdict;
  pastLimits(side: Side): boolean;
}

/** One market's next steps, from what rests to its targets. */
export class Planner {
  /** Most valuable first. */
  steps: readonly Step[] = [];
  readonly refusals = new Refusals();
  private plannedAtMs = 0;
  /** Quotes that were cancelled in place of an amend, for the next orders to carry on. */
  private readonly carried: Record<Side, Quote[]> = { bid: [], ask: [] };
  private readonly lattices = { bid: new Lattice(1), ask: new Lattice(-1) };
  private targets: Targets = { bid: [], ask: [] };
  private readonly settled: Partial<Record<Side, Settled>> = {};
  /** The level of each add whose result is not known yet. */
  private readonly adding = new Map<Order, number>();

  constructor(
    private readonly orders: OrderStore,
    private readonly gate: Gate,
  ) {}

  plan(targets: Targets, hedge: PlaceStep | undefined, rules: PlanRules, nowMs: number): void {
    this.plannedAtMs = nowMs;
    this.targets = targets;
    const steps = this.planSide('bid', targets.bid, rules);
    for (const step of this.planSide('ask', targets.ask, rules)) steps.push(step);
    if (hedge && this.refusals.mayAdd(hedge.side, hedge.target.level, nowMs)) steps.push(hedge);
    this.steps = steps.length > 1 ? steps.sort(byValue) : steps;
  }

  /** Whether the plan could have changed with time alone, as when a wait after a refusal runs out. */
  changedWithTime(nowMs: number): boolean {
    if (this.refusals.activeSince(this.plannedAtMs)) return true;
    const freed = ({ holdUntilMs }: Order): boolean => holdUntilMs > this.plannedAtMs && holdUntilMs <= nowMs;
    return SIDES.some((side) => this.orders[side].some(freed));
  }

  /** The step, or what to do in its place if the gate refuses it. */
  vet(step: Step): Step | undefined {
    const verdict = this.refusals.delays(step, this.plannedAtMs) ? 'held' : this.gate.check(step);
    if (verdict === 'allowed') return step;
    const direct = verdict === 'held' ? undefined : this.onOwnTarget(step);
    if (direct && this.gate.check(direct) === 'allowed') return direct;
    if (step.action !== 'amend') return undefined;
    if (step.rank === Rank.aggressive) return cancelInstead(step);
    // With no room for a racing fill, and none about to come free, the order has to go first.
    return verdict === 'exposure' && !this.busy(step.side) ? cancelInstead(step) : undefined;
  }

  /** A cancel that stands in for an amend hands its quote on to the next add, which `send` is given. */
  issue(step: Step, send: (quote: Quote | undefined) => Issued): Issued {
    if (step.action === 'cancel' && step.replace) this.carried[step.side].push(step.order.quote);
    if (step.action !== 'place') return send(undefined);
    // A quote with less than the minimum left is over, and its place goes to a full new one.
    const quote = step.intent === 'quote' ? this.carried[step.side].shift() : undefined;
    const issued = send(step.continues ? quote : undefined);
    this.adding.set(issued.order, step.target.level);
    return issued;
  }

  onOrderChanged(order: Order, nowMs: number): void {
    const { side, phase } = order;
    const level = this.adding.get(order);
    if (level === undefined || phase === 'pending' || phase === 'missing') return;
    this.adding.delete(order);
    this.refusals.onAddEnded(side, level, phase !== 'closed' || order.filled > 0n, nowMs);
  }

  onRefusal(step: Step, rejection: Rejection, nowMs: number): void {
    if (step.action !== 'cancel') this.refusals.onRefusal(step, rejection, this.standing(step.side), nowMs);
  }

  /** A line of the lattice, or a price in step with others, can be past a limit that the target is within. */
  private onOwnTarget(step: Step): Step | undefined {
    if (step.action === 'cancel') return undefined;
    const own = this.targets[step.side].find(({ level }) => level === step.target.level);
    return own && { ...step, target: { ...step.target, ticks: own.ticks, price: own.price } };
  }

  private planSide(side: Side, wanted: readonly Target[], rules: PlanRules): Step[] {
    const { plannedAtMs: nowMs, refusals } = this;
    const { grid, requote } = rules;
    const targets = refusals.usable(side, wanted, nowMs);
    const lattice = this.lattices[side];
    lattice.onTargets(targets, nowMs);
    const carried = this.carried[side];
    // A quote is carried on only while a level is vacant for it.
    if (carried.length > 0) carried.splice(Math.max(0, targets.length - this.standing(side)));
    const orders = this.orders.ranked(side);
    if (this.settled[side]?.orders !== orders) this.settled[side] = findSettled(orders, targets);
    const settled = this.settled[side];
    const met = settled && meets(settled, targets, requote.toleranceBps);
    if (met && !lattice.displaces(settled.prices[0] ?? 0)) return [];

    // Orders left from an earlier run go before any new one comes.
    const mayPlace = (level: number): boolean =>
      refusals.mayAdd(side, level, nowMs) &&
      !this.orders.all.some(({ retired, live }) => retired === 'stray' && live);
    const wasRefused = (level: number): boolean => refusals.refusedLately(side, level, nowMs);
    const prices = orders.filter(({ live }) => live).map((order) => order.intendedPrice);
    const lines = lattice.fit(prices, grid, requote.toleranceBps);
    const state: SideState = { side, orders, targets, lines, carried, mayPlace, wasRefused, nowMs };
    const { steps } = new SidePlan(state, rules);
    if (requote.sizeTolerance === 0 || !this.needsExactSizes(side, steps)) return steps;
    return new SidePlan(state, { ...rules, requote: { ...requote, sizeTolerance: 0 } }).steps;
  }

  /** How many quotes rest, or are on their way, and are meant to stay. */
  private standing(side: Side): number {
    const stays = ({ intent, counted, retired }: Order): boolean => intent === 'quote' && counted && !retired;
    return this.orders[side].filter(stays).length;
  }

  /** To get back within a limit, or to free the room that an add lacks. */
  private needsExactSizes(side: Side, steps: readonly Step[]): boolean {
    const lacksRoom = (step: Step): boolean =>
      step.action === 'place' && this.gate.check(step) === 'exposure';
    return this.gate.pastLimits(side) || (steps.some(lacksRoom) && !this.busy(side));
  }

  private busy(side: Side): boolean {
    return this.orders[side].some((order) => order.request || order.inDoubt);
  }
}
