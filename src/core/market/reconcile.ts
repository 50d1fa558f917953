import { absQty, formatQty, parseQty, type Qty } from '../units/qty.js';
import type { PositionReport, Snapshot } from '../venue/queries.js';
import type { Market } from './market.js';
import { recordFill, recordReport } from './records.js';

/** A market's part of an account snapshot, and when it was asked for. */
export interface Reading extends Omit<Snapshot, 'positions'> {
  readonly position: PositionReport;
  /** The orders' revision at the time. */
  readonly askedAt: number;
  readonly askedAtMs: number;
}

/** Brings a market in line with the venue. Returns false when another snapshot is needed to be sure. */
export function reconcileMarket(market: Market, reading: Reading): boolean {
  const { holdings } = market;
  holdings.fills.readHistory(reading.fills, (fill) => recordFill(market, fill));
  const started = holdings.fills.hasBaseline || holdings.start(reading.position, reading.takenAtMs);
  reconcileOrders(market, reading);
  if (!started) return false;
  holdings.fills.syncedMs = reading.takenAtMs;
  if (!reconcilePosition(market, reading)) return false;

  // The positions agree, so fills that an old order still waits for were booked without its name.
  for (const order of market.orders.all) {
    if (order.phase !== 'closed' || order.expiresAtMs > reading.askedAtMs) continue;
    order.booked = order.filled;
    market.orders.changed(order);
  }
  return true;
}

function reconcileOrders(market: Market, { orders, askedAt }: Reading): void {
  const listed = new Set(orders.map((report) => report.venueId));
  for (const order of market.orders.all) {
    const vanished = order.phase === 'open' && order.revision <= askedAt && !listed.has(order.venueId ?? '');
    if (vanished && !order.request) market.tracker.doubt(order, 0);
  }
  for (const report of orders) recordReport(market, report, askedAt);
}

function reconcilePosition(market: Market, reading: Reading): boolean {
  const { holdings } = market;
  const venues = parseQty(reading.position.size);
  const verdict = holdings.check.compare(holdings.position, venues, reading.askedAtMs);
  if (verdict !== 'confirmed') return verdict === 'agreed';

  const mayExplain =
    market.ids.inherited.size > 0 ||
    market.orders.all.some((order) => order.inDoubt && order.phase !== 'closed');
  const price = market.mark ?? Number(reading.position.entryPrice);
  if (mayExplain || !(price > 0)) return false;
  adopt(market, venues - holdings.position, price);
  return true;
}

function adopt(market: Market, difference: Qty, price: number): void {
  if (market.account.dialect.settlesPositions) {
    market.holdings.adopt(difference, price, 'settlement');
    return;
  }
  market.holdings.adopt(difference, price, 'unexplained');
  market.hedge.traded(difference, price);
  if (market.settings.strategy === undefined && market.limits.maxPosition === 0n) return;
  if (absQty(difference) > market.limits.maxPositionDifference) {
    market.setMode(
      'halted',
      `the venue's position differed from ours by ${formatQty(difference)}, with no fill to explain it`,
    );
  }
}
