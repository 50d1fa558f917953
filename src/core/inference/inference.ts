/**
 * For a venue that cannot list the fills that we missed. They are worked out from each order's filled total,
 * so orders are stored, and looked up after a restart. No other folder needs to know how.
 */
import type { Decimal } from 'decimal.js';
import type { Clock } from '../clock.js';
import type { Order } from '../orders/order.js';
import { estimateFee } from '../position/fee.js';
import { Money, worth } from '../position/ledger.js';
import type { SavedOrder } from '../saved.js';
import { formatQty, parseQty, type Qty } from '../units/index.js';
import type { DecimalText, Fill, Instrument, OrderReport } from '../venue/index.js';

interface Totals {
  /** What the order's booked fills are worth. */
  bookedValue: Decimal;
  /** Fills up to this total have been inferred. */
  upTo: Qty;
  averagePrice: DecimalText | undefined;
}

export class FillInference {
  private readonly totals = new WeakMap<Order, Totals>();

  constructor(private readonly clock: Clock) {}

  onReport(order: Order, averagePrice: DecimalText | undefined): void {
    this.totalsOf(order).averagePrice = averagePrice;
  }

  /** What counts as booked already needs a value, or the next inferred fill would be given all of it. */
  onAdopted(order: Order, { filled, averagePrice }: OrderReport, kind: Instrument['kind']): void {
    if (order.booked === 0n) return;
    const price = (order.booked === parseQty(filled) && averagePrice) || order.priceText;
    this.totalsOf(order).bookedValue = worth(kind, order.booked, price);
  }

  onBooked(order: Order, fill: Fill, kind: Instrument['kind']): void {
    const totals = this.totalsOf(order);
    totals.bookedValue = totals.bookedValue.plus(worth(kind, parseQty(fill.size), fill.price));
  }

  /** Whether a fill is in the position already. Its id cannot tell, if it was inferred or the last run booked it. */
  covers(order: Order, fill: Fill): boolean {
    if (fill.orderFilled === undefined) return false;
    const filled = parseQty(fill.orderFilled);
    if (filled <= this.totalsOf(order).upTo) return true;
    return order.retired === 'stray' && order.booked + parseQty(fill.size) > filled;
  }

  /**
   * The fill that makes up the difference between an order's reported total and what has been booked. Its size
   * is exact. Its price follows from the order's average price, and its fee is an estimate.
   */
  infer(order: Order, instrument: Instrument): Fill | undefined {
    const { venueId, clientId, side, reported, priceText } = order;
    if (venueId === undefined || reported <= order.booked) return undefined;
    const { kind, symbol } = instrument;
    const totals = this.totalsOf(order);
    totals.upTo = reported;
    const size = reported - order.booked;
    const missed = worth(kind, reported, totals.averagePrice ?? priceText).minus(totals.bookedValue);
    const value = missed.gt(0) ? missed : worth(kind, size, priceText);
    const amount = new Money(formatQty(size));
    const price = kind === 'linear' ? value.div(amount) : amount.div(value);
    const maker = order.intent === 'quote';
    return {
      symbol,
      id: `${venueId}@${formatQty(reported)}`,
      venueId,
      clientId,
      side,
      price: price.toSignificantDigits(12).toFixed(),
      size: formatQty(size),
      fee: estimateFee(instrument, size, price, maker),
      maker,
      timeMs: this.clock.wallMs(),
    };
  }

  save(order: Order): SavedOrder {
    return {
      clientId: order.clientId,
      venueId: order.venueId,
      side: order.side,
      price: order.priceText,
      size: formatQty(order.booked + order.exposure),
      booked: formatQty(order.booked),
      bookedValue: this.totalsOf(order).bookedValue.toFixed(),
      ageMs: this.clock.monotonicMs() - order.createdAtMs,
    };
  }

  restore(order: Order, saved: SavedOrder): void {
    this.totalsOf(order).bookedValue = new Money(saved.bookedValue);
  }

  private totalsOf(order: Order): Totals {
    const totals = this.totals.get(order) ?? { bookedValue: new Money(0), upTo: 0n, averagePrice: undefined };
    this.totals.set(order, totals);
    return totals;
  }
}
