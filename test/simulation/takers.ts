import type { Order } from '../../src/sim/exchange/types.js';
import type { Random } from '../../src/sim/random.js';
import { Timers } from '../../src/sim/timers.js';
import type { MarketPlan } from './plan.js';
import { openSize, type Site } from './site.js';

/** Other traders, who fill resting orders at random moments and at the worst ones. */
export class Takers {
  active = true;
  private readonly timers = new Timers();

  constructor(
    private readonly site: Site,
    private readonly plan: MarketPlan,
    private readonly random: Random,
  ) {
    site.sim.beforeApply(({ orderId }) => {
      const order = orderId === undefined ? undefined : site.exchange.order(orderId);
      const races = order?.status === 'open' && order.symbol === site.market.symbol;
      if (this.active && races && random.chance(plan.raceChance)) this.fill(order);
    });
    this.wait();
  }

  private wait(): void {
    this.timers.after(this.random.integer(1, 2_000 / this.plan.fillsPerSecond), () => {
      const { exchange, market, outside } = this.site;
      const orders = exchange.openOrders(market.symbol);
      if (this.active && !outside.still && orders.length > 0) this.fill(this.random.pick(orders));
      this.wait();
    });
  }

  private fill(order: Order): void {
    const size = this.random.chance(0.3) ? openSize(order) : this.random.integer(1, openSize(order));
    const { exchange, lot } = this.site;
    exchange.forceFill(order.id, Math.ceil(size / lot) * lot);
  }
}
