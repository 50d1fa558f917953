import type { Limits } from '../risk/limits.js';
import { isTraded, type MarketSettings } from '../settings.js';
import { absQty, formatQty, type Grid, parseQty, type Qty } from '../units/index.js';
import type { Dialect, PositionReport, Snapshot } from '../venue/index.js';
import type { Records } from './records.js';

/** After expiry, the venue gets this long to list the delivery before its position is taken on trust. */
const DELIVERY_WAIT_MS = 600_000;

/** A market's part of an account snapshot, and when it was asked for. */
export interface Reading extends Omit<Snapshot, 'positions'> {
  readonly position: PositionReport;
  /** The orders' revision at the time. */
  readonly askedAt: number;
  readonly askedAtMs: number;
}

export interface Owner {
  readonly mark: number | undefined;
  readonly dialect: Pick<Dialect, 'settlesPositions' | 'hasFillHistory'>;
  readonly grid: Grid;
  readonly hedging: { onTraded(size: Qty, price: number): void };
  readonly settings: MarketSettings;
  readonly limits: Limits;
  setMode(mode: 'halted', why: string): void;
}

/** Brings the records in line with the venue. Returns false when another snapshot is needed to be sure. */
export function reconcile(records: Records, reading: Reading, owner: Owner): boolean {
  const { holdings, orders } = records;
  holdings.fills.readHistory(reading.fills, (fill) => records.onFill(fill));
  const started = holdings.fills.hasBaseline || holdings.start(reading.position, reading.takenAtMs);
  reconcileOrders(records, reading);
  if (!started) return false;
  holdings.fills.onHistoryRead(reading.takenAtMs);

  const venues = parseQty(reading.position.size);
  const verdict = holdings.check.compare(holdings.position, venues, reading.askedAtMs);
  if (verdict === 'suspect') return false;
  if (verdict === 'confirmed') {
    const price = owner.mark ?? Number(reading.position.entryPrice);
    const unknown = orders.all.some((order) => order.inDoubt && order.phase !== 'closed');
    // The fills of an order whose state is unknown could yet explain the difference.
    if (unknown || records.ids.inherited.size > 0 || !(price > 0)) return false;
    const difference = venues - holdings.position;
    const expiredMs = reading.takenAtMs - (owner.grid.instrument.expiresAtMs ?? Number.POSITIVE_INFINITY);
    if (expiredMs >= 0 && expiredMs < DELIVERY_WAIT_MS && owner.dialect.hasFillHistory) return false;
    const settled = owner.dialect.settlesPositions || expiredMs >= 0;
    const cause = settled ? 'settlement' : 'unexplained';
    holdings.adopt({ difference, price, cause, takenAtMs: reading.takenAtMs });
    // Settling with a counterparty leaves us as exposed as we were. An expiry does not, so its hedge has to go.
    if (!owner.dialect.settlesPositions) owner.hedging.onTraded(difference, price);
    const why = `the venue's position differed from ours by ${formatQty(difference)}, with no fill to explain it`;
    const large = isTraded(owner.settings) && absQty(difference) > owner.limits.maxPositionDifference;
    if (large && !settled) owner.setMode('halted', why);
  }

  // The positions agree, so fills that an old order still waits for were booked without its name.
  for (const order of orders.all) {
    if (order.phase !== 'closed' || order.expiresAtMs > reading.askedAtMs) continue;
    orders.apply(order, { type: 'fill-booked', size: order.filled - order.booked });
  }
  return true;
}

function reconcileOrders(records: Records, { orders, askedAt }: Reading): void {
  const listed = new Set(orders.map((report) => report.venueId));
  for (const order of records.orders.all) {
    const vanished = order.phase === 'open' && order.revision <= askedAt && !listed.has(order.venueId ?? '');
    if (vanished && !order.request) records.tracker.doubt(order, 0);
  }
  for (const report of orders) records.onReport(report, askedAt);
}
