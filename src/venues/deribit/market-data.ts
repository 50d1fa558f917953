import { BookChecks, isCheck } from './book-checks.js';
import { readEntries, snapshotsBody, subscriptionBody } from './book-messages.js';
import { Connection } from './connection.js';
import { type Fields, FixError, type Message, tryReading } from './fix/fields.js';
import { MsgType, Tag } from './fix/tags.js';
import { sendingTimeOf } from './fix/time.js';
import type { Parts } from './parts.js';
import { detailOf } from './refusals.js';

const SNAPSHOT_TIMEOUT_MS = 5000;
const RETRY_UNREADABLE_MS = 500;
const RETRY_REFUSED_MS = 5000;
/** Up to this many books, the rate limit has room to subscribe again to each one that is quiet. */
const FEW_BOOKS = 40;

interface Feed {
  readonly symbol: string;
  /** `requested` waits for its snapshot, `lost` for a new request. */
  state: 'lost' | 'requested' | 'live';
  /** It has had a snapshot since it was last lost, so it stays true through a refresh. */
  served: boolean;
  /** The subscription that the venue holds, if any. */
  requestId: string | undefined;
  timer: NodeJS.Timeout | undefined;
  /** The levels of the last snapshot, until an update changes them. */
  unchanged?: string | undefined;
}

/** Books and trades, on a connection of their own so that a burst of them never delays a fill. */
export class MarketData {
  readonly connection: Connection;
  private readonly feeds = new Map<string, Feed>();
  private readonly checks: BookChecks;
  private requestCount = 0;

  constructor(private readonly parts: Parts) {
    this.connection = new Connection('market-data', parts.context, parts.dialer, {
      onUp: () => this.onUp(),
      onMessage: (message) => this.onMessage(message),
      onDown: (detail) => this.onDown(detail),
    });
    this.checks = new BookChecks(parts.pacer, {
      ask: (requestId, symbols) => this.request(snapshotsBody(requestId, symbols)),
      onUnanswered: (symbol) => this.renew(symbol),
    });
  }

  watch(symbol: string): void {
    if (this.feeds.has(symbol)) return;
    const feed: Feed = { symbol, state: 'lost', served: false, requestId: undefined, timer: undefined };
    this.feeds.set(symbol, feed);
    this.resubscribe(feed);
  }

  unwatch(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (!feed) return;
    this.feeds.delete(symbol);
    clearTimeout(feed.timer);
    this.unsubscribe(feed);
  }

  /** Heartbeats do not show that a subscription still works, so even a quiet book is asked for anew. */
  refresh(symbol: string, cause: 'quiet' | 'crossed'): void {
    if (cause === 'crossed' || this.feeds.size <= FEW_BOOKS) this.renew(symbol);
    else if (this.feeds.get(symbol)?.state === 'live') this.checks.begin(symbol);
  }

  close(): Promise<void> {
    this.checks.close();
    for (const feed of this.feeds.values()) clearTimeout(feed.timer);
    this.feeds.clear();
    return this.connection.close();
  }

  private onUp(): void {
    for (const feed of this.feeds.values()) this.resubscribe(feed);
    this.announceLink(true, 'logged on for market data');
  }

  private onDown(detail: string): void {
    for (const feed of this.feeds.values()) {
      feed.requestId = undefined;
      this.lose(feed, detail);
    }
    this.announceLink(false, detail);
  }

  /** When trading, the link is the orders' connection. */
  private announceLink(up: boolean, detail: string): void {
    const { context } = this.parts;
    if (context.access === 'market-data') context.emit({ type: 'link', up, detail });
  }

  private renew(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (feed?.state === 'live') this.resubscribe(feed);
  }

  private resubscribe(feed: Feed): void {
    if (!this.connection.up) return;
    this.unsubscribe(feed);
    this.parts.pacer.schedule('routine', `start ${feed.symbol}`, () => this.subscribe(feed));
  }

  private unsubscribe(feed: Feed): void {
    const { symbol, requestId } = feed;
    if (requestId === undefined) return;
    this.parts.pacer.schedule('routine', `stop ${requestId}`, () => {
      if (feed.requestId !== requestId) return false;
      feed.requestId = undefined;
      return this.request(subscriptionBody('stop', requestId, symbol));
    });
  }

