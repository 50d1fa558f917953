import type { Budget } from '../budget/budget.js';
import type { Clock } from '../clock.js';
import type { AccountLink } from '../market/account-link.js';
import type { Market } from '../market/market.js';
import type { AccountNotice, Observer, Query } from '../notice.js';
import type { VenuePort } from '../port.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { AccountSettings } from '../settings.js';
import type { AccountStatus } from '../status.js';
import { SIDES } from '../units/index.js';
import type { AlertEvent, Dialect, VenueEvent } from '../venue/index.js';
import { Funds } from './funds.js';
import { Reconciler } from './reconciler.js';
import { Requests } from './requests.js';
import type { Pool, Stake } from './shares.js';

/** One account on one venue: its markets, and the budget that they share. */
export class Account implements AccountLink {
  /** By symbol. */
  readonly markets = new Map<string, Market>();
  private readonly requests: Requests = new Requests(this, () => this.scheduler.budgetChanged());
  readonly scheduler: Scheduler<Market> = new Scheduler(this, this.requests);
  private readonly reconciler = new Reconciler(this, this.markets);
  readonly funds: Funds = new Funds(this, this.markets);
  linkUp = false;

  constructor(
    readonly id: string,
    readonly clock: Clock,
    readonly observe: Observer,
    readonly budget: Budget,
    readonly port: VenuePort,
    public dialect: Dialect,
    public settings: AccountSettings,
  ) {}

  configure(dialect: Dialect, settings: AccountSettings): void {
    this.dialect = dialect;
    this.settings = settings;
    this.budget.configure(dialect, settings.budget);
    this.scheduler.budgetChanged();
  }

  /** Only records the event. Whatever it calls for is sent by the engine's next run. */
  handle(event: VenueEvent): void {
    const { markets, funds } = this;
    if (event.type === 'book') markets.get(event.symbol)?.prices.onBook(event);
    else if (event.type === 'book-confirmed') markets.get(event.symbol)?.prices.feed.confirm();
    else if (event.type === 'book-lost') markets.get(event.symbol)?.prices.onBookLost(event.detail);
    else if (event.type === 'trade') markets.get(event.trade.symbol)?.onTrade(event.trade);
    else if (event.type === 'ticker') markets.get(event.symbol)?.prices.onTicker(event);
    else if (event.type === 'leverage') markets.get(event.symbol)?.prices.onLeverage(event);
    else if (event.type === 'outcome') this.requests.answer(event.commandId, event.outcome);
    else if (event.type === 'order') markets.get(event.report.symbol)?.records.onReport(event.report);
    else if (event.type === 'fill') markets.get(event.fill.symbol)?.records.onFill(event.fill);
    else if (event.type === 'fee') markets.get(event.symbol)?.records.holdings.correctFee(event);
    else if (event.type === 'funding') funds.onPayment(event.payment);
    else if (event.type === 'margin') funds.onMargin(event);
    else if (event.type === 'credit') funds.onCredit(event.lines);
    else if (event.type === 'alert') this.alert(event);
    else if (event.type === 'resync') this.reconciler.onStreamBroken();
    else {
      this.linkUp = event.up;
      this.reconciler.onStreamBroken();
      this.notify(event);
    }
  }

  add(market: Market): void {
    this.markets.set(market.settings.symbol, market);
    this.reconcile();
  }

  remove(market: Market): void {
    this.markets.delete(market.settings.symbol);
    this.scheduler.forget(market);
  }

  reconcile(): void {
    this.reconciler.request();
  }

  tick(nowMs: number): void {
    this.requests.tick(nowMs);
    this.reconciler.tick(nowMs);
    this.funds.tick(nowMs);
    // The place that a market waits for under the account's cap comes free with no event of its own.
    for (const market of this.dialect.maxOrders === undefined ? [] : this.markets.values()) {
      const { records, quoter } = market;
      if (SIDES.some((side) => records.orders[side].length < quoter.targets[side].length))
        this.scheduler.consider(market);
    }
    // Queries spend and free budget too, and the scheduler does not see them.
    this.scheduler.budgetChanged();
  }

  onQueryAnswered(query: Query, result: object): void {
    this.notify({ type: 'query', query, error: result instanceof Error ? result.message : undefined });
  }

  notify(notice: AccountNotice): void {
    this.observe({ ...notice, venue: this.id });
  }

  /** What its markets have to share. */
  pools(): Pool[] {
    const cap = this.dialect.maxOrders;
    const markets = [...this.markets.values()];
    // This runs on every tick, and most accounts are far from their cap even with a hedge on each market.
    let most = markets.length;
    for (const { quoter } of markets) most += quoter.wanted.bid.length + quoter.wanted.ask.length;
    if (cap === undefined || most <= cap) return this.funds.pools();
    // A venue at its cap may refuse a hedge too.
    const size = cap - markets.filter(({ hedging }) => hedging.sourceIds.length > 0).length;
    const costs = new Map(markets.map((market) => [market, ({ orders }: Stake) => orders]));
    const why = `other markets take up the account's cap of ${cap} open orders`;
    return [{ size, priced: false, costs, why }, ...this.funds.pools()];
  }

  countOrders(): number {
    let count = 0;
    for (const { records } of this.markets.values())
      count += records.orders.count('bid') + records.orders.count('ask');
    return count;
  }

  status(): AccountStatus {
    const { id, linkUp, budget, funds } = this;
    return { id, linkUp, backingOff: budget.backingOff, budget: budget.gauges(), ...funds.status() };
  }

  private alert({ symbol, detail, pauseMs }: AlertEvent): void {
    for (const market of this.markets.values()) {
      if (symbol !== undefined && symbol !== market.settings.symbol) continue;
      if (pauseMs === undefined) market.setMode('halted', detail);
      else market.pause({ code: 'venue-alert', detail }, pauseMs);
    }
  }
}
