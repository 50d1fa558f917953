import type { Budget } from '../budget/budget.js';
import type { Clock } from '../clock.js';
import type { Market, MarketAccount } from '../market/market.js';
import type { Observer } from '../notice.js';
import type { VenuePort } from '../port.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { AccountSettings } from '../settings.js';
import type { AccountStatus } from '../status.js';
import { SIDES } from '../units/index.js';
import type { AlertEvent, Dialect, VenueEvent } from '../venue/index.js';
import { sharePlaces } from './order-cap.js';
import { Reconciler } from './reconciler.js';
import { Requests } from './requests.js';

/** One account on one venue: its markets, and the budget that they share. */
export class Account implements MarketAccount {
  /** By symbol. */
  readonly markets = new Map<string, Market>();
  private readonly requests: Requests = new Requests(this, () => this.scheduler.budgetChanged());
  readonly scheduler: Scheduler<Market> = new Scheduler(this, this.requests);
  private readonly reconciler = new Reconciler(this, this.markets);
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
    switch (event.type) {
      case 'book':
        this.markets.get(event.symbol)?.prices.onBook(event);
        break;
      case 'book-confirmed':
        this.markets.get(event.symbol)?.prices.feed.confirm();
        break;
      case 'book-lost':
        this.markets.get(event.symbol)?.prices.onBookLost(event.detail);
        break;
      case 'trade':
        this.markets.get(event.trade.symbol)?.onTrade(event.trade);
        break;
      case 'outcome':
        this.requests.answer(event.commandId, event.outcome);
        break;
      case 'order':
        this.markets.get(event.report.symbol)?.records.onReport(event.report);
        break;
      case 'fill':
        this.markets.get(event.fill.symbol)?.records.onFill(event.fill);
        break;
      case 'fee':
        this.markets.get(event.symbol)?.records.holdings.correctFee(event.fillId, event.fee);
        break;
      case 'link':
        this.linkUp = event.up;
        this.reconciler.onStreamBroken();
        this.observe({ type: 'link', venue: this.id, up: event.up, detail: event.detail });
        break;
      case 'resync':
        this.reconciler.onStreamBroken();
        break;
      case 'alert':
        this.alert(event);
        break;
      case 'margin':
      case 'leverage':
      case 'ticker':
      case 'credit':
        break;
      default:
        event satisfies never;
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
    const { maxOrders } = this.dialect;
    if (maxOrders !== undefined) this.shareOrderCap(maxOrders);
    // Queries spend and free budget too, and the scheduler does not see them.
    this.scheduler.budgetChanged();
  }

  onQueryAnswered(query: 'snapshot' | 'lookup', result: object): void {
    const error = result instanceof Error ? result.message : undefined;
    this.observe({ type: 'query', venue: this.id, query, error });
  }

  countOrders(): number {
    let count = 0;
    for (const { records } of this.markets.values())
      count += records.orders.count('bid') + records.orders.count('ask');
    return count;
  }

  status(): AccountStatus {
    return {
      id: this.id,
      linkUp: this.linkUp,
      backingOff: this.budget.backingOff,
      budget: this.budget.gauges(),
    };
  }

  private shareOrderCap(cap: number): void {
    const markets = [...this.markets.values()];
    // A venue at its cap may refuse a hedge too.
    const places = cap - markets.filter(({ hedging }) => hedging.sourceIds.length > 0).length;
    const shares = sharePlaces(
      markets.map(({ quoter }) => quoter.wanted),
      places,
    );
    const why = `other markets take up the account's cap of ${cap} open orders`;
    markets.forEach((market, index) => {
      const share = shares?.[index];
      market.setShare(share && { ...share, why });
      // The place that it waits for comes free with no event of its own.
      const waiting = SIDES.some(
        (side) => market.records.orders[side].length < market.quoter.targets[side].length,
      );
      if (waiting) this.scheduler.consider(market);
    });
  }

  private alert({ symbol, detail, pauseMs }: AlertEvent): void {
    for (const market of this.markets.values()) {
      if (symbol !== undefined && symbol !== market.settings.symbol) continue;
      if (pauseMs === undefined) market.setMode('halted', detail);
      else market.pause({ code: 'venue-alert', detail }, pauseMs);
      market.invalidate('quotes');
    }
  }
}
