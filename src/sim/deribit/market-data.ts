import { diffDepth } from '../book-diff.js';
import type { Market } from '../exchange/market.js';
import type { Depth, Level, Trade } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import { type Client, required } from './client.js';
import { type Field, type FixMessage, formatTime } from './codec.js';
import {
  type MarketRefusal,
  type MarketRequest,
  readMarketRequest,
  refuseMarketRequest,
} from './market-request.js';
import { type Notation, SIDE_CODES, securityType } from './notation.js';
import { PublicBook } from './public-book.js';
import type { DeribitSwitches } from './switches.js';

const MAX_FEEDS_PER_CLIENT = 2_000;
const BOOK_SIDES = [
  ['bids', 0],
  ['asks', 1],
] as const;
const [NEW, CHANGE, DELETE] = [0, 1, 2];

/** One symbol of one request. */
interface Feed {
  readonly client: Client;
  readonly request: MarketRequest;
  readonly market: Market;
  /** The book as the client last saw it. */
  sent: Depth;
  throttled: boolean;
}

/** Market data: requests (V), snapshots (W), increments (X) and refusals (Y). */
export class MarketData {
  private readonly feeds = new Map<string, Set<Feed>>();
  private readonly book: PublicBook;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitSwitches,
    private readonly notation: Notation,
  ) {
    this.book = new PublicBook(base.exchange);
    base.exchange.onBook(({ symbol }) => {
      for (const feed of this.feeds.get(symbol) ?? []) this.update(feed);
    });
    base.exchange.onTrade((trade) => {
      for (const feed of this.feeds.get(trade.symbol) ?? []) this.sendTrade(feed, trade);
    });
  }

  request(client: Client, message: FixMessage): void {
    const id = required(message, 262);
    if (message.get(263) === '2') {
      this.stop(client, id);
      return;
    }
    const request = readMarketRequest(message);
    const refusal = request.kind === 'refused' ? request : this.start(client, request);
    if (!refusal) return;
    client.send('Y', [
      [262, id],
      [281, this.switches.codesMarketDataRefusals ? refusal.code : undefined],
      [58, refusal.text],
    ]);
  }

  /** Ends one request's feeds, or all of the client's. */
  stop(client: Client, requestId?: string): void {
    for (const feed of this.feedsOf(client)) {
      if (requestId === undefined || feed.request.id === requestId)
        this.feeds.get(feed.market.symbol)?.delete(feed);
    }
  }

  private feedsOf(client: Client): Feed[] {
    return [...this.feeds.values()].flatMap((feeds) => [...feeds].filter((feed) => feed.client === client));
  }

  private start(client: Client, request: MarketRequest): MarketRefusal | undefined {
    const { exchange } = this.base;
    const held = this.feedsOf(client);
    const unknown = request.symbols.find((symbol) => !exchange.markets.has(symbol));
    if (unknown !== undefined) return refuseMarketRequest(0, `unknown Symbol: ${unknown}`);
    if (held.some((feed) => feed.request.id === request.id))
      return refuseMarketRequest(1, 'duplicate MDReqID');
    if (held.length + request.symbols.length > MAX_FEEDS_PER_CLIENT) {
      return refuseMarketRequest(2, 'too many subscriptions');
    }
    for (const symbol of request.symbols) {
      const market = exchange.market(symbol);
      const feed = { client, request, market, sent: this.view(market, request), throttled: false };
      if (request.kind !== 'once')
        this.feeds.set(symbol, (this.feeds.get(symbol) ?? new Set<Feed>()).add(feed));
      this.sendOpening(feed);
    }
    return undefined;
  }

  private view(market: Market, request: MarketRequest): Depth {
    const { bids, asks } = this.book.depth(market, request.levels);
    return { bids: request.bids ? bids : [], asks: request.asks ? asks : [] };
  }

  private sendOpening(feed: Feed): void {
    const { request, market } = feed;
    const count = request.trades ? request.recentTrades : 0;
    const recent = this.book.recentTrades(market.symbol, count, request.tradesSinceMs);
    const trades = recent.map((trade) => this.tradeEntry(market, trade));
    const apart = this.switches.recentTrades === 'second-snapshot' && trades.length > 0;
    this.sendEntries(feed, 'W', [...this.snapshotEntries(feed), ...(apart ? [] : trades)]);
    if (apart) this.sendEntries(feed, 'W', trades);
  }

  private update(feed: Feed): void {
    if (feed.throttled) return;
    const before = feed.sent;
    feed.sent = this.view(feed.market, feed.request);
    const changes = diffDepth(before, feed.sent);
    if (changes.bids.length + changes.asks.length === 0) return;
    if (feed.request.kind === 'increments') {
      this.sendEntries(feed, 'X', this.changeEntries(feed.market, before, changes));
      return;
    }
    this.sendEntries(feed, 'W', this.snapshotEntries(feed));
    if (this.switches.snapshotThrottleMs === 0) return;
    feed.throttled = true;
    this.base.timers.after(this.switches.snapshotThrottleMs, () => {
      feed.throttled = false;
      if (this.feeds.get(feed.market.symbol)?.has(feed)) this.update(feed);
    });
  }

  private snapshotEntries({ market, sent }: Feed): Field[][] {
    const time = formatTime(this.base.now());
    return BOOK_SIDES.flatMap(([side, type]) =>
      sent[side].map((level) => this.entry(market, type, level, time)),
    );
  }

  private changeEntries(market: Market, before: Depth, changes: Depth): Field[][] {
    const time = formatTime(this.base.now());
    return BOOK_SIDES.flatMap(([side, type]) =>
      changes[side].map((level): Field[] => {
        const action = before[side].some(({ price }) => price === level.price) ? CHANGE : NEW;
        return [[279, level.size === 0 ? DELETE : action], ...this.entry(market, type, level, time)];
      }),
    );
  }

  private entry(market: Market, type: number, { price, size }: Level, time: string): Field[] {
    return [
      [269, type],
      [270, this.notation.price(market, price)],
      this.notation.unknownTag(),
      [271, this.notation.contracts(market, size)],
      [272, time],
    ];
  }

  private tradeEntry(market: Market, trade: Trade): Field[] {
    return [
      ...this.entry(market, 2, trade, formatTime(trade.atMs)),
      [100_009, this.notation.tradeId(trade.id)],
      [54, SIDE_CODES[trade.takerSide]],
      [44, this.notation.price(market, market.mark() ?? trade.price)],
      [58, trade.id],
      [37, 0],
      [198, 0],
    ];
  }

  /** Unlike a book update, a trade does not name its request. */
  private sendTrade({ client, request, market }: Feed, trade: Trade): void {
    if (!request.trades) return;
    client.send('X', [[55, market.symbol], [268, 1], [279, NEW], ...this.tradeEntry(market, trade)]);
  }

  private sendEntries({ client, request, market }: Feed, type: 'W' | 'X', entries: readonly Field[][]): void {
    const mark = market.mark();
    const showsFunding = type === 'W' && market.expiresAtMs === undefined && securityType(market) === 'FUT';
    const fundingRate = showsFunding ? this.notation.decimal(market.fundingRate) : undefined;
    client.send(type, [
      [55, market.symbol],
      [231, type === 'W' ? this.notation.multiplier(market) : undefined],
      [100_090, mark === undefined ? undefined : this.notation.price(market, mark)],
      [100_092, fundingRate],
      [100_093, fundingRate],
      [262, request.id],
      [268, entries.length],
      ...entries.flat(),
    ]);
  }
}
