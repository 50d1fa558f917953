import type { Side } from '../../src/core/venue/commands.js';
import type { Dialect } from '../../src/core/venue/dialect.js';

export const TICK = 0.01;
export const OFFSET_BPS = 2;
/** From sending a request to its taking effect, which is also when its answer is read. */
export const LATENCY_MS = 20;
export const REQUESTS_A_SECOND = 10;

export interface Scenario {
  readonly levels: number;
  readonly stepBps: number;
  readonly toleranceBps: number;
  /** Whether adds, amends and cancels share one limit, or have one each. */
  readonly limits: 'shared' | 'separate';
  /** How many amends one request may carry, under a limit of its own. Only Requote sends such requests. */
  readonly batch?: number;
}

export const STANDARD: Scenario = { levels: 10, stepBps: 1, toleranceBps: 0.5, limits: 'shared' };

/** The standard scenario with ladders of three lengths. */
export const SIZES: readonly Scenario[] = [10, 30, 3].map((levels) => ({ ...STANDARD, levels }));

export const VARIANTS: readonly Scenario[] = [
  { ...STANDARD, limits: 'separate' },
  { ...STANDARD, stepBps: 2 },
  { ...STANDARD, toleranceBps: 1 },
];

/** Bitget Unified's readings of a batch of amends: it counts for each order, each ten, or once. */
export const BATCH_READINGS: readonly Scenario[] = [1, 10, 20].map((batch) => ({
  ...STANDARD,
  stepBps: 2,
  limits: 'separate',
  batch,
}));

export function dialectOf({ limits, batch = 1 }: Scenario): Dialect {
  const shared = limits === 'shared';
  const names = shared ? ['requests'] : ['place', 'amend', 'cancel', 'batch'];
  const amend = { maxCommands: batch, cost: { batch: 1 }, unlessSpare: { amend: REQUESTS_A_SECOND / 2 + 1 } };
  const cost = (action: string) => ({ [shared ? 'requests' : action]: 1 });
  return {
    amend: {
      identity: 'same-ids',
      size: 'open',
      racingFill: 'deducted',
      partlyFilled: true,
      shrinkKeepsQueue: false,
    },
    limits: names.map((name) => ({ kind: 'window', name, capacity: REQUESTS_A_SECOND, windowMs: 1000 })),
    costs: { place: cost('place'), amend: cost('amend'), cancel: cost('cancel') },
    batches: batch > 1 ? { amend } : {},
    requestLifetimeMs: 1000,
    hasFillHistory: true,
    settlesPositions: false,
    bookShowsOwnOrders: false,
  };
}

export interface Touch {
  readonly timeMs: number;
  readonly bid: number;
  readonly ask: number;
}

export function midOf({ bid, ask }: Touch): number {
  return (bid + ask) / 2;
}

/** Each side's prices, the best first. */
export type Ladder = Readonly<Record<Side, readonly number[]>>;

/** Bids round down, asks up. */
function toTick(side: Side, price: number): number {
  return (side === 'bid' ? Math.floor(price / TICK) : Math.ceil(price / TICK)) * TICK;
}

/** The targets, worked out apart from the core. */
export function ladderAt(touch: Touch, { levels, stepBps }: Scenario): Ladder {
  const mid = midOf(touch);
  const distances = Array.from(
    { length: levels },
    (_, level) => (mid * (OFFSET_BPS + level * stepBps)) / 10_000,
  );
  return {
    bid: distances.map((distance) => toTick('bid', mid - distance)),
    ask: distances.map((distance) => toTick('ask', mid + distance)),
  };
}

export function withinTolerance(price: number, target: number, { toleranceBps }: Scenario): boolean {
  return Math.abs(price / target - 1) * 10_000 <= toleranceBps + 1e-9;
}

/** A way of keeping orders on the ladder. */
export interface Policy {
  onTouch(touch: Touch, ladder: Ladder): void;
  /** Sends what it can, and returns when to be called again if nothing else happens. */
  run(): number;
}
