import { Decimal } from 'decimal.js';
import type { Side } from '../../core/venue/commands.js';
import type { Fill, OrderReport, Trade } from '../../core/venue/events.js';
import type { PositionReport } from '../../core/venue/queries.js';
import type { ClientIds } from '../client-ids.js';
import {
  type JsonObject,
  malformed,
  readAmount,
  readArray,
  readDecimal,
  readEnum,
  readInteger,
  readObject,
  readPositive,
  readPositiveFloat,
  readString,
} from '../transport/json.js';

/** Where a source keeps each part of an order. On the stream `p` is the average fill price, not the limit. */
export const ORDER_UPDATE = {
  id: 'i',
  symbol: 's',
  side: 'd',
  price: 'ip',
  size: 'a',
  filled: 'f',
  status: 'os',
};
/** From `/orders/history_by_id`. */
export const ORDER_EVENT = {
  id: 'order_id',
  symbol: 'symbol',
  side: 'side',
  price: 'price',
  size: 'initial_amount',
  filled: 'filled_amount',
  status: 'order_status',
};
/** From `/orders/history`. */
export const PAST_ORDER = { ...ORDER_EVENT, price: 'initial_price', size: 'amount' };

export const STREAM_FILL = {
  id: 'h',
  orderId: 'i',
  clientId: 'I',
  symbol: 's',
  direction: 'ts',
  price: 'p',
  size: 'a',
  fee: 'f',
  role: 'te',
  cause: 'tc',
  time: 't',
};
export const PAST_FILL = {
  id: 'history_id',
  orderId: 'order_id',
  clientId: 'client_order_id',
  symbol: 'symbol',
  direction: 'side',
  price: 'price',
  size: 'amount',
  fee: 'fee',
  role: 'event_type',
  cause: 'cause',
  time: 'created_at',
};

const SIDES = ['bid', 'ask'] as const;
const STATUSES = ['open', 'partially_filled', 'filled', 'cancelled', 'rejected'] as const;
const DIRECTIONS = ['open_long', 'close_short', 'open_short', 'close_long'] as const;
const ROLES = ['fulfill_maker', 'fulfill_taker'] as const;
const ID = /^(0|[1-9]\d{0,19})$/;

export function readRows(value: unknown, what: string): JsonObject[] {
  return readArray(value, what).map((row) => readObject(row, `a row of ${what}`));
}

/** Digits only, because an order id goes back into a signed message as a bare JSON number. */
export function readId(value: unknown, what: string): string {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== 'string' || !ID.test(text)) throw malformed(what, 'a whole number', value);
  return text;
}

/** The client id, when it is one of ours. */
export function ownClientId(value: unknown, ids: ClientIds): string | undefined {
  if (value === null || value === undefined) return undefined;
  const clientId = readString(value, 'a client order id');
  return ids.owns(clientId) ? clientId : undefined;
}

export function readOrder(row: JsonObject, keys: typeof ORDER_UPDATE, clientId: string): OrderReport {
  const status = readEnum(row[keys.status], STATUSES, "an order's status");
  return {
    symbol: readString(row[keys.symbol], "an order's symbol"),
    clientId,
    venueId: readId(row[keys.id], "an order's id"),
    side: readEnum(row[keys.side], SIDES, "an order's side"),
    status: status === 'open' || status === 'partially_filled' ? 'open' : 'closed',
    price: readPositive(row[keys.price], "an order's price"),
    size: readPositive(row[keys.size], "an order's amount"),
    filled: readAmount(row[keys.filled], "an order's filled amount"),
  };
}

/** A row of `/orders`, which has no status. */
export function readOpenOrder(row: JsonObject, clientId: string): OrderReport {
  const report = readOrder({ ...row, order_status: 'open' }, ORDER_EVENT, clientId);
  const cancelled = readAmount(row.cancelled_amount, "an order's cancelled amount");
  if (cancelled === '0') return report;
  return {
    ...report,
    size: readPositive(Decimal.sub(report.size, cancelled).toFixed(), "an order's amount"),
  };
}

export function readFill(row: JsonObject, keys: typeof STREAM_FILL, ids: ClientIds): Fill {
  const orderId = row[keys.orderId];
  const clientId = ownClientId(row[keys.clientId], ids);
  const forced = clientId === undefined ? forcedBy(row[keys.cause]) : undefined;
  return {
    symbol: readString(row[keys.symbol], "a fill's symbol"),
    id: readId(row[keys.id], "a fill's id"),
    // A liquidation or a settlement may belong to no order.
    venueId: orderId === null ? 'none' : readId(orderId, "a fill's order id"),
    clientId,
    side: readDirection(row[keys.direction], "a fill's side"),
    price: readPositive(row[keys.price], "a fill's price"),
    size: readPositive(row[keys.size], "a fill's amount"),
    fee: readDecimal(row[keys.fee], "a fill's fee"),
    maker: readEnum(row[keys.role], ROLES, "a fill's role") === 'fulfill_maker',
    timeMs: readInteger(row[keys.time], "a fill's time"),
    ...(forced && { forced }),
  };
}

/** The list of causes is open. Perpetuals are never delivered, so a settlement is deleveraging. */
function forcedBy(cause: unknown): Fill['forced'] {
  if (typeof cause !== 'string' || cause === '' || cause === 'normal') return undefined;
  return /settlement|adl/.test(cause) ? 'deleveraging' : 'liquidation';
}

export function readPosition(row: JsonObject): PositionReport {
  const symbol = readString(row.symbol, "a position's symbol");
  const amount = readAmount(row.amount, "a position's amount");
  if (amount === '0') return { symbol, size: '0' };
  return {
    symbol,
    size: readEnum(row.side, SIDES, "a position's side") === 'bid' ? amount : `-${amount}`,
    entryPrice: readPositive(row.entry_price, "a position's entry price"),
  };
}

export function readTrade(row: JsonObject): Trade {
  return {
    symbol: readString(row.s, "a trade's symbol"),
    price: readPositiveFloat(row.p, "a trade's price"),
    size: readPositiveFloat(row.a, "a trade's amount"),
    side: readDirection(row.d, "a trade's side"),
    timeMs: readInteger(row.t, "a trade's time"),
  };
}

function readDirection(value: unknown, what: string): Side {
  const direction = readEnum(value, DIRECTIONS, what);
  return direction === 'open_long' || direction === 'close_short' ? 'bid' : 'ask';
}
