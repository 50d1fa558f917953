import type { Order, OrderChange, Side } from '../../../src/sim/exchange/types.js';
import type { Plan } from '../plan.js';
import { openSize, SIDES, type Site, signOf, total } from '../site.js';
import type { Mishandled, Weather } from '../weather.js';
import type { Report } from './violation.js';

const DUST = 1e-6;

/** The hedge account's position, in lots of the quoted instrument. */
export function hedgePosition(maker: Site, taker: Site): number {
  return (taker.market.position.size * Number(taker.plan.instrument.lot)) / Number(maker.plan.instrument.lot);
}

/** Checks the limits on the venues' books after every change to an order. */
export class ExposureCheck {
  /** By order id: orders of a request that was orphaned, or repeated, so that its answer may be the copy's. */
  private readonly copies = new Map<number, Order>();

  /** Traded by a person, or by the venue itself. */
  private readonly othersFilled: Record<Side, number> = { buy: 0, sell: 0 };
  /** Traded on either leg to close it, by the venue or by a flatten. That waits for no hedge. */
  private readonly closed: Record<Side, number> = { buy: 0, sell: 0 };

  constructor(
    private readonly plan: Plan,
    private readonly maker: Site,
    private readonly taker: Site | undefined,
    private readonly weather: Weather,
    closes: (order: Order) => boolean,
    private readonly report: Report,
  ) {
    for (const leg of taker ? [maker, taker] : []) {
      const lots = Number(leg.plan.instrument.lot) / Number(maker.plan.instrument.lot);
      leg.exchange.onFill(({ order, size }) => {
        if (order.symbol === leg.market.symbol && (order.forced || closes(order)))
          this.closed[order.side] += size * lots;
      });
    }
    maker.onOrder((change) => this.onQuote(change));
    taker?.exchange.onFill(() => this.checkUnhedged());
  }

  private onQuote(change: OrderChange): void {
    const { kind, order } = change;
    if (order.manual || order.forced) {
      if (change.kind === 'fill') this.othersFilled[order.side] += change.fill.size;
      return;
    }
    if (this.copies.has(order.id)) this.copies.set(order.id, order);
    if ((kind !== 'placed' && kind !== 'amended') || order.type === 'ioc' || order.type === 'fok') return;
    const unknowable = this.requestsFor(order).some(({ how, orphaned }) => how === 'repeated' || orphaned);
    if (unknowable) this.copies.set(order.id, order);
    const size = this.most('size');
    if (openSize(order) > size)
      this.report('order-size', `order ${order.id} rests ${openSize(order)} lots, not ${size}`);
    this.checkCount(order.side);
    this.checkPosition(order.side);
    this.checkUnhedged();
  }

  /** After a reload, requests for the old ladder may still be on their way. */
  private most(term: 'size' | 'levels'): number {
    return Math.max(this.plan.ladder[term], this.maker.ladder[term]);
  }

  /** The mishandled requests that name the order. A Pacifica edit names only its price and the old order. */
  private requestsFor({ clientId, price }: Order): Mishandled[] {
    const priceField = `"price":"${this.maker.market.prices.text(price)}"`;
    return this.weather.mishandled.filter(
      ({ text }) =>
        text.includes(`${clientId}`) || (text.includes('edit_order') && text.includes(priceField)),
    );
  }

  /** A replacement that turns up after its gap was refilled is one order more, until it is cancelled. */
  private checkCount(side: Side): void {
    const orders = this.maker.resting(side);
    if (orders.length <= this.most('levels')) return;
    const due = orders.filter((order) => this.requestsFor(order).length === 0);
    if (due.length > this.most('levels')) this.report('order-count', `${due.length} ${side} orders rest`);
  }

  private checkPosition(side: Side): void {
    const worst = this.worstCase(side, this.maker.market.position.size) - this.othersFilled[side];
    if (worst > this.plan.maxPosition) {
      this.report('position-limit', `to ${side}, ${worst} lots against a limit of ${this.plan.maxPosition}`);
    }
  }

  private checkUnhedged(): void {
    if (!this.taker || !this.plan.hedge) return;
    const { maxUnhedged } = this.plan.hedge;
    const unhedged = this.maker.market.position.size + hedgePosition(this.maker, this.taker);
    for (const side of SIDES) {
      const worst = this.worstCase(side, unhedged) - this.copiedHedges(this.taker, side) - this.closed[side];
      if (worst > maxUnhedged + DUST) {
        this.report('unhedged-limit', `to ${side}, ${worst} lots against a limit of ${maxUnhedged}`);
      }
    }
  }

  /** How far the position goes if every order on the side fills, less what the network's copies add. */
  private worstCase(side: Side, position: number): number {
    const copied = [...this.copies.values()]
      .filter((order) => order.side === side)
      .map((order) => (order.status === 'open' ? order.size : order.filled));
    return position * signOf(side) + total(this.maker.resting(side).map(openSize)) - total(copied);
  }

  private copiedHedges(taker: Site, side: Side): number {
    const copies = repeatedOrders(taker).filter(
      (order) => order.side === side && this.requestsFor(order).length > 0,
    );
    const lots = total(copies.map((order) => order.filled));
    return (lots * Number(taker.plan.instrument.lot)) / Number(this.maker.plan.instrument.lot);
  }
}

/** Closed orders whose client id an earlier order had. */
export function repeatedOrders({ exchange }: Site): Order[] {
  const orders = exchange.closedOrders();
  return orders.filter((order) =>
    orders.some(({ id, clientId }) => id < order.id && !order.forced && clientId === order.clientId),
  );
}
