import type { Logger } from 'pino';
import type { VenueConfig } from '../../config/config.js';
import { splitLimits } from '../../config/split-limits.js';
import { Budget } from '../../core/budget/budget.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { VenueEvent } from '../../core/venue/events.js';
import { errorMessage } from '../../input/error.js';
import { Canceller } from '../../service/canceller.js';
import { systemClock } from '../../service/clock.js';
import { withShare } from '../../service/limits.js';
import { pause } from '../../service/pause.js';
import { type Adapter, MarketError, SetupError } from '../../venues/adapter.js';
import { type Network, routed } from '../../venues/transport/network.js';
import type { Target } from './targets.js';

export interface SweepParts {
  readonly network: Network;
  readonly log: Logger;
  /** Ends the sweep, wherever it is. */
  readonly signal: AbortSignal;
  /** An unlisted symbol may be a typo for a market that has orders, unless it has been traded. */
  hasTraded?(venue: string, symbol: string): Promise<boolean>;
}

export type Sweep = { readonly venue: string; readonly found: number } & (
  | { readonly clear: true }
  | {
      readonly clear: false;
      readonly problem: string;
      /** Present where every symbol but these was confirmed clear. */
      readonly unchecked?: readonly string[];
    }
);

/** A request that the dead service sent last may still be on its way for this long. */
const LANDING_MS = 2000;
/** A venue may list an order for a moment after it has accepted the cancel. */
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 5000;
const LINK_WAIT_MS = 1000;
/** Longer windows are not presumed spent, or the first cancel would wait for up to a minute. */
const SHORT_WINDOW_MS = 2000;

/** A dead service's late requests land once. New orders in this many further lists come from a live one. */
const MAX_REFILLS = 2;
const STILL_RUNNING =
  'new orders of this instance keep appearing, so its bot is still running; stop it or run `requote ctl halt`, then cancel again';

