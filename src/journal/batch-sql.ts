import type { Batch, EventRow, FeeRow, FillRow, FundingRow, MarketRow, OrderRow } from './store.js';

type Value = string | number | boolean | undefined;

/** A little with every batch, so that shortening the retention never makes one long transaction. */
const MAX_PRUNED_ORDERS = 2000;

/**
 * A batch as one transaction in SQL text. libsql runs text on a thread of its own, but statements with
 * bound values on ours, where the wait for the disk would hold up quoting.
 */
export function batchSql(batch: Batch): string {
  return [
    'BEGIN IMMEDIATE',
    insert('markets', batch.markets.map(marketValues), KEEP_LAST_MARK),
    insert('fills', batch.fills.map(fillValues), 'ON CONFLICT DO NOTHING'),
    ...batch.fees.map(feeUpdate),
    insert('funding', batch.funding.map(fundingValues), 'ON CONFLICT DO NOTHING'),
    insert('orders', batch.orders.map(orderValues), KEEP_CREATION_TIME),
    insert('events', batch.events.map(eventValues), ''),
    `DELETE FROM orders WHERE id IN
      (SELECT id FROM orders WHERE updated_ms < ${literal(batch.keepOrdersFromMs)} LIMIT ${MAX_PRUNED_ORDERS})`,
    'COMMIT',
  ]
    .filter((statement) => statement !== '')
    .join(';\n');
}

const KEEP_LAST_MARK = `ON CONFLICT DO UPDATE SET
  state = excluded.state, mark = coalesce(excluded.mark, mark), time_ms = excluded.time_ms`;

const KEEP_CREATION_TIME = `ON CONFLICT DO UPDATE SET
  venue_order_id = excluded.venue_order_id, price = excluded.price, size = excluded.size,
  filled = excluded.filled, phase = excluded.phase, updated_ms = excluded.updated_ms`;

function marketValues({ key, id, venue, instrument, state, mark, timeMs }: MarketRow): Value[] {
  const { symbol, kind, base, quote } = instrument;
  return [key, id, venue, symbol, kind, base, quote, JSON.stringify(state), mark, timeMs];
}

function fillValues({ market, fill, realised, inferred }: FillRow): Value[] {
  const { id, timeMs, venueId, clientId, side, price, size, fee, maker, forced } = fill;
  return [
    market,
    id,
    Math.floor(timeMs),
    venueId,
    clientId,
    side,
    price,
    size,
    fee,
    realised,
    maker,
    inferred,
    forced,
  ];
}

function fundingValues({ market, payment }: FundingRow): Value[] {
  return [market, payment.id, Math.floor(payment.timeMs), payment.amount];
}

function feeUpdate({ market, fillId, fee }: FeeRow): string {
  return `UPDATE fills SET fee = ${literal(fee)} WHERE market = ${literal(market)} AND id = ${literal(fillId)}`;
}

function orderValues(row: OrderRow): Value[] {
  const { id, market, chain, clientId, venueId, side, intent, price, size, filled, phase, timeMs } = row;
  return [id, market, chain, clientId, venueId, side, intent, price, size, filled, phase, timeMs, timeMs];
}

function eventValues({ timeMs, kind, market, detail }: EventRow): Value[] {
  return [undefined, timeMs, kind, market, detail];
}

function insert(table: string, rows: readonly Value[][], onConflict: string): string {
  if (rows.length === 0) return '';
  const tuples = rows.map((values) => `(${values.map(literal).join(',')})`);
  return `INSERT INTO ${table} VALUES ${tuples.join(',')} ${onConflict}`;
}

/** Within SQLite's quotes only a quote means anything, and a NUL would end the whole text. */
function literal(value: Value): string {
  if (typeof value !== 'string') return Number.isFinite(Number(value)) ? String(Number(value)) : 'NULL';
  return `'${/['\0]/.test(value) ? value.replaceAll("'", "''").replaceAll('\0', '\uFFFD') : value}'`;
}
