import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Config, MarketConfig, VenueConfig } from '../config/config.js';
import type { Account } from '../core/account/account.js';
import { Budget } from '../core/budget/budget.js';
import type { Engine } from '../core/engine.js';
import type { Dialect } from '../core/venue/dialect.js';
import type { VenueEvent } from '../core/venue/events.js';
import type { Instrument } from '../core/venue/instrument.js';
import { errorMessage } from '../input/error.js';
import { scrub } from '../ops/log.js';
import { type Adapter, type AdapterContext, allInstruments, SetupError } from '../venues/adapter.js';
import { routed } from '../venues/transport/network.js';
import { systemClock } from './clock.js';
import { withNewLimits, withShare } from './limits.js';
import type { Loop } from './loop.js';
import type { ServiceOptions } from './options.js';
import { portOf } from './port.js';
import { Rereads } from './rereads.js';
import { SharedBudget } from './shared-budget/shared-budget.js';

export interface LinkParts {
  readonly engine: Engine;
  readonly loop: Loop;
  readonly options: ServiceOptions;
  /** A retry found a fault that no further retry can mend. */
  onSetupError(error: SetupError): void;
}

export interface Listing {
  readonly market: MarketConfig;
  readonly instrument: Instrument;
}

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
  private closed = false;

  constructor(
    readonly id: string,
    private venue: VenueConfig,
    config: Config,
    private readonly parts: LinkParts,
  ) {
    const { engine, loop, options } = parts;
    this.log = options.log.child({ venue: id });
    if (venue.warning) this.log.warn(venue.warning);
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
      budget: new Budget(systemClock, dialect, venue.budget, this.shared),
      log: this.log,
      emit: (event) => loop.deliver(() => this.account.handle(withoutSecrets(event, config.secrets))),
      onReconnect: (connection) => options.onReconnect?.(id, connection),
      onRulesChanged: () => this.rereads.ask(),
      onLimitsRead: (dialectOf) => {
        this.statedDialect = dialectOf;
        if (this.learnt) this.configure(this.venue, this.markets, []);
      },
    };
    const adapter = options.paperAdapter?.(venue.driver, this.context) ?? venue.driver.create(this.context);
    this.adapter = options.wrapAdapter?.(adapter, id, this.context) ?? adapter;
    const port = portOf(this.adapter, this.context, loop, () => this.rereads.ask());
    this.account = engine.addAccount(id, dialect, this.context.budget, port, venue);
  }

  /** Whether every configured market has been started. */
  get started(): boolean {
    return this.markets.every(({ symbol }) => this.watched.has(symbol));
  }

  /** Whether an attempt to start its markets is under way. */
  get starting(): boolean {
    return this.rereads.reading && !this.started;
  }

  /** Resolves after the first attempt, and goes on trying if that failed. Rejects on a SetupError. */
  async start(): Promise<void> {
    this.rereads.begin();
    try {
      await this.refresh();
      this.rereads.succeeded(
        [...this.account.markets.values()].every(({ grid }) => grid.instrument.tradable),
      );
    } catch (error) {
      if (this.closed) return;
      if (error instanceof SetupError && !this.started) {
        throw new SetupError(`venues.${this.id}: ${error.message}`);
      }
      const message = this.started ? "the markets' rules could not be refreshed" : 'the venue did not open';
      this.log.warn({ detail: errorMessage(error), retryMs: this.rereads.failed() }, message);
    }
  }

  /** Reads the rules of those markets that are new or have new options. It changes nothing that runs. */
  async prepare(markets: readonly MarketConfig[]): Promise<Listing[]> {
    return this.read(markets.filter((market) => !this.isConfigured(market)));
  }

  /** Takes new settings, with what `prepare` read for them. The engine must know the markets already. */
  configure(venue: VenueConfig, markets: readonly MarketConfig[], listings: readonly Listing[]): void {
    this.venue = venue;
    this.markets = markets;
    this.account.configure(this.dialect(), venue);
    if (this.learnt) this.shared?.join(this.wholeDialect(), venue.requestTimeoutMs);
    for (const listing of listings) this.list(listing);
    // The routine read may be minutes away, and a closed market is watched more closely than that.
    if (listings.some(({ instrument }) => !instrument.tradable)) this.rereads.ask();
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
    this.shared?.close();
    try {
      await this.adapter.close();
    } catch (error) {
      this.log.warn({ detail: errorMessage(error) }, 'the venue did not close cleanly');
    }
  }

  private async refresh(): Promise<void> {
    for (const listing of await this.read(this.markets)) {
      // A reload may have dropped or changed the market while its rules were being read.
      if (!this.closed && this.isConfigured(listing.market)) this.list(listing);
    }
  }

  private async read(markets: readonly MarketConfig[]): Promise<Listing[]> {
    if (markets.length === 0) return [];
    await this.open();
    const instruments = await allInstruments(this.adapter, markets);
    return markets.map((market, index) => {
      const instrument = instruments[index];
      if (!instrument) throw new Error(`the venue gave no rules for ${market.symbol}`);
      return { market, instrument };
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

  private list({ market, instrument }: Listing): void {
    const wasTradable = this.parts.engine.markets.get(market.id)?.grid.instrument.tradable ?? true;
    if (wasTradable && !instrument.tradable) {
      this.log.warn(
        { market: market.id, symbol: market.symbol },
        'the venue has closed or delisted this market, so it does not quote; if that is for good, remove it from the config',
      );
    }
    this.parts.engine.setInstrument(market.id, instrument);
    const watched = this.watched.get(market.symbol);
    this.watched.set(market.symbol, market);
    if (!watched || !isDeepStrictEqual(watched.options, market.options)) this.adapter.watch(market);
    this.parts.loop.wake();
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

/** An alert's text becomes the reason for a halt, which is journalled, and a venue may quote our login in it. */
function withoutSecrets(event: VenueEvent, secrets: readonly string[]): VenueEvent {
  return event.type === 'alert' ? { ...event, detail: scrub(event.detail, secrets) } : event;
}
