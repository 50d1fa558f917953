import type { Book } from '../../core/book/book.js';
import type { TradeRecord } from '../../recordings/records.js';
import { Span } from './span.js';

/** A recording that is silent for less than this shows a quiet market. For longer, it has a gap. */
export const MAX_QUIET_MS = 60_000;
/** Fewer trades than this prove nothing about their file. */
const MIN_TRADES = 20;
/** In two real recordings under 0.1% of the takers traded behind the book, and with a shift of 1.3 s over 30%. */
const MAX_BEHIND_SHARE = 0.1;

/** Watches whether a market's trades and its book tell one story. If not, the model makes up fills or misses them. */
export class Fit {
  readonly books = new Span();
  readonly trades = new Span();
  private withoutBook = 0;
  /** Of each taker only the first print is judged, because the rest walk through the book. */
  private readonly takers = {
    count: 0,
    ownSide: 0,
    boughtBelow: 0,
    soldAbove: 0,
    offsetBps: 0,
    size: 0,
    shown: 0,
  };

  onTrade({ timeMs, price, size, side }: TradeRecord, book: Book): void {
    const isFirstPrint = timeMs !== this.trades.toMs;
    this.trades.add(timeMs);
    if (timeMs - this.books.toMs > MAX_QUIET_MS) {
      this.withoutBook++;
      return;
    }
    if (!isFirstPrint || !side || book.bid.depth === 0 || book.ask.depth === 0) return;
    const { takers } = this;
    const bid = book.bid.priceAt(0);
    const ask = book.ask.priceAt(0);
    takers.count++;
    takers.offsetBps += ((2 * price) / (bid + ask) - 1) * 10_000;
    takers.size += size;
    takers.shown += (book.bid.sizeAt(0) + book.ask.sizeAt(0)) / 2;
    if (price === (side === 'bid' ? bid : ask)) takers.ownSide++;
    if (side === 'bid' && price < bid) takers.boughtBelow++;
    if (side === 'ask' && price > ask) takers.soldAbove++;
  }

  /** Each names a cause, and follows the market's name. */
  warnings(): string[] {
    return [this.spanFault(), this.timeFault() ?? this.priceFault(), this.sizeFault()].flatMap(
      (text) => text ?? [],
    );
  }

  private spanFault(): string | undefined {
    const { books, trades, withoutBook } = this;
    if (trades.count === 0) return undefined;
    const spans = `The trades run from ${trades}, and the book from ${books}. Check the files' dates and time zones`;
    const isApart = trades.fromMs > books.toMs + MAX_QUIET_MS || trades.toMs < books.fromMs - MAX_QUIET_MS;
    if (isApart || (withoutBook >= MIN_TRADES && withoutBook > trades.count / 10)) {
      return `${percent(withoutBook, trades.count)} of the trades fall where the data has no book. ${spans}`;
    }
    const bookMs = books.toMs - books.fromMs;
    const bareMs = Math.max(0, trades.fromMs - books.fromMs) + Math.max(0, books.toMs - trades.toMs);
    // A thin market is silent for long stretches by nature.
    const usualGapMs = (trades.toMs - trades.fromMs) / trades.count;
    if (trades.count < MIN_TRADES || bareMs <= Math.max(bookMs / 10, MAX_QUIET_MS, 20 * usualGapMs))
      return undefined;
    return `${percent(bareMs, bookMs)} of the book's time has no trades, so fills are missed. ${spans}`;
  }

  private timeFault(): string | undefined {
    const { books, trades } = this;
    if (trades.count >= MIN_TRADES && trades.isCutToSeconds) {
      return 'the trade times are cut to whole seconds, which puts a trade up to a second before the book that it met. Fills and P&L can be far off; use trades with milliseconds';
    }
    if (books.count < MIN_TRADES || trades.count < MIN_TRADES || !books.isCutToSeconds) return undefined;
    return "the book's times are cut to whole seconds and the trades' are not, so the two are out of step. Fills and P&L can be far off; use a book with milliseconds";
  }

  private priceFault(): string | undefined {
    const { count, ownSide, boughtBelow, soldAbove, offsetBps } = this.takers;
    const behind = boughtBelow + soldAbove;
    if (count < MIN_TRADES) return undefined;
    if (ownSide > count / 2) {
      return `${percent(ownSide, count)} of the takers buy at the bid or sell at the ask. The side column seems to be the maker's; swap buy and sell`;
    }
    if (behind <= count * MAX_BEHIND_SHARE) return undefined;
    if (Math.min(boughtBelow, soldAbove) > behind / 10) {
      return `${percent(behind, count)} of the takers buy below the bid or sell above the ask. The times of the trades and of the book seem shifted against each other, or the book is too coarse`;
    }
    const offset = `${Math.abs(offsetBps / count).toFixed(1)} bps ${offsetBps > 0 ? 'above' : 'below'}`;
    return `the trade prices lie on average ${offset} the book. The files seem to be of different instruments, such as spot and futures, or of different times`;
  }

  private sizeFault(): string | undefined {
    const { count, size, shown } = this.takers;
    if (count < MIN_TRADES || size < 50 * shown) return undefined;
    return `the mean trade is ${Math.round(size / shown)} times the size at the best prices. The files seem to count sizes in different units, such as contracts and coins`;
  }
}

function percent(part: number, whole: number): string {
  return `${Math.round((100 * part) / whole)}%`;
}
