import type { Fill, OrderReport } from '../../core/venue/events.js';
import {
  FILL_OVERLAP_MS,
  type Findings,
  type OrderRef,
  type PositionReport,
  type Snapshot,
} from '../../core/venue/queries.js';
import type { ClientIds } from '../client-ids.js';
import { type FillHistory, isElsewhere } from '../fill-history.js';
import { type JsonObject, readInteger } from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import type { FillIds } from './fill-ids.js';
import {
  ORDER_EVENT,
  ownClientId,
  PAST_FILL,
  PAST_ORDER,
  readFill,
  readId,
  readOpenOrder,
  readOrder,
  readPosition,
  readRows,
} from './messages.js';
import { QueryRefused, type RestApi } from './rest-api.js';

/** How far beyond an order's age its history is searched, for error in the venue clock. */
const SEARCH_MARGIN_MS = 10_000;
/** Order history has no filter, so a search that goes on for longer turns to trade history. */
const SEARCH_PAGES = 3;
/** The venue may refuse a range of over 30 days. */
const SLICE_MS = 29 * 86_400_000;

/** Reads one account. A page of history costs as much as twelve amends, so it is the last resort. */
export class Queries {
  /** Order history has shown that it starts from the oldest, and is too long to reach the newest. */
  private recentOrdersOutOfReach = false;

  constructor(
    private readonly api: RestApi,
    private readonly account: string,
    private readonly ids: ClientIds,
    private readonly fillIds: FillIds,
    private readonly clock: VenueClock,
    private readonly history: FillHistory,
    private readonly onPositions: (rows: readonly JsonObject[]) => void,
  ) {}

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    const takenAtMs = this.clock.nowMs();
    if (symbols.length === 0) return { takenAtMs, orders: [], positions: [], fills: [] };
    const orders = await this.openOrders(symbols);
    const positions = await this.positions(symbols);
    const fills = await this.fills(symbols, (fillsAfterMs ?? takenAtMs) - FILL_OVERLAP_MS);
    return { takenAtMs, orders, positions, fills };
  }

  async lookup(symbol: string, refs: readonly OrderRef[]): Promise<Findings> {
    const askedAtMs = this.clock.nowMs();
    const open = await this.openOrders([symbol]);
    const orders = open.filter((order) => refs.some((ref) => matches(ref, order)));
    const missing = refs.filter((ref) => !orders.some((order) => matches(ref, order)));

    const past: OrderReport[] = [];
    for (const { venueId, clientId } of missing) {
      const order = venueId === undefined ? undefined : await this.orderById(venueId, clientId);
      if (order) past.push(order);
    }
    // An edit cancels before it creates, so an order that still rests has no replacement to search for.
    const unnamed = missing.filter(
      (ref) => ref.venueId === undefined && !open.some((order) => order.venueId === ref.replaces),
    );
    if (unnamed.length > 0) past.push(...(await this.search(symbol, unnamed, askedAtMs)));

    const unsettled = past.find((order) => order.status === 'open');
    if (unsettled) {
      throw new Error(
        `order ${unsettled.venueId} is open in Pacifica's history but not among its open orders`,
      );
    }
    return { orders: [...orders, ...past], fills: [] };
  }

  async openOrders(symbols: readonly string[]): Promise<OrderReport[]> {
    const rows = readRows(await this.api.get('/orders', { account: this.account }), 'the open orders');
    return onSymbols(rows, symbols).flatMap((row) => {
      const clientId = ownClientId(row.client_order_id, this.ids);
      return clientId === undefined ? [] : [readOpenOrder(row, clientId)];
    });
  }

  private async positions(symbols: readonly string[]): Promise<PositionReport[]> {
    const rows = readRows(await this.api.get('/positions', { account: this.account }), 'the positions');
    const held = onSymbols(rows, symbols).map(readPosition);
    this.onPositions(rows);
    return symbols.map((symbol) => held.find((row) => row.symbol === symbol) ?? { symbol, size: '0' });
  }

  private async fills(symbols: readonly string[], fromMs: number): Promise<Fill[]> {
    const rows = await this.tradeRows(symbols, fromMs);
    const fills = this.history.read(
      rows,
      symbols,
      (row) => ({ id: row.history_id, symbol: row.symbol, foreign: this.isForeign(row) }),
      (row) => readFill(row, PAST_FILL, this.ids),
    );
    fills.sort((a, b) => a.timeMs - b.timeMs || compareIds(a.id, b.id));
    return this.fillIds.fromHistory(fills);
  }

  /** Several markets are read as the whole account, which costs one list instead of one each. */
  private async tradeRows(symbols: readonly string[], fromMs: number): Promise<JsonObject[]> {
    const [symbol] = symbols;
    const filter = {
      account: this.account,
      ...(symbol !== undefined && symbols.length === 1 ? { symbol } : {}),
    };
    const untilMs = Math.max(this.clock.nowMs(), Math.ceil(fromMs)) + FILL_OVERLAP_MS;
    const rows: JsonObject[] = [];
    // Slices overlap, as it is not documented whether a range includes its ends.
    for (let startMs = Math.max(0, Math.floor(fromMs)); startMs < untilMs; startMs += SLICE_MS - 1) {
      const range = { start_time: String(startMs), end_time: String(Math.min(untilMs, startMs + SLICE_MS)) };
      for await (const page of this.api.pages('/trades/history', { ...filter, ...range }))
        rows.push(...page.rows);
    }
    return rows;
  }

  /** A row without a client id shows nothing: a liquidation has none, and history may leave ours out. */
  private isForeign({ client_order_id: clientId }: JsonObject): boolean {
    return typeof clientId === 'string' && clientId !== '' && !this.ids.owns(clientId);
  }

  private async orderById(venueId: string, clientId: string): Promise<OrderReport | undefined> {
    try {
      const rows = readRows(await this.api.get('/orders/history_by_id', { order_id: venueId }), 'the events');
      const events = rows.map((row) => ({ row, id: readId(row.history_id, "an event's id") }));
      const latest = events.sort((a, b) => compareIds(a.id, b.id)).at(-1);
      return latest && readOrder(latest.row, ORDER_EVENT, clientId);
    } catch (error) {
      if (error instanceof QueryRefused && error.refusal.status === 404 && !error.refusal.isWebPage)
        return undefined;
      throw error;
    }
  }

  /** The venue cannot look an order up by its client id. */
  private async search(symbol: string, refs: readonly OrderRef[], askedAtMs: number): Promise<OrderReport[]> {
    const fromMs = askedAtMs - Math.max(...refs.map((ref) => ref.ageMs)) - SEARCH_MARGIN_MS;
    const found = this.recentOrdersOutOfReach ? undefined : await this.searchOrders(refs, fromMs);
    return found ?? this.searchTrades(symbol, refs, fromMs);
  }

  /** An order that neither rests nor has traded is as good as one that never arrived. */
  private async searchTrades(
    symbol: string,
    refs: readonly OrderRef[],
    fromMs: number,
  ): Promise<OrderReport[]> {
    const found = new Map<string, OrderReport>();
    for (const row of await this.tradeRows([symbol], fromMs)) {
      const named = refs.filter(({ clientId }) => clientId === row.client_order_id);
      if (!named[0]) continue;
      const ids = { clientId: named[0].clientId, venueId: readId(row.order_id, "a fill's order id") };
      if (found.has(ids.venueId) || !named.some((ref) => matches(ref, ids))) continue;
      const order = await this.orderById(ids.venueId, ids.clientId);
      if (!order) throw new Error(`order ${ids.venueId} has traded, but is not yet in Pacifica's history`);
      found.set(ids.venueId, order);
    }
    return [...found.values()];
  }

  /** Undefined when a few pages do not settle it. */
  private async searchOrders(refs: readonly OrderRef[], fromMs: number): Promise<OrderReport[] | undefined> {
    const clientIds = new Set(refs.map((ref) => ref.clientId));
    const found: OrderReport[] = [];
    let pages = 0;
    for await (const { rows, hasMore } of this.api.pages('/orders/history', { account: this.account })) {
      for (const row of rows) {
        const clientId = row.client_order_id;
        if (typeof clientId !== 'string' || !clientIds.has(clientId)) continue;
        const order = readOrder(row, PAST_ORDER, clientId);
        if (refs.some((ref) => matches(ref, order))) found.push(order);
      }
      const complete = refs.every((ref) => found.some((order) => matches(ref, order)));
      if (complete || reachesBackTo(rows, fromMs)) break;
      if (hasMore && ++pages === SEARCH_PAGES) {
        const times = rows.flatMap(timesOf).map(({ createdMs }) => createdMs);
        this.recentOrdersOutOfReach = (times[0] ?? 0) < (times.at(-1) ?? 0);
        return undefined;
      }
    }
    return found;
  }
}

