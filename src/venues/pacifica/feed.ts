import type { AdapterContext } from '../adapter.js';
import { describeError, type JsonObject, readObject, readString } from '../transport/json.js';
import type { VenueClock } from '../transport/venue-clock.js';
import { type Depth, MergedBook } from './book.js';
import { BookLag } from './book-lag.js';
import type { SocketTarget, Subscription } from './connection.js';
import { readRows, readTrade } from './messages.js';
import { Stream } from './stream.js';

/** The venue's limit on subscriptions to one channel on one socket. */
export const MARKETS_PER_FEED = 20;
/** A healthy feed sends a frame every 250 ms. */
const REFRESH_WITHIN_MS = 3000;

type Listener = Pick<AdapterContext<unknown>, 'emit' | 'onReconnect'>;

interface Market {
  readonly symbol: string;
  readonly book: MergedBook;
  readonly lag: BookLag;
  /** Whether the present socket has ever brought this book. */
  served: boolean;
  refreshTimer: NodeJS.Timeout | undefined;
}

/** The books and public trades of the markets that share one socket. */
export class Feed {
  readonly markets = new Map<string, Market>();
  private readonly stream: Stream;

  constructor(
    private readonly target: SocketTarget,
    private readonly clock: VenueClock,
    private readonly listener: Listener,
  ) {
    this.stream = new Stream(target, {
      carries: 'market-data',
      onMessage: (message) => this.receive(message),
      onUnreadable: (detail) => {
        for (const market of this.markets.values()) this.lose(market, detail);
      },
      onLost: (reason) => this.disconnected(reason),
    });
  }

  add(symbol: string): void {
    if (this.markets.has(symbol)) return;
    this.markets.set(symbol, {
      symbol,
      book: new MergedBook(),
      lag: new BookLag(),
      served: false,
      refreshTimer: undefined,
    });
    for (const subscription of subscriptionsOf(symbol)) this.stream.subscribe(subscription);
  }

  remove(symbol: string): void {
    clearTimeout(this.markets.get(symbol)?.refreshTimer);
    this.markets.delete(symbol);
    for (const subscription of subscriptionsOf(symbol)) this.stream.unsubscribe(subscription);
  }

  /** Every frame is a snapshot, so a crossed book only needs the next one. */
  refresh(symbol: string, cause: 'quiet' | 'crossed'): void {
    const market = this.markets.get(symbol);
    if (!market || market.refreshTimer) return;
    market.refreshTimer = setTimeout(() => this.refreshFailed(market), REFRESH_WITHIN_MS);
    if (cause === 'crossed') {
      market.book.clear();
      return;
    }
    for (const subscription of subscriptionsOf(symbol)) {
      this.stream.unsubscribe(subscription);
      this.stream.subscribe(subscription);
    }
  }

  close(): void {
    for (const market of this.markets.values()) clearTimeout(market.refreshTimer);
    this.stream.close();
  }

  private receive(message: JsonObject): void {
    const { channel, data } = message;
    if (channel === 'bbo' || channel === 'book') this.receiveBook(channel, readObject(data, 'a book'));
    else if (channel === 'trades') this.receiveTrades(data);
    else this.target.log.warn({ message }, 'unexpected message on a market data socket');
  }

  private receiveBook(channel: 'bbo' | 'book', data: JsonObject): void {
    const market = this.markets.get(readString(data.s, "a book's symbol"));
    if (!market) return;
    let depth: Depth | undefined;
    try {
      depth = channel === 'bbo' ? market.book.applyBbo(data) : market.book.applyBook(data);
    } catch (error) {
      this.lose(market, describeError(error));
    }
    if (!depth) return;

    market.served = true;
    if (market.refreshTimer) this.endRefresh(market);
    const { bids, asks } = depth;
    const timeMs = Date.now() - market.lag.measure(depth, this.clock.nowMs(), this.stream.lagMs);
    this.listener.emit({ type: 'book', symbol: market.symbol, snapshot: true, bids, asks, timeMs });
  }

  /** A trade that cannot be read says nothing about the book. */
  private receiveTrades(data: unknown): void {
    try {
      for (const trade of readRows(data, 'the trades').map(readTrade)) {
        const timeMs = this.clock.toWallMs(trade.timeMs);
        if (this.markets.has(trade.symbol))
          this.listener.emit({ type: 'trade', trade: { ...trade, timeMs } });
      }
    } catch (error) {
      this.target.log.warn({ detail: describeError(error) }, 'dropped unreadable public trades');
    }
  }

  /** A market that the venue will not serve, such as a delisted one, must not cost the others their socket. */
  private refreshFailed(market: Market): void {
    this.endRefresh(market);
    const onlyThisOne = !market.served && [...this.markets.values()].some((other) => other.served);
    if (onlyThisOne) this.refresh(market.symbol, 'quiet');
    else this.stream.reconnect(`no book for ${market.symbol} within ${REFRESH_WITHIN_MS} ms`);
  }

  private endRefresh(market: Market): void {
    clearTimeout(market.refreshTimer);
    market.refreshTimer = undefined;
  }

  private disconnected(reason: string): void {
    this.listener.onReconnect('market-data');
    for (const market of this.markets.values()) {
      market.served = false;
      this.endRefresh(market);
      this.lose(market, reason);
    }
  }

  private lose(market: Market, detail: string): void {
    market.lag.onGap();
    if (market.book.clear()) this.listener.emit({ type: 'book-lost', symbol: market.symbol, detail });
  }
}

function subscriptionsOf(symbol: string): Subscription[] {
  return [
    { source: 'book', symbol, agg_level: 1 },
    { source: 'bbo', symbol },
    { source: 'trades', symbol },
  ];
}
