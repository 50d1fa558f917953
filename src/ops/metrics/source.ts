import type { Hold } from '../../core/hold.js';
import type { AccountStatus, MarketStatus, PortfolioStatus } from '../../core/status.js';

/** What metrics read of the engine. */
export interface MetricsSource {
  readonly markets: ReadonlyMap<string, MeasuredMarket>;
  readonly accounts: ReadonlyMap<string, { status(): AccountStatus }>;
  status?(): PortfolioStatus;
}

/** A market that the engine does not have, because its venue gives no rules for it. */
export interface MeasuredHold {
  readonly id: string;
  readonly venue: string;
  readonly hold: Hold;
}

export interface MeasuredMarket {
  readonly settings: { readonly venue: string };
  /** The last good fair price. */
  readonly mark: number | undefined;
  status(depth: number): MarketStatus;
}
