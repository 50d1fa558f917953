import { Order } from '../orders/order.js';
import { inferFill } from '../position/inferred-fill.js';
import { Money, worth } from '../position/ledger.js';
import type { SavedOrder } from '../saved.js';
import { formatQty, parseQty } from '../units/qty.js';
import { signed } from '../units/side.js';
import type { Fill, OrderReport } from '../venue/events.js';
import type { Market } from './market.js';

/** Applies an order report. `askedAt` is the orders' revision when a query was made, if this answers one. */
export function recordReport(market: Market, report: OrderReport, askedAt?: number): void {
  const { tracker, ids, clock } = market;
  if (wasCutDown(market, report)) market.account.port.refreshRules(report.symbol);
  let order = tracker.report(report, askedAt);
  if (!order) {
    // Nothing has been booked for an id that the last run only reserved. Any other order's fills are
    // in the first position, or come from history.
    const unbooked = ids.inherited.delete(report.clientId);
    if (!unbooked && report.status === 'closed') return;
    if (!unbooked && askedAt === undefined && mayBeOldNews(market, report)) {
      // Adopting it would book its later fills again. If it does rest, the snapshot shows it.
      market.account.reconcile();
      return;
    }
    tracker.adopt(report, unbooked ? 0n : parseQty(report.filled));
    order = tracker.report(report, askedAt);
  }
  if (!order || market.account.dialect.hasFillHistory || order.reported <= order.booked) return;
  inferenceOf(order).averagePrice = report.averagePrice;
  // The stream's own fill is on its way, with the true id and fee. A query's answer has none behind it.
  if (askedAt !== undefined) recordMissedFills(market, order);
  else
    order.checkAtMs = Math.min(
      order.checkAtMs,
      clock.monotonicMs() + market.account.settings.requestTimeoutMs,
    );
}

/** Some venues cut a size down to their lot and refuse nothing, so this is the only sign of a new lot. */
function wasCutDown({ orders }: Market, report: OrderReport): boolean {
  const order = orders.byVenueId(report.venueId) ?? orders.unnamed(report.side, report.clientId);
  // The fills of an order that it replaces would explain a smaller size.
  if (order?.phase !== 'pending' || order.origin?.order.filled) return false;
  return report.status === 'open' && parseQty(report.size) < order.size;
}

function mayBeOldNews({ orders }: Market, { updatedAtMs }: OrderReport): boolean {
  return updatedAtMs !== undefined && updatedAtMs <= orders.forgottenMs;
}

export function recordFill(market: Market, fill: Fill): void {
  const order = market.tracker.owner(fill);
  if (!order || !bookedByTotal(order, fill)) book(market, fill, order, false);
}

/** Without fill history, an id cannot tell a fill that was inferred, or that the last run booked. */
function bookedByTotal(order: Order, fill: Fill): boolean {
  if (fill.orderFilled === undefined) return false;
  const filled = parseQty(fill.orderFilled);
  if (filled <= (order.inference?.upTo ?? 0n)) return true;
  return order.retired === 'stray' && order.booked + parseQty(fill.size) > filled;
}

/** On a venue without fill history, books what an order's reported total holds beyond its fills. */
export function recordMissedFills(market: Market, order: Order): void {
  if (order.venueId === undefined || order.reported <= order.booked) return;
  const fill = inferFill(market.grid.instrument, order, order.venueId, market.clock.wallMs());
  inferenceOf(order).upTo = order.reported;
  book(market, fill, order, true);
}

function book(market: Market, fill: Fill, order: Order | undefined, inferred: boolean): void {
  if (!market.holdings.book(fill, inferred)) return;
  const size = parseQty(fill.size);
  if (order && !market.account.dialect.hasFillHistory) {
    const inference = inferenceOf(order);
    inference.bookedValue = inference.bookedValue.plus(worth(market.grid.instrument.kind, size, fill.price));
  }
  market.tracker.filled(order, fill.venueId, size);
  market.hedge.traded(signed(fill.side, size), Number(fill.price));
  if (order?.intent !== 'take') market.quoter.filled(fill.side);
  market.planner.refusals.onFill(fill.side, market.clock.monotonicMs());
  market.checkLosses();
  market.touch();
}

function inferenceOf(order: Order): NonNullable<Order['inference']> {
  order.inference ??= { bookedValue: new Money(0), upTo: 0n, averagePrice: undefined };
  return order.inference;
}

export function saveOrder(order: Order, nowMs: number): SavedOrder {
  return {
    clientId: order.clientId,
    venueId: order.venueId,
    side: order.side,
    price: order.priceText,
    size: formatQty(order.booked + order.exposure),
    booked: formatQty(order.booked),
    bookedValue: order.inference?.bookedValue.toFixed() ?? '0',
    ageMs: nowMs - order.createdAtMs,
  };
}

/** Brings back an order of the last run, to find out how it ended. */
export function restoreOrder(market: Market, saved: SavedOrder): void {
  const nowMs = market.clock.monotonicMs();
  const terms = { price: saved.price, size: parseQty(saved.size) };
  const quote = { id: saved.clientId, filled: 0n };
  const order = new Order(saved.clientId, saved.side, 'quote', quote, terms, nowMs - saved.ageMs);
  order.phase = saved.venueId === undefined ? 'missing' : 'gone';
  order.retired = 'stray';
  order.booked = parseQty(saved.booked);
  order.inference = { bookedValue: new Money(saved.bookedValue), upTo: 0n, averagePrice: undefined };
  order.checkAtMs = nowMs;
  order.expiresAtMs = market.recoveredAtMs;
  if (saved.venueId !== undefined) market.orders.name(order, saved.venueId);
  market.orders.add(order);
}
