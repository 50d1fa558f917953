import { Budget } from '../../../src/core/budget/budget.js';
import type { Side } from '../../../src/core/venue/commands.js';
import type { Answer, Request, Venue } from '../venue.js';

export interface Order {
  readonly side: Side;
  readonly id: string;
  /** Where it rests, or will once its request is answered. */
  price: number;
  inFlight: boolean;
}

/** What every baseline needs: its own orders, and the same count of the rate limits as Requote has. */
export class Connection {
  readonly orders: Record<Side, Set<Order>> = { bid: new Set(), ask: new Set() };
  private readonly budget: Budget;
  private lastId = 0;

  constructor(private readonly venue: Venue) {
    this.budget = new Budget(venue, venue.dialect, { reserve: 0, backoffMs: 0 });
    venue.onFill = ({ side, id }) => {
      for (const order of this.orders[side]) if (order.id === id) this.orders[side].delete(order);
    };
  }

  get nowMs(): number {
    return this.venue.nowMs;
  }

  /** How long until a request can go and leave `kept` more in its limit. */
  waitMs(action: Request['action'], kept = 0): number {
    const limits = Object.keys(this.venue.costOf(action));
    return this.budget.waitMs(Object.fromEntries(limits.map((name) => [name, 1 + kept])), 'cancel');
  }

  place(side: Side, price: number): Order {
    const order = { side, id: String(++this.lastId), price, inFlight: false };
    this.orders[side].add(order);
    this.change(order, 'place', price);
    return order;
  }

  change(order: Order, action: 'place' | 'amend' | 'cancel', price = order.price): void {
    const { side, id } = order;
    order.price = price;
    order.inFlight = true;
    this.send({ action, side, id, price }, (answer) => {
      order.inFlight = false;
      if (action === 'cancel' || answer !== 'done') this.orders[side].delete(order);
    });
  }

  /** Requests arrive in order, so new orders can follow without waiting for the answer. */
  cancelAll(): void {
    this.orders.bid.clear();
    this.orders.ask.clear();
    this.send({ action: 'cancel-all' }, () => {});
  }

  private send(request: Request, reply: (answer: Answer) => void): void {
    const cost = this.venue.costOf(request.action);
    this.budget.take(cost);
    this.venue.send(request, (answer) => {
      this.budget.settle(cost);
      reply(answer);
    });
  }
}
