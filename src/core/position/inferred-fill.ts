import type { Order } from '../orders/order.js';
import { formatQty } from '../units/qty.js';
import type { Fill } from '../venue/events.js';
import type { Instrument } from '../venue/instrument.js';
import { estimateFee } from './fee.js';
import { Money, worth } from './ledger.js';

/**
 * The fill that makes up the difference between an order's reported total and what has been booked,
 * for a venue that cannot list missed fills. Its size is exact. Its price follows from the order's
 * average price, and its fee is an estimate.
 */
export function inferFill(instrument: Instrument, order: Order, venueId: string, timeMs: number): Fill {
  const { kind, symbol } = instrument;
  const size = order.reported - order.booked;
  const total = worth(kind, order.reported, order.inference?.averagePrice ?? order.priceText);
  const missed = total.minus(order.inference?.bookedValue ?? 0);
  const value = missed.gt(0) ? missed : worth(kind, size, order.priceText);
  const amount = new Money(formatQty(size));
  const maker = order.intent === 'quote';
  const price = kind === 'linear' ? value.div(amount) : amount.div(value);
  return {
    symbol,
    id: `${venueId}@${formatQty(order.reported)}`,
    venueId,
    clientId: order.clientId,
    side: order.side,
    price: price.toSignificantDigits(12).toFixed(),
    size: formatQty(size),
    fee: estimateFee(instrument, size, price, maker),
    maker,
    timeMs,
  };
}
