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
import { type ClientIds, uuidIds } from '../client-ids.js';
import { FillHistory } from '../fill-history.js';
import { FeedPool } from '../transport/feed-pool.js';
import { readArray } from '../transport/json.js';
import { VenueClock } from '../transport/venue-clock.js';
import { UnknownFigures } from '../unknown-figures.js';
import { orMarketError, readRules } from '../unreadable-rules.js';
import { checkAgent } from './agent-check.js';
import type { SocketTarget } from './connection.js';
import { CreditReports } from './credits.js';
import { creditsPerMinute, dialect } from './dialect.js';
import { Feed, MARKETS_PER_FEED } from './feed.js';
import { FiguresFeed } from './figures-feed.js';
import { FillIds } from './fill-ids.js';
import { Funding } from './funding.js';
import { BASE_FEES, readInstrument } from './instruments.js';
import { Margin } from './margin.js';
import { Orders } from './orders.js';
import { Queries } from './queries.js';
import { ACCESS_REMEDY } from './refusals.js';
import { QueryRefused, RestApi } from './rest-api.js';
import { endpointsOf, headersOf, type Options, type Settings } from './settings.js';
import { Signer } from './signing.js';

interface Trading {
  readonly orders: Orders;
  readonly queries: Queries;
  readonly account: string;
  readonly margin: Margin;
  readonly funding: Funding;
  readonly description: string;
}

export class PacificaAdapter implements Adapter<Options> {
  private readonly context: AdapterContext<Settings>;
  private readonly clock = new VenueClock();
  private readonly ids: ClientIds;
  private readonly target: SocketTarget;
  private readonly credits: CreditReports;
  private readonly api: RestApi;
  private readonly marketData: FeedPool<Feed>;
  private readonly known = new Map<string, Instrument>();
  private readonly watched = new Set<string>();
  private figures: FiguresFeed | undefined;
  private trading: Trading | undefined;
  private linkTimer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(context: AdapterContext<Settings>) {
    const { settings, network, log, budget } = context;
    this.context = {
      ...context,
      emit: (event) => {
        if (!this.closed) context.emit(event);
      },
    };
    this.ids = uuidIds(context.instance);
    this.target = { network, log, url: endpointsOf(settings).ws, headers: headersOf(settings) };
    this.credits = new CreditReports(budget, creditsPerMinute(settings), log);
    this.api = new RestApi(context, this.credits, this.clock);
    this.marketData = new FeedPool(MARKETS_PER_FEED, () => new Feed(this.target, this.clock, this.context));
  }

  async open(): Promise<Dialect> {
    const { access, settings, emit } = this.context;
    if (access === 'trade') this.trading ??= await this.startTrading();
    else this.linkTimer ??= setTimeout(() => emit({ type: 'link', up: true, detail: 'public data' }), 0);
    return dialect(settings);
  }

  async instruments(markets: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    const rows = readArray(await this.api.get('/info'), 'the markets');
    this.trading?.margin.onMarkets(rows);
    const fees = this.trading?.margin.fees ?? BASE_FEES;
    const results = markets.map(({ symbol }) =>
      orMarketError(symbol, () => {
        const last = this.known.get(symbol);
        const instrument = readRules(() => readInstrument(rows, symbol, fees, last), last, this.context.log);
        this.known.set(symbol, instrument);
        return instrument;
      }),
    );
    const listed = markets.find(({ symbol }) => this.known.get(symbol)?.tradable);
    if (listed) await this.api.readClock(listed.symbol);
    return results;
  }

  watch({ symbol }: MarketSpec<Options>): void {
    if (this.closed) return;
    const { context, target, clock, watched, trading } = this;
    this.marketData.feedFor(symbol).add(symbol);
    watched.add(symbol);
    this.figures ??= new FiguresFeed({ context, target, clock, watched, trading });
    trading?.margin.start();
  }

