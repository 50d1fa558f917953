import type { Decimal } from 'decimal.js';
import type { BookLevel, Instrument, Side, Trade } from './venue/index.js';

/** Says where quotes should rest. Rounding, risk limits and the way there are not its concern. */
export interface Strategy {
  /** Runs after every change and on a timer. It must not wait for anything. */
  quote(context: StrategyContext): Quotes | Waiting;
  /** A public trade on this market, for estimates. */
  onTrade?(trade: Trade, context: StrategyContext): void;
}

export interface Quotes {
  readonly bids: readonly Level[];
  readonly asks: readonly Level[];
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
  /** The best levels of one side, best first, without our own orders. */
  levels(side: Side, depth: number): BookLevel[];
}