  private subscribe(feed: Feed): boolean {
    const requestId = `book-${++this.requestCount}`;
    if (this.feeds.get(feed.symbol) !== feed) return false;
    if (!this.request(subscriptionBody('start', requestId, feed.symbol))) return false;
    feed.state = 'requested';
    feed.requestId = requestId;
    clearTimeout(feed.timer);
    feed.timer = setTimeout(() => this.timedOut(feed), SNAPSHOT_TIMEOUT_MS);
    return true;
  }

  /** While another book is served, the fault may be this symbol's alone, as when it has expired. */
  private timedOut(feed: Feed): void {
    const detail = `no snapshot of ${feed.symbol}`;
    const othersServed = [...this.feeds.values()].some((other) => other !== feed && other.served);
    if (othersServed) this.lose(feed, detail, RETRY_REFUSED_MS);
    else this.connection.reconnect(detail);
  }

  private request(body: string): boolean {
    return this.connection.send(MsgType.MarketDataRequest, body) !== undefined;
  }

  private onMessage({ type, fields }: Message): void {
    if (type === MsgType.MarketDataIncrement) this.onEntries(fields, false);
    else if (type === MsgType.MarketDataSnapshot) this.onEntries(fields, true);
    else if (type === MsgType.MarketDataRequestReject) this.onRefusal(fields);
  }

  private onEntries(fields: Fields, snapshot: boolean): void {
    const { context, markets, clock } = this.parts;
    const symbol = fields.get(Tag.Symbol);
    if (symbol === undefined) {
      this.connection.reconnect('market data came without a symbol');
      return;
    }
    const feed = this.feeds.get(symbol);
    if (!feed || feed.state === 'lost' || (feed.state === 'requested' && !snapshot)) return;
    // Trades come with no request id. Anything that names another one is from a request that is over.
    const requestId = fields.get(Tag.MDReqID) ?? feed.requestId;
    const checked = isCheck(requestId) && feed.state === 'live' && this.checks.end(symbol);
    if (!checked && requestId !== feed.requestId) return;

    const sentMs = sendingTimeOf(fields) ?? clock.nowMs();
    const entries = tryReading(() => readEntries(fields, snapshot, markets.require(symbol), sentMs));
    if (entries instanceof FixError) {
      this.lose(feed, `unreadable market data: ${entries.message}`, RETRY_UNREADABLE_MS);
      return;
    }

    if (snapshot) markets.setUnderlyingPrice(symbol, Number(fields.get(Tag.UnderlyingPx)));
    const { bids, asks, trades } = entries;
    // A later snapshot with no levels is a list of recent trades, and must not clear the book.
    if (checked || feed.state === 'requested' || bids.length + asks.length > 0) {
      const levels = snapshot ? `${bids} ${asks}` : undefined;
      const missedUpdate = checked && feed.unchanged !== undefined && feed.unchanged !== levels;
      feed.unchanged = levels;
      // An update shows that the book is alive, and may be newer than the snapshot that is on its way.
      this.checks.end(symbol);
      clearTimeout(feed.timer);
      feed.timer = undefined;
      feed.state = 'live';
      feed.served = true;
      context.emit({ type: 'book', symbol, snapshot, bids, asks, timeMs: clock.toWallMs(sentMs) });
      if (missedUpdate) this.renew(symbol);
    }
    for (const trade of trades) {
      context.emit({ type: 'trade', trade: { ...trade, timeMs: clock.toWallMs(trade.timeMs) } });
    }
  }

  private onRefusal(fields: Fields): void {
    const requestId = fields.get(Tag.MDReqID);
    const feed = [...this.feeds.values()].find((candidate) => candidate.requestId === requestId);
    if (!feed || requestId === undefined) return;
    feed.requestId = undefined;
    this.lose(feed, `the venue refused the subscription: ${detailOf(fields)}`, RETRY_REFUSED_MS);
  }

  private lose(feed: Feed, detail: string, retryMs?: number): void {
    feed.state = 'lost';
    feed.served = false;
    clearTimeout(feed.timer);
    feed.timer = retryMs === undefined ? undefined : setTimeout(() => this.resubscribe(feed), retryMs);
    this.parts.context.emit({ type: 'book-lost', symbol: feed.symbol, detail });
  }
}
