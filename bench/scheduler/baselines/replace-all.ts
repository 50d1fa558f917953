import { SIDES } from '../../../src/core/units/side.js';
import type { Ladder, Policy, Touch } from '../scenario.js';
import type { Connection } from './connection.js';

const PERIOD_MS = 1000;

/** Once a second cancels everything with one request, then adds the best levels that the limit has room for. */
export class ReplaceAll implements Policy {
  private ladder: Ladder = { bid: [], ask: [] };
  private dueMs = 0;
  private placed = 0;

  constructor(private readonly connection: Connection) {}

  onTouch(_touch: Touch, ladder: Ladder): void {
    this.ladder = ladder;
  }

  run(): number {
    const { connection } = this;
    const { nowMs } = connection;
    if (nowMs >= this.dueMs) {
      // Cancelling before any add can follow would only leave the book empty.
      const waitMs = Math.max(connection.waitMs('cancel-all'), connection.waitMs('place'));
      if (waitMs > 0) return nowMs + waitMs;
      connection.cancelAll();
      this.dueMs = nowMs + PERIOD_MS;
      this.placed = 0;
    }
    for (; ; this.placed++) {
      const side = SIDES[this.placed % 2] ?? 'bid';
      const price = this.ladder[side][Math.floor(this.placed / 2)];
      if (price === undefined) return this.dueMs;
      const waitMs = connection.waitMs('place');
      if (waitMs > 0) return Math.min(this.dueMs, nowMs + waitMs);
      connection.place(side, price);
    }
  }
}
