import type { Fill, OrderReport } from '../../core/venue/events.js';
import { FILL_OVERLAP_MS, type Findings, type OrderRef, type Snapshot } from '../../core/venue/queries.js';
import { type FillHistory, type Glance, isElsewhere } from '../fill-history.js';
import { type JsonObject, readObject } from '../transport/json.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { forcedBy, isAbsent, readName, readOrder, readPosition } from './messages.js';
import { readHistory, readPages } from './pages.js';
import type { Market, QueryRules } from './protocol.js';
import { failureIn, isSymbolGone, reasonOf } from './refusals.js';

export interface QueriesOptions {
  readonly client: RestClient;
  readonly rules: QueryRules;
  readonly history: FillHistory;
  readonly markets: ReadonlyMap<string, Market>;
  /** The row's client id, if it is one of ours. */
  ownId(row: JsonObject): string | undefined;
  review(report: OrderReport): OrderReport;
}

/** From this many orders on, the list of open orders is cheaper than asking for each. */
const LIST_FROM_ORDERS = 5;

export class Queries {
  constructor(private readonly options: QueriesOptions) {}

  async lookup(symbol: string, refs: readonly OrderRef[]): Promise<Findings> {
    const { rules } = this.options;
    const open = refs.length >= LIST_FROM_ORDERS ? await this.openOrders([symbol]) : [];
    const found = await Promise.all(
      refs.map((ref) => open.find((order) => isNamedBy(order, ref)) ?? this.order(symbol, ref)),
    );
    const orders = found.filter((order) => order !== undefined);
    const fills = await Promise.all(
      orders
        .filter((order) => order.filled !== '0')
        .map(async ({ venueId: orderId }) => {
          const rows = await narrowed([symbol], (only) =>
            readPages(this.readFills, rules.fills({ symbol: only, orderId })),
          );
          return this.fillsIn(rows, [symbol]);
        }),
    );
    return { orders: orders.map(this.options.review), fills: oldestFirst(fills.flat()) };
  }

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    const { client, rules, review } = this.options;
    const takenAtMs = client.clock.nowMs();
    if (symbols.length === 0) return { takenAtMs, orders: [], positions: [], fills: [] };

    const orders = await this.openOrders(symbols);
    const rows = rules.positionRows(await client.get(rules.positionsPath, COSTS.positions));
    const positions = symbols.map((symbol) => readPosition(rows, symbol, rules.positionFields));
    const history = await narrowed(symbols, (symbol) =>
      readHistory(
        this.readFills,
        client.clock,
        (range) => rules.fills({ ...range, symbol }),
        rules.fillTimeKey,
        Math.min(fillsAfterMs ?? takenAtMs, takenAtMs) - FILL_OVERLAP_MS,
      ),
    );
    const fills = oldestFirst(this.fillsIn(history, symbols));
    return { takenAtMs, orders: orders.map(review), positions, fills };
  }

  openOrders(symbols: readonly string[]): Promise<OrderReport[]> {
    return narrowed(symbols, (symbol) => this.listOrders(symbols, symbol));
  }

  private readonly readFills = (path: string): Promise<unknown> => this.options.client.get(path, COSTS.fills);

  async listOrders(symbols: readonly string[], only: string | undefined): Promise<OrderReport[]> {
    const { client, rules, ownId } = this.options;
    const orders = new Map<string, OrderReport>();
    for (const listing of rules.openOrders(only)) {
      for (const row of await readPages((path) => client.get(path, COSTS.openOrders), listing)) {
        if (ownId(row) === undefined || isElsewhere(row.symbol, symbols)) continue;
        const order = readOrder(row, readName(row.symbol, 'symbol'), rules.orderFields);
        orders.set(order.venueId, order);
      }
    }
    return [...orders.values()];
  }

  private async order(symbol: string, ref: OrderRef): Promise<OrderReport | undefined> {
    const { client, rules, ownId } = this.options;
    try {
      const row = readObject(await client.get(rules.orderPath(symbol, ref), COSTS.order), 'the order');
      // Classic calls the status `state` on this endpoint alone.
      const order = readOrder(
        { status: row.state, ...row },
        readName(row.symbol, 'symbol'),
        rules.orderFields,
      );
      return ownId(row) !== undefined && order.symbol === symbol ? order : undefined;
    } catch (error) {
      if (reasonOf(failureIn(error)) === 'not-found') return undefined;
      throw error;
    }
  }

  private fillsIn(rows: readonly JsonObject[], symbols: readonly string[]): Fill[] {
    const { rules, markets, history, ownId } = this.options;
    const glance = (row: JsonObject): Glance => ({
      id: row.tradeId ?? row.execId,
      symbol: row.symbol,
      foreign: !isAbsent(row.clientOid) && ownId(row) === undefined && !forcedBy(row),
    });
    return history.read(rows, symbols, glance, (row) => {
      const symbol = readName(row.symbol, 'symbol');
      const market = markets.get(symbol);
      if (!market) throw new Error(`the rules of ${symbol} have not been read`);
      return { ...rules.readFill(row, market.instrument), clientId: ownId(row) };
    });
  }
}

function isNamedBy(order: OrderReport, { venueId, clientId }: OrderRef): boolean {
  return venueId === undefined ? order.clientId === clientId : order.venueId === venueId;
}

/** Asks for a lone symbol by name. An expired one may be refused, though its delivery is in the whole list. */
async function narrowed<Result>(
  symbols: readonly string[],
  read: (symbol: string | undefined) => Promise<Result>,
): Promise<Result> {
  if (symbols.length !== 1) return read(undefined);
  try {
    return await read(symbols[0]);
  } catch (error) {
    if (!isSymbolGone(failureIn(error))) throw error;
    return read(undefined);
  }
}

/** The order of a page is unconfirmed. Within one millisecond, the lower id came first. */
function oldestFirst(fills: readonly Fill[]): Fill[] {
  const unique = new Map(fills.map((fill) => [`${fill.symbol} ${fill.id}`, fill]));
  return [...unique.values()].sort(
    (a, b) => a.timeMs - b.timeMs || a.id.length - b.id.length || (a.id < b.id ? -1 : 1),
  );
}
