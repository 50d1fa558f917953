import type { Side } from '../core/venue/commands.js';
import type { BookLevel } from '../core/venue/events.js';

/** One event of a recording. Like all market data it is in floats. */
export type MarketRecord = QuoteRecord | TradeRecord | BookRecord;

/** A backtest also reads funding. */
export type Recorded = MarketRecord | FundingRecord;

/** Gives a record's symbol from its row's `exchange` and `symbol`. */
export type Naming = (exchange: string, symbol: string) => string;

interface Stamped {
  /** Empty where neither the file's rows nor its name give one. */
  readonly symbol: string;
  /** The exchange's time since the epoch. Microseconds are kept as a fraction. */
  readonly timeMs: number;
  /** The recorder's time less the exchange's: the feed's delay, plus the skew between the two clocks. */
  readonly lagMs?: number | undefined;
  /** The exchange's own number for the event. It is read only where a file has to be sorted. */
  readonly sequence?: number | undefined;
}

/** The best bid and ask. An empty side has a price and size of 0. */
export interface QuoteRecord extends Stamped {
  readonly type: 'quote';
  readonly bidPrice: number;
  readonly bidSize: number;
  readonly askPrice: number;
  readonly askSize: number;
}

export interface TradeRecord extends Stamped {
  readonly type: 'trade';
  readonly price: number;
  readonly size: number;
  /** The taker's side: `bid` is a buy. */
  readonly side: Side | undefined;
}

/** The incremental L2 rows of one message from the exchange, in the file's order. */
export interface BookRecord extends Stamped {
  readonly type: 'book';
  /** A snapshot replaces the book. Otherwise each size is a level's new total, and 0 removes it. */
  readonly snapshot: boolean;
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
  /** The whole of it stood on one row of the file. */
  readonly isOneRow?: boolean | undefined;
}

/** The next funding payment of a perpetual, as it stands. A figure that the row leaves out is undefined. */
export interface FundingRecord extends Stamped {
  readonly type: 'funding';
  readonly dueMs: number | undefined;
  /** A share of the position's worth. Longs pay when it is positive. */
  readonly rate: number | undefined;
  readonly markPrice: number | undefined;
}
