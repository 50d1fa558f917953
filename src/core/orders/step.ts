import type { Urgency } from '../budget/budget.js';
import type { Qty, Ticks } from '../units/index.js';
import type { Side } from '../venue/index.js';
import type { Order, Reason } from './order.js';

/** Where an order should rest. */
export interface Target {
  readonly ticks: Ticks;
  /** The same price as a float, for comparing. */
  readonly price: number;
  readonly size: Qty;
  /** Its place among the strategy's levels on this side, from 0. A hedge has -1. */
  readonly level: number;
  /** The level's own size, where the room left under a position or notional limit has cut it. */
  readonly uncutSize?: Qty;
  /** The strategy's price before it was rounded, which shows a ladder's true spacing. */
  readonly asked?: number;
  /** How far past its target an order may be put without crossing the book or the strategy's own limit. */
  readonly limitTicks?: Ticks;
}

/** Most aggressive first. */
export type Targets = Readonly<Record<Side, readonly Target[]>>;

/** What the risk limits allow on one side. `size` and `notional` are for all of its orders together. */
export interface Room {
  readonly size: Qty;
  readonly notional: number | undefined;
  readonly orders: number;
  readonly orderSize: Qty | undefined;
  readonly distanceBps: number;
}

/** What the risk limits say to a step: that it is allowed, or why not. */
export type Verdict = 'allowed' | 'held' | 'size' | 'distance' | 'crossing' | 'cap' | 'no-room' | 'exposure';

/** What a step is worth. Lower goes first, and the first two may use the budget's reserve. */
export const Rank = { risk: 0, aggressive: 1, nearTouch: 2, rest: 3 } as const;
export type Rank = (typeof Rank)[keyof typeof Rank];

/** One request's worth of progress from what rests toward the targets. */
export type Step = PricedStep | CancelStep;
export type PricedStep = PlaceStep | AmendStep;

interface StepBase {
  readonly side: Side;
  readonly reason: Reason;
  readonly rank: Rank;
  /** Orders steps of one rank. Lower goes first. */
  readonly turn: number;
  /** Set where it puts an order on a line of the side's lattice. It applies unless the rank is urgent. */
  readonly latticeUrgency?: Urgency | undefined;
}

export interface PlaceStep extends StepBase {
  readonly action: 'place';
  readonly intent: 'quote' | 'take';
  /** It carries on a quote that was cancelled in place of an amend. */
  readonly continues: boolean;
  readonly target: Target;
}

export interface AmendStep extends StepBase {
  readonly action: 'amend';
  readonly order: Order;
  /** Its size is what should rest, which `afterFill: remainder` has already reduced. */
  readonly target: Target;
  /** How much more aggressive than the best target the order is now. */
  readonly pastBestBps: number;
}

export interface CancelStep extends StepBase {
  readonly action: 'cancel';
  readonly order: Order;
  /** It stands in for an amend, so the next order on this side carries on its quote. */
  readonly replace: boolean;
}

export function cancelInstead({ side, reason, rank, turn, order }: AmendStep): CancelStep {
  return { action: 'cancel', side, reason, rank, turn, order, replace: true };
}

/** Whether it trades at once, as a hedge does. */
export function takes(step: Step): boolean {
  return step.action === 'place' && step.intent === 'take';
}

export function byValue(a: Step, b: Step): number {
  return a.rank - b.rank || a.turn - b.turn;
}
