import type { Command } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { VenueEvent } from '../../core/venue/events.js';
import type { FundingPayment } from '../../core/venue/funds.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import {
  type AccountFacts,
  type Adapter,
  type AdapterContext,
  MarketError,
  type MarketSpec,
  type OpenOrder,
  SetupError,
} from '../adapter.js';
import { type ClientIds, textIds } from '../client-ids.js';
import { FeedPool } from '../transport/feed-pool.js';
import { describeError } from '../transport/json.js';
import { UnknownFigures } from '../unknown-figures.js';
import { orMarketError, readRules } from '../unreadable-rules.js';
import { checkAccount } from './account.js';
import { classicProtocol } from './classic/protocol.js';
import { RestClient } from './client.js';
import { COSTS, dialectOf } from './dialect.js';
import { deliveredFutures } from './expired.js';
import { Feed, MARKETS_PER_FEED } from './feed.js';
import { readFunding } from './funding.js';
import { instrumentOf } from './markets.js';
import { readFundingInterval, readListed } from './messages.js';
import type { Market, Protocol } from './protocol.js';
import type { Queries } from './queries.js';
import { failureIn, isKeyRefused, remedyForRead } from './refusals.js';
import {
  type AccountKind,
  assumedKind,
  CLASSIC_COIN_DELISTED,
  isCoinProduct,
  type Options,
  optionsSchema,
  type Settings,
} from './settings.js';
import type { Signer } from './signing.js';
import { TICKERS_PER_FEED, TickerFeed } from './tickers.js';
import { Trading } from './trading.js';
import { Countdown } from './unified/countdown.js';
import { unifiedProtocol } from './unified/protocol.js';

export class BitgetAdapter implements Adapter<Options> {
  private readonly context: AdapterContext<Settings>;
  private readonly client: RestClient;
  private readonly ids: ClientIds;
  private readonly marketData: FeedPool<Feed>;
  private readonly tickers: FeedPool<TickerFeed>;
  private readonly unknown: UnknownFigures;
  /** A market stays after `unwatch`, so that its last cancels and fills are still reported. */
  private readonly markets = new Map<string, Market>();
  private readonly watched = new Set<string>();
  private protocol: Protocol;
  private trading: Trading | undefined;
  private closed = false;

  constructor(context: AdapterContext<Settings>) {
    const emit = (event: VenueEvent): void => {
      if (!this.closed) context.emit(event);
    };
    this.context = {
      ...context,
      emit,
      onReconnect: (connection) => context.onReconnect(connection),
      onLimitsRead: (dialectFor) => {
        if (!this.closed) context.onLimitsRead?.(dialectFor);
      },
      onRulesChanged: () => {
        if (!this.closed) context.onRulesChanged?.();
      },
    };
    this.client = new RestClient(this.context);
    this.ids = textIds(context.instance);
    this.protocol = protocolOf(assumedKind(context.settings), context.settings);
    this.marketData = new FeedPool(
      MARKETS_PER_FEED,
      () => new Feed(this.context, this.client, this.protocol),
    );
    this.unknown = new UnknownFigures(context.log, remedyForRead);
    this.tickers = new FeedPool(
      TICKERS_PER_FEED,
      () => new TickerFeed(this.context, this.protocol.streams, this.markets, this.unknown),
    );
  }

  async open(): Promise<Dialect> {
    const { access, settings, emit } = this.context;
    const { signer } = this.client;
    if (access === 'trade' && !signer) {
      throw new SetupError('Trading on Bitget needs `credentials`, with `key`, `secret` and `passphrase`.');
    }
    if (!signer && this.protocol.kind === 'classic' && isCoinProduct(settings.product)) {
      throw new SetupError(CLASSIC_COIN_DELISTED);
    }
    await this.client.syncClock();
    if (signer) this.trading ??= await this.startTrading(signer);
    else emit({ type: 'link', up: true, detail: 'market data needs no login' });
    return dialectOf(this.protocol.kind, settings);
  }

  async instruments(specs: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    const { client, protocol, markets } = this;
    const [data] = await Promise.all([
      client.getPublic(protocol.queries.instrumentsPath, COSTS.instruments),
      client.syncClock(),
    ]);
    const rows = readListed(data);
    const { modes, fees } = this.trading ?? {};
    const listed = new Set(rows.map(({ symbol }) => symbol));
    const symbols = specs.map(({ symbol }) => symbol).filter((symbol) => listed.has(symbol));
    const missing = specs.filter(({ symbol }) => !listed.has(symbol) && !markets.has(symbol));
    await Promise.all([modes?.refresh(symbols), fees?.refresh(symbols), this.recall(missing)]);
    return specs.map((spec) =>
      orMarketError(spec.symbol, () => {
        const known = markets.get(spec.symbol);
        const read = (): Instrument => instrumentOf(spec, rows, known, protocol, this.context.settings);
        const instrument = {
          ...readRules(read, known?.instrument, this.context.log),
          ...fees?.of(spec.symbol),
        };
        const fundingIntervalMs = readFundingInterval(rows.find(({ symbol }) => symbol === spec.symbol));
        markets.set(spec.symbol, { instrument, options: known?.options ?? spec.options, fundingIntervalMs });
        // A running market is halted by its next order instead, and can still cancel.
        const choice = this.watched.has(spec.symbol) ? undefined : modes?.choose(spec.symbol);
        if (choice?.kind === 'conflict') throw new MarketError('unusable', choice.detail);
        return instrument;
      }),
    );
  }

