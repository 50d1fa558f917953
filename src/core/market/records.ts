import { refillMs } from '../budget/meter.js';
import { ClientIds } from '../inference/client-ids.js';
import { FillInference } from '../inference/inference.js';
import type { MarketNotice } from '../notice.js';
import { Commands } from '../orders/commands.js';
import type { Order } from '../orders/order.js';
import { OrderStore } from '../orders/store.js';
import { OrderTracker } from '../orders/tracker.js';
import { Holdings } from '../position/holdings.js';
import { retryDelayMs } from '../retry.js';
import type { Archive, SavedMarket } from '../saved.js';
import { type Grid, parseQty, type Qty, qtyToNumber, signed } from '../units/index.js';
import type { Fill, OrderReport } from '../venue/index.js';
import type { AccountLink } from './account-link.js';

export interface RecordsOwner {
  readonly settings: { readonly id: string };
  readonly grid: Grid;
  readonly hedging: { onTraded(size: Qty, price: number): void };
  onOrderChanged(order: Order): void;
  onFillBooked(fill: Fill, order: Order | undefined): void;
  notify(notice: MarketNotice): void;
}

/** One market's orders and position, kept in step with each other as reports and fills come in. */
export class Records {
  readonly orders: OrderStore;
  readonly commands: Commands;
  readonly tracker: OrderTracker;
  readonly holdings: Holdings;
  readonly ids: ClientIds;
  /** Only where the venue has no fill history. */
  private readonly inference: FillInference | undefined;
  /** After a restart, no order is placed before this time. */
  readonly recoveredAtMs: number;
  private readonly lastRunExpiresAtMs: number;
  /** The archive has this run's state, so after a crash its orders and fills would be looked for. */
  private archived: boolean;

  constructor(
    private readonly account: AccountLink,
    private readonly owner: RecordsOwner,
    saved: SavedMarket | undefined,
    archive: Archive | undefined,
  ) {
    const { clock, dialect, port, settings } = account;
    const crashed = saved !== undefined && !saved.clean;
    // A dead process's requests get as long to land as our own would, and what any last run spent comes back.
    const graceMs = Math.max(crashed ? settings.requestTimeoutMs : 0, refillMs(dialect.limits));
    this.recoveredAtMs = saved ? clock.monotonicMs() + graceMs : 0;
    this.lastRunExpiresAtMs = crashed ? clock.monotonicMs() + dialect.requestLifetimeMs : 0;
    this.archived = archive === undefined;

    const notify = owner.notify.bind(owner);
    const hasFill = archive && ((fillId: string): boolean => archive.hasFill(owner.settings.id, fillId));
    const { kind } = owner.grid.instrument;
    const reserving = archive !== undefined && !dialect.hasFillHistory;
    this.inference = dialect.hasFillHistory ? undefined : new FillInference(clock);
    this.ids = new ClientIds(port, reserving, saved?.reservedIds ?? [], () => notify({ type: 'unsaved' }));
    this.orders = new OrderStore(clock, (order) => owner.onOrderChanged(order));
    this.commands = new Commands(account, this.orders, this.ids);
    this.tracker = new OrderTracker(clock, this.orders);
    this.holdings = new Holdings(clock, kind, saved, hasFill, notify, dialect.historyIsNew);
  }

  /** Whether an order must wait: for the last run's to be found, or for this run's state to be stored. */
  get recovering(): boolean {
    if (!this.archived || this.ids.inherited.size > 0) return true;
    return this.account.clock.monotonicMs() < this.recoveredAtMs;
  }

  /** After a crash, until the dead process's requests have all expired. */
  get lastRunMayTrade(): boolean {
    return this.account.clock.monotonicMs() < this.lastRunExpiresAtMs;
  }

  /** No order is known that rests or may come to. A closed one is kept only while it waits for its fills. */
  get empty(): boolean {
    const nowMs = this.account.clock.monotonicMs();
    const over = (order: Order): boolean => order.phase === 'closed' && nowMs >= order.expiresAtMs;
    return this.orders.all.every(over) && nowMs >= this.recoveredAtMs;
  }

  /** Brings back the last run's orders, to find out how they ended. */
  restore(orders: SavedMarket['orders']): void {
    for (const saved of orders) {
      const order = this.tracker.adopt(saved, parseQty(saved.booked), saved.ageMs);
      this.orders.apply(order, { type: 'inherited', expiresAtMs: this.recoveredAtMs });
      this.inference?.restore(order, saved);
    }
  }

