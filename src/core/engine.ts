import { Account } from './account/account.js';
import { Portfolio } from './account/portfolio.js';
import { deal, type Pool } from './account/shares.js';
import type { Budget } from './budget/budget.js';
import type { Clock } from './clock.js';
import { flatten } from './hedging/flatten.js';
import { Hedge } from './hedging/hedge.js';
import { Market, type Surroundings } from './market/market.js';
import type { Mode } from './mode.js';
import type { Observer } from './notice.js';
import type { VenuePort } from './port.js';
import { DEFAULT_SLIPPAGE_BPS } from './risk/flatten.js';
import type { Archive, SavedMarket } from './saved.js';
import { type AccountSettings, isTraded, type LossAction, type MarketSettings } from './settings.js';
import type { PortfolioStatus } from './status.js';
import type { Dialect, Instrument } from './venue/index.js';

/** Timeouts, staleness and loss limits are checked this often. */
const TICK_MS = 100;

/**
 * The core: events and a clock go in, commands come out. It is synchronous and deterministic, so live
 * trading, backtests and fault simulation all run it unchanged.
 */
export class Engine implements Surroundings {
  readonly accounts = new Map<string, Account>();
  /** The markets that have started, by id. */
  readonly markets = new Map<string, Market>();
  readonly archive: Archive | undefined;
  readonly portfolio: Portfolio;
  fault: string | undefined;
  private readonly hedges = new Map<string, Hedge>();
  private configured: readonly MarketSettings[] = [];
  private readonly awaitedModes = new Map<string, { readonly mode: Mode; readonly why: string }>();
  private readonly withoutRules = new Set<string>();
  private stopping = false;
  /** At `stop`: markets that had not started, and whose last run may have left orders. */
  private unchecked: readonly MarketSettings[] = [];
  private tickAtMs: number | undefined;

  constructor(private readonly parts: Readonly<{ clock: Clock; observe: Observer; archive?: Archive }>) {
    this.archive = parts.archive;
    this.portfolio = new Portfolio(parts.clock, this.markets);
  }

  addAccount(
    id: string,
    dialect: Dialect,
    budget: Budget,
    port: VenuePort,
    settings: AccountSettings,
  ): Account {
    const { clock, observe } = this.parts;
    const account = new Account(id, clock, observe, budget, port, dialect, settings);
    this.accounts.set(id, account);
    return account;
  }

  /** Takes every configured market. One that is dropped cancels its orders, and then leaves. */
  configure(configured: readonly MarketSettings[], limits = this.portfolio.settings): void {
    this.configured = configured;
    this.portfolio.configure(limits, this.unstarted, this.archive);
    for (const [id, market] of this.markets) {
      const { venue, symbol } = market.settings;
      const settings = configured.find(
        (next) => next.id === id && next.venue === venue && next.symbol === symbol,
      );
      market.configure(settings ?? market.settings, this.stopping || !settings);
    }
    this.linkHedges();
  }

  /** Starts a configured market, or refreshes its rules. */
  setInstrument(id: string, instrument: Instrument): void {
    const running = this.markets.get(id);
    if (running) running.setInstrument(instrument);
    else this.start(id, instrument);
  }

  /** The venue gives no usable rules for a market that has not started, and it has no position there. */
  onNoRules(id: string): void {
    this.withoutRules.add(id);
    this.linkHedges();
  }

  private start(id: string, instrument: Instrument): void {
    this.withoutRules.delete(id);
    const settings = this.configured.find((market) => market.id === id);
    const account = settings && this.accounts.get(settings.venue);
    if (!settings || !account) throw new Error(`market ${id} is not configured on an open venue`);
    const other = account.markets.get(settings.symbol);
    if (other) throw new Error(`${settings.symbol} is still in use by market ${other.settings.id}`);

    const market = new Market(account, settings, instrument, this);
    this.markets.set(id, market);
    account.add(market);
    const awaited = this.awaitedModes.get(id);
    this.awaitedModes.delete(id);
    // A halt from an earlier run stays: whoever set the mode could not yet see it.
    if (awaited && market.mode !== 'halted') market.setMode(awaited.mode, awaited.why);
    this.linkHedges();
    market.configure(settings, this.stopping);
  }

  hedgingFor(market: Market, saved: SavedMarket | undefined): Hedge {
    const hedge = new Hedge(market, saved);
    this.hedges.set(market.settings.id, hedge);
    return hedge;
  }

  /** Without a market, it sets all. One that has not started yet takes the mode when it does. */
  setMode(id: string | undefined, mode: Mode, why: string): void {
    for (const chosen of this.choose(id)) {
      const market = this.markets.get(chosen);
      market?.control.closing?.stop(`the market was set to ${mode}`);
      const lifted = market?.mode === 'halted' && (mode === 'quoting' || mode === 'reduce-only');
      // The day's loss counts afresh when a person resumes after it, or the halt would come straight back.
      if (lifted && this.portfolio.checkDailyLoss()) this.portfolio.restartDay();
      this.putInMode(chosen, mode, why);
    }
  }

  /** Pauses a market, or all, and closes their positions. Their status says how that goes. */
  flatten(id: string | undefined, why: string, slippageBps = DEFAULT_SLIPPAGE_BPS): void {
    const ids = this.choose(id);
    for (const chosen of ids) this.putInMode(chosen, 'paused', why);
    flatten(this.running(ids), slippageBps, this.parts.clock.monotonicMs());
  }

