import type { HoldCode } from '../core/hold.js';
import type { RejectReason, Side } from '../core/venue/commands.js';
import type { Action } from '../core/venue/dialect.js';
import type { DecimalText, Instrument } from '../core/venue/instrument.js';

/** What `backtest --json` prints. Shares run from 0 to 1, and null means that there was nothing to measure. */
export interface Result {
  /** Rows of data replayed. */
  readonly events: number;
  /** Rows of trades with a size of 0, which were skipped. */
  readonly emptyTrades: number;
  readonly fills: number;
  /** After fees and before funding, with the position marked at the last mid price. */
  readonly pnl: DecimalText;
  /** Positive when received. Null where the data has no rates. */
  readonly funding: DecimalText | null;
  /** `pnl` and `funding` together. */
  readonly totalPnl: DecimalText;
  readonly totalPnlInterval: Interval | null;
  /** What taking the last book to get flat would cost, with fees. No P&L includes it. */
  readonly closingCost: DecimalText;
  /** Summed over the markets. */
  readonly position: DecimalText;
  readonly fees: DecimalText;
  readonly maxDrawdown: number;
  readonly currency: string;
  readonly start: string;
  readonly end: string;
  readonly durationMs: number;
  readonly latencyMs: number;
  readonly markets: readonly MarketResult[];
  readonly venues: readonly VenueResult[];
  /** What the reader should know about this run. */
  readonly notes: readonly string[];
  readonly leftOut: readonly string[];
  /** Only in a sweep, best first. The rest of the result is then the first row's. */
  readonly sweep?: Ranking;
}

/** A 95% confidence interval. */
export type Interval = readonly [low: number, high: number];

export interface MarketResult {
  readonly id: string;
  readonly strategy: string | null;
  readonly instrument: Instrument;
  /** The settings under `instrument` that the config did not give. */
  readonly inferred: readonly string[];
  readonly currency: string;
  readonly pnl: DecimalText;
  readonly funding: DecimalText | null;
  readonly totalPnl: DecimalText;
  readonly closingCost: DecimalText;
  /** The book showed less than the position, so closing would cost more. */
  readonly closesBeyondBook: boolean;
  /** Before fees. */
  readonly realised: DecimalText;
  readonly unrealised: DecimalText;
  readonly fees: DecimalText;
  readonly maxDrawdown: number;
  readonly mark: number;
  readonly position: DecimalText;
  readonly inventory: { readonly min: DecimalText; readonly max: DecimalText; readonly meanAbsolute: number };
  readonly fills: number;
  readonly takerFills: number;
  readonly bought: DecimalText;
  readonly sold: DecimalText;
  /** Our fills as a share of the recorded trades, by size. */
  readonly tapeShare: number | null;
  /** The mean of what was replayed. */
  readonly feedDelayMs: number | null;
  readonly markouts: readonly Markout[];
  /** The share of the time with an order resting on either side, and on both. */
  readonly timeInMarket: number;
  readonly timeTwoSided: number;
  readonly coverage: number | null;
  /** The share of the time that it did not quote, by cause. */
  readonly holds: Readonly<Partial<Record<HoldCode, number>>>;
}

export interface Markout {
  readonly horizonMs: number;
  /** From the fill's price to the later mid, in our favour, weighted by size and before fees. */
  readonly bps: number | null;
  readonly interval: Interval | null;
  readonly fills: number;
}

export interface VenueResult {
  readonly id: string;
  readonly type: string;
  readonly latencyMs: number;
  /** A batch is one request of several commands. */
  readonly requests: number;
  readonly commands: Readonly<Record<Action, number>>;
  readonly refused: Readonly<Partial<Record<RejectReason, number>>>;
  /** The share that was spent of what each rate limit allowed over the whole run. */
  readonly limitsUsed: Readonly<Record<string, number>>;
}

export interface Ranking {
  readonly heldOutFrom: string;
  readonly rows: readonly RankedRow[];
  /** For the first row's lead over the second, on the tuned part. */
  readonly leadInterval: Interval | null;
  /** False where the data is too short to tell the first row from the second. */
  readonly isDecisive: boolean;
}

export interface RankedRow {
  readonly settings: Readonly<Record<string, string>>;
  readonly tuned: Part;
  readonly heldOut: Part;
}

/** One stretch of a run, over all markets. */
export interface Part {
  readonly pnl: DecimalText;
  readonly totalPnl: DecimalText;
  readonly totalPnlInterval: Interval | null;
  readonly fills: number;
  readonly maxDrawdown: number;
}

export interface ScoredPart {
  readonly figures: Part;
  /** The total P&L of each block of its time. */
  readonly blocks: readonly number[];
}

/** A market over time, thinned out to a size that a chart can show. */
export interface Trace {
  readonly samples: readonly Sample[];
  readonly fills: readonly TracedFill[];
}

export interface Sample {
  readonly timeMs: number;
  readonly mid: number | undefined;
  /** Our best resting prices. */
  readonly bid: number | undefined;
  readonly ask: number | undefined;
  readonly position: number;
  readonly pnl: number;
  readonly fees: number;
  readonly funding: number;
  readonly coverage: number | undefined;
}

export interface TracedFill {
  readonly timeMs: number;
  readonly side: Side;
  readonly price: number;
  readonly size: number;
}

export interface Run {
  readonly result: Result;
  /** In the order of `result.markets`. */
  readonly traces: readonly Trace[];
  /** Before and after the split, where one was asked for. */
  readonly parts: readonly ScoredPart[];
}
