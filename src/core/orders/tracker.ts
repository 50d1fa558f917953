import type { Clock } from '../clock.js';
import { maxQty, parseQty, type Qty } from '../units/qty.js';
import type { Command, Outcome } from '../venue/commands.js';
import type { Fill, OrderReport } from '../venue/events.js';
import { Order } from './order.js';
import type { OrderStore } from './store.js';

/** How long a stream gets to explain something before the venue is asked. */
const GRACE_MS = 500;
/** Once a venue has acknowledged a request, or removed an order, it shows the result within this. */
const SETTLE_MS = 8000;
/** A lookup may not show an order for this long after the venue took it. */
const READ_LAG_MS = 2500;
const RETRY_MS = 500;
const MAX_RETRY_MS = 8000;
/** An order whose amends are refused this often in a row is cancelled. */
const MAX_AMEND_REFUSALS = 2;
const MAX_PARKED = 1000;

/** How long to wait after the given number of failures in a row. */
export function retryDelayMs(failures: number): number {
  return Math.min(MAX_RETRY_MS, RETRY_MS * 2 ** Math.max(0, failures - 1));
}

/** Keeps orders in step with what the venue says, in whatever order and however often it says it. */
export class OrderTracker {
  /** Booked fills by venue id, for orders that we cannot name yet or that are not ours. */
  private readonly parked = new Map<string, Qty>();

  constructor(
    private readonly clock: Clock,
    private readonly store: OrderStore,
  ) {}

  /** `order` is the one that the command names, and `created` the one that it makes, if any. */
  outcome(command: Command, order: Order, created: Order | undefined, outcome: Outcome): void {
    const unseen = created?.phase === 'pending' || created?.phase === 'missing' ? created : undefined;
    const current = order.request?.id === command.id;
    switch (outcome.kind) {
      case 'accepted':
        if (!unseen) return;
        unseen.expiresAtMs = Math.min(unseen.expiresAtMs, this.clock.monotonicMs() + SETTLE_MS);
        if (outcome.venueId !== undefined) this.name(unseen, outcome.venueId);
        return;
      case 'unknown':
        // A cancel that keeps failing at once would use up the budget, and put its own lookup off for ever.
        if (current && command.action === 'cancel' && order.refusals++ > 0) {
          order.holdUntilMs = this.clock.monotonicMs() + retryDelayMs(Math.min(2, order.refusals - 1));
        }
        if (current) this.doubt(order, GRACE_MS);
        if (unseen) this.doubt(unseen, GRACE_MS);
        if (unseen && command.action === 'place') this.expectSoon(unseen);
        return;
      case 'removed':
        if (unseen && unseen.venueId === undefined) this.close(unseen);
        this.leave(order);
        return;
      case 'refused':
        // A named order exists, so what was refused was a repeat of the request.
        if (unseen && unseen.venueId === undefined) this.close(unseen);
        if (current && command.action !== 'place') this.refused(order, command, outcome);
        return;
    }
  }

