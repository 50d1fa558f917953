import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { BookEvent, BookLevel } from '../../core/venue/index.js';
import { detailOf, type Exchange, type Level, type OrderBook } from './library.js';
import type { Markets } from './markets.js';
import type { MarketEvent } from './messages.js';
import type { Session } from './session.js';

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;
const TRADES_RETRY_MS = 5000;
/** A stream that is silent for this long is checked even if no one asks, as in a recording. */
const SILENCE_MS = 15_000;
const TAKER_SIDES: Readonly<Record<string, 'bid' | 'ask'>> = { buy: 'bid', sell: 'ask' };

export interface StreamParts {
  readonly markets: Markets;
  newSession(): Session;
  emit(events: readonly MarketEvent[]): void;
}

/** One symbol's book and trades. It has a session of its own, so that reconnecting disturbs no other symbol. */
export class Stream {
  private session: Session | undefined;
  /** This session's latest. */
  private book: BookEvent | undefined;
  private timer: NodeJS.Timeout | undefined;
  private checking = false;
  private contractSize = 1;
  private connectedAtMs = 0;
  private retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly symbol: string,
    private readonly depth: number,
    private readonly parts: StreamParts,
  ) {
    this.connect();
  }

  /**
   * An unchanged book sends nothing, and neither does a stalled stream. The exchange's REST book tells them
   * apart. It is never passed on, or a stalled stream would go on giving prices that are seconds old.
   */
  async check(): Promise<void> {
    const { session, book, symbol } = this;
    if (!session || !book || this.checking) return;
    if (isCrossed(book)) return this.fail(session, 'the book is crossed');
    this.checking = true;
    const doubt = await session.exchange.fetchOrderBook(symbol).then(
      (polled) => (sameBest(book, this.eventOf(polled)) ? undefined : 'the book has moved'),
      (error: unknown) => `the book could not be checked: ${detailOf(error)}`,
    );
    this.checking = false;
    if (this.book !== book) return;
    if (doubt !== undefined) return this.fail(session, `the stream is silent, and ${doubt}`);
    this.timer?.refresh();
    this.parts.emit([{ type: 'book-confirmed', symbol }]);
  }

  close(): void {
    clearTimeout(this.timer);
    this.session?.close();
    this.session = undefined;
    this.book = undefined;
  }

  private connect(): void {
    const session = this.parts.newSession();
    this.session = session;
    this.connectedAtMs = performance.now();
    this.timer = setTimeout(() => {
      if (this.book) void this.check();
      else this.fail(session, `no book came within ${SILENCE_MS / 1000} s`);
    }, SILENCE_MS);
    this.readBooks(session).catch((error: unknown) => this.fail(session, detailOf(error)));
  }

  private fail(session: Session, detail: string): void {
    if (session.closed) return;
    if (this.book && performance.now() - this.connectedAtMs > SILENCE_MS) this.retryMs = FIRST_RETRY_MS;
    this.close();
    this.parts.emit([{ type: 'book-lost', symbol: this.symbol, detail }]);
    this.timer = setTimeout(() => this.connect(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, MAX_RETRY_MS);
  }

  private async readBooks(session: Session): Promise<void> {
    const { markets } = this.parts;
    await markets.load([]);
    session.exchange.setMarketsFromExchange(markets.exchange);
    this.contractSize = markets.find(this.symbol)?.contractSize ?? 1;
    if (session.exchange.has.watchTrades) void this.readTrades(session);
    while (!session.closed) {
      const book = await this.nextBook(session.exchange);
      if (session.closed) return;
      this.book = this.eventOf(book);
      this.timer?.refresh();
      this.parts.emit([this.book]);
    }
  }

  private async nextBook(exchange: Exchange): Promise<OrderBook> {
    const { symbol } = this;
    if (this.depth > 1 || !exchange.has.watchBidsAsks) return exchange.watchOrderBook(symbol);
    const first = await exchange.watchBidsAsks([symbol]);
    // ccxt answers with the first update of a burst. Its cache has the last.
    const { bid, bidVolume, ask, askVolume, timestamp } = exchange.bidsasks[symbol] ?? first[symbol] ?? {};
    return { bids: [[bid, bidVolume]], asks: [[ask, askVolume]], timestamp };
  }

  /** No quote depends on these trades, so their failure leaves the book alone. */
  private async readTrades(session: Session): Promise<void> {
    const { symbol } = this;
    while (!session.closed) {
      const prints = await session.exchange.watchTrades(symbol).catch(() => sleep(TRADES_RETRY_MS, []));
      const events: MarketEvent[] = [];
      for (const { price = 0, amount = 0, side = '', timestamp: timeMs = Date.now() } of prints) {
        const trade = { symbol, price, size: amount * this.contractSize, side: TAKER_SIDES[side], timeMs };
        if (price > 0 && amount > 0) events.push({ type: 'trade', trade });
      }
      if (events.length > 0 && !session.closed) this.parts.emit(events);
    }
  }

  private eventOf({ bids, asks, timestamp }: OrderBook): BookEvent {
    return {
      type: 'book',
      symbol: this.symbol,
      snapshot: true,
      bids: this.best(bids),
      asks: this.best(asks),
      timeMs: timestamp ?? Date.now(),
    };
  }

  private best(side: readonly Level[]): BookLevel[] {
    const levels: BookLevel[] = [];
    for (const [price = 0, contracts = 0] of side) {
      if (price > 0 && contracts > 0) levels.push([price, contracts * this.contractSize]);
      if (levels.length === this.depth) break;
    }
    return levels;
  }
}

function isCrossed({ bids: [bid], asks: [ask] }: BookEvent): boolean {
  return bid !== undefined && ask !== undefined && bid[0] >= ask[0];
}

function sameBest(one: BookEvent, other: BookEvent): boolean {
  return isDeepStrictEqual([one.bids[0], one.asks[0]], [other.bids[0], other.asks[0]]);
}