  unwatch(symbol: string): void {
    this.watched.delete(symbol);
    this.marketData.unwatch(symbol);
  }

  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void {
    this.marketData.refresh(symbol, cause);
    // If the venue's clock has stepped back, fresh books look old.
    if (cause === 'quiet') this.api.recheckClock(symbol);
  }

  newClientId(): string {
    return this.ids.next();
  }

  send(commands: readonly Command[]): void {
    for (const command of commands) {
      if (this.trading) {
        this.trading.orders.send(command);
      } else {
        const outcome = { kind: 'refused', reason: 'offline', detail: 'not open for trading' } as const;
        this.context.emit({ type: 'outcome', commandId: command.id, outcome });
      }
    }
  }

  async lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return this.opened().queries.lookup(symbol, orders);
  }

  async snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot> {
    return this.opened().queries.snapshot(symbols, fillsAfterMs);
  }

  async openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    return this.opened().queries.openOrders(symbols);
  }

  async funding(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]> {
    return this.opened().funding.list(symbols, afterMs);
  }

  facts(): AccountFacts {
    return { account: this.trading?.description ?? 'Public data only', clockOffsetMs: this.clock.offsetMs() };
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.linkTimer);
    this.trading?.orders.close();
    this.trading?.margin.close();
    this.figures?.close();
    this.marketData.close();
    await this.api.close();
  }

  private opened(): Trading {
    if (!this.trading) throw new Error('the Pacifica account is not open for trading');
    return this.trading;
  }

  private async startTrading(): Promise<Trading> {
    const { context, target, ids, clock, credits, api } = this;
    const { credentials, expiryWindowMs } = context.settings;
    if (!credentials) {
      throw new SetupError('trading on Pacifica needs credentials.account and credentials.privateKey');
    }
    const { account } = credentials;
    const signer = new Signer(account, credentials.privateKey, expiryWindowMs);
    const margin = new Margin(context, api, account, this.watched);
    const funding = new Funding(api, account, new UnknownFigures(context.log), context.settings);
    await this.checkAccount(account, margin);
    if (signer.agent) await checkAgent({ api, signer, clock, account }, ids.next());
    if (this.closed) throw new Error('the Pacifica adapter was closed while it opened');

    const fillIds = new FillIds();
    const signedBy = signer.agent ? `agent wallet ${signer.agent}` : 'the main key';
    return {
      orders: new Orders({ context, target, account, signer, ids, fillIds, clock, credits, api }),
      queries: new Queries(api, account, ids, fillIds, clock, new FillHistory(context), (rows) => {
        margin.onPositions(rows);
        funding.onPositions(rows);
      }),
      account,
      margin,
      funding,
      description: `Perpetuals, signed by ${signedBy}, ${creditsPerMinute(context.settings)} credits a minute`,
    };
  }

  private async checkAccount(account: string, margin: Margin): Promise<void> {
    try {
      const answer = await this.api.get('/account', { account });
      await margin.readAccount(async () => answer);
    } catch (error) {
      if (!(error instanceof QueryRefused)) {
        // If another query is answered, it is only the balances that are silent.
        await this.api.get('/info', {}, 'once').catch(() => Promise.reject(error));
        return margin.readAccount(() => Promise.reject(error));
      }
      const { status, text, isWebPage } = error.refusal;
      if (status === 404 && isWebPage) {
        throw new SetupError(`${error.message}; check that endpoints.rest ends in /api/v1`);
      }
      if (status === 404 || /account.not.found/i.test(text)) {
        const remedy = "credentials.account must be the owner's address, with a deposit in this environment";
        throw new SetupError(
          `Pacifica does not know account ${account} (${status} ${text}); ${remedy}, and endpoints.rest end in /api/v1`,
        );
      }
      if (status === 401 || status === 403) {
        throw new SetupError(`${error.message}; ${ACCESS_REMEDY}`);
      }
      // A proxy's error page does not show that the venue was reached.
      if (isWebPage) throw error;
      // The venue is there, and its orders may work while its balances do not.
      await margin.readAccount(() => Promise.reject(error));
    }
  }
}
