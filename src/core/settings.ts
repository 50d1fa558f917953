import type { Strategy } from './strategy.js';
import type { DecimalText } from './venue/index.js';

export interface AccountSettings {
  readonly budget: BudgetSettings;
  /** How long a command may go unconfirmed before its order is looked up. */
  readonly requestTimeoutMs: number;
  /** How often orders, fills and positions are checked against the venue. */
  readonly reconcileIntervalMs: number;
  readonly margin?: MarginSettings | undefined;
}

/** Shares of equity. */
export interface MarginSettings {
  /** The most that positions and orders may hold. Without it, ladders are cut only to what a venue could accept. */
  readonly maxUsed?: number | undefined;
  /** With more maintenance margin than this, the markets go reduce-only. */
  readonly maxMaintenance: number;
}

export type LossAction = 'halt' | 'flatten';

/** Over all markets, in USD. */
export interface PortfolioSettings {
  readonly maxDailyLoss?: DecimalText | undefined;
  readonly maxGrossNotional?: DecimalText | undefined;
  readonly onLossLimit?: LossAction | undefined;
}

export interface BudgetSettings {
  /** The share of each limit that routine requests leave to urgent ones. */
  readonly reserve: number;
  /** How long nothing is sent after the venue reports a breach. It doubles while breaches go on. */
  readonly backoffMs: number;
}

export interface MarketSettings {
  readonly id: string;
  readonly venue: string;
  readonly symbol: string;
  /** Absent on a market that only gives prices or takes hedges. */
  readonly strategy?: StrategySettings | undefined;
  readonly fairPrice: FairPriceSettings;
  readonly requote: RequoteSettings;
  readonly widen?: WidenSettings | undefined;
  readonly risk: RiskSettings;
  readonly hedge?: HedgeSettings | undefined;
}

export interface StrategySettings {
  /** Equal for an equal strategy and parameters, so that a reload keeps its estimates. */
  readonly fingerprint: string;
  create(): Strategy;
}

export interface FairPriceSettings {
  readonly method: 'mid' | 'microprice';
  /** The market whose book gives the price, where it is not this one. */
  readonly market?: string | undefined;
  /** How far this market trades above that one: fixed by `bps`, or else tracked. */
  readonly basis?: Readonly<{ bps?: number; halfLifeMs?: number }>;
  /** How far the price moves up when all the size at the touch is on the bid. */
  readonly imbalanceBps?: number | undefined;
}

export interface RequoteSettings {
  /** How far from its target price an order may rest. */
  readonly toleranceBps: number;
  /** An order whose size is within this share of its target is left alone. */
  readonly sizeTolerance: number;
  readonly afterFill: 'refill' | 'remainder';
  /** The strategy runs at least this often, besides on every event. */
  readonly intervalMs: number;
  /** After a fill, that side is not quoted for this long. */
  readonly cooldownMs?: number | undefined;
}

/** Moves every quote outward by `factor` times the fair price's volatility over one second. */
export interface WidenSettings {
  readonly factor: number;
  readonly halfLifeMs: number;
  readonly maxBps: number;
}

/** Losses are in the P&L currency: the quote currency, or the base asset on an inverse contract. */
export interface RiskSettings {
  readonly maxPosition: DecimalText;
  readonly maxOrderSize?: DecimalText | undefined;
  /** Of all orders on one side, in the quote currency. */
  readonly maxOpenNotional?: DecimalText | undefined;
  readonly maxDistanceBps: number;
  readonly maxDailyLoss?: DecimalText | undefined;
  readonly maxDrawdown?: DecimalText | undefined;
  readonly onLossLimit?: LossAction | undefined;
  readonly maxFills?: RateCeiling | undefined;
  readonly maxRejects: RateCeiling;
  readonly staleAfterMs: number;
  /** How far market data may fall behind the venue. */
  readonly maxLagMs: number;
  /** The most that the fair price may move within about a second. */
  readonly maxJumpBps: number;
  readonly maxStallMs: number;
  /** How long the market stays out after a jump, a stall, or too many fills or rejects. */
  readonly pauseMs: number;
  /** An unexplained difference from the venue's position above this halts. A tenth of `maxPosition` if absent. */
  readonly maxPositionDifference?: DecimalText | undefined;
}

export interface RateCeiling {
  readonly count: number;
  readonly intervalMs: number;
}

export interface HedgeSettings {
  /** The market that takes the hedges. It has no hedge of its own. */
  readonly market: string;
  /** In this market's size unit. It holds even if every resting order fills. */
  readonly maxUnhedged: DecimalText;
  /** How far past the hedge market's best price a hedge may trade. */
  readonly maxSlippageBps: number;
}

/** False for a market that only gives prices. */
export function isTraded({ strategy, risk }: Pick<MarketSettings, 'strategy' | 'risk'>): boolean {
  return strategy !== undefined || Number(risk.maxPosition) > 0;
}
