import type { Hold } from '../hold.js';
import type { Mode } from '../mode.js';
import type { MarketNotice, Observer } from '../notice.js';
import type { Issued } from '../orders/commands.js';
import type { Order } from '../orders/order.js';
import type { Step, Verdict } from '../orders/step.js';
import { Quoter, type Share } from '../quoting/quoter.js';
import { Breakers } from '../risk/breakers.js';
import { checkStep, type Exposure, pastLimits, roomForQuotes } from '../risk/exposure.js';
import { type Limits, limitsOf, positionRoom } from '../risk/limits.js';
import { LossLimits } from '../risk/loss-limits.js';
import type { Archive, SavedMarket } from '../saved.js';
import { Planner } from '../scheduler/planner.js';
import type { MarketSettings } from '../settings.js';
import type { MarketStatus } from '../status.js';
import { absQty, formatQty, Grid, minQty, parseQty, type Qty, qtyToNumber, signed } from '../units/index.js';
import {
  ABOUT_RULES,
  type Fill,
  type Instrument,
  type Outcome,
  type Side,
  type Trade,
} from '../venue/index.js';
import type { AccountLink } from './account-link.js';
import { describeSides, measureCoverage } from './coverage.js';
import type { Hedging } from './hedging.js';
import { Life } from './life.js';
import { Lookups } from './lookups.js';
import { Prices } from './prices.js';
import { type Reading, reconcile } from './reconcile.js';
import { Records } from './records.js';

export interface MarketAccount extends AccountLink {
  readonly observe: Observer;
  readonly linkUp: boolean;
  readonly scheduler: { consider(market: Market): void };
  countOrders(): number;
}

/** What a market uses of the engine. */
export interface Surroundings {
  readonly markets: ReadonlyMap<string, Market>;
  readonly archive: Archive | undefined;
  readonly fault: string | undefined;
  hedgingFor(market: Market, saved: SavedMarket | undefined): Hedging;
}

/** One instrument on one account. It passes events to its parts, and runs the stages from book to command. */
export class Market {
  readonly records: Records;
  readonly prices: Prices;
  readonly hedging: Hedging;
  readonly life = new Life();
  readonly quoter = new Quoter();
  private readonly lookups: Lookups;
  readonly planner: Planner;
  private readonly breakers: Breakers;
  private readonly losses: LossLimits;
  private readonly exposure: Exposure;

  grid: Grid;
  limits: Limits;
  mode: Mode;
  private modeWhy: string;
  /** What has to be worked out again. New quotes need a new plan too. */
  outdated: 'quotes' | 'plan' | undefined = 'quotes';
  private quotedAtMs = 0;

  constructor(
    readonly account: MarketAccount,
    public settings: MarketSettings,
    instrument: Instrument,
    private readonly engine: Surroundings,
  ) {
    const saved = engine.archive?.load(settings);
    this.grid = new Grid(instrument);
    this.limits = limitsOf(settings);
    this.mode = saved?.mode.mode ?? 'quoting';
    this.modeWhy = saved?.mode.why ?? '';
    this.records = new Records(account, this, saved, engine.archive);
    this.lookups = new Lookups(account, this.records, this);
    this.prices = new Prices(account, this, this.records, (id) => engine.markets.get(id)?.prices);
    this.hedging = engine.hedgingFor(this, saved);
    this.breakers = new Breakers(account.clock);
    this.losses = new LossLimits(saved?.loss);
    const { orders } = this.records;
    this.exposure = { orders, room: this.room.bind(this), accountOrders: () => account.countOrders() };
    const pastLimit = (side: Side): boolean => pastLimits(side, this.exposure, this);
    this.planner = new Planner(orders, { check: (step) => this.check(step), pastLimits: pastLimit });
    this.records.restore(saved?.orders ?? []);
  }

  /** A burst of changes costs one strategy run and one plan, when the scheduler next asks for steps. */
  invalidate(what: 'quotes' | 'plan'): void {
    if (this.outdated !== 'quotes') this.outdated = what;
    this.account.scheduler.consider(this);
  }

  /** What to send, the most valuable step first. */
  steps(nowMs: number): readonly Step[] {
    if (this.outdated === 'quotes') this.quote();
    if (this.outdated) {
      const rules = { grid: this.grid, amend: this.dialect.amend, requote: this.settings.requote };
      this.planner.plan(this.quoter.targets, this.hedging.order(), rules, nowMs);
      this.outdated = undefined;
    }
    return this.planner.steps;
  }

  private quote(): void {
    const { quoter, prices, settings, grid } = this;
    const before = quoter.hold?.code;
    this.quotedAtMs = this.account.clock.monotonicMs();
    const fair = prices.updateFair();
    if (fair !== undefined) this.breakers.onFair(fair, settings.risk);
    const hold = this.obstacle();
    if (hold) quoter.withdraw(hold);
    else if (fair !== undefined) quoter.quote(prices.context(fair), settings, grid, this.bounds);
    if (quoter.hold?.code !== before) this.notify({ type: 'hold', hold: quoter.hold });
  }