/** Cancels one instance's orders on one account, without the service and without its journal. */
export class Sweeper {
  private readonly log: Logger;
  private readonly signal: AbortSignal;
  private readonly hasTraded: SweepParts['hasTraded'];
  private readonly budget: Budget;
  private readonly adapter: Adapter;
  private readonly canceller: Canceller;
  private readonly landedAtMs = performance.now() + LANDING_MS;
  private readonly linked = new AbortController();
  private dialect: Dialect | undefined;
  /** The symbols that the venue does not list, each with its error's text. Undefined until the rules are read. */
  private unlisted: ReadonlyMap<string, string> | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly target: Target,
    { network, log, signal, hasTraded }: SweepParts,
  ) {
    const { venue, instance, name } = target;
    const dialect = ownPart(venue.driver.dialect(venue.settings), venue);
    this.log = log.child({ venue: name });
    this.signal = signal;
    this.hasTraded = hasTraded;
    this.budget = new Budget(systemClock, dialect, venue.budget);
    // What the service has just spent is unknown, so it is taken to be everything.
    for (const limit of dialect.limits) {
      if (limit.kind === 'bucket' || limit.windowMs <= SHORT_WINDOW_MS) this.budget.correct(limit.name, 0);
    }
    const { budget } = this;
    this.adapter = venue.driver.create({
      instance,
      settings: venue.settings,
      access: 'trade',
      network: routed(network, venue.network),
      budget,
      log: this.log,
      emit: (event) => this.onEvent(event),
      onReconnect: () => undefined,
    });
    this.canceller = new Canceller({
      adapter: this.adapter,
      budget,
      timeoutMs: venue.requestTimeoutMs,
      signal,
    });
    signal.addEventListener('abort', () => void this.close(), { once: true });
  }

  /** Goes on until the venue lists no order of ours, the signal ends it, or trying again cannot help. */
  async sweep(): Promise<Sweep> {
    const found = new Set<string>();
    let refills = 0;
    let trustedFromMs = this.landedAtMs;
    // A symbol that was not listed in the last sweep may have come back.
    if (this.unlisted?.size) this.unlisted = undefined;
    let problem = 'the venue did not answer in time';
    for (let waitMs = FIRST_RETRY_MS; !this.signal.aborted; waitMs = Math.min(MAX_RETRY_MS, waitMs * 2)) {
      try {
        const dialect = await this.open();
        const askedAtMs = performance.now();
        const orders = await this.adapter.openOrders(this.target.markets.map(({ symbol }) => symbol));
        if (orders.length === 0 && askedAtMs >= trustedFromMs) return this.confirmed(found.size);
        if (orders.length > 0) {
          const known = found.size;
          for (const { symbol, venueId } of orders) found.add(`${symbol} ${venueId}`);
          if (known > 0 && found.size > known) {
            refills++;
            // The next list may fall between our cancels and a live bot's new orders.
            trustedFromMs = performance.now() + LANDING_MS;
          }
          problem = `${orders.length} of our orders rested when the venue was last read`;
          this.log.warn({ orders: orders.length }, 'cancelling our orders');
          // Some venues take a cancel only on a connection that is still logging in.
          await pause(LINK_WAIT_MS, this.linked.signal);
          await this.canceller.cancel(orders, dialect);
          if (this.canceller.objection !== undefined) problem += ` (${this.canceller.objection})`;
        }
        if (refills >= MAX_REFILLS) {
          problem = STILL_RUNNING;
          break;
        }
      } catch (error) {
        if (this.signal.aborted) break;
        problem = errorMessage(error);
        if (error instanceof SetupError) break;
        // Reading the rules again also reads the venue's clock, which may be the cause.
        this.unlisted = undefined;
        this.log.warn({ detail: problem }, 'the venue could not be read; trying again');
      }
      await pause(Math.max(waitMs, Math.ceil(this.landedAtMs - performance.now()) + 1), this.signal);
    }
    return { venue: this.target.name, found: found.size, clear: false, problem };
  }

  close(): Promise<void> {
    this.linked.abort();
    this.canceller.giveUp();
    this.closing ??= this.adapter.close().catch((error: unknown) => {
      this.log.warn({ detail: errorMessage(error) }, 'the venue did not close cleanly');
    });
    return this.closing;
  }

  /** The result once no order rests on the target's symbols. */
  private async confirmed(found: number): Promise<Sweep> {
    const { target } = this;
    const unchecked = new Map<string, string>();
    for (const [symbol, message] of this.unlisted ?? []) {
      if (!(await this.hasTraded?.(target.name, symbol))) unchecked.set(symbol, message);
    }
    if (unchecked.size === 0) return { venue: target.name, found, clear: true };
    const problem = [...unchecked.values()].join('; ');
    return { venue: target.name, found, clear: false, problem, unchecked: [...unchecked.keys()] };
  }

  private onEvent(event: VenueEvent): void {
    if (event.type === 'outcome') this.canceller.onOutcome(event.commandId, event.outcome);
    if (event.type === 'link' && event.up) this.linked.abort();
  }

  private async open(): Promise<Dialect> {
    if (!this.dialect) {
      this.dialect = ownPart(await this.adapter.open(), this.target.venue);
      this.budget.configure(this.dialect);
    }
    this.unlisted ??= await this.findUnlisted();
    return this.dialect;
  }

  private async findUnlisted(): Promise<Map<string, string>> {
    const { markets } = this.target;
    const results = await this.adapter.instruments(markets);
    return new Map(
      markets.flatMap(({ symbol }, index) => {
        const rules = results[index];
        return rules instanceof MarketError && rules.kind === 'unlisted' ? [[symbol, rules.message]] : [];
      }),
    );
  }
}

/** Sweeps every account at once, and closes them. */
export function sweepAll(targets: readonly Target[], parts: SweepParts): Promise<Sweep[]> {
  return Promise.all(
    targets.map(async (target) => {
      const sweeper = new Sweeper(target, parts);
      const sweep = await sweeper.sweep();
      await sweeper.close();
      return sweep;
    }),
  );
}

/** The part of the account's limits that was the service's alone. Other processes may still be using theirs. */
function ownPart(dialect: Dialect, { redis, share }: VenueConfig): Dialect {
  if (!redis) return withShare(dialect, share);
  return { ...dialect, limits: splitLimits(dialect, redis).map(({ own }) => own) };
}