  /**
   * Applies a report and returns its order, or undefined for an order that we do not know.
   * `askedAt` is the store's revision when the query was made, if the report answers one.
   */
  report(report: OrderReport, askedAt = -1): Order | undefined {
    const order = this.store.byVenueId(report.venueId) ?? this.claim(report);
    if (!order) return undefined;
    const fresh = askedAt >= order.revision;
    const filled = parseQty(report.filled);
    if (filled > order.reported) {
      this.credit(order, () => {
        order.reported = filled;
      });
      this.store.changed(order);
    }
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
      order.retired ??= 'stray';
      this.open(order, report);
    }
    if (report.unsafe && !order.retired) {
      order.retired = 'unsafe';
      this.store.changed(order);
    }
    return order;
  }

  /** Takes in an order of ours that we did not know, to cancel it. `booked` of it is in the position. */
  adopt(report: OrderReport, booked: Qty): Order {
    const terms = { price: report.price, size: parseQty(report.size) };
    const quote = { id: report.clientId, filled: 0n };
    const order = new Order(report.clientId, report.side, 'quote', quote, terms, this.clock.monotonicMs());
    order.retired = 'stray';
    this.store.add(order);
    this.name(order, report.venueId);
    order.booked = maxQty(order.booked, booked);
    return order;
  }

  /** The order that a fill belongs to, if we can tell. */
  owner(fill: Fill): Order | undefined {
    const named = this.store.byVenueId(fill.venueId);
    if (named || fill.clientId === undefined) return named;
    const order = this.store.unnamed(fill.side, fill.clientId);
    if (!order) return undefined;
    this.name(order, fill.venueId);
    order.checkAtMs = Math.min(order.checkAtMs, this.clock.monotonicMs() + GRACE_MS);
    return order;
  }

  /** Counts a fill that has just been booked against its order. */
  filled(order: Order | undefined, venueId: string, size: Qty): void {
    if (!order) {
      this.parked.set(venueId, (this.parked.get(venueId) ?? 0n) + size);
      if (this.parked.size > MAX_PARKED) this.parked.delete(this.parked.keys().next().value ?? '');
      return;
    }
    this.credit(order, () => {
      order.booked += size;
    });
    if (order.phase === 'closed') this.store.changed(order);
    // A report need not follow the last fill.
    else if (order.phase === 'open' && order.open === 0n && !order.request) this.doubt(order, GRACE_MS);
  }

  /** Ends the wait for a command: the order is looked up in `delayMs`, unless news comes first. */
  doubt(order: Order, delayMs: number): void {
    order.request = undefined;
    if (order.phase === 'closed') return;
    order.checkAtMs = this.clock.monotonicMs() + delayMs;
    this.store.changed(order);
  }

  /** Draws the conclusion from a lookup, made at `askedAtMs`, that did not find the order. */
  absent(order: Order, askedAtMs: number): void {
    if (order.phase === 'open') {
      this.leave(order);
    } else if (askedAtMs >= order.expiresAtMs) {
      this.close(order);
    } else {
      if (order.phase === 'pending') order.phase = 'missing';
      // It still counts as exposure, and is cancelled if it turns up.
      const replaced = askedAtMs >= order.replaceableAtMs;
      if (replaced) order.retired = 'surplus';
      const dueAtMs = replaced ? order.expiresAtMs : Math.min(order.expiresAtMs, order.replaceableAtMs);
      this.doubt(order, Math.min(dueAtMs - this.clock.monotonicMs(), retryDelayMs(order.checks + 2)));
    }
  }

  /** The venue has answered an add without saying what came of it. The slower it was, the longer we wait. */
  private expectSoon(order: Order): void {
    const nowMs = this.clock.monotonicMs();
    const patienceMs = Math.max(READ_LAG_MS, 3 * (nowMs - order.createdAtMs));
    order.replaceableAtMs = Math.min(order.replaceableAtMs, nowMs + patienceMs);
  }

  close(order: Order): void {
    if (order.phase === 'open') this.store.vacate(order);
    order.phase = 'closed';
    order.request = undefined;
    order.amend = undefined;
    this.detach(order);
    order.checkAtMs = order.exposure > 0n ? this.clock.monotonicMs() + GRACE_MS : Number.POSITIVE_INFINITY;
    order.expiresAtMs = this.clock.monotonicMs() + SETTLE_MS;
    this.store.changed(order);
  }

  private refused(order: Order, command: Command, outcome: Outcome & { kind: 'refused' }): void {
    if (command.action === 'amend') order.amend = undefined;
    const untouched = ['offline', 'rate-limit', 'symbol-rate-limit'].includes(outcome.reason);
    if (!untouched) order.refusals++;
    if (command.action === 'cancel' || outcome.reason === 'offline') {
      order.holdUntilMs = this.clock.monotonicMs() + retryDelayMs(order.refusals);
    }
    if (outcome.reason === 'not-amendable' || order.refusals >= MAX_AMEND_REFUSALS) {
      order.retired ??= 'unconfirmed';
    }
    if (untouched && command.action === 'amend') this.settle(order);
    else this.doubt(order, GRACE_MS);
  }

  /** If an amend may have ended the order, what could come back counts until a lookup has ruled it out. */
  private end(order: Order): void {
    const { amend, clientId, side, quote } = order;
    this.close(order);
    if (!amend?.mayReissue || order.open === 0n) return;
    const next = new Order(clientId, side, 'quote', quote, amend, this.clock.monotonicMs());
    next.origin = { order, ceiling: amend.ceiling };
    next.retired = order.retired;
    this.store.add(next);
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
    this.store.name(order, venueId);
    const parked = this.parked.get(venueId);
    if (parked === undefined) return;
    this.parked.delete(venueId);
    this.filled(order, venueId, parked);
  }

  /** Runs a change to an order's fills, and passes it on to the quote. */
  private credit(order: Order, change: () => void): void {
    const before = order.filled;
    change();
    order.quote.filled += order.filled - before;
  }

  private open(order: Order, report: OrderReport): void {
    order.phase = 'open';
    this.detach(order);
    this.setTerms(order, report);
    if (order.intent === 'take') {
      // It should end by itself. If it is still there when looked up, it is cancelled.
      this.doubt(order, GRACE_MS);
    } else if (order.request?.action === 'cancel') this.store.changed(order);
    else this.settle(order);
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
    this.setTerms(order, report);
    if (changed || asAmended) this.store.changed(order);
    if (amend && (changed || asAmended)) {
      // The venue counts the size in another way than we do.
      if (size > amend.size) order.retired ??= 'unconfirmed';
      order.amend = undefined;
      order.refusals = 0;
      if (order.request?.action !== 'cancel') this.settle(order);
    } else if (fresh && order.inDoubt && !order.request) {
      // An amend that has not shown by now may still do so. Only a cancel makes the order certain.
      if (amend || order.next || order.intent === 'take') order.retired ??= 'unconfirmed';
      this.settle(order);
    }
  }

  private setTerms(order: Order, report: OrderReport): void {
    order.priceText = report.price;
    order.price = Number(report.price);
    order.size = parseQty(report.size);
    order.updatedAtMs = report.updatedAtMs;
  }

  /** The order's state is known, and nothing is in flight. */
  private settle(order: Order): void {
    order.request = undefined;
    order.checkAtMs = Number.POSITIVE_INFINITY;
    order.checks = 0;
    this.store.changed(order);
  }

  /** The order no longer rests. Its last word is still to come. */
  private leave(order: Order): void {
    if (!order.live) return;
    this.store.vacate(order);
    order.phase = 'gone';
    order.expiresAtMs = this.clock.monotonicMs() + SETTLE_MS;
    this.doubt(order, GRACE_MS);
  }

  private detach(order: Order): void {
    if (order.origin) order.origin.order.next = undefined;
    order.origin = undefined;
  }
}
