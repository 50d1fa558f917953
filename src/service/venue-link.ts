import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Config, MarketConfig, VenueConfig } from '../config/config.js';
import type { Account } from '../core/account/account.js';
import { Budget } from '../core/budget/budget.js';
import type { Engine } from '../core/engine.js';
import type { SavedMarket } from '../core/saved.js';
import type { Dialect } from '../core/venue/dialect.js';
import type { VenueEvent } from '../core/venue/events.js';
import type { Instrument } from '../core/venue/instrument.js';
import { errorMessage } from '../input/error.js';
import { scrub } from '../ops/log.js';
import { type Adapter, type AdapterContext, MarketError, SetupError } from '../venues/adapter.js';
import { routed } from '../venues/transport/network.js';
import { systemClock } from './clock.js';
import { type HeldMarket, isMistake } from './held-market.js';
import { withNewLimits, withShare } from './limits.js';
import type { Loop } from './loop.js';
import type { ServiceOptions } from './options.js';
import { Orphans } from './orphans.js';
import { portOf } from './port.js';
import { RefusalWatch } from './refusal-watch.js';
import { Rereads } from './rereads.js';
import { BorrowingBudget } from './shared-budget/borrowing-budget.js';
import { SharedBudget } from './shared-budget/shared-budget.js';

export interface LinkParts {
  readonly engine: Engine;
  readonly loop: Loop;
  readonly options: ServiceOptions;
  lastRunOf(market: MarketConfig): SavedMarket | undefined;
  /** Reports a fault, found after the start, that no retry can mend. */
  onSetupError(error: SetupError): void;
}

export interface Listing {
  readonly market: MarketConfig;
  readonly rules: Instrument | MarketError;
}

/** A connection that logged in before the account was refused may still take our cancels. */
const LAST_CANCELS_MS = 2000;

/** `trade` where some market on the venue quotes or takes hedges. */
export function accessOf({ markets }: Config, venue: string): AdapterContext<unknown>['access'] {
  const trades = ({ id, strategy }: MarketConfig): boolean =>
    strategy !== undefined || markets.some(({ hedge }) => hedge?.market === id);
  return markets.some((market) => market.venue === venue && trades(market)) ? 'trade' : 'market-data';
}

/** One venue's adapter, joined to its account in the core: opens it and keeps its markets' rules fresh. */
export class VenueLink {
  readonly context: AdapterContext<unknown>;
  readonly adapter: Adapter;
  private readonly account: Account;
  private readonly log: Logger;
  private readonly secrets: readonly string[];
  private readonly assumed: Dialect;
  private readonly shared: SharedBudget | undefined;
  /** Undefined until the adapter has opened. */
  private learnt: Dialect | undefined;
  /** Set where the venue states the account's rate limits, which can change while it runs. */
  private statedDialect: ((settings: unknown) => Dialect) | undefined;
  private opening: Promise<void> | undefined;
  private markets: readonly MarketConfig[] = [];
  /** By symbol. A market that was dropped stays until the core has let it go. */
  private readonly watched = new Map<string, MarketConfig>();
  private readonly rereads = new Rereads(() => void this.start().catch(this.parts.onSetupError));
  /** By market id. */
  private readonly held = new Map<string, HeldMarket>();
  private readonly orphans: Orphans;
  private readonly refusals = new RefusalWatch((error) => this.onLastingRefusal(error));
  /** When the venue was found to refuse the account for good. */
  private refusedAtMs: number | undefined;
  private closed = false;

  constructor(
    readonly id: string,
    private venue: VenueConfig,
    config: Config,
    private readonly parts: LinkParts,
  ) {
    const { engine, loop, options } = parts;
    this.secrets = config.secrets;
    this.log = options.log.child({ venue: id });
    this.assumed = venue.driver.dialect(venue.settings);
    const redis = options.paperAdapter ? undefined : venue.redis;
    const onLease = (): void => loop.deliver(() => this.account.scheduler.budgetChanged());
    this.shared = redis && new SharedBudget({ redis, clock: systemClock, log: this.log, onLease });
    const dialect = this.dialect();
    this.context = {
      instance: config.instance,
      settings: venue.settings,
      access: accessOf(config, id),
      network: routed(options.network, venue.network),
      budget: this.shared
        ? new BorrowingBudget(this.shared, systemClock, dialect, venue.budget)
        : new Budget(systemClock, dialect, venue.budget),
      log: this.log,
      emit: (event) => loop.deliver(() => this.onEvent(event)),
      onReconnect: (connection) => options.onReconnect?.(id, connection),
      onRulesChanged: () => this.rereads.ask(),
      onLimitsRead: (dialectOf) => {
        this.statedDialect = dialectOf;
        if (this.learnt) this.configure(this.venue, this.markets, []);
      },
    };
    const adapter = options.paperAdapter?.(venue.driver, this.context) ?? venue.driver.create(this.context);
    this.adapter = options.wrapAdapter?.(adapter, id, this.context) ?? adapter;
    const port = portOf({
      adapter: this.adapter,
      context: this.context,
      loop,
      refreshRules: () => this.rereads.ask(),
      onAnswer: (result) => this.refusals.note('queries', result),
    });
    this.account = engine.addAccount(id, dialect, this.context.budget, port, venue);
    this.orphans = new Orphans({
      adapter: this.adapter,
      budget: this.context.budget,
      timeoutMs: venue.requestTimeoutMs,
      log: this.log,
      dialect: () => this.dialect(),
      onChecked: () => loop.wake(),
    });
  }

