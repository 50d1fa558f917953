import type { PlaceStep } from '../orders/step.js';
import type { PnlReading, Valuation } from '../risk/loss-limits.js';
import type { SavedMarket } from '../saved.js';
import type { Qty } from '../units/index.js';
import type { Side } from '../venue/index.js';

/** What a market asks of its hedge group. A market that is not hedged is a group of one. */
export interface Hedging {
  readonly grouped: boolean;
  readonly memberIds: readonly string[];
  /** The markets that are hedged on this one. */
  readonly sourceIds: readonly string[];
  /** What the group has left to hedge, in this market's size unit. */
  readonly unhedged: Qty;
  /** The most that this market may have to hedge at once, in its size unit. */
  readonly largestHedge: Qty;
  /** Whether the market that takes this one's hedges can trade. */
  readonly outletReady: boolean;
  /** Whether a member that is getting flat may yet trade, and so leave more to hedge. */
  readonly stillClosing: boolean;
  /** How much this market may quote on one side under `maxUnhedged`. Undefined without that limit. */
  room(side: Side): Qty | undefined;
  /** The hedge that is due on this market. */
  order(): PlaceStep | undefined;
  /** The group's P&L in this market's currency. A member without a price is valued `at` this market's. */
  pnl(at: Valuation): PnlReading;
  /** The prices of a member that is trading, this market first. Undefined until all members have caught up. */
  groupPrices(): Valuation | undefined;
  onTraded(size: Qty, price: number): void;
  /** This market cannot trade, so it takes no hedges. */
  onHeld(): void;
  save(): Pick<SavedMarket, 'unhedged' | 'hedgeGroup'>;
}
