import type { BookEvent, VenueEvent } from '../../core/venue/events.js';
import { describeError, malformed, readArray } from '../transport/json.js';
import { BookSide } from './book.js';
import type { Connection } from './connection.js';
import { explainCode, NOT_BOUND } from './errors.js';
import { readFeedCode } from './messages.js';

interface Feed {
  readonly symbol: string;
  /** Absent until a snapshot, and after anything that may have changed the book unseen. */
  book: { readonly bids: BookSide; readonly asks: BookSide } | undefined;
  /** Runs while a snapshot is awaited. */
  timer: NodeJS.Timeout | undefined;
}

const SNAPSHOT_TIMEOUT_MS = 5_000;
const RETRY_MS = 2_000;
const ENDED_MS = 500;

/** Keeps every watched book bound. Finery has no sequence numbers, so any doubt means a new snapshot. */
export class MarketData {
  private readonly feeds = new Map<string, Feed>();

  /** `name` is `B` for the makers' global book, or `F` for what a taker can trade. */
  constructor(
    private readonly name: 'B' | 'F',
    private readonly connection: Connection,
    private readonly emit: (event: VenueEvent) => void,
    /** False where orders go on without a book, so that a missing one is not worth the socket. */
    private readonly needsBooks: boolean,
  ) {}

  watches(symbol: string): boolean {
    return this.feeds.has(symbol);
  }

  watch(symbol: string): void {
    if (this.feeds.has(symbol)) return;
    const feed: Feed = { symbol, book: undefined, timer: undefined };
    this.feeds.set(symbol, feed);
    this.bind(feed);
  }

  unwatch(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (!feed) return;
    stopWaiting(feed);
    this.feeds.delete(symbol);
    this.connection.subscribe('unbind', this.name, symbol);
  }

  refresh(symbol: string): void {
    const feed = this.feeds.get(symbol);
    if (feed && !feed.timer) this.rebind(feed);
  }

  onConnected(): void {
    for (const feed of this.feeds.values()) this.bind(feed);
  }

  /** Also stops every timer. */
  onConnectionLost(reason: string): void {
    for (const feed of this.feeds.values()) {
      stopWaiting(feed);
      this.lose(feed, reason);
    }
  }

  /** For a message too broken to show which book it was about. */
  distrustAll(detail: string): void {
    for (const feed of this.feeds.values()) this.distrust(feed, detail);
  }

  onMessage([, symbol, action, payload]: readonly unknown[]): void {
    if (typeof symbol !== 'string') throw malformed("a book's instrument", 'a string', symbol);
    const feed = this.feeds.get(symbol);
    if (!feed) return;
    let event: BookEvent | undefined;
    try {
      event = this.read(feed, action, payload);
    } catch (error) {
      this.distrust(feed, describeError(error));
    }
    if (event) this.emit(event);
  }

  private read(feed: Feed, action: unknown, payload: unknown): BookEvent | undefined {
    const { symbol, book } = feed;
    switch (action) {
      case 'M': {
        if (!book) return undefined;
        const [bids, asks] = readArray(payload, 'a book update');
        return {
          type: 'book',
          symbol,
          snapshot: false,
          bids: book.bids.apply(bids),
          asks: book.asks.apply(asks),
          timeMs: Date.now() - this.connection.lagMs,
        };
      }
      case 'S': {
        const [bids, asks] = readArray(payload, 'a book');
        const fresh = { bids: new BookSide(1), asks: new BookSide(-1) };
        const levels = { bids: fresh.bids.reset(bids), asks: fresh.asks.reset(asks) };
        stopWaiting(feed);
        feed.book = fresh;
        return {
          type: 'book',
          symbol,
          snapshot: true,
          ...levels,
          timeMs: Date.now() - this.connection.lagMs,
        };
      }
      case 'U':
        if (feed.timer) return undefined;
        // It may answer an unbind of ours whose bind is just behind. Binding at once would then never end.
        feed.timer = setTimeout(() => this.rebind(feed), ENDED_MS);
        this.lose(feed, 'the venue ended the feed');
        return undefined;
      case 'Z': {
        const code = readFeedCode(payload);
        if (code !== NOT_BOUND) this.distrust(feed, explainCode(code).detail);
        return undefined;
      }
      default:
        throw malformed("a book's action", 'one of S, M, U, Z', action);
    }
  }

  /** Binds again at once, unless it is the last bind that has failed. */
  private distrust(feed: Feed, detail: string): void {
    const waiting = feed.timer !== undefined;
    stopWaiting(feed);
    if (waiting) feed.timer = setTimeout(() => this.rebind(feed), RETRY_MS);
    else this.rebind(feed);
    this.lose(feed, detail);
  }

  private lose(feed: Feed, detail: string): void {
    feed.book = undefined;
    this.emit({ type: 'book-lost', symbol: feed.symbol, detail });
  }

  private rebind(feed: Feed): void {
    this.connection.subscribe('unbind', this.name, feed.symbol);
    this.bind(feed);
  }

  private bind(feed: Feed): void {
    stopWaiting(feed);
    if (!this.connection.subscribe('bind', this.name, feed.symbol)) return;
    feed.timer = setTimeout(() => this.timedOut(feed), SNAPSHOT_TIMEOUT_MS);
  }

  /** While another book stands, the fault may be this symbol's alone, and a new socket would cancel every quote. */
  private timedOut(feed: Feed): void {
    const reason = `no book for ${feed.symbol} within ${SNAPSHOT_TIMEOUT_MS} ms`;
    const othersStand = [...this.feeds.values()].some((other) => other !== feed && other.book);
    if (othersStand || !this.needsBooks) this.distrust(feed, reason);
    else this.connection.reconnect(reason);
  }
}

function stopWaiting(feed: Feed): void {
  clearTimeout(feed.timer);
  feed.timer = undefined;
}