  watch({ symbol, options }: MarketSpec<Options>): void {
    const market = this.markets.get(symbol);
    if (!market) throw new Error(`the rules of ${symbol} must be read before it is watched`);
    this.markets.set(symbol, { ...market, options });
    if (this.closed) return;
    // An expired future has no book to ask for. Its fills come all the same.
    const { tradable, expiresAtMs = Number.POSITIVE_INFINITY } = market.instrument;
    if (!tradable && expiresAtMs <= this.client.clock.nowMs()) return;
    this.watched.add(symbol);
    this.trading?.modes.learn(symbol);
    this.marketData.feedFor(symbol).add(symbol, options.bookChannel);
    this.tickers.feedFor(symbol).add(symbol);
    this.trading?.margin.start();
  }

  unwatch(symbol: string): void {
    this.watched.delete(symbol);
    this.marketData.unwatch(symbol);
    this.tickers.unwatch(symbol);
  }

  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void {
    this.marketData.refresh(symbol, cause);
  }

  newClientId(): string {
    return this.ids.next();
  }

  send(commands: readonly Command[]): void {
    if (this.trading) {
      this.trading.orders.send(commands);
      return;
    }
    const outcome = { kind: 'refused', reason: 'offline', detail: 'not open for trading' } as const;
    for (const { id } of commands) this.context.emit({ type: 'outcome', commandId: id, outcome });
  }

  async lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return (await this.queriesFor([symbol])).lookup(symbol, orders).catch(markIfFinal);
  }

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    return (await this.queriesFor(symbols)).snapshot(symbols, fillsAfterMs).catch(markIfFinal);
  }

  async openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    if (!this.trading) throw new Error('the Bitget account is not open for trading');
    return this.trading.openOrders(symbols).catch(markIfFinal);
  }

  /** A refusal is no `SetupError`: a key that may not read bills can still quote. */
  async funding(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    if (!this.trading) throw new Error('the Bitget account is not open for trading');
    return this.unknown.require('funding', 'P&L leaves it out', () =>
      readFunding(this.client, this.protocol.money, symbols, afterMs),
    );
  }

  facts(): AccountFacts {
    const kind = this.protocol.kind === 'classic' ? 'Classic' : 'Unified';
    return {
      account: this.trading ? `${kind}, one-way mode` : `${kind}, not logged in`,
      clockOffsetMs: this.client.clock.offsetMs(),
      batchQuotaLeft: this.trading?.amendBatches.quotaLeft,
    };
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.unknown.close();
    this.marketData.close();
    this.tickers.close();
    await this.trading?.close();
    await this.client.close();
  }

  private async startTrading(signer: Signer): Promise<Trading> {
    const { context, client, markets, watched, unknown, ids } = this;
    const { settings } = context;
    const protocol = protocolOf(await checkAccount(client, settings), settings);
    const seconds = settings.countdownSeconds;
    const countdown = seconds === undefined ? undefined : new Countdown(client, seconds, context);
    await countdown?.arm();
    if (this.closed) {
      countdown?.stop();
      throw new Error('the adapter was closed while it was opening');
    }
    this.protocol = protocol;
    // With `account: auto`, reloaded settings alone would give Classic's batches.
    context.onLimitsRead?.((reloaded) => dialectOf(protocol.kind, reloaded));
    client.keepWarm();
    return new Trading({ context, client, signer, protocol, markets, watched, unknown, ids, countdown });
  }

  /** Finds the futures among these unlisted markets that were delivered. If that fails, they stay unlisted. */
  private async recall(missing: readonly MarketSpec<Options>[]): Promise<void> {
    if (!this.trading || missing.length === 0) return;
    const { settings, log } = this.context;
    try {
      const delivered = await deliveredFutures(this.client, this.protocol.queries, settings.product);
      for (const { symbol, options } of missing) {
        const instrument = delivered.find((future) => future.symbol === symbol);
        if (instrument) this.markets.set(symbol, { instrument, options });
      }
    } catch (error) {
      log.debug({ reason: describeError(error) }, 'could not look for deliveries');
    }
  }

  /** A fill cannot be read without its market's rules. */
  private async queriesFor(symbols: readonly string[]): Promise<Queries> {
    if (!this.trading) throw new Error('the Bitget account is not open for trading');
    const unread = symbols.filter((symbol) => !this.markets.has(symbol));
    if (unread.length > 0)
      await this.instruments(unread.map((symbol) => ({ symbol, options: optionsSchema.parse({}) })));
    return this.trading.queries;
  }
}

function markIfFinal(error: unknown): never {
  throw isKeyRefused(failureIn(error)) ? new SetupError(describeError(error)) : error;
}

function protocolOf(kind: AccountKind, settings: Settings): Protocol {
  return kind === 'classic' ? classicProtocol(settings) : unifiedProtocol(settings);
}
