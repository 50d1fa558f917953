import type { Clock } from '../clock.js';
import { retryDelayMs } from '../retry.js';
import type { SavedOrder } from '../saved.js';
import { parseQty, type Qty } from '../units/index.js';
import type { Fill, OrderReport, Outcome } from '../venue/index.js';
import type { Issued } from './commands.js';
import { GRACE_MS, NOT_ACTED_ON } from './events.js';
import { Order } from './order.js';
import type { OrderStore } from './store.js';

const MAX_PARKED = 1000;

/** Turns what the venue says, in whatever order and however often it says it, into events on our orders. */
export class OrderTracker {
  /** Booked fills by venue id, for orders that we cannot name yet or that are not ours. */
  private readonly parked = new Map<string, Qty>();

  constructor(
    private readonly clock: Clock,
    private readonly store: OrderStore,
  ) {}

  onOutcome({ command, order, created }: Issued, outcome: Outcome): void {
    const { store } = this;
    const unseen = created?.phase === 'pending' || created?.phase === 'missing' ? created : undefined;
    const current = order.request?.id === command.id;
    if (outcome.kind === 'accepted') {
      if (unseen) store.apply(unseen, { type: 'acknowledged' });
      if (unseen && outcome.venueId !== undefined) this.name(unseen, outcome.venueId);
    } else if (outcome.kind === 'unknown') {
      if (current && command.action === 'cancel') store.apply(order, { type: 'cancel-unclear' });
      if (current) this.doubt(order, GRACE_MS);
      if (unseen) this.doubt(unseen, GRACE_MS);
      if (unseen && command.action === 'place') store.apply(unseen, { type: 'add-unclear' });
    } else {
      // A named order exists, so what was refused was a repeat of the request.
      if (unseen && unseen.venueId === undefined) this.close(unseen);
      if (outcome.kind === 'removed') this.leave(order);
      else if (current && command.action !== 'place') {
        store.apply(order, { type: 'refused', command, reason: outcome.reason });
        if (command.action === 'amend' && NOT_ACTED_ON.includes(outcome.reason)) this.settle(order);
        else this.doubt(order, GRACE_MS);
      }
    }
  }

  /**
   * Applies a report and returns its order, or undefined for an order that we do not know.
   * `askedAt` is the store's revision when the query was made, if the report answers one.
   */
  onReport(report: OrderReport, askedAt = -1): Order | undefined {
    const order = this.store.byVenueId(report.venueId) ?? this.claim(report);
    if (!order) return undefined;
    const fresh = askedAt >= order.revision;
    const total = parseQty(report.filled);
    if (total > order.reported) this.store.apply(order, { type: 'fills-reported', total });
    if (order.phase === 'closed') {
      // We had given it up with less filled than this.
      if (order.exposure > 0n && !order.inDoubt) this.close(order);
      return order;
    }

    if (order.origin) this.leave(order.origin.order);
    if (report.status === 'closed') this.end(order);
    else if (order.phase === 'open') this.update(order, report, fresh);
    else if (order.phase !== 'gone') this.open(order, report);
    else if (fresh) {
      this.store.retire(order, 'stray');
      this.open(order, report);
    }
    if (report.unsafe) this.store.retire(order, 'unsafe');
    return order;
  }

  /** Takes in an order of ours that we did not know, to cancel it. `booked` of it is in the position. */
  adopt({ clientId, venueId, side, price, size }: OrderReport | SavedOrder, booked: Qty, ageMs = 0): Order {
    const terms = { price, size: parseQty(size) };
    const order = this.store.add(new Order(clientId, side, 'quote', terms, this.clock.monotonicMs() - ageMs));
    this.store.retire(order, 'stray');
    if (venueId !== undefined) this.name(order, venueId);
    if (booked > order.booked) this.store.apply(order, { type: 'fill-booked', size: booked - order.booked });
    return order;
  }

  /** The order that a fill belongs to, if we can tell. */
  owner(fill: Fill): Order | undefined {
    const named = this.store.byVenueId(fill.venueId);
    if (named || fill.clientId === undefined) return named;
    const order = this.store.unnamed(fill.side, fill.clientId);
    if (!order) return undefined;
    this.name(order, fill.venueId);
    this.checkWithin(order, GRACE_MS);
    return order;
  }

  /** Counts a fill that has just been booked against its order. */
  onBooked(order: Order | undefined, venueId: string, size: Qty): void {
    if (!order) {
      this.parked.set(venueId, (this.parked.get(venueId) ?? 0n) + size);
      if (this.parked.size > MAX_PARKED) this.parked.delete(this.parked.keys().next().value ?? '');
      return;
    }
    this.store.apply(order, { type: 'fill-booked', size });
    // A report need not follow the last fill.
    if (order.phase === 'open' && order.open === 0n && !order.request) this.doubt(order, GRACE_MS);
  }

