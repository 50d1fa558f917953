import { Decimal } from 'decimal.js';
import type { Fill, OrderReport } from '../../core/venue/events.js';
import type { ClientIds } from '../client-ids.js';
import type { Ledger } from './ledger.js';
import { type Deal, glanceAt, type Order } from './messages.js';
import type { FineryOptions } from './settings.js';
import { fromUnits } from './units.js';

/** Enough digits for the product of two 64-bit amounts and a rate. */
const Exact = Decimal.clone({ precision: 64 });

/** Turns orders and deals into the core's terms, and keeps the ledger informed of them. */
export class Reporter {
  constructor(
    private readonly ids: ClientIds,
    private readonly ledger: Ledger,
    private readonly optionsOf: (symbol: string) => FineryOptions | undefined,
  ) {}

  owns(order: Order): boolean {
    return this.ids.owns(order.clientId);
  }

  /** Whether the row of an order or a deal shows a client id that is not ours, whatever else it holds. */
  disowns(row: unknown): boolean {
    const { clientId } = glanceAt(row);
    return clientId !== undefined && !this.ids.owns(clientId);
  }

  /** For an order of ours. One with nothing left is closed, whatever the message that says so. */
  report(order: Order, told: OrderReport['status']): OrderReport {
    const status = order.left === 0n ? 'closed' : told;
    this.ledger.record(order, status);
    return {
      symbol: order.symbol,
      clientId: order.clientId,
      venueId: order.venueId,
      side: order.side,
      status,
      price: fromUnits(order.price),
      size: fromUnits(order.size),
      filled: fromUnits(order.size - order.left),
    };
  }

  fill({ id, order, maker, liquidation, timeMs, ...amounts }: Deal): Fill {
    const price = fromUnits(amounts.price);
    const size = fromUnits(amounts.size);
    const feeBps = this.optionsOf(order.symbol)?.[maker ? 'makerFeeBps' : 'takerFeeBps'] ?? 0;
    return {
      symbol: order.symbol,
      id: String(id),
      venueId: order.venueId,
      clientId: this.owns(order) ? order.clientId : undefined,
      side: order.side,
      price,
      size,
      fee: feeBps === 0 ? '0' : new Exact(price).times(size).times(feeBps).div(10_000).toFixed(),
      maker,
      timeMs,
      ...(liquidation && !this.owns(order) && { forced: 'liquidation' }),
    };
  }
}
