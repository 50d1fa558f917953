import { AGGREGATION_LEVELS, bookLevels, infoRow, priceRow } from './market-rows.js';
import type { Parts } from './parts.js';
import { invalid, REFUSALS, type Refusal } from './refusals.js';
import { OWNER, publicKey } from './signatures.js';

const DEFAULT_PAGE_SIZE = 100;
const DAY_MS = 86_400_000;
const REST_BOOK_DEPTH = 10;

/** `beside` holds the fields that stand next to `data` in the envelope. */
export type Reading = { readonly kind: 'read'; readonly data: unknown; readonly beside?: object } | Refusal;

type Read = (parts: Parts, query: URLSearchParams) => Reading;

export const READS = new Map<string, Read>([
  ['/info', ({ base }) => ({ kind: 'read', data: [...base.exchange.markets.values()].map(infoRow) })],
  ['/info/prices', prices],
  ['/book', book],
  ['/orders', forAccount(openOrders)],
  ['/orders/history', forAccount(orderHistory)],
  ['/orders/history_by_id', orderEvents],
  ['/trades/history', forAccount(tradeHistory)],
  ['/positions', forAccount(positions)],
  ['/account', account],
  ['/account/settings', forAccount(({ balance }) => ({ kind: 'read', data: balance.settings() }))],
  ['/funding/history', forAccount(fundingHistory)],
]);

export function notFound(text: string): Refusal {
  return { ...invalid(text), httpStatus: 404 };
}

/** Any well-formed address may be read. All but the owner's are empty. */
function forAccount(read: Read): Read {
  return (parts, query) => {
    if (!publicKey(query.get('account'))) return invalid('Invalid account address');
    return query.get('account') === OWNER.address ? read(parts, query) : { kind: 'read', data: [] };
  };
}

function prices({ base }: Parts): Reading {
  const data = [...base.exchange.markets.values()].map((market) => priceRow(market, base.now()));
  return { kind: 'read', data };
}

function book({ base, marketFeed }: Parts, query: URLSearchParams): Reading {
  const market = base.exchange.markets.get(query.get('symbol') ?? '');
  const level = Number(query.get('agg_level') ?? 1);
  if (!market) return notFound('Book not found');
  if (!AGGREGATION_LEVELS.includes(level)) return invalid('Invalid agg_level');
  const l = bookLevels(market, level, REST_BOOK_DEPTH);
  const t = marketFeed.bookTimeMs(market);
  return { kind: 'read', data: { s: market.symbol, l, t } };
}

function openOrders({ base, rows, ledger }: Parts): Reading {
  const data = base.exchange.openOrders().map((order) => rows.openOrder(order));
  return { kind: 'read', data, beside: { last_order_id: ledger.li() } };
}

function positions({ rows, ledger }: Parts): Reading {
  return { kind: 'read', data: rows.positions(), beside: { last_order_id: ledger.li() } };
}

function orderHistory(parts: Parts, query: URLSearchParams): Reading {
  const { exchange } = parts.base;
  const orders = [...exchange.closedOrders(), ...exchange.openOrders()].sort((a, b) => a.id - b.id);
  return page(parts, query, orders, (order) => parts.rows.pastOrder(order), 'oldest-first');
}

function orderEvents({ ledger, rows }: Parts, query: URLSearchParams): Reading {
  const id = query.get('order_id') ?? '';
  if (!/^\d+$/.test(id)) return invalid('Invalid order_id');
  const events = ledger.eventsOf(Number(id));
  if (events.length === 0) return notFound('Order history not found');
  return { kind: 'read', data: events.toReversed().map((event) => rows.orderEvent(event)) };
}

function tradeHistory(parts: Parts, query: URLSearchParams): Reading {
  const symbol = query.get('symbol');
  const { maxHistoryDays } = parts.switches;
  const endMs = Number(query.get('end_time') ?? Math.ceil(parts.base.now()));
  const startMs = Number(query.get('start_time') ?? Math.max(0, endMs - maxHistoryDays * DAY_MS));
  if (!Number.isInteger(startMs) || !Number.isInteger(endMs)) return invalid('Invalid time range');
  if (endMs - startMs > maxHistoryDays * DAY_MS) return invalid(`Time range exceeds ${maxHistoryDays} days`);
  const bookings = parts.ledger.bookings.filter(
    ({ fill }) =>
      (symbol === null || fill.order.symbol === symbol) && fill.atMs >= startMs && fill.atMs <= endMs,
  );
  return page(parts, query, bookings, (booking) => parts.rows.pastTrade(booking));
}

function account({ base, balance }: Parts, query: URLSearchParams): Reading {
  if (query.get('account') !== OWNER.address) return notFound('Account not found');
  return base.balanceFeed === 'down' ? REFUSALS.serverError : { kind: 'read', data: balance.row() };
}

function fundingHistory(parts: Parts, query: URLSearchParams): Reading {
  const payments = parts.base.listedBills().filter((bill) => bill.kind === 'funding');
  return page(parts, query, payments, (payment) => parts.balance.fundingRow(payment));
}

/** The cursor holds the last id sent, so rows that arrive between pages shift nothing. */
function page<Item extends { readonly id: number }>(
  { switches }: Parts,
  query: URLSearchParams,
  oldestFirst: readonly Item[],
  toRow: (item: Item) => object,
  whenMixed: 'newest-first' | 'oldest-first' = 'newest-first',
): Reading {
  const limit = Number(query.get('limit') ?? DEFAULT_PAGE_SIZE);
  // The documented default is never refused, even where pages come shorter.
  const tooLarge =
    limit > Math.max(switches.maxPageSize, DEFAULT_PAGE_SIZE) && switches.largerPage === 'refused';
  if (!Number.isInteger(limit) || limit < 1 || tooLarge) return invalid('Invalid limit');
  const cursor = query.get('cursor');
  if (cursor !== null && !/^c[0-9a-z]+$/.test(cursor)) return invalid('Invalid cursor');

  const lastId = cursor === null ? undefined : Number.parseInt(cursor.slice(1), 36);
  const remaining =
    (switches.historyOrder === 'mixed' ? whenMixed : switches.historyOrder) === 'oldest-first'
      ? oldestFirst.filter(({ id }) => lastId === undefined || id > lastId)
      : oldestFirst.filter(({ id }) => lastId === undefined || id < lastId).reverse();
  const items = remaining.slice(0, Math.min(limit, switches.maxPageSize));
  const hasMore = remaining.length > items.length;
  const next = hasMore ? `c${items.at(-1)?.id.toString(36)}` : undefined;
  return { kind: 'read', data: items.map(toRow), beside: { next_cursor: next, has_more: hasMore } };
}
