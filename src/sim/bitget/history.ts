import type { Bill } from '../exchange/ledger.js';
import type { Fill, Order } from '../exchange/types.js';
import type { Account } from './account.js';
import type { Contract } from './contracts.js';
import { type IdKind, wireId } from './ids.js';
import type { Params } from './params.js';
import { Refusal } from './refusal.js';

const DAY_MS = 86_400_000;
const MAX_BILL_SPAN_DAYS = 30;
const REACH_DAYS = 90;
const MAX_PAGE = 100;

interface Page<Row> {
  readonly rows: Row[];
  /** The smallest id, also on a short last page. Null on an empty one. */
  readonly endId: string | null;
}

/** Whether queries show this order: not too new for the read lag, and not yet forgotten. */
export function isQueryable({ base, switches }: Account, order: Order): boolean {
  const nowMs = base.now();
  if (switches.readLagMs > 0 && nowMs - order.createdAtMs < switches.readLagMs) return false;
  const untouched = order.status === 'cancelled' && order.filled === 0;
  return !untouched || nowMs - order.updatedAtMs < switches.cancelledRetentionMs;
}

export function closedOrders(account: Account, contracts: readonly Contract[]): Order[] {
  const symbols = new Set(contracts.map(({ symbol }) => symbol));
  return account.exchange.closedOrders().filter(({ symbol }) => symbols.has(symbol));
}

export function orderPage(
  account: Account,
  orders: readonly Order[],
  params: Params,
  maxSpanDays: number,
): Page<Order> {
  const within = timeFilter(account, params, maxSpanDays);
  const ranged = (params.raw('startTime') ?? params.raw('endTime')) !== undefined;
  // With no range, an open order is listed however old it is.
  const inRange = (order: Order): boolean =>
    (!ranged && order.status === 'open') || within(order.createdAtMs);
  const shown = orders.filter((order) => inRange(order) && isQueryable(account, order));
  return pageOf(account, 'order', shown, params);
}

export function fillPage(
  account: Account,
  contracts: readonly Contract[],
  params: Params,
  maxSpanDays: number,
): Page<Fill> {
  const { readLagMs } = account.switches;
  const newestMs = readLagMs > 0 ? account.base.now() - readLagMs : Number.POSITIVE_INFINITY;
  const symbols = new Set(contracts.map(({ symbol }) => symbol));
  const within = timeFilter(account, params, maxSpanDays);
  const orderId = params.optional('orderId');
  const shown = account.exchange
    .fills()
    .filter(({ order, atMs }) => symbols.has(order.symbol) && within(atMs) && atMs <= newestMs)
    .filter(({ order }) => orderId === undefined || wireId('order', order.id) === orderId);
  return pageOf(account, 'fill', shown, params);
}

/** The funding of these contracts and the transfers of their wallets. There is no filter by symbol. */
export function billPage(
  account: Account,
  contracts: readonly Contract[],
  params: Params,
  wanted: (bill: Bill) => boolean,
): Page<Bill> {
  const within = timeFilter(account, params, MAX_BILL_SPAN_DAYS);
  const concerns = (bill: Bill): boolean =>
    contracts.some(({ symbol }) =>
      bill.kind === 'funding'
        ? bill.symbol === symbol
        : bill.currency === account.exchange.ledger.currencyOf(symbol),
    );
  const shown = account.base
    .listedBills()
    .filter((bill) => within(bill.atMs) && concerns(bill) && wanted(bill));
  return pageOf(account, 'bill', shown, params);
}

function timeFilter(
  { base, switches }: Account,
  params: Params,
  maxSpanDays: number,
): (atMs: number) => boolean {
  let [startMs, endMs] = [params.integer('startTime'), params.integer('endTime')];
  if (switches.strictHistory) {
    const earliestMs = Math.floor(base.now()) - REACH_DAYS * DAY_MS;
    endMs ??= Math.max(Math.floor(base.now()), startMs ?? 0);
    startMs ??= Math.max(earliestMs, endMs - maxSpanDays * DAY_MS);
    if (startMs < earliestMs) throw new Refusal('bad-parameter', `history goes back ${REACH_DAYS} days`);
  }
  if (startMs !== undefined && endMs !== undefined) {
    if (endMs < startMs || endMs - startMs > maxSpanDays * DAY_MS) {
      throw new Refusal('bad-parameter', `endTime must follow startTime by at most ${maxSpanDays} days`);
    }
  }
  // Rows show whole milliseconds, and a clock may have finer ones.
  return (atMs) => atMs >= (startMs ?? 0) && (endMs === undefined || Math.floor(atMs) <= endMs);
}

function pageOf<Row extends { readonly id: number }>(
  { kind, switches }: Account,
  idKind: IdKind,
  all: Row[],
  params: Params,
): Page<Row> {
  const limit = params.integer('limit', 1, MAX_PAGE) ?? MAX_PAGE;
  const cursorName = kind === 'classic' ? 'idLessThan' : 'cursor';
  const cursor = params.optional(cursorName);
  if (cursor !== undefined && !/^\d{1,19}$/.test(cursor)) throw new Refusal('bad-parameter', cursorName);
  const below =
    cursor === undefined ? Number.POSITIVE_INFINITY : Number(BigInt(cursor) - BigInt(wireId(idKind, 0)));
  const rows = all
    .filter(({ id }) => id < below)
    .sort((a, b) => b.id - a.id)
    .slice(0, limit);
  const oldest = rows.at(-1);
  if (switches.pageOrder === 'oldest-first') rows.reverse();
  return { rows, endId: oldest ? wireId(idKind, oldest.id) : null };
}