  private readonly bounds = {
    room: (side: Side) => roomForQuotes(side, this.hedging.order(), this.exposure, this),
    canHedge: () => this.hedging.outletReady,
  };

  private check(step: Step): Verdict {
    if (step.action === 'cancel') return 'allowed';
    const held = this.obstacle() || (step.action === 'place' && !this.records.ids.available);
    return checkStep(step, held ? undefined : this.prices.fair, this.exposure, this);
  }

  issue(step: Step, id: number): Issued {
    return this.planner.issue(step, (quote) => this.records.commands.issue(step, id, this.grid, quote));
  }

  onNothingToSend(): void {
    this.prices.onActedOn();
  }

  onOutcome(issued: Issued, outcome: Outcome): void {
    this.records.tracker.onOutcome(issued, outcome);
    if (outcome.kind !== 'refused' && outcome.kind !== 'removed') return;
    const { reason, detail } = outcome;
    this.planner.onRefusal(issued.step, reason, detail, this.account.clock.monotonicMs());
    if (ABOUT_RULES.includes(reason)) this.account.port.refreshRules(this.settings.symbol);
    this.breakers.onRefusal(outcome, issued.order.intent, this.settings.risk);
    this.invalidate('quotes');
  }

  onOrderChanged(order: Order): void {
    if (order.live) this.life.onVenueClear(false);
    this.planner.onOrderChanged(order, this.account.clock.monotonicMs());
    this.invalidate('plan');
    // Not through `notify`, whose copying is slow for what runs before every send.
    this.account.observe({ type: 'order', order, venue: this.settings.venue, market: this.settings.id });
  }

  onFillBooked({ side, size, price }: Fill, order: Order | undefined): void {
    const nowMs = this.account.clock.monotonicMs();
    this.hedging.onTraded(signed(side, parseQty(size)), Number(price));
    if (order?.intent !== 'take') {
      this.quoter.coolDown(side, nowMs + (this.settings.requote.cooldownMs ?? 0));
      this.breakers.onFill(this.settings.risk);
    }
    this.planner.refusals.onFill(side, nowMs);
    this.checkLosses();
    this.invalidate('quotes');
  }

  onTrade(trade: Trade): void {
    const { fair } = this.prices;
    const failure =
      fair === undefined ? undefined : this.quoter.onTrade(trade, () => this.prices.context(fair));
    if (!failure) return;
    this.pause(failure, this.settings.risk.pauseMs);
    this.invalidate('quotes');
  }

  onStreamBroken(): void {
    this.life.onDoubt();
    this.invalidate('quotes');
  }

  /** Returns whether the venue agrees with our records. Without a reading, it gave no position for this market. */
  onSnapshot(reading: Reading | undefined, unbroken: boolean, clear: boolean): boolean {
    const agreed = !!reading && reconcile(this.records, reading, this);
    if (agreed) this.life.onAgreed(unbroken);
    else this.life.onDoubt();
    this.life.onVenueClear(clear);
    this.checkLosses();
    this.notify({ type: 'unsaved' });
    this.invalidate('quotes');
    return agreed;
  }

  onUnexplainedTrade(size: Qty, price: number): void {
    this.hedging.onTraded(size, price);
    const onlyGivesPrices = !this.settings.strategy && this.limits.maxPosition === 0n;
    if (onlyGivesPrices || absQty(size) <= this.limits.maxPositionDifference) return;
    const why = `the venue's position differed from ours by ${formatQty(size)}, with no fill to explain it`;
    this.setMode('halted', why);
  }

  /** Told once `state` is safely stored. */
  saved(state: SavedMarket): void {
    if (this.records.onSaved(state)) this.invalidate('quotes');
  }

  configure(settings: MarketSettings, leaving: boolean): void {
    this.quoter.reconfigure(this.settings, settings);
    this.settings = settings;
    this.limits = limitsOf(settings);
    this.life.onConfigured(leaving);
    this.invalidate('quotes');
  }

  setInstrument(instrument: Instrument): void {
    if (JSON.stringify(instrument) !== JSON.stringify(this.grid.instrument))
      this.planner.refusals.onRulesChanged();
    this.grid = new Grid(instrument);
    this.invalidate('quotes');
  }

  setShare(share: Share | undefined): void {
    if (this.quoter.setShare(share)) this.invalidate('quotes');
  }

  setMode(mode: Mode, why: string): void {
    // A halt keeps its first cause, and only a person's resume or reduce-only lifts it.
    if (mode === this.mode || (this.mode === 'halted' && mode === 'paused')) return;
    if (this.mode === 'halted') this.losses.restart();
    this.mode = mode;
    this.modeWhy = why;
    this.notify({ type: 'mode', mode, why });
    this.invalidate('quotes');
  }

  pause(hold: Hold, pauseMs: number): void {
    this.breakers.trip(hold, pauseMs);
  }

