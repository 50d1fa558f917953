import type { Order } from '../core/orders/order.js';
import { formatQty } from '../core/units/qty.js';
import type {
  Batch,
  EventRow,
  FeeRow,
  FillRow,
  FundingRow,
  MarketKey,
  MarketRow,
  OrderRow,
} from './store.js';

/** What has happened and is not yet stored. Nothing leaves it until a write has succeeded. */
export class Backlog {
  readonly fills: FillRow[] = [];
  readonly fees: FeeRow[] = [];
  readonly funding: FundingRow[] = [];
  readonly events: EventRow[] = [];
  readonly markets = new Map<MarketKey, MarketRow>();
  /** Live objects, so that an order that changes five times between two batches is copied once. */
  private readonly changedOrders = new Map<Order, MarketKey>();
  private readonly orders = new Map<number, OrderRow>();
  private readonly orderIds = new WeakMap<Order, number>();

  constructor(private lastOrderId: number) {}

  get size(): number {
    const orders = this.orders.size + this.changedOrders.size;
    return (
      this.fills.length +
      this.fees.length +
      this.funding.length +
      this.events.length +
      this.markets.size +
      orders
    );
  }

  noteOrder(market: MarketKey, order: Order): void {
    this.changedOrders.set(order, market);
  }

  hasFill(market: MarketKey, fillId: string): boolean {
    return this.fills.some((row) => row.fill.id === fillId && row.market === market);
  }

  batch(timeMs: number, keepOrdersFromMs: number): Batch {
    for (const [order, market] of this.changedOrders) {
      const row = this.orderRow(order, market, timeMs);
      this.orders.set(row.id, row);
    }
    this.changedOrders.clear();
    return {
      markets: [...this.markets.values()],
      fills: [...this.fills],
      fees: [...this.fees],
      funding: [...this.funding],
      orders: [...this.orders.values()],
      events: [...this.events],
      keepOrdersFromMs,
    };
  }

  /** Lets go of the latest batch, and keeps whatever has come since it was made. */
  release(batch: Batch): void {
    this.fills.splice(0, batch.fills.length);
    this.fees.splice(0, batch.fees.length);
    this.funding.splice(0, batch.funding.length);
    this.events.splice(0, batch.events.length);
    this.orders.clear();
    for (const row of batch.markets) {
      if (this.markets.get(row.key) === row) this.markets.delete(row.key);
    }
  }

  clear(): void {
    this.release(this.batch(0, 0));
  }

  private orderRow(order: Order, market: MarketKey, timeMs: number): OrderRow {
    const id = this.orderIds.get(order) ?? ++this.lastOrderId;
    this.orderIds.set(order, id);
    return {
      id,
      market,
      chain: order.quote.id,
      clientId: order.clientId,
      venueId: order.venueId,
      side: order.side,
      intent: order.intent,
      price: order.priceText,
      size: formatQty(order.size),
      filled: formatQty(order.filled),
      phase: order.phase,
      timeMs,
    };
  }
}
