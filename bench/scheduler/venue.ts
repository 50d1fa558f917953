import type { Clock } from '../../src/core/clock.js';
import { SIDES, signOf } from '../../src/core/units/side.js';
import type { Side } from '../../src/core/venue/commands.js';
import type { Cost, Dialect } from '../../src/core/venue/dialect.js';
import { LATENCY_MS, REQUESTS_A_SECOND, type Touch } from './scenario.js';

export type Request =
  | { readonly action: 'place' | 'amend'; readonly side: Side; readonly id: string; readonly price: number }
  | { readonly action: 'cancel'; readonly side: Side; readonly id: string }
  /** Costs as much as one cancel. */
  | { readonly action: 'cancel-all' };

/** An order that would cross is not placed, or is removed if it was being amended. */
export type Answer = 'done' | 'not-found' | 'would-cross';

export interface Fill {
  readonly timeMs: number;
  readonly side: Side;
  readonly id: string;
  readonly price: number;
}

/** The virtual clock, and a venue on it that tolerates no breach of its limits. */
export class Venue implements Clock {
  requests = 0;
  /** Prices by order id. */
  readonly resting: Record<Side, Map<string, number>> = { bid: new Map(), ask: new Map() };
  readonly fills: Fill[] = [];
  onFill: (fill: Fill) => void = () => {};
  /** Known only in a run with fills. */
  private touch: Touch | undefined;
  private readonly travelling: {
    arrivesAtMs: number;
    request: Request;
    cost: Cost;
    reply(answer: Answer): void;
  }[] = [];
  private readonly lastArrivalsMs = new Map<string, number[]>();

  constructor(
    readonly dialect: Dialect,
    public nowMs: number,
  ) {}

  monotonicMs(): number {
    return this.nowMs;
  }

  wallMs(): number {
    return this.nowMs;
  }

  get nextArrivalMs(): number {
    return this.travelling[0]?.arrivesAtMs ?? Number.POSITIVE_INFINITY;
  }

  costOf(action: Request['action']) {
    return this.dialect.costs[action === 'cancel-all' ? 'cancel' : action];
  }

  /** The first command of a batch bears its cost, and the others none. */
  send(request: Request, reply: (answer: Answer) => void, cost: Cost = this.costOf(request.action)): void {
    if (Object.keys(cost).length > 0) this.requests++;
    this.travelling.push({ arrivesAtMs: this.nowMs + LATENCY_MS, request, cost, reply });
  }

  deliver(): void {
    while (this.nextArrivalMs <= this.nowMs) {
      const next = this.travelling.shift();
      if (!next) return;
      for (const limit in next.cost) this.count(limit);
      next.reply(this.apply(next.request));
    }
  }

  /** Fills the orders that the far side has reached. */
  matchTouch(touch: Touch): void {
    this.touch = touch;
    for (const side of SIDES) this.fill(side, (price) => this.crosses(side, price));
  }

  /** Fills the orders that a taker went past. One at the trade's own price is taken to be last in its queue. */
  matchTrade(makerSide: Side, tradePrice: number): void {
    this.fill(makerSide, (price) => (price - tradePrice) * signOf(makerSide) > 1e-9);
  }

  private fill(side: Side, reached: (price: number) => boolean): void {
    for (const [id, price] of this.resting[side]) {
      if (!reached(price)) continue;
      const fill = { timeMs: this.nowMs, side, id, price };
      this.resting[side].delete(id);
      this.fills.push(fill);
      this.onFill(fill);
    }
  }

  private crosses(side: Side, price: number): boolean {
    const far = side === 'bid' ? this.touch?.ask : this.touch?.bid;
    return far !== undefined && (price - far) * signOf(side) > -1e-9;
  }

  private apply(request: Request): Answer {
    if (request.action === 'cancel-all') {
      for (const side of SIDES) this.resting[side].clear();
      return 'done';
    }
    const orders = this.resting[request.side];
    if (request.action !== 'place' && !orders.delete(request.id)) return 'not-found';
    if (request.action === 'cancel') return 'done';
    if (this.crosses(request.side, request.price)) return 'would-cross';
    orders.set(request.id, request.price);
    return 'done';
  }

  private count(limit: string): void {
    const arrivalsMs = (this.lastArrivalsMs.get(limit) ?? []).filter((atMs) => this.nowMs - atMs < 1000);
    if (arrivalsMs.push(this.nowMs) > REQUESTS_A_SECOND)
      throw new Error(`a policy sent more than ${REQUESTS_A_SECOND} requests in a second`);
    this.lastArrivalsMs.set(limit, arrivalsMs);
  }
}