  tick(nowMs: number): void {
    const { prices, settings } = this;
    this.lookups.tick(nowMs);
    const reading = this.limits.onLosses || this.hedging.grouped ? prices.read() : undefined;
    if (reading) prices.steady.sample(reading, nowMs);
    this.checkLosses();
    const cause = this.life.leaving ? undefined : prices.feed.refreshDue(settings.risk);
    if (cause) this.account.port.refreshBook(settings.symbol, cause);
    // Holds begin and end with time alone, however seldom a strategy is to run.
    if (this.obstacle()) {
      prices.invalidateWithFollowers();
      this.hedging.onHeld();
    } else if (this.quoter.hold || nowMs - this.quotedAtMs >= settings.requote.intervalMs)
      this.invalidate('quotes');
    else if (this.planner.changedWithTime(nowMs)) this.invalidate('plan');
  }

  /** What keeps the market from sending anything but cancels. */
  obstacle(): Hold | undefined {
    const { life, mode } = this;
    if (life.state.stage === 'leaving') return { code: 'stopping', detail: 'it is stopping' };
    if (mode === 'halted' || mode === 'paused') return { code: mode, detail: this.modeWhy };
    if (this.engine.fault !== undefined) return { code: 'fault', detail: this.engine.fault };
    if (!this.account.linkUp) return { code: 'disconnected', detail: 'not connected to the venue' };
    if (life.state.stage !== 'trading' || this.records.recovering) {
      return { code: 'reconciling', detail: 'checking orders, fills and the position against the venue' };
    }
    const { awaited } = this.losses;
    if (awaited !== undefined && this.settings.strategy) {
      return { code: 'reconciling', detail: `its loss limits count ${awaited}, which is not running yet` };
    }
    const { tradable, obstacle = 'the venue has closed this market' } = this.grid.instrument;
    const closure = tradable ? this.planner.refusals.closure(this.account.clock.monotonicMs()) : obstacle;
    if (closure !== undefined) return { code: 'not-tradable', detail: closure };
    return this.breakers.hold ?? this.prices.problem();
  }

  /** How much may fill on one side before a limit is passed. A hedge only lessens what is unhedged. */
  room(side: Side, intent: Order['intent']): Qty {
    const room = positionRoom(side, this.records.holdings.position, this.mode, this.limits);
    return intent === 'take' ? room : minQty(room, this.hedging.room(side) ?? room);
  }

  get dialect(): AccountLink['dialect'] {
    return this.account.dialect;
  }

  get mark(): number | undefined {
    return this.prices.mark;
  }

  /** It is leaving, and knows of no order that rests or may come to. */
  get drained(): boolean {
    return this.life.leaving && this.records.empty;
  }

  /** It is leaving, and the venue has confirmed that nothing is left. */
  get clear(): boolean {
    return this.life.state.stage === 'leaving' && this.life.state.venueIsClear && this.records.empty;
  }

  coverage(): Pick<MarketStatus, 'coverage' | 'quoteErrorBps'> {
    return measureCoverage(this.quoter.targets, this.records.orders, this.settings.requote.toleranceBps);
  }

  status(depth: number): MarketStatus {
    const { settings, mark, quoter, records, prices } = this;
    return {
      id: settings.id,
      venue: settings.venue,
      instrument: this.grid.instrument,
      mode: this.mode,
      hold: quoter.hold,
      heldBack: this.planner.refusals.describe(this.account.clock.monotonicMs()),
      fair: mark,
      feedAgeMs: prices.feed.ageMs,
      ...records.holdings.ledger.describe(mark),
      maxPosition: settings.risk.maxPosition,
      unhedged: settings.hedge && qtyToNumber(this.hedging.unhedged),
      maxUnhedged: settings.hedge?.maxUnhedged,
      ...this.coverage(),
      maxOrdersPerSide: this.dialect.maxOrdersPerSide,
      sides: describeSides(quoter.targets, records.orders, prices.feed.book, depth),
    };
  }

  save(): SavedMarket {
    const mode = { mode: this.mode, why: this.modeWhy };
    return { mode, loss: this.losses.marks, ...this.records.save(this.clear), ...this.hedging.save() };
  }

  notify(notice: MarketNotice): void {
    this.account.observe(Object.assign(notice, { venue: this.settings.venue, market: this.settings.id }));
  }

  private checkLosses(): void {
    const { fair, steady } = this.prices;
    // It does not trade in other states, and a P&L with fills missing would show gains and losses never made.
    const trading = this.mode !== 'halted' && this.life.state.stage === 'trading';
    if (!this.limits.onLosses) this.losses.restart();
    if (this.limits.onLosses && trading && fair !== undefined && steady.value !== undefined) {
      const [pnls, latest] = [this.hedging.pnls('steady', steady.value), this.hedging.pnls('latest', fair)];
      const breach = this.losses.check(pnls, latest, this.account.clock.wallMs(), this.settings.risk);
      if (breach) this.setMode('halted', breach);
    } else this.losses.skip();
  }
}
