import type { Order } from '../orders/order.js';
import { retryDelayMs } from '../orders/tracker.js';
import type { Findings, OrderRef } from '../venue/queries.js';
import type { Market } from './market.js';
import { recordFill, recordMissedFills, recordReport } from './records.js';

const MAX_ORDERS_PER_LOOKUP = 32;
/** A bound on how long ago the last run may have used an id that it had reserved. */
const INHERITED_AGE_MS = 86_400_000;

/** An order as it stood when it was looked up. */
interface Asked extends Pick<Order, 'phase' | 'venueId'> {
  readonly order: Order;
}

/** Settles orders whose state is unknown by asking the venue, one lookup at a time. */
export class Inquiry {
  private asking = false;
  private failures = 0;
  private notBeforeMs = 0;
  /** An order keeps its turn while another cancel is tried, or cancels without answers would starve it. */
  private readonly due = new Set<Order>();

  constructor(private readonly market: Market) {}

  tick(nowMs: number): void {
    const { market, due } = this;
    for (const order of due) if (order.phase === 'closed' || !order.inDoubt) due.delete(order);
    for (const order of market.orders.all) {
      if (order.checkAtMs > nowMs) continue;
      if (order.phase === 'closed') this.awaitFills(order);
      else due.add(order);
      if (order.request) market.tracker.doubt(order, 0);
    }
    if (this.asking || nowMs < this.notBeforeMs) return;
    const inherited = nowMs >= market.recoveredAtMs ? [...market.ids.inherited] : [];
    if (due.size + inherited.length === 0) return;
    this.ask([...due].slice(0, MAX_ORDERS_PER_LOOKUP), inherited.slice(0, MAX_ORDERS_PER_LOOKUP), nowMs);
  }

  /** The order closed with more filled than we have booked. */
  private awaitFills(order: Order): void {
    const { account, clock } = this.market;
    order.checkAtMs = clock.monotonicMs() + retryDelayMs(++order.checks + 2);
    if (account.dialect.hasFillHistory) account.reconcile();
    else recordMissedFills(this.market, order);
  }

  private ask(orders: readonly Order[], inherited: readonly string[], askedAtMs: number): void {
    const { market } = this;
    const askedAt = market.orders.beginQuery();
    const asked = orders.map((order): Asked => ({ order, phase: order.phase, venueId: order.venueId }));
    const refs: OrderRef[] = orders.map((order) => ({
      clientId: order.clientId,
      venueId: order.venueId,
      replaces: order.origin?.order.venueId,
      ageMs: askedAtMs - order.createdAtMs,
    }));
    for (const clientId of inherited) refs.push({ clientId, ageMs: INHERITED_AGE_MS });

    this.asking = true;
    market.account.port.lookup(market.settings.symbol, refs, (result) => {
      this.asking = false;
      market.account.noteQuery('lookup', result);
      if (result instanceof Error) {
        market.orders.endQuery(askedAt);
        this.notBeforeMs = market.clock.monotonicMs() + retryDelayMs(++this.failures);
        return;
      }
      this.failures = 0;
      this.conclude(asked, result, askedAt, askedAtMs);
      market.orders.endQuery(askedAt);
      for (const clientId of inherited) market.ids.inherited.delete(clientId);
      market.touch();
    });
  }

  private conclude(asked: readonly Asked[], findings: Findings, askedAt: number, askedAtMs: number): void {
    const { market } = this;
    for (const fill of findings.fills) recordFill(market, fill);
    for (const report of findings.orders) recordReport(market, report, askedAt);
    for (const { order, phase, venueId } of asked) {
      this.due.delete(order);
      // An order that there has been news of since the question is not settled by the answer's silence.
      if (order.phase !== phase || order.venueId !== venueId || !order.inDoubt) continue;
      order.checks++;
      const found = findings.orders.some((report) => report.venueId === venueId);
      if (!found) market.tracker.absent(order, askedAtMs);
      else if (order.checkAtMs <= askedAtMs) market.tracker.doubt(order, retryDelayMs(order.checks));
    }
  }
}
