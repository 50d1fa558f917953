import { SIDES, signOf } from '../../../src/core/units/side.js';
import type { Side } from '../../../src/core/venue/commands.js';
import { type Ladder, midOf, type Policy, type Scenario, TICK, type Touch } from '../scenario.js';
import type { Connection, Order } from './connection.js';

/** The last requests of a window, which only an order that is too aggressive may use. */
const KEPT_REQUESTS = 2;

interface Move {
  readonly side: Side;
  readonly action: 'place' | 'amend' | 'cancel';
  /** Undefined for a new order. */
  readonly order: Order | undefined;
  readonly price: number;
  /** The gap's level, or minus the distance by which the order is too aggressive. Lower goes first. */
  readonly turn: number;
}

/**
 * Rounds the targets to the nearest lines of a fixed price grid, one step apart, and keeps every order that
 * is on one. It amends the most aggressive order, else the deepest, into the best gap. Where cancels
 * have a limit of their own, it cancels an order that is too aggressive rather than wait for an amend.
 */
export class FixedGrid implements Policy {
  private spacing: number | undefined;
  private readonly lines: Record<Side, number[]> = { bid: [], ask: [] };

  constructor(
    private readonly connection: Connection,
    private readonly scenario: Scenario,
  ) {}

  onTouch(touch: Touch, ladder: Ladder): void {
    this.spacing ??= (midOf(touch) * this.scenario.stepBps) / 10_000;
    const { spacing } = this;
    for (const side of SIDES) {
      const sign = signOf(side);
      const target = ladder[side][0] as number;
      const line = (index: number): number => Math.round((sign * index * spacing) / TICK) * TICK;
      const ticksAway = (index: number): number => Math.round(Math.abs(line(index) - target) / TICK);
      const behind = Math.floor((sign * target) / spacing);
      const best = ticksAway(behind + 1) < ticksAway(behind) ? behind + 1 : behind;
      // Counting from the best line keeps two targets from rounding to the same one.
      this.lines[side] = ladder[side].map((_, level) => line(best - level));
    }
  }

  run(): number {
    const { connection } = this;
    const waitMs = ({ action, turn }: Move): number =>
      connection.waitMs(action, turn < 0 ? 0 : KEPT_REQUESTS);
    for (;;) {
      const moves = SIDES.flatMap((side) => this.nextMoves(side)).sort((a, b) => a.turn - b.turn);
      const move = moves.find((next) => waitMs(next) === 0);
      if (!move) return connection.nowMs + Math.min(...moves.map(waitMs));
      const { side, action, order, price } = move;
      if (order) connection.change(order, action, price);
      else connection.place(side, price);
    }
  }

  /** The best move of each kind. */
  private nextMoves(side: Side): Move[] {
    const lines = this.lines[side];
    const orders = [...this.connection.orders[side]];
    // Where a step is less than a tick, several lines share a price, and each needs its own order.
    const unclaimed = [...lines.keys()];
    const spare = orders.filter((order) => {
      const claim = unclaimed.findIndex((level) => lines[level] === order.price);
      if (claim >= 0) unclaimed.splice(claim, 1);
      return claim < 0 && !order.inFlight;
    });
    const [level] = unclaimed;
    if (level === undefined) return [];

    const price = lines[level] as number;
    const lead = (order: Order): number => (order.price - (lines[0] as number)) * signOf(side);
    const [first] = spare.sort((a, b) => lead(b) - lead(a));
    const moves: Move[] = [];
    if (first && lead(first) > 0) {
      const urgent = { side, order: first, turn: -lead(first) };
      moves.push({ ...urgent, action: 'amend', price }, { ...urgent, action: 'cancel', price: first.price });
    } else if (first) moves.push({ side, action: 'amend', order: spare.at(-1), price, turn: level });
    if (orders.length < lines.length)
      moves.push({ side, action: 'place', order: undefined, price, turn: level });
    return moves;
  }
}
