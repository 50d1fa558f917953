import type { Account } from '../core/account/account.js';
import type { BookEvent, BookLevel, VenueEvent } from '../core/venue/events.js';
import type { FundingRecord, QuoteRecord, Recorded, TradeRecord } from '../recordings/records.js';
import { FeedDelay } from './data/feed-delay.js';
import { Fit, MAX_QUIET_MS } from './data/fit.js';
import { FundingSchedule } from './data/funding.js';
import type { Listing } from './data/listings.js';
import type { ModelMarket } from './model-venue/market.js';
import type { MarketResult } from './result.js';
import { tidy } from './score/figures.js';
import { Scorecard } from './score/scorecard.js';
import type { SizeFilter } from './size-filter.js';
import type { Channel, Timeline } from './timeline.js';

/** An event on its way to the core, and whether the core should run when it gets there. */
interface News {
  readonly event: VenueEvent;
  readonly wakes: boolean;
}

/** Takes one market's recorded data to the model venue and the scorecard at once, and to the core when it arrived. */
export class Lane {
  readonly card: Scorecard;
  readonly fit = new Fit();
  readonly funding = new FundingSchedule();
  private readonly symbol: string;
  private readonly confirmation: VenueEvent;
  private readonly delay: FeedDelay;
  private readonly bookFeed: Channel<News>;
  private readonly tradeFeed: Channel<News>;
  private readonly tickerFeed: Channel<VenueEvent>;
  private hasDepth = false;
  private bestBid = 0;
  private bestAsk = 0;

  constructor(
    listing: Listing,
    private readonly model: ModelMarket,
    private readonly account: Account,
    private readonly timeline: Timeline,
    private readonly sizes: SizeFilter,
    startMs: number,
  ) {
    this.symbol = listing.market.symbol;
    this.confirmation = { type: 'book-confirmed', symbol: this.symbol };
    this.card = new Scorecard(listing, model, startMs);
    this.delay = new FeedDelay(listing.leastLagMs, startMs);
    this.tickerFeed = timeline.channel((event) => account.handle(event));
    this.tradeFeed = timeline.channel((news) => this.deliver(news));
    this.bookFeed = timeline.channel((news) => this.deliver(news));
  }

  feed(record: Recorded): void {
    if (record.type === 'funding') {
      this.onFunding(record);
      return;
    }
    const delayMs = this.delay.next(record.timeMs, record.lagMs);
    if (record.type === 'trade') {
      this.onTrade(record, delayMs);
    } else if (record.type === 'book') {
      const { snapshot, bids, asks } = record;
      this.hasDepth ||= snapshot;
      if (this.hasDepth) this.onBook({ type: 'book', symbol: this.symbol, snapshot, bids, asks }, delayMs);
    } else if (!this.hasDepth) {
      // Beside an L2 book, a quote would only wipe out its depth.
      this.onQuote(record, delayMs);
    }
  }

  /** Answers the core's question about a book that has gone quiet. */
  confirmBook(): void {
    if (this.timeline.nowMs - this.fit.books.toMs <= MAX_QUIET_MS) this.confirm();
  }

  /** Makes the payments that have fallen due. */
  settleFunding(): void {
    const { funding, timeline, card } = this;
    for (let due = funding.takeDue(timeline.nowMs); due; due = funding.takeDue(timeline.nowMs)) {
      if (card.ledger.position === 0n) continue;
      const amount = card.onFunding(due.rate, due.markPrice ?? card.mark);
      const payment = { symbol: this.symbol, id: String(due.dueMs), amount, timeMs: due.dueMs };
      this.account.handle({ type: 'funding', payment });
      timeline.engineDue = true;
      timeline.valueChanged = true;
    }
  }

  result(endMs: number): MarketResult {
    const { meanMs } = this.delay;
    return { ...this.card.result(endMs), feedDelayMs: meanMs === null ? null : tidy(meanMs) };
  }

  private onFunding(record: FundingRecord): void {
    const { funding, tickerFeed } = this;
    funding.observe(record);
    if (funding.isKnown) this.card.onFundingKnown();
    // These rows are read ahead of the clock. One that is far ahead lies in a gap, or after the end.
    const aheadMs = record.timeMs - this.timeline.nowMs;
    if (Math.abs(aheadMs) <= MAX_QUIET_MS) tickerFeed.send(funding.ticker(this.symbol), Math.max(0, aheadMs));
  }

  private onTrade(record: TradeRecord, delayMs: number): void {
    const { price, size, side, timeMs } = record;
    const trade = { symbol: this.symbol, price, size, side, timeMs };
    this.fit.onTrade(record, this.model.depth.book);
    this.card.onTape(size);
    this.model.onTrade(trade);
    this.send(this.tradeFeed, { event: { type: 'trade', trade }, wakes: false }, delayMs);
  }

  private onQuote({ bidPrice, bidSize, askPrice, askSize }: QuoteRecord, delayMs: number): void {
    const { model, symbol } = this;
    const isSameTouch = bidPrice === this.bestBid && askPrice === this.bestAsk && bidSize > 0 && askSize > 0;
    if (isSameTouch && model.depth.usable && bidPrice > 0 && askPrice > 0) {
      model.onTouchSizes(bidSize, askSize);
      if (!this.sizes.matters(model.depth.book)) {
        this.fit.books.add(this.timeline.nowMs);
        this.confirm();
        return;
      }
    }
    const bids: BookLevel[] = bidPrice > 0 ? [[bidPrice, bidSize]] : [];
    const asks: BookLevel[] = askPrice > 0 ? [[askPrice, askSize]] : [];
    this.onBook({ type: 'book', symbol, snapshot: true, bids, asks }, delayMs);
  }

  private onBook(event: BookEvent, delayMs: number): void {
    const { timeline, model, sizes } = this;
    const { book } = model.depth;
    this.fit.books.add(timeline.nowMs);
    model.onBook(event);
    const bid = book.bid.best ?? 0;
    const ask = book.ask.best ?? 0;
    const hasMoved = bid !== this.bestBid || ask !== this.bestAsk;
    const wakes = hasMoved || sizes.matters(book);
    if (wakes) sizes.onPassed(book);
    this.send(this.bookFeed, { event, wakes }, delayMs);
    if (!hasMoved) return;
    this.bestBid = bid;
    this.bestAsk = ask;
    if (bid === 0 || bid >= ask) return;
    this.card.onMid((bid + ask) / 2, timeline.nowMs);
    timeline.valueChanged = true;
  }

  /** While an update is still on its way, the core's book is not the present one. */
  private confirm(): void {
    if (this.bookFeed.isEmpty) this.account.handle(this.confirmation);
  }

  private send(feed: Channel<News>, news: News, delayMs: number): void {
    if (delayMs === 0 && feed.isEmpty) this.deliver(news);
    else feed.send(news, delayMs);
  }

  private deliver({ event, wakes }: News): void {
    this.account.handle(event);
    if (wakes) this.timeline.engineDue = true;
  }
}