  /** Whether every configured market has been started, or is held for want of rules. */
  get started(): boolean {
    return this.markets.every((market) => this.isTried(market));
  }

  get heldMarkets(): HeldMarket[] {
    return [...this.held.values()];
  }

  /** In a shutdown: the venue has confirmed that no order of ours is left. */
  get clear(): boolean {
    if (this.context.access !== 'trade') return this.runningAreClear;
    return this.started && this.runningAreClear && this.orphans.clear;
  }

  /** In a shutdown: more time may yet get orders cancelled, or their absence confirmed. */
  get clearing(): boolean {
    if (this.refusedAtMs !== undefined) {
      return !this.runningAreClear && performance.now() < this.refusedAtMs + LAST_CANCELS_MS;
    }
    if (!this.runningAreClear || !this.orphans.clear) return true;
    if (this.context.access !== 'trade') return false;
    return this.markets.some(
      (market) =>
        !this.isTried(market) && (this.rereads.reading || this.parts.lastRunOf(market)?.clean === false),
    );
  }

  /** Resolves after the first attempt, and goes on trying if that failed. Rejects on a SetupError. */
  async start(): Promise<void> {
    this.rereads.begin();
    try {
      const read = await this.read(this.markets);
      // A reload may have dropped or changed a market while its rules were being read.
      const listings = read.filter(({ market }) => !this.closed && this.isConfigured(market));
      const mistake = this.mistakeIn(listings.filter(({ market }) => !this.isTried(market)));
      // The sound markets start even beside a mistake, so that the shutdown cancels what a crash left on them.
      for (const listing of listings) this.list(listing);
      if (mistake) throw mistake;
      this.refusals.note('rules', listings);
      this.rereads.succeeded(listings.every(isTradable));
    } catch (error) {
      if (!this.closed) this.onFailedRead(error);
    }
  }

  /** Reads the rules of those markets that are new or have new options. It changes nothing that runs. */
  async prepare(markets: readonly MarketConfig[]): Promise<Listing[]> {
    const listings = await this.read(markets.filter((market) => !this.isConfigured(market)));
    const mistake = this.mistakeIn(listings);
    if (mistake) throw mistake;
    return listings;
  }

  /** Takes new settings, with what `prepare` read for them. The engine must know the markets already. */
  configure(venue: VenueConfig, markets: readonly MarketConfig[], listings: readonly Listing[]): void {
    this.venue = venue;
    this.markets = markets;
    for (const [id, { market }] of this.held) if (!this.isConfigured(market)) this.held.delete(id);
    this.account.configure(this.dialect(), venue);
    if (this.learnt) this.shared?.join(this.wholeDialect(), venue.requestTimeoutMs);
    for (const listing of listings) this.list(listing);
    // The routine read may be minutes away, and a closed market is watched more closely than that.
    if (!listings.every(isTradable)) this.rereads.ask();
  }

  /** A dropped market is watched until its last order is gone, since its events come the same way. */
  unwatchDropped(): void {
    if (this.watched.size <= this.account.markets.size) return;
    for (const [symbol, { id }] of this.watched) {
      if (this.parts.engine.markets.has(id)) continue;
      this.watched.delete(symbol);
      this.adapter.unwatch(symbol);
    }
  }

  async close(): Promise<void> {
    this.rereads.close();
    this.closed = true;
    this.orphans.close();
    this.shared?.close();
    try {
      await this.adapter.close();
    } catch (error) {
      this.log.warn({ detail: errorMessage(error) }, 'the venue did not close cleanly');
    }
  }

  private get runningAreClear(): boolean {
    return [...this.account.markets.values()].every((market) => market.life.clear);
  }

  private onEvent(event: VenueEvent): void {
    if (event.type === 'outcome' && event.commandId < 0) {
      this.orphans.canceller.onOutcome(event.commandId, event.outcome);
      return;
    }
    this.account.handle(withoutSecrets(event, this.secrets));
    this.refusals.onEvent(event);
    // A query shows whether the whole account is refused, or only that order.
    if (event.type === 'outcome' && 'reason' in event.outcome && event.outcome.reason === 'not-authorised')
      this.account.reconcile();
  }

  private onFailedRead(error: unknown): void {
    const retryMs = this.rereads.failed();
    if (error instanceof MarketError) throw this.named(error);
    if (error instanceof SetupError && !this.started) {
      this.giveUp();
      throw this.named(error);
    }
    this.refusals.note('rules', error);
    const message = this.started ? "the markets' rules could not be refreshed" : 'the venue did not open';
    this.log.warn({ detail: errorMessage(error), retryMs }, message);
  }