  /** `clear` says that no order is left, so no reserved id can be in use. */
  save(
    clear: boolean,
  ): Pick<SavedMarket, 'clean' | 'ledger' | 'fills' | 'funding' | 'adopted' | 'orders' | 'reservedIds'> {
    const { holdings, inference, ids } = this;
    return {
      clean: clear && !this.lastRunMayTrade,
      ...holdings.save(),
      orders: inference ? this.orders.all.map((order) => inference.save(order)) : [],
      reservedIds: clear ? [...ids.inherited] : ids.save(),
    };
  }

  /** Returns whether orders were waiting for that. */
  onSaved(state: SavedMarket): boolean {
    const awaited = !this.archived || !this.ids.available;
    this.ids.saved(state.reservedIds);
    this.archived ||= state.fills !== undefined;
    return awaited;
  }

  /** `askedAt` is the orders' revision when a query was made, if the report answers one. */
  onReport(report: OrderReport, askedAt?: number): void {
    if (this.wasCutDown(report)) this.account.port.refreshRules(report.symbol);
    const order = this.tracker.onReport(report, askedAt) ?? this.adopt(report, askedAt);
    if (!order || !this.inference || order.reported <= order.booked) return;
    this.inference.onReport(order, report.averagePrice);
    // The stream's own fill is on its way, with the true id and fee. A query's answer has none behind it.
    if (askedAt === undefined) this.tracker.checkWithin(order, this.account.settings.requestTimeoutMs);
    else this.inferFill(order);
  }

  onFill(reported: Fill): void {
    const order = this.tracker.owner(reported);
    // Whatever the venue has marked it as, a fill on our own order was not forced on us.
    const fill = order && reported.forced ? { ...reported, forced: undefined } : reported;
    if (!order || !this.inference?.covers(order, fill)) this.book(fill, order, false);
  }

  /**
   * P&L as a day's loss is measured, so without funding that belongs to an earlier day. Fills that order reports
   * have shown and that have yet to arrive count too, at their orders' prices.
   */
  pnl(mark: number): number {
    let unbooked = 0;
    for (const { side, price, reported, booked } of this.orders.all) {
      if (reported <= booked) continue;
      const gain = this.owner.grid.instrument.kind === 'inverse' ? 1 / price - 1 / mark : mark - price;
      unbooked += qtyToNumber(signed(side, reported - booked)) * gain;
    }
    return this.holdings.ledger.pnl(mark) - this.holdings.ledger.lateFunding + unbooked;
  }

  /** For an order that closed with more filled than has been booked. */
  findMissingFills(order: Order): void {
    this.orders.apply(order, { type: 'checked' });
    this.orders.apply(order, { type: 'check-wanted', inMs: retryDelayMs(order.checks + 2) });
    if (this.inference) this.inferFill(order);
    else this.account.reconcile();
  }

  /** Takes in an order of ours that this run did not know, so that it is cancelled and its fills are booked. */
  private adopt(report: OrderReport, askedAt: number | undefined): Order | undefined {
    // Nothing has been booked for an id that the last run only reserved. Any other order's fills are
    // in the first position, or come from history.
    const unbooked = this.ids.claim(report.clientId);
    if (!unbooked && report.status === 'closed') return undefined;
    const mayBeOldNews = (report.updatedAtMs ?? Number.POSITIVE_INFINITY) <= this.orders.forgottenMs;
    if (!unbooked && askedAt === undefined && mayBeOldNews) {
      // Adopting it would book its later fills again. If it does rest, the snapshot shows it.
      this.account.reconcile();
      return undefined;
    }
    const order = this.tracker.adopt(report, unbooked ? 0n : parseQty(report.filled));
    this.inference?.onAdopted(order, report, this.owner.grid.instrument.kind);
    return this.tracker.onReport(report, askedAt);
  }

  /** Some venues cut a size down to their lot and refuse nothing, so this is the only sign of a new lot. */
  private wasCutDown(report: OrderReport): boolean {
    const order = this.orders.byVenueId(report.venueId) ?? this.orders.unnamed(report.side, report.clientId);
    // The fills of an order that it replaces would explain a smaller size.
    if (order?.phase !== 'pending' || order.origin?.order.filled) return false;
    return report.status === 'open' && parseQty(report.size) < order.size;
  }

  private inferFill(order: Order): void {
    const fill = this.inference?.infer(order, this.owner.grid.instrument);
    if (fill) this.book(fill, order, true);
  }

  private book(fill: Fill, order: Order | undefined, inferred: boolean): void {
    if (!this.holdings.book(fill, inferred)) return;
    if (order) this.inference?.onBooked(order, fill, this.owner.grid.instrument.kind);
    this.tracker.onBooked(order, fill.venueId, parseQty(fill.size));
    const reversal = order || this.account.dialect.settlesPositions ? undefined : this.holdings.explain(fill);
    if (reversal) this.owner.hedging.onTraded(reversal.difference, reversal.price);
    this.owner.onFillBooked(fill, order);
  }
}