  /** Draws the conclusion from a lookup, made at `askedAtMs`, that did not find the order. */
  onAbsent(order: Order, askedAtMs: number): void {
    if (order.phase === 'open') this.leave(order);
    else if (askedAtMs >= order.expiresAtMs) this.close(order);
    else {
      if (order.phase === 'pending') this.store.apply(order, { type: 'not-found' });
      // It still counts as exposure, and is cancelled if it turns up.
      const replaced = askedAtMs >= order.replaceableAtMs;
      if (replaced) this.store.apply(order, { type: 'retired', reason: 'surplus' });
      const dueAtMs = replaced ? order.expiresAtMs : Math.min(order.expiresAtMs, order.replaceableAtMs);
      this.doubt(order, Math.min(dueAtMs - this.clock.monotonicMs(), retryDelayMs(order.checks + 2)));
    }
  }

  /** Ends the wait for a command: the order is looked up in `inMs`, unless news comes first. */
  doubt(order: Order, inMs: number): void {
    this.store.apply(order, { type: 'doubted', inMs });
  }

  checkWithin(order: Order, inMs: number): void {
    if (order.checkAtMs > this.clock.monotonicMs() + inMs)
      this.store.apply(order, { type: 'check-wanted', inMs });
  }

  /** If an amend may have ended the order, what could come back counts until a lookup has ruled it out. */
  private end(order: Order): void {
    const { amend, clientId, retired } = order;
    this.close(order);
    if (!amend?.mayReissue || order.open === 0n) return;
    const next = this.store.replace({ order, ceiling: amend.ceiling }, clientId, amend);
    if (retired) this.store.retire(next, retired);
    this.doubt(next, GRACE_MS);
  }

  /** Finds the unnamed order that a report is about. */
  private claim(report: OrderReport): Order | undefined {
    const order = this.store.unnamed(report.side, report.clientId);
    if (!order) return undefined;
    // Where a client id spans a chain, this could be old news of an order that we have forgotten.
    const shared = order.origin?.order.clientId === order.clientId;
    if (shared && Number(report.price) !== order.price) return undefined;
    this.name(order, report.venueId);
    return order;
  }

  private name(order: Order, venueId: string): void {
    if (order.venueId !== undefined || this.store.byVenueId(venueId)) return;
    this.store.apply(order, { type: 'named', venueId });
    const parked = this.parked.get(venueId);
    if (parked === undefined) return;
    this.parked.delete(venueId);
    this.onBooked(order, venueId, parked);
  }

  private open(order: Order, report: OrderReport): void {
    this.store.apply(order, { type: 'opened', report });
    // A hedge should end by itself. If it is still there when looked up, it is cancelled.
    if (order.intent === 'take') this.doubt(order, GRACE_MS);
    else if (order.request?.action !== 'cancel') this.settle(order);
  }

  private update(order: Order, report: OrderReport, fresh: boolean): void {
    const price = Number(report.price);
    const size = parseQty(report.size);
    const { amend } = order;
    const asAmended = amend !== undefined && price === Number(amend.price) && size === amend.size;
    const changed = price !== order.price || size !== order.size;
    const sinceMs = (report.updatedAtMs ?? 0) - (order.updatedAtMs ?? 0);
    if (!fresh && (sinceMs < 0 || (sinceMs === 0 && !asAmended))) return;

    if (changed) this.store.vacate(order);
    const amended = amend !== undefined && (changed || asAmended);
    this.store.apply(order, { type: amended ? 'amended' : 'updated', report });
    if (amended && order.request?.action !== 'cancel') this.settle(order);
    else if (fresh && order.inDoubt && !order.request) {
      // An amend that has not shown by now may still do so. Only a cancel makes the order certain.
      if (amend || order.next || order.intent === 'take') this.store.retire(order, 'unconfirmed');
      this.settle(order);
    }
  }

  /** The order's state is known, and nothing is in flight. */
  private settle(order: Order): void {
    this.store.apply(order, { type: 'settled' });
  }

  /** The order no longer rests. Its last word is still to come. */
  private leave(order: Order): void {
    if (!order.live) return;
    this.store.vacate(order);
    this.store.apply(order, { type: 'left' });
    this.doubt(order, GRACE_MS);
  }

  private close(order: Order): void {
    if (order.phase === 'open') this.store.vacate(order);
    this.store.apply(order, { type: 'closed' });
  }
}