function matches(ref: OrderRef, order: Pick<OrderReport, 'clientId' | 'venueId'>): boolean {
  if (ref.venueId !== undefined) return order.venueId === ref.venueId;
  if (order.clientId !== ref.clientId) return false;
  return ref.replaces === undefined || compareIds(order.venueId, ref.replaces) > 0;
}

/** The order of a list is not documented, so a page must show that it runs from new to old. Odd rows show nothing. */
function reachesBackTo(rows: readonly JsonObject[], fromMs: number): boolean {
  const times = rows.flatMap(timesOf);
  const [first] = times;
  const last = times.at(-1);
  return (
    first !== undefined && last !== undefined && first.createdMs > last.createdMs && last.updatedMs < fromMs
  );
}

function timesOf(row: JsonObject): { createdMs: number; updatedMs: number }[] {
  try {
    const createdMs = readInteger(row.created_at, "an order's time");
    return [{ createdMs, updatedMs: readInteger(row.updated_at, "an order's last change") }];
  } catch {
    return [];
  }
}

/** Other markets' rows are dropped unread, so an order type that we do not know there does no harm. */
function onSymbols(rows: readonly JsonObject[], symbols: readonly string[]): JsonObject[] {
  return rows.filter((row) => !isElsewhere(row.symbol, symbols));
}

function compareIds(one: string, other: string): number {
  return Number(BigInt(one) - BigInt(other));
}
