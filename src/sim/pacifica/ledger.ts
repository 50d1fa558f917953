import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Fill, Lots, Order, OrderChange, Position } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import type { PacificaSwitches } from './switches.js';

const MONEY_DECIMALS = 6;
const FLAT: Position = { size: 0, entryPrice: '0' };

export interface OrderEvent {
  readonly sequence: number;
  readonly name: string;
  readonly order: Order;
  readonly fill: Fill | undefined;
}

/** A fill as the venue books it. One that flips the position may be booked as two. */
export interface Booking {
  readonly id: number;
  readonly sequence: number;
  readonly fill: Fill;
  readonly size: Lots;
  readonly effect: 'open_long' | 'open_short' | 'close_long' | 'close_short';
  readonly entryPrice: DecimalText;
  readonly fee: DecimalText;
  /** Net of the fee. */
  readonly pnl: DecimalText;
}

export interface Holding {
  readonly symbol: string;
  readonly position: Position;
  readonly openedAtMs: number;
  readonly updatedAtMs: number;
}

const CANCEL_EVENTS: Readonly<Record<string, string>> = {
  requested: 'cancel',
  edited: 'cancel',
  unfilled: 'expired',
  'would-cross': 'post_only_rejected',
  'self-trade': 'self_trade_prevented',
};

export function cancelEvent({ cancelReason }: Order): string | undefined {
  return cancelReason === undefined ? undefined : (CANCEL_EVENTS[cancelReason] ?? 'force_cancel');
}

/** What Pacifica records beyond the engine: the `li` sequence, each order's events, and P&L by fill. */
export class Ledger {
  readonly bookings: Booking[] = [];
  readonly holdings = new Map<string, Holding>();
  private readonly eventsByOrder = new Map<number, OrderEvent[]>();
  private sequence = 1;
  private lastTradeId = 0;
  private lastBookingId = 0;

  constructor(
    private readonly base: SimBase,
    private readonly switches: PacificaSwitches,
    private readonly limit: number,
  ) {}

  /** The `li` to send for a sequence number: the newest unless given. */
  li(sequence = this.sequence): number | undefined {
    return this.switches.sendsSequence ? sequence : undefined;
  }

  /** Values skip, as other accounts use some. All the events of one trade share theirs. */
  advance(tradeId?: number): number {
    if (tradeId !== this.lastTradeId) this.sequence += this.base.random.integer(1, 3);
    this.lastTradeId = tradeId ?? this.lastTradeId;
    return this.sequence;
  }

  eventsOf(orderId: number): readonly OrderEvent[] {
    return this.eventsByOrder.get(orderId) ?? [];
  }

  /** Undefined for the entry of an order that never rests: it is first heard of by its fill or its end. */
  record(change: OrderChange): OrderEvent | undefined {
    const { order } = change;
    if (change.kind === 'placed' && this.base.exchange.order(order.id)?.status !== 'open') return undefined;
    const fill = change.kind === 'fill' ? change.fill : undefined;
    const event = { sequence: this.advance(fill?.tradeId), name: this.eventName(change), order, fill };
    const events = this.eventsByOrder.get(order.id) ?? [];
    events.push(event);
    if (events.length > this.limit) events.shift();
    this.eventsByOrder.set(order.id, events);
    if (this.eventsByOrder.size > 2 * this.limit) this.forgetOldOrders();
    return event;
  }

  book(fill: Fill, sequence: number): Booking[] {
    const { symbol, side } = fill.order;
    const held = this.holdings.get(symbol);
    const before = held?.position ?? FLAT;
    const closing = Math.min(fill.size, Math.max(0, side === 'buy' ? -before.size : before.size));
    const splits = this.switches.flippingFill === 'two-rows' && closing > 0 && closing < fill.size;
    const parts = splits ? [closing, fill.size - closing] : [fill.size];
    const bookings = parts.map((size, index) =>
      this.booking(fill, sequence, size, index === 0 ? closing : 0, before),
    );
    this.bookings.push(...bookings);
    if (this.bookings.length > this.limit) this.bookings.splice(0, Math.ceil(this.limit / 100));

    const { position, atMs } = fill;
    if (position.size === 0) this.holdings.delete(symbol);
    else
      this.holdings.set(symbol, {
        symbol,
        position,
        openedAtMs: held?.openedAtMs ?? atMs,
        updatedAtMs: atMs,
      });
    return bookings;
  }

  private booking(fill: Fill, sequence: number, size: Lots, closing: Lots, before: Position): Booking {
    const { prices, sizes } = this.base.exchange.market(fill.order.symbol);
    const buys = fill.order.side === 'buy';
    const fee = new Decimal(fill.fee).times(size).div(fill.size);
    const gain = new Decimal(prices.text(fill.price)).minus(before.entryPrice).times(sizes.text(closing));
    const pnl = (buys ? gain.neg() : gain).minus(fee).toDecimalPlaces(MONEY_DECIMALS);
    const [opens, closes] = buys
      ? (['open_long', 'close_short'] as const)
      : (['open_short', 'close_long'] as const);
    return {
      id: ++this.lastBookingId,
      sequence,
      fill,
      size,
      effect: closing > 0 ? closes : opens,
      entryPrice: closing > 0 ? before.entryPrice : fill.position.entryPrice,
      fee: fee.toFixed(),
      pnl: pnl.toFixed(),
    };
  }

  private eventName(change: OrderChange): string {
    const { tags } = change.order;
    switch (change.kind) {
      case 'placed':
        return tags.replaces !== undefined && this.switches.editEvents === 'adjust' ? 'adjust' : 'make';
      case 'amended':
        return 'adjust';
      case 'fill':
        return tags.isMarketOrder ? 'fulfill_market' : 'fulfill_limit';
      case 'cancelled':
        return cancelEvent(change.order) ?? 'cancel';
    }
  }

  private forgetOldOrders(): void {
    for (const id of this.eventsByOrder.keys()) {
      if (!this.base.exchange.order(id)) this.eventsByOrder.delete(id);
    }
  }
}
