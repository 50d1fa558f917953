import type { Account } from '../account/account.js';
import { Feed } from '../book/feed.js';
import { refillMs } from '../budget/meter.js';
import type { Clock } from '../clock.js';
import { Hedge } from '../hedging/hedge.js';
import { groupPnls } from '../hedging/valuation.js';
import type { Hold } from '../hold.js';
import type { Mode } from '../mode.js';
import type { MarketNotice } from '../notice.js';
import { ClientIds } from '../orders/client-ids.js';
import type { Order } from '../orders/order.js';
import { OrderStore } from '../orders/store.js';
import { OrderTracker } from '../orders/tracker.js';
import { Holdings } from '../position/holdings.js';
import { Quoter } from '../quoting/quoter.js';
import { Breakers } from '../risk/breakers.js';
import { type Limits, limitsOf } from '../risk/limits.js';
import { LossLimits } from '../risk/loss-limits.js';
import { SteadyPrice } from '../risk/steady-price.js';
import type { Archive, SavedMarket } from '../saved.js';
import { Planner } from '../scheduler/planner.js';
import type { MarketSettings } from '../settings.js';
import type { MarketStatus } from '../status.js';
import { Grid } from '../units/grid.js';
import type { BookEvent } from '../venue/events.js';
import type { Instrument } from '../venue/instrument.js';
import { describeMarket } from './describe.js';
import { Inquiry } from './lookups.js';
import { restoreOrder, saveOrder } from './records.js';

/** What a market sees of the engine. */
export interface Surroundings {
  readonly markets: ReadonlyMap<string, Market>;
  readonly archive: Archive | undefined;
  readonly fault: string | undefined;
}

/** One instrument on one account. It holds the parts together; each part has its own file. */
export class Market {
  readonly clock: Clock;
  readonly feed: Feed;
  readonly orders: OrderStore;
  readonly tracker: OrderTracker;
  readonly ids: ClientIds;
  readonly holdings: Holdings;
  readonly breakers: Breakers;
  readonly hedge: Hedge;
  readonly quoter = new Quoter(this);
  readonly planner = new Planner(this);
  readonly steadyPrice = new SteadyPrice();
  private readonly inquiry = new Inquiry(this);
  private readonly losses: LossLimits;
  private readonly names: { readonly venue: string; readonly market: string };
  /** Markets whose quotes depend on this one's book. */
  readonly readers = new Set<Market>();

  grid: Grid;
  limits: Limits;
  mode: Mode;
  private modeWhy: string;
  /** The last good fair price. */
  mark: number | undefined;
  /** When the oldest book update that has not been acted on came in. */
  tickAtMs: number | undefined;
  /** Its state has been checked against the venue since the last break in the streams. */
  reconciled = false;
  /** It has been reconciled at least once in this run, so its position is not the last run's. */
  caughtUp = false;
  /** A market of its hedge group without which the loss limits cannot be checked. */
  private awaited: string | undefined;
  /** It is being shut down, or has been dropped from the config. */
  leaving = false;
  confirmedEmpty = false;
  /** After a crash: when orders may be placed again, and when the last run's requests have all expired. */
  readonly recoveredAtMs: number;
  readonly settledAtMs: number;
  /** The archive has this run's state, so after a crash its orders and fills would be looked for. */
  private archived: boolean;
  /** Its strategy has yet to run on what has changed. */
  stale = true;
  private refreshedAtMs = 0;