  private onLastingRefusal(error: SetupError): void {
    this.giveUp();
    this.parts.onSetupError(this.named(error));
  }

  private giveUp(): void {
    this.refusedAtMs ??= performance.now();
    this.rereads.close();
  }

  private named(error: SetupError): SetupError {
    return new SetupError(`venues.${this.id}: ${error.message}`);
  }

  private mistakeIn(listings: readonly Listing[]): MarketError | undefined {
    for (const { market, rules } of listings) {
      if (rules instanceof MarketError && isMistake(this.heldFor(market, rules))) return rules;
    }
    return undefined;
  }

  private heldFor(market: MarketConfig, error: MarketError): HeldMarket {
    return { market, error, lastRun: this.parts.lastRunOf(market) };
  }

  private async read(markets: readonly MarketConfig[]): Promise<Listing[]> {
    if (markets.length === 0) return [];
    await this.open();
    const results = await this.adapter.instruments(markets);
    return markets.map((market, index) => {
      const rules = results[index];
      if (!rules) throw new Error(`the venue gave no rules for ${market.symbol}`);
      return { market, rules };
    });
  }

  /** A reload and a retry share one attempt. */
  private open(): Promise<void> {
    this.opening ??= this.adapter.open().then(
      (dialect) => {
        this.learnt = dialect;
        this.configure(this.venue, this.markets, []);
        this.log.info({ ...this.adapter.facts(), access: this.context.access }, 'venue opened');
      },
      (error: unknown) => {
        this.opening = undefined;
        throw error;
      },
    );
    return this.opening;
  }

  private list({ market, rules }: Listing): void {
    if (!(rules instanceof MarketError)) {
      this.setRules(market, rules);
      return;
    }
    const last = this.parts.engine.markets.get(market.id)?.grid.instrument;
    if (last)
      this.setRules(market, { ...last, tradable: false, obstacle: scrub(rules.message, this.secrets) });
    else this.hold(this.heldFor(market, rules));
  }

  private hold(held: HeldMarket): void {
    const { market, error, lastRun } = held;
    const isNews = !this.held.has(market.id);
    if (isNews && lastRun?.clean === false && this.context.access === 'trade')
      this.orphans.add(market.symbol);
    this.held.set(market.id, held);
    // A position that may still be open offsets its hedge, whose P&L would mean nothing without it.
    const open = error.kind !== 'unlisted' && (lastRun?.ledger.position ?? '0') !== '0';
    if (!open) this.parts.engine.onNoRules(market.id);
    this.parts.loop.wake();
    if (!isNews || isMistake(held)) return;
    const fields = { market: market.id, detail: error.message, position: lastRun?.ledger.position };
    this.log.warn(fields, 'this market has no usable rules, so it holds until the venue gives them');
  }

  private setRules(market: MarketConfig, instrument: Instrument): void {
    this.held.delete(market.id);
    this.orphans.release(market.symbol);
    const wasTradable = this.parts.engine.markets.get(market.id)?.grid.instrument.tradable ?? true;
    if (wasTradable && !instrument.tradable) {
      this.log.warn(
        { market: market.id, symbol: market.symbol, detail: instrument.obstacle },
        'the venue has closed or delisted this market, so it does not quote; if that is for good, remove it from the config',
      );
    }
    this.parts.engine.setInstrument(market.id, instrument);
    const watched = this.watched.get(market.symbol);
    this.watched.set(market.symbol, market);
    if (!watched || !isDeepStrictEqual(watched.options, market.options)) this.adapter.watch(market);
    this.parts.loop.wake();
  }

  private isTried({ id, symbol }: MarketConfig): boolean {
    return this.watched.has(symbol) || this.held.has(id);
  }

  private isConfigured({ id, symbol, options }: MarketConfig): boolean {
    const known = this.markets.find((market) => market.id === id);
    return known?.symbol === symbol && isDeepStrictEqual(known.options, options);
  }

  /** With the limits that are this process's own. */
  private dialect(): Dialect {
    const whole = this.wholeDialect();
    return this.shared?.ownPart(whole) ?? withShare(whole, this.venue.share);
  }

  private wholeDialect(): Dialect {
    const { driver, settings } = this.venue;
    const { assumed, learnt = assumed } = this;
    return this.statedDialect?.(settings) ?? withNewLimits(assumed, learnt, driver.dialect(settings));
  }
}

function isTradable({ rules }: Listing): boolean {
  return !(rules instanceof MarketError) && rules.tradable;
}

/** An alert's text becomes the reason for a halt, which is journalled, and a venue may quote our login in it. */
function withoutSecrets(event: VenueEvent, secrets: readonly string[]): VenueEvent {
  return event.type === 'alert' ? { ...event, detail: scrub(event.detail, secrets) } : event;
}
