import type { Side } from '../../../src/core/venue/commands.js';
import { type Ladder, type Policy, type Scenario, type Touch, withinTolerance } from '../scenario.js';
import type { Connection, Order } from './connection.js';

interface Slot {
  readonly side: Side;
  readonly level: number;
  order?: Order;
}

/**
 * Gives each level one order and visits the levels in turn, always with the newest price. Like our
 * scheduler it queues nothing and leaves an order within tolerance alone, and it keeps no reserve.
 */
export class LevelByLevel implements Policy {
  private readonly slots: Slot[];
  /** Slots whose order was cancelled. They are refilled before the round goes on. */
  private cancelled: Slot[] = [];
  private cursor = 0;
  private ladder: Ladder = { bid: [], ask: [] };

  constructor(
    private readonly connection: Connection,
    private readonly scenario: Scenario,
    private readonly method: 'amend' | 'cancel',
  ) {
    this.slots = Array.from({ length: 2 * scenario.levels }, (_, index) => ({
      side: index % 2 === 0 ? 'bid' : 'ask',
      level: Math.floor(index / 2),
    }));
  }

  onTouch(_touch: Touch, ladder: Ladder): void {
    this.ladder = ladder;
  }

  run(): number {
    const { connection, slots } = this;
    for (;;) {
      const emptied = this.cancelled.find((slot) => !this.orderOf(slot));
      const round = slots.map((_, ahead) => slots[(this.cursor + ahead) % slots.length] as Slot);
      const slot = emptied ?? round.find((next) => this.offTarget(next));
      if (!slot) return Number.POSITIVE_INFINITY;
      const order = this.orderOf(slot);
      const waitMs = connection.waitMs(order ? this.method : 'place');
      if (waitMs > 0) return connection.nowMs + waitMs;

      if (order) connection.change(order, this.method, this.target(slot));
      else slot.order = connection.place(slot.side, this.target(slot));
      this.cancelled = this.cancelled.filter((other) => other !== slot);
      if (order && this.method === 'cancel') this.cancelled.push(slot);
      if (!emptied) this.cursor = slots.indexOf(slot) + 1;
    }
  }

  private offTarget(slot: Slot): boolean {
    const order = this.orderOf(slot);
    return !order || !(order.inFlight || withinTolerance(order.price, this.target(slot), this.scenario));
  }

  private orderOf({ side, order }: Slot): Order | undefined {
    return order && this.connection.orders[side].has(order) ? order : undefined;
  }

  private target({ side, level }: Slot): number {
    return this.ladder[side][level] as number;
  }
}
