import type { Order, OrderChange, Side } from '../../../src/sim/exchange/types.js';
import { openSize, SIDES, type Site, signOf, total } from '../site.js';
import { BPS, type DueLadder } from './ladder.js';

/** Compares the prices and sizes that rest on a market that stands still with those that should. */
export class ConvergenceCheck {
  /** By order id: what the orders that it replaced had filled. */
  private readonly inherited = new Map<number, number>();
  /** By price: the order that an amend is moving there. */
  private readonly moving = new Map<number, number>();

  private readonly maker: Site;

  constructor(
    private readonly due: DueLadder,
    private readonly restricted: () => boolean,
  ) {
    const maker = due.site;
    this.maker = maker;
    maker.sim.beforeApply(({ action, price, orderId }) => {
      if (price === undefined) return;
      const ticks = maker.market.prices.snap(Number(price));
      if (action === 'amend' && orderId !== undefined) this.moving.set(ticks, orderId);
      else this.moving.delete(ticks);
    });
    maker.onOrder((change) => this.follow(change));
  }

  /** Undefined once the venue's book is as it should be. */
  shortfall(): string | undefined {
    for (const side of SIDES) {
      const orders = this.maker.resting(side).sort((a, b) => (b.price - a.price) * signOf(side));
      const problem = this.sizeProblem(side, orders) ?? this.priceProblem(side, orders);
      if (problem)
        return `on ${this.maker.id}, ${side} orders of [${orders.map(openSize).join(', ')}] lots rest: ${problem}`;
    }
    return undefined;
  }

  private follow({ kind, order }: OrderChange): void {
    const replaced = kind === 'placed' && this.maker.exchange.order(this.moving.get(order.price) ?? 0);
    if (!replaced || replaced.status === 'open') return;
    this.moving.delete(order.price);
    this.inherited.set(order.id, this.chainFilled(replaced));
  }

  private chainFilled(order: Order): number {
    return order.filled + (this.inherited.get(order.id) ?? 0);
  }

  private sizeProblem(side: Side, orders: readonly Order[]): string | undefined {
    const { levels, size, afterFill } = this.maker.ladder;
    const wanted = Math.min(levels * size, this.due.room(side));
    const resting = total(orders.map(openSize));
    if (resting > wanted) return `at most ${wanted} should`;
    if (afterFill === 'remainder') {
      const over = orders.find((order) => openSize(order) > size - this.chainFilled(order));
      if (over) return `order ${over.id} has more than the remainder of its quote`;
    }
    // Where the venue refuses some orders, the availability check says how many must rest.
    if (afterFill !== 'refill' || this.due.capped(side) || this.restricted()) return undefined;
    const least = Math.min(wanted, levels * this.due.size);
    return least - resting < this.maker.smallestOrder ? undefined : `${least} should`;
  }

  private priceProblem(side: Side, orders: readonly Order[]): string | undefined {
    if (!this.due.botKnowsPrice) return undefined;
    const { fair, offsetsBps: rungs } = this.due;
    const slackBps = this.maker.ladder.toleranceBps + (1.01 * this.maker.market.tickAt(fair)) / fair / BPS;
    for (const order of orders) {
      const awayBps = ((fair - order.price) * signOf(side)) / fair / BPS;
      const rung = rungs.findIndex((bps) => Math.abs(bps - awayBps) <= slackBps);
      if (rung < 0) return `order ${order.id} is ${awayBps.toFixed(2)} bps from the fair price`;
      rungs.splice(0, rung + 1);
    }
    return undefined;
  }
}
