/** The JSON that the server, the status page and `requote ctl` exchange. Browser code imports it too. */
import type { Hold } from '../../core/hold.js';
import type { Mode } from '../../core/mode.js';
import type { Reason } from '../../core/orders/order.js';
import type { FlattenStatus } from '../../core/risk/flatten.js';
import type { AccountStatus, MarketStatus, PortfolioSummary } from '../../core/status.js';
import type { Outcome, Side } from '../../core/venue/commands.js';
import type { Action } from '../../core/venue/dialect.js';
import type { Fill } from '../../core/venue/events.js';
import type { DecimalText } from '../../core/venue/instrument.js';

export type ModeAction = 'pause' | 'resume' | 'reduce-only' | 'halt';

export interface Overview {
  readonly instance: string;
  /** As `/readyz` answers: a bot that is paused or halted is ready. */
  readonly ready: boolean;
  readonly health: Health;
  readonly refusedConfig: RefusedConfig | undefined;
  readonly uptimeMs: number;
  readonly portfolio: PortfolioSummary;
  readonly venues: readonly VenueSummary[];
  readonly markets: readonly MarketSummary[];
  /** The ids of configured markets that have not started, because their venue has not given their rules yet. */
  readonly waiting: readonly string[];
  /** Those of `waiting` whose venue has answered, but has no usable rules for them. */
  readonly held: readonly HeldSummary[];
}

/** Whether the bot is in the market, at a glance. */
export interface Health {
  readonly level: 'good' | 'warn' | 'bad';
  readonly text: string;
  /** The markets with quotes resting, out of the `expected` ones that have a strategy. */
  readonly quoting: number;
  readonly expected: number;
}

/** The config file holds an edit that the bot did not take, so it runs on earlier settings. */
export interface RefusedConfig {
  readonly atMs: number;
  readonly problems: readonly string[];
}

export interface HeldSummary {
  readonly id: string;
  readonly venue: string;
  readonly hold: Hold;
  /** As the last run left it. Undefined for a market that has never run. */
  readonly position: DecimalText | undefined;
}

export interface VenueSummary extends Omit<AccountStatus, 'id'> {
  readonly id: string;
  readonly type: string;
  /** `paper` in a paper run, whichever environment the prices come from. */
  readonly environment: 'test' | 'live' | 'paper' | 'prices-only';
}

export interface MarketSummary
  extends Pick<
    MarketStatus,
    | 'id'
    | 'venue'
    | 'mode'
    | 'modeWhy'
    | 'hold'
    | 'heldBack'
    | 'fair'
    | 'position'
    | 'maxPosition'
    | 'fundingListing'
    | 'fundingRate'
    | 'markPrice'
    | 'leverage'
    | 'liquidationPrice'
    | 'flatten'
  > {
  readonly symbol: string;
  readonly tick: DecimalText;
  readonly sizeUnit: string;
  /** Realised and unrealised, after fees. */
  readonly pnl: DecimalText;
  /** Received. Undefined until payments have been read. */
  readonly funding: DecimalText | undefined;
  /** `pnl` with funding. Undefined while a position has no price. */
  readonly totalPnl: DecimalText | undefined;
  readonly pnlUnit: string;
  readonly orders: Readonly<Record<Side, number>>;
}

export interface MarketDetail extends MarketHistory {
  readonly summary: MarketSummary;
  readonly status: MarketStatus;
  readonly refusedConfig: RefusedConfig | undefined;
}

/** Times are Unix milliseconds, and each list is oldest first. */
export interface MarketHistory {
  readonly samples: readonly Sample[];
  readonly fills: readonly FillEntry[];
  readonly actions: readonly ActionEntry[];
  /** Since the bot started. */
  readonly counts: Readonly<Record<Action | 'fill', number>>;
}

/** `bid` and `ask` are our own best open quotes. */
export type Sample = readonly [atMs: number, fair: number | null, bid: number | null, ask: number | null];

export type ActionEntry = CommandEntry | FillEntry | StateEntry;

export interface CommandEntry {
  readonly kind: 'command';
  readonly atMs: number;
  readonly action: Action;
  readonly side: Side;
  /** Absent on a cancel. An amend's size is as the venue counts it, which may include fills. */
  readonly price: DecimalText | undefined;
  readonly size: DecimalText | undefined;
  readonly reason: Reason;
  readonly outcome: Outcome;
  readonly latencyMs: number;
}

export interface FillEntry {
  readonly kind: 'fill';
  readonly atMs: number;
  readonly side: Side;
  readonly price: DecimalText;
  readonly size: DecimalText;
  readonly maker: boolean;
  readonly forced: Fill['forced'];
}

type StateEntry = { readonly atMs: number } & (
  | { readonly kind: 'mode'; readonly mode: Mode; readonly why: string }
  | { readonly kind: 'hold'; readonly hold: Hold | undefined }
  | { readonly kind: 'funding'; readonly amount: DecimalText }
  | ({ readonly kind: 'flatten' } & FlattenStatus)
  | { readonly kind: 'position'; readonly cause: string; readonly position: DecimalText }
);

export interface ModeReply {
  /** The mode of each market that was asked for, after the change. */
  readonly markets: readonly { readonly id: string; readonly mode: Mode }[];
  /** Those that have not started. They take the mode when they do. */
  readonly waiting: readonly string[];
}

export interface FlattenRequest {
  readonly market?: string | undefined;
  readonly maxSlippageBps?: number | undefined;
  readonly reason?: string | undefined;
}

export interface FlattenReply {
  /** Every market that was asked for is flat. */
  readonly flat: boolean;
  readonly markets: readonly FlattenResult[];
}

/** A market that has not started has no mode or position. */
export interface FlattenResult
  extends FlattenStatus,
    Partial<Pick<MarketSummary, 'mode' | 'position' | 'sizeUnit'>> {
  readonly id: string;
}

export interface ReloadReply {
  readonly changes: readonly string[];
}

export interface ErrorReply {
  readonly error: string;
}
