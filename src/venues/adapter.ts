import type { Logger } from 'pino';
import type { z } from 'zod';
import type { Budget } from '../core/budget/budget.js';
import type { Command } from '../core/venue/commands.js';
import type { Dialect } from '../core/venue/dialect.js';
import type { OrderReport, VenueEvent } from '../core/venue/events.js';
import type { FundingPayment } from '../core/venue/funds.js';
import type { Instrument } from '../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../core/venue/queries.js';
import type { Assumption } from './assumption.js';
import type { Network } from './transport/network.js';

/**
 * One account on one venue. An adapter translates and keeps its connections alive. It does not track
 * orders, retry commands or drop repeated fills: the core does.
 */
export interface Adapter<Options = unknown> {
  /**
   * Checks the account and starts connecting; a `link` event follows. Rejects with a `SetupError`
   * when trying again cannot help. After any other rejection it may be called again.
   */
  open(): Promise<Dialect>;
  /**
   * Reads the markets' rules afresh, in the order asked, and the venue's clock where it has one. A symbol that
   * has left the venue's list, or whose rules have become unreadable, keeps its last rules and is not tradable.
   * One that has no rules to keep gets a `MarketError` in their place, so that it never fails the others.
   */
  instruments(markets: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]>;
  /** Starts a market's data and its order events. Follows `instruments`; repeat it to change options. */
  watch(market: MarketSpec<Options>): void;
  unwatch(symbol: string): void;
  /** Ends in a snapshot, `book-confirmed` (for `quiet` only), `book-lost` or a new connection. */
  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void;
  /** A client id that marks this instance and has never been used, in this run or an earlier one. */
  newClientId(): string;
  /**
   * Sends one request now or never: one command, or a batch that the dialect allows. The core has
   * already paid for it. Each command gets at most one `outcome`, possibly before this returns.
   */
  send(commands: readonly Command[]): void;
  /** Finds orders, open or closed. Rejects when it cannot tell: a failed read is not an absent order. */
  lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings>;
  /** Fills start `FILL_OVERLAP_MS` before `fillsAfterMs`, or before now when that is undefined. */
  snapshot(symbols: readonly string[], fillsAfterMs: number | undefined): Promise<Snapshot>;
  /** Our open orders, for cancelling. Neither this nor a cancel needs a market's rules, or its listing. */
  openOrders(symbols: readonly string[]): Promise<readonly OpenOrder[]>;
  /** Every payment from `afterMs` on, in any order. Repeats do no harm. Rejects when it cannot list them all. */
  funding?(symbols: readonly string[], afterMs: number): Promise<FundingPayment[]>;
  /** What `open` and `instruments` have learnt. */
  facts(): AccountFacts;
  /** Leaves no socket and no timer behind, and emits nothing more. */
  close(): Promise<void>;
}

export type OpenOrder = Pick<OrderReport, 'symbol' | 'side' | 'price' | 'clientId' | 'venueId'>;

export interface AccountFacts {
  /** The account's kind and mode in a few words, such as `Classic, one-way mode`. */
  readonly account: string;
  /** The venue's clock less ours. Undefined where the venue does not tell the time. */
  readonly clockOffsetMs: number | undefined;
  /** What the venue said was left of its limit on batches of amends, in its answer to the last one. */
  readonly batchQuotaLeft?: number | undefined;
}

export interface MarketSpec<Options = unknown> {
  readonly symbol: string;
  /** The market's `options` block in the config. */
  readonly options: Options;
}

export interface AdapterContext<Settings> {
  readonly instance: string;
  readonly settings: Settings;
  /** With `market-data` the adapter sends no order and logs in only if the venue's data needs it. */
  readonly access: 'trade' | 'market-data';
  readonly network: Network;
  /** Shared with the scheduler. Queries draw on it through the REST pacer. */
  readonly budget: Budget;
  readonly log: Logger;
  emit(event: VenueEvent): void;
  /** Counts a connection that was lost and is being reopened. The name is from a small fixed set. */
  onReconnect(connection: string): void;
  /** The venue has announced a change in some market's state, so `instruments` should be called again. */
  onRulesChanged?(): void;
  /** The venue has stated the account's rate limits. `dialectOf` applies them to reloaded settings too. */
  onLimitsRead?(dialectOf: (settings: Settings) => Dialect): void;
}

/** All that the rest of the program knows about a kind of venue. */
export interface VenueType<Settings = unknown, Options = unknown> {
  /** The venue's block in the config, less `type` and the keys that all venues share. */
  readonly settings: z.ZodType<Settings>;
  readonly options: z.ZodType<Options>;
  /** True where the venue has no account: its markets give prices, and neither quote nor take hedges. */
  readonly pricesOnly?: boolean;
  /** The dialect as far as the settings tell it, for offline checks and backtests. */
  dialect(settings: Settings): Dialect;
  create(context: AdapterContext<Settings>): Adapter<Options>;
  /** What the adapter relies on without proof, for an account that opened with this dialect. */
  assumptions(dialect: Dialect): readonly Assumption[];
  /** The settings for a tool beside the bot, which must neither arm nor disarm an account-wide dead-man switch. */
  withoutDeadMan?(settings: Settings): Settings;
  /** What is allowed but should change. It is reported at the first of `keys` that the venue's block has. */
  warning?(settings: Settings): { readonly keys: readonly string[]; readonly text: string } | undefined;
}

/** A fault in the account or its settings, such as a bad key. The message gives the remedy. */
export class SetupError extends Error {}

/** Why one market cannot start. The message gives the remedy. */
export class MarketError extends SetupError {
  constructor(
    /** The venue does not list the symbol, its rules make no sense, or the config or the account rules it out. */
    readonly kind: 'unlisted' | 'unreadable' | 'unusable',
    message: string,
  ) {
    super(message);
  }
}

/** The rules of every market, for a caller that needs them all. */
export async function allInstruments(
  adapter: Pick<Adapter, 'instruments'>,
  markets: readonly MarketSpec[],
): Promise<Instrument[]> {
  return (await adapter.instruments(markets)).map((rules) => {
    if (rules instanceof MarketError) throw rules;
    return rules;
  });
}
