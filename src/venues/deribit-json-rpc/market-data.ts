import {
  describeError,
  type JsonObject,
  readArray,
  readInteger,
  readObject,
  readPositiveFloat,
} from '../transport/json.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import { BookChain } from './book.js';
import { Connection } from './connection.js';
import type { Parts } from './parts.js';
import { readSide } from './reports.js';
import { Subscriptions } from './subscriptions.js';

const PLATFORM = 'platform_state';
const STATES = 'instrument.state.any.any';
const SNAPSHOT_WITHIN_MS = 3000;
const RETRY_BROKEN_MS = 100;
const RETRY_REFUSED_MS = 5000;
/** An older ticker may have waited in a backlog, and says nothing of the book as it is now. */
const FRESH_TICKER_MS = 1500;
/** The venue announces only the start of maintenance. Its refusals hold the markets back after this. */
const MAINTENANCE_PAUSE_MS = 10_000;
/** Funding accrues continuously, and its rate is stated for this long. */
const FUNDING_INTERVAL_MS = 8 * 3_600_000;

interface Feed {
  readonly symbol: string;
  readonly channels: { readonly book: string; readonly trades: string; readonly ticker: string };
  readonly chain: BookChain;
  /** `requested` waits for its snapshot, and `resting` for the next try. */
  state: 'requested' | 'served' | 'resting';
  timer: NodeJS.Timeout | undefined;
}

/** Books, trades and tickers, on a socket of their own so that a burst of them never delays a fill. */
export class MarketData {
  readonly connection: Connection;
  private readonly feeds = new Map<unknown, Feed>();
  private subscriptions: Subscriptions | undefined;

  constructor(private readonly parts: Parts) {
    this.connection = new Connection('market-data', parts.context, parts.clock, {
      prepare: async () => undefined,
      onUp: () => this.onUp(),
      onDown: (detail) => this.onDown(detail),
      onNotification: (channel, data) => this.onNotification(channel, data),
      onUnreadable: (detail) => {
        for (const feed of this.feeds.values()) if (feed.chain.live) this.lose(feed, detail, RETRY_BROKEN_MS);
      },
    });
  }

  watch(symbol: string): void {
    if (this.feeds.has(symbol)) return;
    // The venue gives each change as it happens only to those who have logged in.
    const pace = this.parts.context.settings.credentials ? 'raw' : '100ms';
    const channels = {
      book: `book.${symbol}.${pace}`,
      trades: `trades.${symbol}.${pace}`,
      ticker: `ticker.${symbol}.agg2`,
    };
    const feed: Feed = { symbol, channels, chain: new BookChain(), state: 'requested', timer: undefined };
    this.feeds.set(symbol, feed);
    this.subscribe(feed);
  }

  unwatch(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (!feed) return;
    this.feeds.delete(symbol);
    clearTimeout(feed.timer);
    for (const channel of Object.values(feed.channels)) this.subscriptions?.stop(channel);
  }

  /** Heartbeats do not show that a subscription still works, so even a quiet book is asked for anew. */
  refresh(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (feed?.state === 'served') this.resubscribe(feed);
  }

  close(): void {
    for (const feed of this.feeds.values()) clearTimeout(feed.timer);
    this.feeds.clear();
    this.connection.close();
  }

  private onUp(): void {
    const { ready } = this.connection;
    this.subscriptions =
      ready &&
      new Subscriptions(ready, {
        onAccepted: (channel) => this.awaitSnapshot(this.feedOfBook(channel)),
        onRefused: (channel, detail) => {
          const feed = this.feedOfBook(channel);
          if (feed) this.lose(feed, `${channel} was refused: ${detail}`, RETRY_REFUSED_MS);
        },
      });
    for (const channel of [PLATFORM, STATES]) this.subscriptions?.start(channel);
    for (const feed of this.feeds.values()) this.subscribe(feed);
    this.announceLink(true, 'connected for market data');
  }

  private onDown(detail: string): void {
    this.subscriptions = undefined;
    for (const feed of this.feeds.values()) this.lose(feed, detail);
    this.announceLink(false, detail);
  }

  /** When trading, the link is the orders' socket. */
  private announceLink(up: boolean, detail: string): void {
    const { context } = this.parts;
    if (context.access === 'market-data') context.emit({ type: 'link', up, detail });
  }

  private feedOfBook(channel: string): Feed | undefined {
    return channel.startsWith('book.')
      ? this.feeds.get(channel.slice(5, channel.lastIndexOf('.')))
      : undefined;
  }

  private subscribe(feed: Feed): void {
    feed.state = 'requested';
    for (const channel of Object.values(feed.channels)) this.subscriptions?.start(channel);
  }

