import type { BudgetGauge } from './budget/budget.js';
import type { Hold } from './hold.js';
import type { Mode } from './mode.js';
import type { Phase } from './orders/order.js';
import type { BookLevel, DecimalText, Instrument, Side } from './venue/index.js';

/** A market at one moment, as plain JSON, for metrics, the status page and reports. */
export interface MarketStatus {
  readonly id: string;
  readonly venue: string;
  readonly instrument: Instrument;
  readonly mode: Mode;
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
}
