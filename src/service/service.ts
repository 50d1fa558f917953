import type { Logger } from 'pino';
import type { Config, MarketConfig } from '../config/config.js';
import { type ConfigChange, describeChange, diffConfigs } from '../config/diff.js';
import { Engine } from '../core/engine.js';
import type { HoldCode } from '../core/hold.js';
import type { Notice } from '../core/notice.js';
import type { Archive, SavedMarket } from '../core/saved.js';
import { errorMessage } from '../input/error.js';
import { systemClock } from './clock.js';
import type { HeldMarket } from './held-market.js';
import { Loop } from './loop.js';
import type { ServiceOptions } from './options.js';
import { accessOf, type Listing, VenueLink } from './venue-link.js';

export type { ServiceOptions };

export type Applied =
  | { readonly kind: 'applied'; readonly changes: readonly ConfigChange[] }
  /** Nothing was changed. */
  | { readonly kind: 'refused'; readonly reason: string };

/** The core throws on every run, so it cannot be counted on to cancel its orders. */
export class CoreFailure extends Error {}

/** Ends the name under which a market is archived when its venue only gives prices. */
export const PRICES_ONLY = '/prices-only';

const MAX_FAILED_RUNS = 10;
const LAST_FUNDING_MS = 3000;
const POLL_MS = 20;

const NOT_READY: ReadonlySet<HoldCode | undefined> = new Set<HoldCode>([
  'disconnected',
  'reconciling',
  'no-book',
  'crossed-book',
  'stale-book',
  'lagging-book',
  'fault',
]);

/** Drives the synchronous core with real adapters and timers. */
export class Service {
  readonly engine: Engine;
  /** Resolves if the service meets a fault that it cannot get over. Its owner should then call `stop`. */
  readonly failed: Promise<Error>;
  private current: Config;
  private readonly log: Logger;
  private readonly loop: Loop;
  private readonly links = new Map<string, VenueLink>();
  private fail: (error: Error) => void = () => undefined;
  /** Why every market must halt on the next run. */
  private defect: string | undefined;
  private reloads: Promise<unknown> = Promise.resolve();
  private stopping: Promise<boolean> | undefined;
  private endWait: ((clear: boolean) => void) | undefined;

  constructor(private readonly options: ServiceOptions) {
    this.current = options.config;
    this.log = options.log;
    this.failed = new Promise((resolve) => {
      this.fail = resolve;
    });
    this.engine = new Engine({
      clock: systemClock,
      observe: (notice) => this.observe(notice),
      archive: options.archive && this.forTrading(options.archive),
    });
    this.loop = new Loop({
      run: () => this.run(),
      onError: (error, failedRuns) => this.onDefect(error, failedRuns),
    });
    this.addLinks(this.current);
    this.commit(this.current, new Map());
  }

  get config(): Config {
    return this.current;
  }

  /** Every market is connected, reconciled and has a good book. One that a person has paused is ready. */
  get ready(): boolean {
    if (this.stopping || ![...this.links.values()].every((link) => link.started)) return false;
    return [...this.engine.markets.values()].every((market) => !NOT_READY.has(market.quoter.hold?.code));
  }

  /** The trading venues with a market that has not started, and so has never been checked. */
  get unopened(): string[] {
    return [...this.links.values()]
      .filter((link) => link.context.access === 'trade' && !link.started)
      .map(({ id }) => id);
  }

  /** The configured markets that cannot start until their venue gives rules for them. */
  get held(): HeldMarket[] {
    return [...this.links.values()].flatMap((link) => link.heldMarkets);
  }

  /** Resolves once each venue has been tried; those that are down are retried. Rejects on a SetupError. */
  async start(): Promise<void> {
    this.loop.wake();
    await Promise.all([...this.links.values()].map((link) => link.start()));
  }

  /** Call it after changing the engine from outside, as with `setMode`. */
  wake(): void {
    this.loop.wake();
  }

  /** Applies a config whole or not at all. Calls take effect in the order in which they were made. */
  apply(config: Config): Promise<Applied> {
    const applied = this.reloads.then(() => this.reload(config));
    this.reloads = applied.catch(() => undefined);
    return applied;
  }

  /** Cancels our orders and closes the venues. True if they confirmed in time that none is left. */
  stop(): Promise<boolean> {
    this.stopping ??= this.shutDown();
    return this.stopping;
  }

  /** Drops everything at once and cancels nothing, as a crash would. */
  abandon(): void {
    this.stopping ??= Promise.resolve(false);
    this.endWait?.(false);
    void this.close();
  }

  /**
   * A venue that only gives prices has no account to read, so its markets look flat. That must neither
   * replace what a trading run stored, nor pass for the opening position of a later one.
   */
  private forTrading(archive: Archive): Archive {
    return {
      load: (market) => {
        // The archive stores a market under the name that it was last loaded by, so it is always asked.
        const saved = this.lastRunOf(market);
        return this.trades(market.venue) ? saved : undefined;
      },
      hasFill: (market, fillId) => archive.hasFill(market, fillId),
    };
  }

  private lastRunOf({ id, venue, symbol }: Parameters<Archive['load']>[0]): SavedMarket | undefined {
    return this.options.archive?.load({
      id,
      venue,
      symbol: this.trades(venue) ? symbol : symbol + PRICES_ONLY,
    });
  }

