import type { Account } from '../core/account/account.js';
import type { BookEvent, VenueEvent } from '../core/venue/events.js';
import type { FundingRecord, QuoteRecord, Recorded, TradeRecord } from '../recordings/records.js';
import { FeedDelay } from './data/feed-delay.js';
import { Fit, MAX_QUIET_MS } from './data/fit.js';
import { FundingSchedule } from './data/funding.js';
import type { Listing } from './data/listings.js';
import type { ModelMarket } from './model-venue/market.js';
import type { MarketResult } from './result.js';
import { tidy } from './score/figures.js';
import { Scorecard } from './score/scorecard.js';
import type { Channel, Timeline } from './timeline.js';

/** An event on its way to the core, and whether it moves a best price. */
interface News {
  readonly event: VenueEvent;
  readonly hasMoved: boolean;
}

/** Takes one market's recorded data to the model venue and the scorecard at once, and to the core when it arrived. */
export class Lane {
  readonly card: Scorecard;
  readonly fit = new Fit();
  readonly funding = new FundingSchedule();
  /** Whether some quote depends on more of the book than its best prices. */
  sizesMatter = true;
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
    this.send(this.tradeFeed, { event: { type: 'trade', trade }, hasMoved: false }, delayMs);
  }

  private onQuote(record: QuoteRecord, delayMs: number): void {
    const event = this.bookOf(record);
    if (event.snapshot || this.sizesMatter) {
      this.onBook(event, delayMs);
      return;
    }
    // Only the queues have changed, which the core would not read.
    this.fit.books.add(this.timeline.nowMs);
    this.model.onBook(event);
    this.confirm();
  }

  private onBook(event: BookEvent, delayMs: number): void {
    const { timeline, model } = this;
    this.fit.books.add(timeline.nowMs);
    model.onBook(event);
    const bid = model.depth.book.bid.best ?? 0;
    const ask = model.depth.book.ask.best ?? 0;
    const hasMoved = bid !== this.bestBid || ask !== this.bestAsk;
    this.send(this.bookFeed, { event, hasMoved }, delayMs);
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

  private deliver({ event, hasMoved }: News): void {
    this.account.handle(event);
    if (hasMoved) this.timeline.engineDue = true;
    else if (event.type === 'book' && this.sizesMatter) this.timeline.sizesChanged = true;
  }

  private bookOf({ bidPrice, bidSize, askPrice, askSize }: QuoteRecord): BookEvent {
    return {
      type: 'book',
      symbol: this.symbol,
      // Most quotes change only a size, and a book takes that far faster in place.
      snapshot: bidPrice !== this.bestBid || askPrice !== this.bestAsk || bidSize === 0 || askSize === 0,
      bids: bidPrice > 0 ? [[bidPrice, bidSize]] : [],
      asks: askPrice > 0 ? [[askPrice, askSize]] : [],
    };
  }
}
