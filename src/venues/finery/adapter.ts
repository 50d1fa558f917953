import type { Command } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { VenueEvent } from '../../core/venue/events.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import type {
  AccountFacts,
  Adapter,
  AdapterContext,
  MarketError,
  MarketSpec,
  OpenOrder,
} from '../adapter.js';
import { type ClientIds, int64Ids } from '../client-ids.js';
import { FillHistory } from '../fill-history.js';
import { orMarketError, readRules } from '../unreadable-rules.js';
import { Connection, type ConnectionListener } from './connection.js';
import { Credit } from './credit.js';
import { fineryDialect } from './dialect.js';
import { Catalogue, toInstrument } from './instruments.js';
import { Ledger } from './ledger.js';
import { MarketData } from './market-data.js';
import { readInstrumentLists } from './messages.js';
import { readOrderFeed } from './order-feed.js';
import { Orders } from './orders.js';
import { OutcomeReader } from './outcomes.js';
import { Queries } from './queries.js';
import { Reporter } from './reports.js';
import { RequestWriter } from './requests.js';
import { RestApi } from './rest-api.js';
import { endpointsOf, type FineryOptions, type FinerySettings, takesQuoteStreams } from './settings.js';
import { Signer } from './signing.js';

export class FineryAdapter implements Adapter<FineryOptions> {
  private readonly ids: ClientIds;
  private readonly signer: Signer;
  private readonly rest: RestApi;
  private readonly reporter: Reporter;
  private readonly connection: Connection;
  private readonly marketData: MarketData;
  private readonly orders: Orders;
  private readonly queries: Queries;
  private readonly options = new Map<string, FineryOptions>();
  private readonly catalogue = new Catalogue();
  private readonly known = new Map<string, Instrument>();
  private closed = false;

  constructor(private readonly context: AdapterContext<FinerySettings>) {
    const { settings, network, budget, log } = context;
    const emit = (event: VenueEvent): void => this.emit(event);
    const venueNowMs = (): number => this.signer.venueNowMs();
    const ledger = new Ledger();

    this.ids = int64Ids(context.instance);
    this.signer = new Signer(settings.credentials);
    this.rest = new RestApi(endpointsOf(settings).rest, network, budget, this.signer);
    this.reporter = new Reporter(this.ids, ledger, (symbol) => this.options.get(symbol));
    this.connection = new Connection(context, this.signer, this.listener());

    const { rest, reporter, connection } = this;
    const outcomes = new OutcomeReader({ ledger, reporter, budget, emit, venueNowMs });
    this.marketData = new MarketData(
      settings.role === 'maker' ? 'B' : 'F',
      connection,
      emit,
      !takesQuoteStreams(settings),
    );
    const writer = new RequestWriter(settings);
    const onRulesChanged = (): void => context.onRulesChanged?.();
    this.orders = new Orders({ writer, outcomes, connection, rest, log, emit, onRulesChanged });
    const history = new FillHistory({ emit, log });
    const { historyLagMs } = settings;
    this.queries = new Queries({ rest, ledger, reporter, history, venueNowMs, historyLagMs });
  }

  async open(): Promise<Dialect> {
    // Every call is signed, so this one proves the key.
    this.catalogue.answer = await this.rest.query('instruments');
    if (!this.closed) this.connection.open();
    return fineryDialect(this.context.settings);
  }

  async instruments(markets: readonly MarketSpec<FineryOptions>[]): Promise<(Instrument | MarketError)[]> {
    this.catalogue.answer = readInstrumentLists(await this.rest.query('instruments'));
    return markets.map((market) => orMarketError(market.symbol, () => this.readMarket(market)));
  }

  watch({ symbol, options }: MarketSpec<FineryOptions>): void {
    this.options.set(symbol, options);
    this.marketData.watch(symbol);
  }

  unwatch(symbol: string): void {
    this.options.delete(symbol);
    this.marketData.unwatch(symbol);
  }

  refreshBook(symbol: string): void {
    this.marketData.refresh(symbol);
  }

  newClientId(): string {
    return this.ids.next();
  }

  send(commands: readonly Command[]): void {
    for (const command of commands) {
      if (this.context.access === 'trade') {
        this.orders.send(command);
      } else {
        const detail = 'this connection is for market data only';
        this.emit({
          type: 'outcome',
          commandId: command.id,
          outcome: { kind: 'refused', reason: 'offline', detail },
        });
      }
    }
  }

  lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return this.queries.lookup(symbol, orders);
  }

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    this.catalogue.answer ??= await this.rest.query('instruments');
    const assets = new Map(symbols.map((symbol) => [symbol, this.catalogue.assetOf(symbol)]));
    return this.queries.snapshot(assets, fillsAfterMs);
  }

  openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    return this.queries.openOrders(symbols);
  }

  facts(): AccountFacts {
    return { account: `${this.context.settings.role} account`, clockOffsetMs: this.signer.clockOffsetMs };
  }

  close(): Promise<void> {
    this.closed = true;
    this.connection.close();
    this.marketData.onConnectionLost('closed');
    return this.rest.close();
  }

  private readMarket(market: MarketSpec<FineryOptions>): Instrument {
    const read = (): Instrument => toInstrument(market, this.catalogue, this.context.settings);
    const instrument = readRules(read, this.known.get(market.symbol), this.context.log);
    this.known.set(market.symbol, instrument);
    // A reload that is refused after this call must not have changed a running market's fees.
    if (!this.marketData.watches(market.symbol)) this.options.set(market.symbol, market.options);
    return instrument;
  }

  private emit(event: VenueEvent): void {
    if (!this.closed) this.context.emit(event);
  }

  private listener(): ConnectionListener {
    const isWatched = (symbol: string): boolean => this.marketData.watches(symbol);
    const credit = new Credit({ log: this.context.log, emit: (event) => this.emit(event) });
    return {
      onLimits: (text) => credit.onMessage(text),
      onConnected: () => this.marketData.onConnected(),
      onBook: (message) => this.marketData.onMessage(message),
      onReply: (message) => this.orders.onReply(message),
      onOrderFeed: (action, payload) => {
        for (const event of readOrderFeed(action, payload, this.reporter, isWatched)) this.emit(event);
      },
      onLost: (reason) => {
        this.marketData.onConnectionLost(reason);
        this.orders.onConnectionLost(reason);
      },
      onUnreadable: (scope, detail) => {
        if (scope !== 'orders') this.marketData.distrustAll(detail);
        if (scope !== 'books') this.emit({ type: 'resync', detail });
      },
    };
  }
}