  private trades(venue: string): boolean {
    return this.links.get(venue)?.context.access === 'trade';
  }

  private run(): number {
    if (this.defect !== undefined) this.haltAll(this.defect);
    const dueMs = this.engine.run();
    if (this.engine.behind) this.loop.wake();
    for (const link of this.links.values()) link.unwatchDropped();
    if (this.endWait) this.endWaitIfDone();
    return dueMs;
  }

  private endWaitIfDone(): void {
    const links = [...this.links.values()];
    if (!links.some((link) => link.clearing)) this.endWait?.(links.every((link) => link.clear));
  }

  /** An observer's exception must not unwind the core in the middle of a change. */
  private observe(notice: Notice): void {
    try {
      this.options.observe(notice);
    } catch (error) {
      this.onDefect(error, 0);
    }
  }

  private onDefect(error: unknown, failedRuns: number): void {
    this.defect ??= `internal error: ${errorMessage(error)}`;
    this.log.error({ err: error }, 'internal error: every market halts');
    if (failedRuns < MAX_FAILED_RUNS) return;
    this.fail(new CoreFailure(`the core keeps failing: ${errorMessage(error)}`));
    this.endWait?.(false);
  }

  private haltAll(why: string): void {
    for (const [id, market] of this.engine.markets) {
      if (market.status(0).mode !== 'halted') this.engine.setMode(id, 'halted', why);
    }
    this.defect = undefined;
  }

  private async reload(config: Config): Promise<Applied> {
    const changes = diffConfigs(this.current, config);
    const obstacles = this.obstacles(config, changes);
    if (obstacles.length > 0) return { kind: 'refused', reason: obstacles.join('\n') };
    if (changes.length === 0) return { kind: 'applied', changes };

    for (const link of this.addLinks(config)) void link.start();
    const listings = new Map<string, readonly Listing[]>();
    for (const link of this.links.values()) {
      try {
        listings.set(link.id, await link.prepare(marketsOn(config, link.id)));
      } catch (error) {
        return { kind: 'refused', reason: `venues.${link.id}: ${errorMessage(error)}` };
      }
    }
    if (this.stopping) return { kind: 'refused', reason: 'the service is stopping' };
    this.commit(config, listings);
    this.loop.wake();
    return { kind: 'applied', changes };
  }

  /** Why `config` cannot replace the running one. */
  private obstacles(config: Config, changes: readonly ConfigChange[]): string[] {
    if (this.stopping) return ['the service is stopping'];
    const found = changes.filter((change) => change.needsRestart).map(describeChange);
    if (found.length > 0) return found;

    for (const { id, context } of this.links.values()) {
      if (context.access === 'trade' || accessOf(config, id) !== 'trade') continue;
      found.push(`venues.${id}: was opened for market data only, and would now trade (needs a restart)`);
    }
    for (const { id, venue, symbol } of config.markets) {
      for (const { settings: old } of this.engine.markets.values()) {
        const sameBook = old.venue === venue && old.symbol === symbol;
        if (sameBook === (old.id === id)) continue;
        const remedy = 'remove that market first and add this one once its orders are gone, or restart';
        found.push(`markets.${id}: clashes with ${old.id} on ${old.venue} ${old.symbol}; ${remedy}`);
      }
    }
    return found;
  }

  /** A venue that no market uses is left unopened. Returns the links that are new. */
  private addLinks(config: Config): VenueLink[] {
    const { engine, loop, options, fail } = this;
    const parts = { engine, loop, options, lastRunOf: this.lastRunOf.bind(this), onSetupError: fail };
    const added = Object.entries(config.venues)
      .filter(([id]) => !this.links.has(id) && marketsOn(config, id).length > 0)
      .map(([id, venue]) => new VenueLink(id, venue, config, parts));
    for (const link of added) this.links.set(link.id, link);
    return added;
  }

  private commit(config: Config, listings: ReadonlyMap<string, readonly Listing[]>): void {
    this.current = config;
    this.engine.configure(config.markets, config.risk);
    for (const [id, venue] of Object.entries(config.venues)) {
      this.links.get(id)?.configure(venue, marketsOn(config, id), listings.get(id) ?? []);
    }
  }

  private async shutDown(): Promise<boolean> {
    const endMs = performance.now() + this.current.shutdownTimeoutMs;
    let deadline: NodeJS.Timeout | undefined;
    const clear = await new Promise<boolean>((resolve) => {
      this.endWait = resolve;
      deadline = setTimeout(() => resolve(false), this.current.shutdownTimeoutMs);
      this.loop.deliver(() => this.engine.stop());
    });
    clearTimeout(deadline);
    if (clear) await this.awaitFunding(Math.min(endMs, performance.now() + LAST_FUNDING_MS));
    await this.close();
    return clear;
  }

  /** So that a report on this run has its last payments. What does not come in time is booked by the next run. */
  private async awaitFunding(untilMs: number): Promise<void> {
    const accounts = [...this.engine.accounts.values()];
    while (accounts.some(({ funds }) => funds.readingFunding) && performance.now() < untilMs) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  private async close(): Promise<void> {
    this.loop.close();
    await Promise.all([...this.links.values()].map((link) => link.close()));
  }
}

function marketsOn(config: Config, venue: string): MarketConfig[] {
  return config.markets.filter((market) => market.venue === venue);
}
