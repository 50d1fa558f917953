import type { BudgetGauge } from './budget/budget.js';
import type { Hold } from './hold.js';
import type { Mode } from './mode.js';
import type { Phase } from './orders/order.js';
import type { FundingListing } from './position/funding-log.js';
import type { FlattenStatus } from './risk/flatten.js';
import type { Balance } from './strategy.js';
import type { BookLevel, CreditLine, DecimalText, FundingRate, Instrument, Side } from './venue/index.js';

/** A market at one moment, as plain JSON, for metrics, the status page and reports. */
export interface MarketStatus {
  readonly id: string;
  readonly venue: string;
  readonly instrument: Instrument;
  readonly mode: Mode;
  /** Who or what set the mode, with any reason. Empty where it was never changed. */
  readonly modeWhy: string;
  /** Why it is not quoting. Undefined while it is. */
  readonly hold: Hold | undefined;
  /** Which of its levels are held back while the rest are quoted, and why. */
  readonly heldBack: string | undefined;
  /** The last good one. */
  readonly fair: number | undefined;
  readonly feedAgeMs: number;
  readonly position: DecimalText;
  readonly maxPosition: DecimalText;
  /** In the quote currency, or in the base asset on an inverse contract. `realised` is before fees. */
  readonly realised: DecimalText;
  readonly unrealised: DecimalText;
  readonly fees: DecimalText;
  /** Received. Total P&L is `realised` + `unrealised` - `fees` + `funding`. */
  readonly funding: DecimalText;
  readonly fundingListing: FundingListing;
  readonly entryPrice: number | undefined;
  /** The venue's own figures, where it gives them. */
  readonly markPrice: number | undefined;
  readonly fundingRate: FundingRate | undefined;
  readonly leverage: number | undefined;
  readonly liquidationPrice: number | undefined;
  /** The last attempt to get flat, until the market quotes again. */
  readonly flatten: FlattenStatus | undefined;
  /** On a market that is hedged, in its size unit. */
  readonly unhedged: number | undefined;
  readonly maxUnhedged: DecimalText | undefined;
  /** The share of targets that have an open order within tolerance. Undefined without targets. */
  readonly coverage: number | undefined;
  /** The mean distance from a target to the nearest open order on its side. */
  readonly quoteErrorBps: number | undefined;
  readonly maxOrdersPerSide: number | undefined;
  readonly sides: Readonly<Record<Side, SideStatus>>;
}

/** Each list is best first. */
export interface SideStatus {
  /** The public book, our orders included where the venue shows them. */
  readonly book: readonly BookLevel[];
  readonly targets: readonly BookLevel[];
  readonly orders: readonly OrderStatus[];
}

export interface OrderStatus {
  readonly clientId: string;
  readonly price: number;
  readonly open: number;
  readonly phase: Phase;
  readonly inFlight: boolean;
}

export interface AccountStatus {
  readonly id: string;
  readonly linkUp: boolean;
  readonly backingOff: boolean;
  readonly budget: readonly BudgetGauge[];
  readonly margin: readonly MarginStatus[];
  /** On an account that trades on credit. */
  readonly credit: readonly CreditLine[] | undefined;
  /** What is wrong with its margin or credit. */
  readonly warnings: readonly string[];
}

/** One pool of collateral. */
export interface MarginStatus {
  readonly pool: string;
  readonly currency: string;
  /** The ids of the markets that it backs. */
  readonly markets: readonly string[];
  readonly ageMs: number;
  /** Undefined once they are too old to go by. */
  readonly figures: Balance | undefined;
}

/** All markets together, in USD. */
export interface PortfolioStatus {
  /** After fees, and with funding. */
  readonly pnl: number;
  /** Followed only under `maxDailyLoss`. Negative for a gain. */
  readonly lostToday: number | undefined;
  readonly grossNotional: number;
  readonly netNotional: number;
  readonly maxDailyLoss: DecimalText | undefined;
  readonly maxGrossNotional: DecimalText | undefined;
  /** How many markets the figures count. */
  readonly counted: number;
  /** The ids of markets that are left out: they have not started, or lack a price or a rate to USD. */
  readonly uncounted: readonly string[];
}

type Total = 'pnl' | 'lostToday' | 'grossNotional' | 'netNotional';

/** As people are shown it: the totals are absent while no market can be counted. */
export type PortfolioSummary = Omit<PortfolioStatus, Total> & Partial<Pick<PortfolioStatus, Total>>;
