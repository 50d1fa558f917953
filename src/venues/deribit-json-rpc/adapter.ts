import { isDeepStrictEqual } from 'node:util';
import type { Command } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { FundingPayment } from '../../core/venue/funds.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import {
  type AccountFacts,
  type Adapter,
  type AdapterContext,
  type MarketError,
  type MarketSpec,
  type OpenOrder,
  SetupError,
} from '../adapter.js';
import { type ClientIds, textIds } from '../client-ids.js';
import { VenueClock } from '../transport/venue-clock.js';
import { UnknownFigures, waitAtMost } from '../unknown-figures.js';
import { readLimits } from './account.js';
import { type Calls, PATIENCE_MS } from './calls.js';
import { type AccountLimits, dialect } from './dialect.js';
import { ForcedCloses } from './forced.js';
import { Margin } from './margin.js';
import { MarketData } from './market-data.js';
import { Markets } from './markets.js';
import { Orders } from './orders.js';
import type { Parts } from './parts.js';
import { Queries } from './queries.js';
import { Reports } from './reports.js';
import type { Options, Settings } from './settings.js';

/** One Deribit account over JSON-RPC: a socket for orders and queries, and one for market data. */
export class JsonRpcAdapter implements Adapter<Options> {
  private readonly parts: Parts;
  private readonly ids: ClientIds;
  private readonly orders: Orders;
  private readonly marketData: MarketData;
  private readonly margin: Margin;
  private readonly queries: Queries;
  private limits: AccountLimits | undefined;
  private stage: 'new' | 'open' | 'closed' = 'new';

  constructor(given: AdapterContext<Settings>) {
    const context: AdapterContext<Settings> = {
      ...given,
      emit: (event) => {
        if (this.stage !== 'closed') given.emit(event);
      },
    };
    const clock = new VenueClock();
    const markets = new Markets(context.log, clock);
    this.ids = textIds(context.instance);
    this.parts = {
      context,
      clock,
      markets,
      reports: new Reports(markets, this.ids),
      unknown: new UnknownFigures(context.log),
    };
    const forced = new ForcedCloses(this.parts);
    this.orders = new Orders(
      this.parts,
      async (calls) => {
        await this.readLimits(calls);
        // A market's rules may have changed unannounced while the socket was down.
        if (this.stage === 'open') context.onRulesChanged?.();
      },
      forced,
    );
    this.marketData = new MarketData(this.parts);
    const { connection } = context.access === 'trade' ? this.orders : this.marketData;
    this.margin = new Margin(this.parts, this.orders.connection);
    this.queries = new Queries(this.parts, connection, this.margin, forced);
  }

  async open(): Promise<Dialect> {
    const { access, settings } = this.parts.context;
    if (access === 'trade' && !settings.credentials) {
      throw new SetupError('trading on Deribit needs credentials.clientId and credentials.clientSecret');
    }
    if (this.stage === 'new') await (access === 'trade' ? this.orders : this.marketData).connection.open();
    if (this.stage === 'closed') throw new Error('the Deribit adapter has been closed');
    if (this.stage === 'new' && access === 'trade') this.marketData.connection.start();
    this.stage = 'open';
    return dialect(settings, this.limits);
  }

  /** The venue recomputes the account's rate limits hourly, so they are read again with the rules. */
  async instruments(markets: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    const { ready } = this.orders.connection;
    const [rules] = await Promise.all([this.queries.instruments(markets), ready && this.readLimits(ready)]);
    return rules;
  }

  watch(market: MarketSpec<Options>): void {
    this.parts.markets.setOptions(market);
    this.marketData.watch(market.symbol);
    if (this.stage !== 'closed' && this.parts.context.access === 'trade') this.margin.watch(market.symbol);
  }

  unwatch(symbol: string): void {
    this.marketData.unwatch(symbol);
    this.margin.unwatch(symbol);
  }

  refreshBook(symbol: string): void {
    this.marketData.refresh(symbol);
  }

  newClientId(): string {
    return this.ids.next();
  }

  send(commands: readonly Command[]): void {
    for (const command of commands) this.orders.send(command);
  }

  lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return this.queries.lookup(symbol, orders);
  }

  snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    return this.queries.snapshot(symbols, fillsAfterMs);
  }

  openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    return this.queries.openOrders(symbols);
  }

  funding(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    return this.queries.funding(symbols, afterMs);
  }

  facts(): AccountFacts {
    const { context, clock } = this.parts;
    const rate = this.limits
      ? `${this.limits.orders.perSecond} order requests a second`
      : `rate tier ${context.settings.rateLimit.tier} as configured`;
    const account =
      context.access === 'trade' ? `JSON-RPC, cancel-on-disconnect, ${rate}` : 'JSON-RPC, public data only';
    return { account, clockOffsetMs: clock.offsetMs() };
  }

  async close(): Promise<void> {
    this.stage = 'closed';
    this.parts.unknown.close();
    this.margin.close();
    this.orders.connection.close();
    this.marketData.close();
  }

  private readLimits(calls: Calls): Promise<void> {
    const { context, unknown } = this.parts;
    const reading = unknown.read("the account's rate limits", 'ours stay as they are', async () => {
      const limits = await readLimits(calls);
      if (isDeepStrictEqual(limits, this.limits)) return;
      this.limits = limits;
      context.onLimitsRead?.((settings) => dialect(settings, limits));
    });
    return waitAtMost(PATIENCE_MS, reading);
  }
}
