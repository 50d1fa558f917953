import type { Decimal } from 'decimal.js';
import type { BookLevel, Fill, Instrument, Side, Trade } from './venue/index.js';

/** Says where quotes should rest. Rounding, risk limits and the way there are not its concern. */
export interface Strategy {
  /** Runs after every change and on a timer. It must not wait for anything. */
  quote(context: StrategyContext): Quotes | Waiting;
  /** A public trade on this market, for estimates. */
  onTrade?(trade: Trade, context: StrategyContext): void;
  /** A fill on this market, once it is in the position. */
  onFill?(fill: OwnFill, context: StrategyContext): void;
}

export interface OwnFill {
  readonly side: Side;
  readonly price: number;
  readonly size: number;
  /** Positive when paid. */
  readonly fee: number;
  readonly maker: boolean;
  /** Set where the venue closed the position. */
  readonly forced: Fill['forced'];
}

/** The collateral that backs a market, in the currency of its P&L. */
export interface Balance {
  readonly equity: number;
  /** What is left for new orders. */
  readonly free: number;
  readonly maintenance: number;
}

export interface Funding {
  /** The coming payment as a share of the position's value. Longs pay when it is positive. */
  readonly rate: number;
  /** The time that the rate is for. */
  readonly intervalMs: number;
  /** When it is paid, on the clock of `nowMs`. Undefined where funding accrues continuously. */
  readonly dueAtMs: number | undefined;
}

export interface Quotes {
  readonly bids: readonly Level[];
  readonly asks: readonly Level[];
  /** An order may be put up to the tolerance from its level, but a bid never above this price. */
  readonly maxBid?: number | undefined;
  /** Nor an ask below this one. */
  readonly minAsk?: number | undefined;
}

/** No quotes for now. The reason shows on the status page. */
export interface Waiting {
  readonly waiting: string;
}

/** Bids round down and asks up to the tick. Sizes round down, and one below the minimum is left out. */
export interface Level {
  readonly price: number;
  readonly size: number | string | Decimal;
}

export interface StrategyContext extends MarketView {
  /** On a monotonic clock. */
  readonly nowMs: number;
  /** Another market by its id, or undefined while its book is not fit to use. */
  market(id: string): MarketView | undefined;
}

export interface MarketView {
  readonly instrument: Instrument;
  readonly fair: number;
  /** In the base asset, or in the quote currency on an inverse contract. Negative when short. */
  readonly position: number;
  readonly maxPosition: number;
  /** The average price at which the position was opened. Undefined while flat. */
  readonly entryPrice?: number | undefined;
  /** These three are the venue's figures, and undefined where it gives none or they are old. */
  readonly markPrice?: number | undefined;
  readonly funding?: Funding | undefined;
  readonly balance?: Balance | undefined;
  /** The best levels of one side, best first, without our own orders. */
  levels(side: Side, depth: number): BookLevel[];
}