  constructor(
    readonly account: Account,
    public settings: MarketSettings,
    instrument: Instrument,
    private readonly engine: Surroundings,
  ) {
    const { clock, dialect, port } = account;
    const { archive } = engine;
    const saved = archive?.load(settings);
    const crashed = saved !== undefined && !saved.clean;
    this.clock = clock;
    this.names = { venue: account.id, market: settings.id };
    this.archived = archive === undefined;
    this.grid = new Grid(instrument);
    this.limits = limitsOf(settings);
    this.mode = saved?.mode.mode ?? 'quoting';
    this.modeWhy = saved?.mode.why ?? '';
    this.settledAtMs = crashed ? clock.monotonicMs() + dialect.requestLifetimeMs : 0;
    // A dead process's requests get as long to land as our own would, and what any last run spent comes back.
    const graceMs = Math.max(crashed ? account.settings.requestTimeoutMs : 0, refillMs(dialect.limits));
    this.recoveredAtMs = saved ? clock.monotonicMs() + graceMs : 0;

    this.feed = new Feed(clock);
    this.breakers = new Breakers(clock);
    this.losses = new LossLimits(saved?.loss);
    this.hedge = new Hedge(this, saved);
    this.orders = new OrderStore(clock, (order) => this.onOrder(order));
    this.tracker = new OrderTracker(clock, this.orders);
    const archived = archive && ((fillId: string): boolean => archive.hasFill(settings.id, fillId));
    this.holdings = new Holdings(
      clock,
      instrument.kind,
      saved,
      archived,
      (notice) => this.notify(notice),
      dialect.historyIsNew,
    );
    this.ids = new ClientIds(
      () => port.newClientId(),
      archive !== undefined && !dialect.hasFillHistory,
      saved?.reservedIds ?? [],
      () => this.notify({ type: 'unsaved' }),
    );
    for (const order of saved?.orders ?? []) restoreOrder(this, order);
  }

  configure(settings: MarketSettings): void {
    this.quoter.reconfigure(this.settings, settings);
    this.settings = settings;
    this.limits = limitsOf(settings);
    this.touch();
  }

  setMode(mode: Mode, why: string): void {
    // A halt keeps its first cause, and only a person's resume or reduce-only lifts it.
    if (mode === this.mode || (this.mode === 'halted' && mode === 'paused')) return;
    if (this.mode === 'halted') this.losses.restart();
    this.mode = mode;
    this.modeWhy = why;
    this.notify({ type: 'mode', mode, why });
    this.touch();
  }

  onBook(event: BookEvent): void {
    this.tickAtMs ??= this.clock.monotonicMs();
    this.feed.update(event, this.settings.risk);
    this.repriceWithReaders();
  }

  onBookLost(detail: string): void {
    this.feed.lose(detail);
    this.repriceWithReaders();
  }

  /** Something that the targets depend on has changed. A burst of changes costs one strategy run. */
  touch(): void {
    this.planner.unsettle();
    this.reprice();
  }

  refresh(): void {
    if (!this.stale) return;
    this.stale = false;
    this.refreshedAtMs = this.clock.monotonicMs();
    this.quoter.update();
  }

  /** Another market, whose book updates will from now on wake this one. */
  read(id: string): Market | undefined {
    const other = this.engine.markets.get(id);
    other?.readers.add(this);
    return other;
  }

  tick(nowMs: number): void {
    this.inquiry.tick(nowMs);
    const reading = this.limitsLosses || this.hedge.group.size > 1 ? this.quoter.priceReading() : undefined;
    if (reading) this.steadyPrice.sample(reading, nowMs);
    this.checkLosses();
    const cause = this.leaving ? undefined : this.feed.refreshDue(this.settings.risk);
    if (cause) this.account.port.refreshBook(this.settings.symbol, cause);
    const due = nowMs - this.refreshedAtMs >= this.settings.requote.intervalMs;
    // Holds begin and end with time alone, however seldom a strategy is to run.
    if (this.quoter.obstacle()) {
      this.repriceWithReaders();
      for (const source of this.hedge.sources) source.touch();
    } else if (due || this.quoter.hold) this.touch();
    else if (this.planner.timed(nowMs)) this.replan();
  }

  private get limitsLosses(): boolean {
    return (this.settings.risk.maxDailyLoss ?? this.settings.risk.maxDrawdown) !== undefined;
  }

  checkLosses(): void {
    const { risk } = this.settings;
    const { fair } = this.quoter;
    this.awaited = undefined;
    if (!this.limitsLosses) this.losses.restart();
    if (this.mode === 'halted' || !this.limitsLosses) return;
    // It does not trade in these states, and a P&L with fills missing would show gains and losses never made.
    if (this.leaving || !this.reconciled || fair === undefined) return;
    const steady = this.steadyPrice.value;
    if (steady === undefined) return;
    const pnls = groupPnls(this, steady, (member) => member.quoter.fair && member.steadyPrice.value);
    this.awaited = this.losses.awaited(pnls);
    if (this.awaited !== undefined) return;
    const breach = this.losses.check(
      pnls,
      groupPnls(this, fair, (member) => member.quoter.fair),
      this.clock.wallMs(),
      risk,
    );
    if (breach) this.setMode('halted', breach);
  }