  /** A book that was lost may have lost its other channels in the same refusal. */
  private resubscribe(feed: Feed): void {
    feed.state = 'requested';
    this.subscriptions?.stop(feed.channels.book);
    if (feed.chain.live) this.subscriptions?.start(feed.channels.book);
    else this.subscribe(feed);
  }

  private awaitSnapshot(feed: Feed | undefined): void {
    if (feed?.state !== 'requested') return;
    clearTimeout(feed.timer);
    feed.timer = setTimeout(() => {
      const detail = `no snapshot of ${feed.symbol}`;
      // While another book is served, the fault may be this symbol's alone, as when it has expired.
      const others = [...this.feeds.values()].some((other) => other !== feed && other.chain.live);
      if (others) this.lose(feed, detail, RETRY_REFUSED_MS);
      else this.connection.reconnect(detail);
    }, SNAPSHOT_WITHIN_MS);
  }

  private onNotification(channel: string, data: unknown): void {
    if (channel.startsWith('book.')) this.onBook(readObject(data, 'a book'));
    else if (channel.startsWith('trades.')) this.onTrades(data);
    else if (channel.startsWith('ticker.')) this.onTicker(readObject(data, 'a ticker'));
    else this.onState(readObject(data, 'a change of state'));
  }

  private onBook(data: JsonObject): void {
    const feed = this.feeds.get(data.instrument_name);
    if (!feed) return;
    const { clock, context } = this.parts;
    try {
      const levels = feed.chain.apply(data);
      if (!levels) return;
      const { snapshot, bids, asks } = levels;
      if (snapshot) {
        clearTimeout(feed.timer);
        feed.state = 'served';
      }
      // A snapshot bears the time of the book's last change, which on a quiet book is long ago.
      const timeMs = snapshot ? undefined : clock.toWallMs(readInteger(data.timestamp, "a book's timestamp"));
      context.emit({ type: 'book', symbol: feed.symbol, snapshot, bids, asks, timeMs });
    } catch (error) {
      this.lose(feed, describeError(error), RETRY_BROKEN_MS);
    }
  }

  private onTicker(data: JsonObject): void {
    const feed = this.feeds.get(data.instrument_name);
    if (!feed) return;
    const { clock, context, markets } = this.parts;
    const maxPrice = positiveOrUnknown(data.max_price);
    const minPrice = positiveOrUnknown(data.min_price);
    const indexPrice = positiveOrUnknown(data.index_price);
    const markPrice = positiveOrUnknown(data.mark_price);
    const rate = data.current_funding ?? data.funding_8h;
    const funding = typeof rate === 'number' ? { rate, intervalMs: FUNDING_INTERVAL_MS } : undefined;
    context.emit({ type: 'ticker', symbol: feed.symbol, markPrice, indexPrice, funding });
    markets.setTicker(feed.symbol, { maxPrice, minPrice, indexPrice, heardAtMs: performance.now() });
    if (feed.chain.agreesWith(data) && clock.nowMs() - Number(data.timestamp) < FRESH_TICKER_MS) {
      context.emit({ type: 'book-confirmed', symbol: feed.symbol });
    }
  }

  /** A trade that cannot be read says nothing about the book. */
  private onTrades(data: unknown): void {
    const { clock, context } = this.parts;
    try {
      for (const value of readArray(data, 'the trades')) {
        const row = readObject(value, 'a trade');
        const feed = this.feeds.get(row.instrument_name);
        if (!feed || row.block_trade_id || row.combo_id) continue;
        const trade = {
          symbol: feed.symbol,
          price: readPositiveFloat(row.price, "a trade's price"),
          size: readPositiveFloat(row.amount, "a trade's amount"),
          side: readSide(row.direction),
          timeMs: clock.toWallMs(readInteger(row.timestamp, "a trade's timestamp")),
        };
        context.emit({ type: 'trade', trade });
      }
    } catch (error) {
      context.log.warn({ detail: describeError(error) }, 'dropped unreadable public trades');
    }
  }

  private onState({ instrument_name: symbol, state, maintenance }: JsonObject): void {
    const { context } = this.parts;
    if (maintenance === true) {
      context.emit({ type: 'alert', detail: 'the venue is in maintenance', pauseMs: MAINTENANCE_PAUSE_MS });
    }
    if (symbol === undefined || this.feeds.has(symbol)) context.onRulesChanged?.();
    if (state === 'delivered' && this.feeds.has(symbol) && context.access === 'trade') {
      context.emit({ type: 'resync', detail: `${symbol} has been delivered` });
    }
  }

  private lose(feed: Feed, detail: string, retryMs?: number): void {
    feed.state = 'resting';
    feed.chain.clear();
    clearTimeout(feed.timer);
    feed.timer = retryMs === undefined ? undefined : setTimeout(() => this.resubscribe(feed), retryMs);
    this.parts.context.emit({ type: 'book-lost', symbol: feed.symbol, detail });
  }
}