  stopLoss(ids: readonly string[], why: string, action: LossAction | undefined): void {
    const markets = this.running(ids);
    for (const market of markets) market.setMode('halted', why);
    if (action === 'flatten') flatten(markets, DEFAULT_SLIPPAGE_BPS, this.parts.clock.monotonicMs());
  }

  shareOut(): void {
    const pools: Pool[] = [];
    for (const owner of [...this.accounts.values(), this.portfolio]) pools.push(...owner.pools());
    const shares = deal(this.markets.values(), pools);
    for (const market of this.markets.values())
      if (market.quoter.setShare(shares.get(market))) market.invalidate('quotes');
  }

  status(): PortfolioStatus {
    return this.portfolio.status(this.unstarted);
  }

  /** While there is a fault, such as a full disk, no market quotes. */
  setFault(detail: string | undefined): void {
    this.fault = detail;
    for (const market of this.markets.values()) market.invalidate('quotes');
  }

  /** From now on nothing is placed, and every order is cancelled, late ones too. */
  stop(): void {
    this.stopping = true;
    this.unchecked = this.unstarted.filter((market) => this.archive?.load(market)?.clean === false);
    this.configure(this.configured);
  }

  /** After `stop`: the venues have confirmed that no order is left. */
  get clear(): boolean {
    if (!this.stopping || this.unchecked.some(({ id }) => !this.markets.has(id))) return false;
    return [...this.markets.values()].every(({ life }) => life.clear);
  }

  /** Does what is due, and returns when to be called again if no event comes first. */
  run(): number {
    const nowMs = this.parts.clock.monotonicMs();
    this.tickAtMs ??= nowMs;
    if (nowMs >= this.tickAtMs) {
      this.tick(nowMs, nowMs - this.tickAtMs);
      this.tickAtMs = nowMs + TICK_MS;
    }
    for (const account of this.accounts.values()) account.scheduler.run(nowMs);
    let dueAtMs = this.tickAtMs;
    for (const account of this.accounts.values()) dueAtMs = Math.min(dueAtMs, account.scheduler.dueAtMs);
    return Math.max(nowMs, dueAtMs);
  }

  /** Whether the last run yielded with markets still to quote, so that the next should follow at once. */
  get behind(): boolean {
    for (const { scheduler } of this.accounts.values()) if (scheduler.behind) return true;
    return false;
  }

  private tick(nowMs: number, lateMs: number): void {
    for (const market of this.markets.values()) {
      if (lateMs > market.settings.risk.maxStallMs)
        market.pause({ code: 'stall', detail: `the process stalled for ${Math.round(lateMs)} ms` });
      const mismatch = this.hedges.get(market.settings.id)?.mismatch;
      if (mismatch !== undefined) market.setMode('halted', mismatch);
      market.tick(nowMs);
      if (!this.stopping && market.life.clear) this.remove(market);
    }
    for (const account of this.accounts.values()) account.tick(nowMs);
    this.checkDailyLoss();
    this.shareOut();
  }

  private checkDailyLoss(): void {
    const breach = this.portfolio.checkDailyLoss();
    if (!breach) return;
    const traded = [...this.markets.values()].filter(({ settings }) => isTraded(settings));
    const ids = traded.map(({ settings }) => settings.id);
    if (traded.some(({ mode }) => mode !== 'halted'))
      this.stopLoss(ids, breach, this.portfolio.settings.onLossLimit);
  }

  private get unstarted(): MarketSettings[] {
    return this.configured.filter(({ id }) => !this.markets.has(id));
  }

  private running(ids: readonly string[]): Market[] {
    return [...new Set(ids)].flatMap((id) => this.markets.get(id) ?? []);
  }

  /** The market that a command names, or else all, whether or not they have started. */
  private choose(id: string | undefined): string[] {
    const known = [...this.markets.keys(), ...this.unstarted.map((settings) => settings.id)];
    if (id !== undefined && !known.includes(id)) throw new Error(`no market ${id} is configured`);
    return id === undefined ? known : [id];
  }

  private putInMode(id: string, mode: Mode, why: string): void {
    const market = this.markets.get(id);
    if (market) market.setMode(mode, why);
    else if (mode !== 'paused' || this.awaitedModes.get(id)?.mode !== 'halted')
      this.awaitedModes.set(id, { mode, why });
  }

  /** A source that cannot start is left out while its group has another, so that it holds up none of them. */
  private linkHedges(): void {
    const startable = this.configured.filter(({ id }) => !this.withoutRules.has(id));
    const outlets = new Set(startable.map(({ hedge }) => hedge?.market));
    const leftOut = ({ id, hedge }: MarketSettings): boolean =>
      this.withoutRules.has(id) && !!hedge && outlets.has(hedge.market);
    const linked = this.configured.filter((settings) => !leftOut(settings));
    Hedge.link(linked, this.hedges);
  }

  private remove(market: Market): void {
    market.notify({ type: 'unsaved' });
    this.markets.delete(market.settings.id);
    this.hedges.delete(market.settings.id);
    this.accounts.get(market.settings.venue)?.remove(market);
    for (const other of this.markets.values()) other.prices.onMarketRemoved(market.prices);
    this.linkHedges();
  }
}