  /** Why the market may not trade, whatever its book says. */
  restriction(): Hold | undefined {
    if (this.leaving) return { code: 'stopping', detail: 'it is stopping' };
    if (this.mode === 'halted' || this.mode === 'paused') return { code: this.mode, detail: this.modeWhy };
    if (this.engine.fault !== undefined) return { code: 'fault', detail: this.engine.fault };
    if (!this.account.linkUp) return { code: 'disconnected', detail: 'not connected to the venue' };
    const recovering = this.ids.inherited.size > 0 || this.clock.monotonicMs() < this.recoveredAtMs;
    if (!this.reconciled || !this.archived || recovering) {
      return { code: 'reconciling', detail: 'checking orders, fills and the position against the venue' };
    }
    if (this.awaited !== undefined && this.settings.strategy) {
      return {
        code: 'reconciling',
        detail: `its loss limits count ${this.awaited}, which is not running yet`,
      };
    }
    const { tradable, obstacle = 'the venue has closed this market' } = this.grid.instrument;
    if (!tradable) return { code: 'not-tradable', detail: obstacle };
    const closure = this.planner.refusals.closure(this.clock.monotonicMs());
    return closure === undefined ? undefined : { code: 'not-tradable', detail: closure };
  }

  /** It is leaving, and knows of no order that rests or may come to. */
  get drained(): boolean {
    if (!this.leaving) return false;
    const nowMs = this.clock.monotonicMs();
    // A closed order is still here only while it waits for its fills.
    const over = (order: Order): boolean => order.phase === 'closed' && nowMs >= order.expiresAtMs;
    return this.orders.all.every(over) && nowMs >= this.recoveredAtMs;
  }

  /** It is leaving, and the venue has confirmed that nothing is left. */
  get clear(): boolean {
    return this.confirmedEmpty && this.drained;
  }

  status(depth: number): MarketStatus {
    return describeMarket(this, depth);
  }

  save(): SavedMarket {
    const nowMs = this.clock.monotonicMs();
    const { clear } = this;
    return {
      clean: clear && nowMs >= this.settledAtMs,
      ledger: this.holdings.ledger.save(),
      fills: this.holdings.fills.save(),
      mode: { mode: this.mode, why: this.modeWhy },
      loss: this.losses.marks,
      ...this.hedge.save(),
      orders: this.account.dialect.hasFillHistory
        ? []
        : this.orders.all.map((order) => saveOrder(order, nowMs)),
      reservedIds: clear ? [...this.ids.inherited] : this.ids.save(),
    };
  }

  /** Told once `state` is safely stored. */
  saved(state: SavedMarket): void {
    const awaited = !this.archived || !this.ids.available;
    this.ids.saved(state.reservedIds);
    this.archived ||= state.fills !== undefined;
    if (awaited) this.touch();
  }

  notify(notice: MarketNotice): void {
    this.account.observe(Object.assign(notice, this.names));
  }

  private onOrder(order: Order): void {
    if (order.live) this.confirmedEmpty = false;
    this.planner.noteChange(order);
    this.replan();
    // Not through `notify`, whose copying is slow for what runs before every send.
    this.account.observe({ type: 'order', order, venue: this.names.venue, market: this.names.market });
  }

  /** Like `touch`, where the orders are known to be as they were. */
  private reprice(): void {
    this.stale = true;
    this.replan();
  }

  private replan(): void {
    this.planner.invalidate();
    this.account.scheduler.consider(this);
  }

  private repriceWithReaders(): void {
    this.reprice();
    if (this.readers.size === 0) return;
    for (const reader of this.readers) {
      reader.tickAtMs ??= this.tickAtMs;
      reader.reprice();
    }
  }
}
