import type { Hold } from '../hold.js';
import type { Mode } from '../mode.js';
import type { MarketNotice } from '../notice.js';
import type { Issued } from '../orders/commands.js';
import type { Order } from '../orders/order.js';
import type { Step, Verdict } from '../orders/step.js';
import { Quoter } from '../quoting/quoter.js';
import { Breakers } from '../risk/breakers.js';
import { checkStep, type Exposure, pastLimits, roomForQuotes } from '../risk/exposure.js';
import { closureOf, type Limits, limitsOf, positionRoom } from '../risk/limits.js';
import type { Archive, SavedMarket } from '../saved.js';
import { Planner } from '../scheduler/planner.js';
import type { MarketSettings } from '../settings.js';
import type { MarketStatus } from '../status.js';
import type { Strategy } from '../strategy.js';
import { Grid, minQty, parseQty, type Qty, signed } from '../units/index.js';
import { ABOUT_RULES } from '../venue/commands.js';
import type { Dialect, Fill, Instrument, Outcome, Side, Trade } from '../venue/index.js';
import type { AccountLink } from './account-link.js';
import { Control } from './control.js';
import { describeMarket } from './describe.js';
import type { Hedging } from './hedging.js';
import { Life } from './life.js';
import { Lookups } from './lookups.js';
import { type AllMarkets, Losses } from './losses.js';
import { Prices } from './prices.js';
import { type Reading, reconcile } from './reconcile.js';
import { Records } from './records.js';

/** What a market uses of the engine. */
export interface Surroundings extends AllMarkets {
  readonly markets: ReadonlyMap<string, Market>;
  readonly archive: Archive | undefined;
  readonly fault: string | undefined;
  /** Works out again how many levels each market may have. */
  shareOut(): void;
  hedgingFor(market: Market, saved: SavedMarket | undefined): Hedging;
}

/** One instrument on one account. It passes events to its parts, and runs the stages from book to command. */
export class Market {
  readonly records: Records;
  readonly prices: Prices;
  readonly hedging: Hedging;
  readonly life: Life;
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
  private readonly bounds = {
    room: (side: Side) => roomForQuotes(side, this.hedging.order(), this.exposure, this),
    canHedge: () => this.hedging.outletReady,
  };

  constructor(
    readonly account: AccountLink & { readonly scheduler: { consider(market: Market): void } },
    public settings: MarketSettings,
    instrument: Instrument,
    private readonly engine: Surroundings,
  ) {
    const saved = engine.archive?.load(settings);
    this.grid = new Grid(instrument);
    this.limits = limitsOf(settings);
    this.control = new Control(saved?.mode, (notice) => this.notify(notice));
    this.records = new Records(account, this, saved, engine.archive);
    this.life = new Life(this.records);
    this.lookups = new Lookups(account, this.records, settings.symbol, () => this.invalidate('quotes'));
    this.prices = new Prices(account, this, this.records, (id) => engine.markets.get(id)?.prices);
    this.hedging = engine.hedgingFor(this, saved);
    this.breakers = new Breakers(account.clock);
    this.losses = new Losses(account.clock, this, engine, saved);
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
      const take = this.control.closing?.order(nowMs) ?? this.hedging.order();
      this.planner.plan(this.quoter.targets, take, rules, nowMs);
      this.outdated = undefined;
    }
    return this.planner.steps;
  }

  private quote(): void {
    const { quoter, prices, control, settings, grid } = this;
    this.quotedAtMs = this.account.clock.monotonicMs();
    const fair = prices.updateFair();
    if (fair !== undefined) this.breakers.onFair(fair, settings.risk);
    const { position } = this.records.holdings;
    const obstacle = control.closing ? control.hold : this.obstacle();
    const hold = obstacle ?? control.holdWhenFlat(position, settings);
    if (hold) quoter.withdraw(hold);
    else if (fair !== undefined) quoter.quote(prices.context(fair), settings, grid, this.bounds);
    // Waiting for the next tick would let a new or refilled ladder out before it has been cut to its share.
    if (quoter.outgrewShare(position)) this.engine.shareOut();
    quoter.reportHold((hold) => this.notify({ type: 'hold', hold }));
  }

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
    this.planner.onRefusal(issued.step, outcome, this.account.clock.monotonicMs());
    if (ABOUT_RULES.includes(outcome.reason)) this.account.port.refreshRules(this.settings.symbol);
    this.breakers.onRefusal(outcome, issued.order.intent === 'quote', this.settings.risk);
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
    const { mark } = this;
    if (mark !== undefined) this.tell((strategy) => strategy.onFill?.(fill, this.prices.context(mark)));
    this.losses.check();
    this.invalidate('quotes');
  }

  onTrade(trade: Trade): void {
    const { fair } = this.prices;
    if (fair !== undefined) this.tell((strategy) => strategy.onTrade?.(trade, this.prices.context(fair)));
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
    this.losses.check();
    this.notify({ type: 'unsaved' });
    this.invalidate('quotes');
    return agreed;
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

  setMode(mode: Mode, why: string): void {
    const halted = this.mode === 'halted';
    if (!this.control.set(mode, why)) return;
    if (halted) this.losses.restart('group');
    this.invalidate('quotes');
  }

  pause(hold: Hold, pauseMs = this.settings.risk.pauseMs): void {
    this.breakers.trip(hold, pauseMs);
    this.invalidate('quotes');
  }

  tick(nowMs: number): void {
    const { prices, settings } = this;
    this.lookups.tick(nowMs);
    prices.tick(nowMs);
    this.control.closing?.review(nowMs);
    this.losses.tick(nowMs);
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
    if (this.losses.hold && this.settings.strategy && !control.closing) return this.losses.hold;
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

  get dialect(): Dialect {
    return this.account.dialect;
  }

  get mark(): number | undefined {
    return this.prices.mark;
  }

  status(depth: number): MarketStatus {
    return describeMarket(this, depth, this.account.clock.monotonicMs());
  }

  save(): SavedMarket {
    const { control, losses, records, hedging } = this;
    return { mode: control.save(), ...losses.save(), ...records.save(this.life.clear), ...hedging.save() };
  }

  notify(notice: MarketNotice): void {
    this.account.observe(Object.assign(notice, { venue: this.settings.venue, market: this.settings.id }));
  }

  private tell(news: (strategy: Strategy) => void): void {
    const failure = this.quoter.tell(news);
    if (failure) this.pause(failure);
  }
}
