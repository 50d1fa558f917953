import type { Hold } from '../hold.js';
import type { Mode } from '../mode.js';
import type { MarketNotice, Observer } from '../notice.js';
import type { Issued } from '../orders/commands.js';
import type { Order } from '../orders/order.js';
import type { PlaceStep, Step, Verdict } from '../orders/step.js';
import { Quoter, type Share } from '../quoting/quoter.js';
import { Breakers } from '../risk/breakers.js';
import { checkStep, type Exposure, pastLimits, roomForQuotes } from '../risk/exposure.js';
import type { Flatten, Remainder } from '../risk/flatten.js';
import { closureOf, type Limits, limitsOf, positionRoom } from '../risk/limits.js';
import type { Archive, DayLoss, SavedMarket } from '../saved.js';
import { Planner } from '../scheduler/planner.js';
import type { LossAction, MarketSettings, PortfolioSettings } from '../settings.js';
import type { MarketStatus } from '../status.js';
import type { Strategy, StrategyContext } from '../strategy.js';
import { absQty, formatQty, Grid, minQty, parseQty, type Qty, signed } from '../units/index.js';
import {
  ABOUT_RULES,
  type Fill,
  type Instrument,
  type Outcome,
  type Side,
  type Trade,
} from '../venue/index.js';
import type { AccountLink } from './account-link.js';
import { Control } from './control.js';
import { measureCoverage } from './coverage.js';
import { describeMarket } from './describe.js';
import type { Hedging } from './hedging.js';
import { Life } from './life.js';
import { Lookups } from './lookups.js';
import { Losses } from './losses.js';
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
  readonly portfolio: PortfolioSettings;
  readonly dailyLoss: { readonly byMarket: ReadonlyMap<string, DayLoss> };
  /** Works out again how many levels each market may have. */
  shareOut(): void;
  stopLoss(ids: readonly string[], why: string, action: LossAction | undefined): void;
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
  readonly control: Control;
  readonly losses: Losses;
  private readonly exposure: Exposure;

  grid: Grid;
  limits: Limits;
  /** What has to be worked out again. New quotes need a new plan too. */
  outdated: 'quotes' | 'plan' | undefined = 'quotes';
  private quotedAtMs = 0;
  /** The last hold that observers were told of, and what the market's share was worked out from. */
  private noticedHold: Hold['code'] | undefined = this.quoter.hold?.code;
  private sharedFor = { levels: 0, position: 0n };

  constructor(
    readonly account: MarketAccount,
    public settings: MarketSettings,
    instrument: Instrument,
    private readonly engine: Surroundings,
  ) {
    const saved = engine.archive?.load(settings);
    this.grid = new Grid(instrument);
    this.limits = limitsOf(settings);
    this.control = new Control(saved?.mode, (notice) => this.notify(notice));
    this.records = new Records(account, this, saved, engine.archive);
    this.lookups = new Lookups(account, this.records, this);
    this.prices = new Prices(account, this, this.records, (id) => engine.markets.get(id)?.prices);
    this.hedging = engine.hedgingFor(this, saved);
    this.breakers = new Breakers(account.clock);
    this.losses = new Losses(account.clock, this, saved);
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
      this.planner.plan(this.quoter.targets, this.take(nowMs), rules, nowMs);
      this.outdated = undefined;
    }
    return this.planner.steps;
  }

  private quote(): void {
    const { quoter, prices, settings, grid } = this;
    this.quotedAtMs = this.account.clock.monotonicMs();
    const fair = prices.updateFair();
    if (fair !== undefined) this.breakers.onFair(fair, settings.risk);
    const hold = this.control.closing ? this.control.hold : (this.obstacle() ?? this.nothingToReduce());
    if (hold) quoter.withdraw(hold);
    else if (fair !== undefined) quoter.quote(prices.context(fair), settings, grid, this.bounds);
    // Waiting for the next tick would let a new or refilled ladder out before it has been cut to its share.
    const levels = quoter.wanted.bid.length + quoter.wanted.ask.length;
    const { position } = this.records.holdings;
    if (levels > this.sharedFor.levels || position !== this.sharedFor.position) this.engine.shareOut();
    this.sharedFor = { levels, position };
    if (quoter.hold?.code === this.noticedHold) return;
    this.noticedHold = quoter.hold?.code;
    this.notify({ type: 'hold', hold: quoter.hold });
  }

  private nothingToReduce(): Hold | undefined {
    if (this.mode !== 'reduce-only' || this.records.holdings.position !== 0n || !this.settings.strategy)
      return undefined;
    return { code: 'flat', detail: 'it is reduce-only, and has no position left' };
  }

  /** The order that should trade at once: one that closes the position, or else a hedge. */
  private take(nowMs: number): PlaceStep | undefined {
    const { closing } = this.control;
    if (closing?.goal !== 'position') return this.hedging.order();
    return closing.order(this.remainder(closing), this.grid, this.limits, nowMs);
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

  onFillBooked({ side, size, price, fee, maker, forced }: Fill, order: Order | undefined): void {
    if (forced && forced !== 'delivery')
      this.setMode('halted', `the venue closed ${size} of the position at ${price} by ${forced}`);
    const nowMs = this.account.clock.monotonicMs();
    this.hedging.onTraded(signed(side, parseQty(size)), Number(price));
    if (order?.intent !== 'take') {
      this.quoter.coolDown(side, nowMs + (this.settings.requote.cooldownMs ?? 0));
      this.breakers.onFill(this.settings.risk);
    }
    this.planner.refusals.onFill(side, nowMs);
    const fill = { side, price: Number(price), size: Number(size), fee: Number(fee), maker, forced };
    this.tell(this.mark, (strategy, context) => strategy.onFill?.(fill, context()));
    this.checkLosses();
    this.invalidate('quotes');
  }

  onTrade(trade: Trade): void {
    this.tell(this.prices.fair, (strategy, context) => strategy.onTrade?.(trade, context()));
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

  onUnexplainedTrade(size: Qty): void {
    if (!this.trades || absQty(size) <= this.limits.maxPositionDifference) return;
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
    const halted = this.mode === 'halted';
    if (!this.control.set(mode, why)) return;
    if (halted) this.losses.restart('group');
    this.invalidate('quotes');
  }

  pause(hold: Hold, pauseMs: number): void {
    this.breakers.trip(hold, pauseMs);
  }

  tick(nowMs: number): void {
    const { prices, settings } = this;
    this.lookups.tick(nowMs);
    prices.tick(nowMs);
    if (this.control.closing) this.invalidate('quotes');
    this.control.update((flatten) => flatten.review(this.remainder(flatten), this.grid, nowMs));
    this.losses.samplePrice(this.engine.portfolio, nowMs);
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
    const { life, control, account, engine } = this;
    if (life.leaving) return { code: 'stopping', detail: 'it is stopping' };
    if (control.hold && !control.closing) return control.hold;
    if (engine.fault !== undefined) return { code: 'fault', detail: engine.fault };
    if (!account.linkUp) return { code: 'disconnected', detail: 'not connected to the venue' };
    if (!life.trading || this.records.recovering) {
      return { code: 'reconciling', detail: 'checking orders, fills and the position against the venue' };
    }
    if (this.losses.hold && this.settings.strategy) return this.losses.hold;
    const closure =
      closureOf(this.grid.instrument, account.clock) ??
      this.planner.refusals.closure(account.clock.monotonicMs());
    if (closure !== undefined) return { code: 'not-tradable', detail: closure };
    return (control.closing ? this.breakers.holdWhileClosing : this.breakers.hold) ?? this.prices.problem();
  }

  /** How much may fill on one side before a limit is passed. A hedge only lessens what is unhedged. */
  room(side: Side, intent: Order['intent']): Qty {
    const room = positionRoom(side, this.records.holdings.position, this.mode, this.limits);
    return intent === 'take' ? room : minQty(room, this.hedging.room(side) ?? room);
  }

  get mode(): Mode {
    return this.control.mode;
  }

  /** False for a market that only gives prices. */
  get trades(): boolean {
    return this.settings.strategy !== undefined || this.limits.maxPosition > 0n;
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
    return describeMarket(this, depth, this.account.clock.monotonicMs());
  }

  save(): SavedMarket {
    return {
      mode: this.control.save(),
      ...this.losses.save(),
      dayLoss: this.engine.dailyLoss.byMarket.get(this.settings.id),
      ...this.records.save(this.clear),
      ...this.hedging.save(),
    };
  }

  notify(notice: MarketNotice): void {
    this.account.observe(Object.assign(notice, { venue: this.settings.venue, market: this.settings.id }));
  }

  private remainder({ goal }: Flatten): Remainder {
    const { holdings, orders, settledAtMs } = this.records;
    const amount = goal === 'position' ? holdings.position : this.hedging.unhedged;
    const groupBusy = goal === 'unhedged' && this.hedging.stillClosing;
    const unsettled = groupBusy || orders.all.length > 0 || this.account.clock.monotonicMs() < settledAtMs;
    // A market with nothing to close needs no price, only a position that the venue has confirmed.
    const hold = amount === 0n && this.life.trading ? undefined : this.obstacle()?.detail;
    return {
      amount,
      fair: this.prices.fair,
      waitingFor: hold ?? (unsettled ? 'an order may still fill' : undefined),
    };
  }

  private tell(
    price: number | undefined,
    news: (strategy: Strategy, context: () => StrategyContext) => void,
  ): void {
    const failure =
      price === undefined
        ? undefined
        : this.quoter.tell((strategy) => news(strategy, () => this.prices.context(price)));
    if (!failure) return;
    this.pause(failure, this.settings.risk.pauseMs);
    this.invalidate('quotes');
  }

  private checkLosses(): void {
    const { id, risk } = this.settings;
    const breach = this.losses.check(risk, this.engine.portfolio);
    // Closing one leg of a hedge would leave the others open.
    if (breach)
      this.engine.stopLoss(
        risk.onLossLimit === 'flatten' ? [id, ...this.hedging.memberIds] : [id],
        breach,
        risk.onLossLimit,
      );
  }
}
