import type { Fill, OrderReport } from '../../core/venue/events.js';
import type { FundingPayment } from '../../core/venue/funds.js';
import type { Instrument } from '../../core/venue/instrument.js';
import { FILL_OVERLAP_MS, type Findings, type OrderRef, type Snapshot } from '../../core/venue/queries.js';
import type { MarketError, MarketSpec } from '../adapter.js';
import { FillHistory, isElsewhere } from '../fill-history.js';
import { type JsonObject, readArray, readObject } from '../transport/json.js';
import { waitAtMost } from '../unknown-figures.js';
import { PATIENCE_MS } from './calls.js';
import type { Connection } from './connection.js';
import type { ForcedCloses } from './forced.js';
import { readTrades } from './history.js';
import { type Margin, SCOPE_REMEDY } from './margin.js';
import { addressOf } from './order-requests.js';
import type { Parts } from './parts.js';
import { ifRefused, Refusal } from './refusals.js';
import { readPosition } from './reports.js';
import type { Options } from './settings.js';
import { paymentsIn, readLog } from './statement.js';

/** A read of many markets leaves room in the budget for a lookup that cannot wait. */
const AT_ONCE = 16;
/** A quote may be days old, but snapshots have brought its earlier fills. */
const MAX_LOOK_BACK_MS = 3_600_000;

/** Instruments, lookups and snapshots. */
export class Queries {
  private readonly history: FillHistory;
  /** The last answer of `public/status`. */
  private locks: JsonObject = {};

  constructor(
    private readonly parts: Parts,
    private readonly connection: Connection,
    private readonly margin: Margin,
    private readonly forced: ForcedCloses,
  ) {
    this.history = new FillHistory(parts.context);
  }

  /** They are read one by one, since the venue's whole list runs to megabytes. */
  async instruments(specs: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    const { context, markets } = this.parts;
    const fees = context.access === 'trade' && this.margin.readFees(specs.map(({ symbol }) => symbol));
    await waitAtMost(PATIENCE_MS, Promise.all([this.readLocks(), fees]));
    return inGroups(specs, async (spec) => markets.load(spec, await this.readRules(spec.symbol), this.locks));
  }

  /** The venue soon forgets a closed order, so one that is not found may still have left fills. */
  async lookup(symbol: string, refs: readonly OrderRef[]): Promise<Findings> {
    const rows = await inGroups(refs, async (ref) => {
      const byLabel = ref.venueId === undefined;
      const method = byLabel ? 'private/get_order_state_by_label' : 'private/get_order_state';
      return this.connection
        .ask(method, addressOf(ref, symbol))
        .then((reply) => readRows(byLabel ? reply : [reply], 'the orders'))
        .catch(ifRefused([], ({ reason }) => reason === 'not-found'));
    });
    const orders = this.ordersIn(rows.flat(), [symbol]);
    const missing = refs.filter((ref) => !orders.some(({ clientId }) => clientId === ref.clientId));
    if (missing.length === 0) return { orders, fills: [] };

    const ageMs = Math.min(MAX_LOOK_BACK_MS, Math.max(...missing.map((ref) => ref.ageMs)));
    const fills = await this.fillsSince([symbol], this.parts.clock.nowMs() - ageMs - FILL_OVERLAP_MS);
    return {
      orders,
      fills: fills.filter((fill) => missing.some(({ clientId }) => clientId === fill.clientId)),
    };
  }

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    const { clock, markets } = this.parts;
    const takenAtMs = clock.nowMs();
    const [orders, held] = await Promise.all([
      this.openOrders(symbols),
      this.connection.ask('private/get_positions', { currency: 'any' }),
    ]);
    const bySymbol = new Map(readRows(held, 'the positions').map((row) => [row.instrument_name, row]));
    const positions = symbols.map((symbol) => readPosition(markets.require(symbol), bySymbol.get(symbol)));
    this.margin.onPositions(bySymbol);

    const fromMs = (fillsAfterMs ?? takenAtMs) - FILL_OVERLAP_MS;
    const trades = await this.fillsSince(symbols, fromMs);
    const fills = await this.forced.addTo(
      this.connection,
      trades,
      positions,
      fromMs,
      fillsAfterMs !== undefined,
    );
    return { takenAtMs, orders, positions, fills };
  }

  async openOrders(symbols: readonly string[]): Promise<OrderReport[]> {
    const rows = readRows(await this.connection.ask('private/get_open_orders'), 'the open orders');
    return this.ordersIn(rows, symbols).filter(({ status }) => status === 'open');
  }

  async funding(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    const { clock, markets, unknown } = this.parts;
    const perpetuals = symbols.filter((symbol) => markets.get(symbol)?.instrument.expiresAtMs === undefined);
    return unknown.require('funding', SCOPE_REMEDY, async () =>
      paymentsIn(await readLog(this.connection, perpetuals, afterMs, clock.nowMs())),
    );
  }

  private async readLocks(): Promise<void> {
    await this.parts.unknown.read("the venue's locks", 'its refusals of orders still show them', async () => {
      this.locks = readObject(await this.connection.askOptional('public/status', {}), 'the status');
    });
  }

  /** Undefined where the venue does not list the symbol. */
  private readRules(symbol: string): Promise<unknown> {
    return this.connection
      .ask('public/get_instrument', { instrument_name: symbol })
      .catch(ifRefused(undefined, ({ isUnlisted }) => isUnlisted));
  }

  private async fillsSince(symbols: readonly string[], fromMs: number): Promise<Fill[]> {
    const { reports } = this.parts;
    const trades = await inGroups(symbols, (symbol) => this.tradesOn(symbol, fromMs));
    const fills = this.history.read(
      trades.flat(),
      symbols,
      (row) => ({ id: row.trade_id, symbol: row.instrument_name, foreign: !reports.ourLabel(row) }),
      (row) => reports.fill(row),
    );
    return fills.sort((left, right) => left.timeMs - right.timeMs);
  }

  /** An instrument that has expired may no longer be asked about, which must not hold up the others. */
  private async tradesOn(symbol: string, fromMs: number): Promise<JsonObject[]> {
    try {
      return await readTrades(this.parts, this.connection, symbol, fromMs);
    } catch (error) {
      if (!(error instanceof Refusal && error.isUnlisted)) throw error;
      if (!this.parts.markets.require(symbol).instrument.tradable) return [];
      // A refusal need not name its parameter, so it alone does not show that the instrument has gone.
      const rules = await this.readRules(symbol);
      if (rules === undefined || Object(rules).is_active === false) return [];
      throw error;
    }
  }

  private ordersIn(rows: readonly JsonObject[], symbols: readonly string[]): OrderReport[] {
    return rows
      .filter((row) => !isElsewhere(row.instrument_name, symbols))
      .flatMap((row) => this.parts.reports.order(row) ?? []);
  }
}

function readRows(value: unknown, what: string): JsonObject[] {
  return readArray(value, what).map((row) => readObject(row, `one of ${what}`));
}

async function inGroups<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map(read))));
  }
  return results;
}
