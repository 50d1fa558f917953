import type { Market } from '../market/market.js';
import { amend, cancel, type Dispatch, type Issued, place } from '../orders/commands.js';
import type { Order, Quote } from '../orders/order.js';
import { type AmendStep, byValue, cancelInstead, type PlaceStep, Rank, type Step } from '../orders/step.js';
import { pastLimits, refusal } from '../risk/gate.js';
import { SIDES } from '../units/side.js';
import type { RejectReason, Side } from '../venue/commands.js';
import { planSide, type SideState } from './plan.js';
import { Refusals } from './refusals.js';
import { findSettled, meets, type Settled } from './settled.js';

interface SideMemory {
  /** Quotes that were cancelled in place of an amend, for the next orders to carry on. */
  carried: Quote[];
  settled: Settled | undefined;
}

/** A market's side of the scheduler: its next steps, and the commands that they become. */
export class Planner {
  /** When it last sent a command, or last had nothing to send. */
  servedAtMs = 0;
  readonly refusals = new Refusals();
  private planned: readonly Step[] | undefined;
  private plannedAtMs = 0;
  private readonly sides: Record<Side, SideMemory> = {
    bid: { carried: [], settled: undefined },
    ask: { carried: [], settled: undefined },
  };

  constructor(private readonly market: Market) {}

  invalidate(): void {
    this.planned = undefined;
  }

  /** Has the next plan read every order again, although none has been noted as changed. */
  unsettle(): void {
    this.sides.bid.settled = undefined;
    this.sides.ask.settled = undefined;
  }

  /** Most valuable first. */
  steps(nowMs: number): readonly Step[] {
    this.market.refresh();
    this.planned ??= this.plan(nowMs);
    return this.planned;
  }

  /** Whether the plan could change with time alone, as a wait after a refusal runs out. */
  timed(nowMs: number): boolean {
    const recent = (untilMs: number): boolean => untilMs > this.plannedAtMs && untilMs <= nowMs;
    if (this.refusals.activeSince(this.plannedAtMs)) return true;
    return SIDES.some((side) => this.market.orders[side].some((order) => recent(order.holdUntilMs)));
  }

  /** The step, or what to do in its place if the risk gate refuses it. */
  vet(step: Step): Step | undefined {
    const refused = this.refusals.delays(step, this.plannedAtMs) ? 'held' : refusal(this.market, step);
    if (refused === undefined) return step;
    if (step.action !== 'amend') return undefined;
    if (step.rank === Rank.aggressive) return cancelInstead(step);
    // With no room for a racing fill, and none about to come free, the order has to go first.
    return refused === 'exposure' && !this.busy(step.side) ? cancelInstead(step) : undefined;
  }

  issue(step: Step, dispatch: Dispatch): Issued {
    const { grid, account } = this.market;
    const { carried } = this.sides[step.side];
    switch (step.action) {
      case 'place': {
        const { side, intent, target } = step;
        // A quote with less than the minimum left is over, and its place goes to a full new one.
        const last = intent === 'quote' ? carried.shift() : undefined;
        const quote = step.continues ? last : undefined;
        const { ticks, size, level } = target;
        return place(dispatch, { side, intent, price: grid.format(ticks), size, level, quote });
      }
      case 'amend':
        return amend(
          dispatch,
          account.dialect.amend,
          step.order,
          grid.format(step.target.ticks),
          step.target.size,
        );
      case 'cancel':
        if (step.replace) carried.push(step.order.quote);
        return cancel(dispatch, step.order, step.reason);
    }
  }

  noteChange(order: Order): void {
    const { side, phase, placingLevel } = order;
    this.sides[side].settled = undefined;
    if (placingLevel === undefined || phase === 'pending' || phase === 'missing') return;
    order.placingLevel = undefined;
    const useful = phase !== 'closed' || order.filled > 0n;
    this.refusals.onAddEnded(side, placingLevel, useful, this.market.clock.monotonicMs());
  }

  refused(step: PlaceStep | AmendStep, reason: RejectReason, detail: string): void {
    const orders = this.standing(step.side);
    this.refusals.onRefusal({ reason, detail, step, orders }, this.market.clock.monotonicMs());
  }

  private plan(nowMs: number): Step[] {
    this.plannedAtMs = nowMs;
    const steps = this.planSide('bid', nowMs);
    for (const step of this.planSide('ask', nowMs)) steps.push(step);
    const take = this.market.hedge.step();
    if (take && this.refusals.mayAdd(take.side, take.target.level, nowMs)) steps.push(take);
    return steps.length > 1 ? steps.sort(byValue) : steps;
  }

  private planSide(side: Side, nowMs: number): Step[] {
    const { quoter, orders, grid, account, settings } = this.market;
    const { requote } = settings;
    const memory = this.sides[side];
    const targets = this.refusals.usable(side, quoter.targets[side], nowMs);
    // A quote is carried on only while a level is vacant for it.
    if (memory.carried.length > 0) memory.carried.splice(Math.max(0, targets.length - this.standing(side)));
    memory.settled ??= findSettled(orders.ranked(side), targets);
    if (memory.settled && meets(memory.settled, targets, requote.toleranceBps)) return [];

    const state: SideState = {
      side,
      orders: orders.ranked(side),
      targets,
      carried: memory.carried,
      // Orders left from an earlier run go before any new one comes.
      mayPlace: (level) => this.refusals.mayAdd(side, level, nowMs) && !orders.all.some(isStray),
      nowMs,
      grid,
      rules: account.dialect.amend,
      requote,
    };
    const steps = planSide(state);
    if (requote.sizeTolerance === 0 || !this.cramped(side, steps)) return steps;
    return planSide({ ...state, requote: { ...requote, sizeTolerance: 0 } });
  }

  /** How many quotes rest, or are on their way, and are meant to stay. */
  private standing(side: Side): number {
    const stands = (order: Order): boolean => order.intent === 'quote' && order.counted && !order.retired;
    return this.market.orders[side].filter(stands).length;
  }

  /** Whether sizes must be exact: to get back within a limit, or to free the room that an add lacks. */
  private cramped(side: Side, steps: readonly Step[]): boolean {
    const { market } = this;
    const lacksRoom = (step: Step): boolean =>
      step.action === 'place' && refusal(market, step) === 'exposure';
    return pastLimits(market, side) || (steps.some(lacksRoom) && !this.busy(side));
  }

  private busy(side: Side): boolean {
    return this.market.orders[side].some((order) => order.request || order.inDoubt);
  }
}

function isStray(order: Order): boolean {
  return order.retired === 'stray' && order.live;
}
