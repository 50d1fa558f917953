/** The money behind the orders. These figures only shape decisions, so all but payments are floats. */
import type { DecimalText } from './instrument.js';

export type FundsEvent =
  | MarginEvent
  | LeverageEvent
  | TickerEvent
  /** Every counterparty of an account that trades on credit. Each event replaces the last. */
  | { readonly type: 'credit'; readonly lines: readonly CreditLine[] }
  | { readonly type: 'funding'; readonly payment: FundingPayment };

/**
 * One pool of collateral, in the currency that its markets settle in. An adapter sends it before its first
 * snapshot, and then at least once a minute while it knows it. What it cannot read it does not send.
 */
export interface MarginEvent {
  readonly type: 'margin';
  /** Unique on the account, such as `USDT`, or the symbol of an isolated position. */
  readonly pool: string;
  readonly currency: string;
  /** The watched markets that it backs. */
  readonly symbols: readonly string[];
  /** With open P&L, and after the venue's haircuts. */
  readonly equity: number;
  /** What is left for new orders, after positions and resting orders. It can be negative. */
  readonly free: number;
  /** The venue liquidates once equity falls to this. */
  readonly maintenance: number;
}

/** A market's own terms. Each event replaces the last. */
export interface LeverageEvent {
  readonly type: 'leverage';
  readonly symbol: string;
  /** An order or position holds its value divided by this. Absent where margin works in another way. */
  readonly leverage?: number | undefined;
  readonly liquidationPrice?: number | undefined;
}

/** Public figures. Each event replaces the last. */
export interface TickerEvent {
  readonly type: 'ticker';
  readonly symbol: string;
  readonly markPrice?: number | undefined;
  /** The base asset's price in USD. */
  readonly indexPrice?: number | undefined;
  readonly funding?: FundingRate | undefined;
}

export interface FundingRate {
  /** The coming payment as a share of the position's value. Longs pay when it is positive. */
  readonly rate: number;
  /** The time that the rate is for. */
  readonly intervalMs: number;
  /** Unix time of the payment. Absent where funding accrues continuously. */
  readonly dueAtMs?: number | undefined;
}

export interface CreditLine {
  readonly counterparty: string;
  /** False once either side has turned trading off. */
  readonly enabled: boolean;
  /** The one of the two sides' limits that has less room. Absent where none is known. */
  readonly limit?: { readonly currency: string; readonly size: number; readonly used: number } | undefined;
}

/** From the venue's own records. */
export interface FundingPayment {
  readonly symbol: string;
  /** The same each time that it is listed, and unique within the symbol. */
  readonly id: string;
  /** Positive when received, in the currency that the market settles in. */
  readonly amount: DecimalText;
  /** Venue time. */
  readonly timeMs: number;
}
