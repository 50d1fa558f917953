import type { Order } from '../orders/order.js';
import { retryDelayMs } from '../retry.js';
import type { Findings, OrderRef } from '../venue/index.js';
import type { AccountLink } from './account-link.js';
import type { Records } from './records.js';

const MAX_ORDERS_PER_LOOKUP = 32;
/** A bound on how long ago the last run may have used an id that it had reserved. */
const INHERITED_AGE_MS = 86_400_000;

/** An order as it stood when it was looked up. */
type Asked = Pick<Order, 'phase' | 'venueId'> & { readonly order: Order };

/** Settles orders whose state is unknown by asking the venue, one lookup at a time. */
export class Lookups {
  private asking = false;
  private failures = 0;
  private notBeforeMs = 0;
  /** An order keeps its turn while another cancel is tried, or cancels without answers would starve it. */
  private readonly due = new Set<Order>();

  constructor(
    private readonly account: AccountLink,
    private readonly records: Records,
    private readonly symbol: string,
    private readonly onAnswered: () => void,
  ) {}

  tick(nowMs: number): void {
    const { records, due } = this;
    for (const order of due) if (order.phase === 'closed' || !order.inDoubt) due.delete(order);
    for (const order of records.orders.all) {
      if (order.checkAtMs > nowMs) continue;
      if (order.phase === 'closed') records.findMissingFills(order);
      else due.add(order);
      if (order.request) records.tracker.doubt(order, 0);
    }
    if (this.asking || nowMs < this.notBeforeMs) return;
    const inherited = nowMs >= records.recoveredAtMs ? [...records.ids.inherited] : [];
    if (due.size + inherited.length === 0) return;
    this.ask([...due].slice(0, MAX_ORDERS_PER_LOOKUP), inherited.slice(0, MAX_ORDERS_PER_LOOKUP), nowMs);
  }

  private ask(orders: readonly Order[], inherited: readonly string[], askedAtMs: number): void {
    const { records } = this;
    const askedAt = records.orders.beginQuery();
    const asked = orders.map((order): Asked => ({ order, phase: order.phase, venueId: order.venueId }));
    const refs: OrderRef[] = [];
    for (const { clientId, venueId, origin, createdAtMs } of orders)
      refs.push({ clientId, venueId, replaces: origin?.order.venueId, ageMs: askedAtMs - createdAtMs });
    for (const clientId of inherited) refs.push({ clientId, ageMs: INHERITED_AGE_MS });

    this.asking = true;
    this.account.port.lookup(this.symbol, refs, (result) => {
      this.asking = false;
      this.account.onQueryAnswered('lookup', result);
      if (result instanceof Error) {
        records.orders.endQuery(askedAt);
        this.notBeforeMs = this.account.clock.monotonicMs() + retryDelayMs(++this.failures);
        return;
      }
      this.failures = 0;
      this.conclude(asked, result, askedAt, askedAtMs);
      records.orders.endQuery(askedAt);
      for (const clientId of inherited) records.ids.claim(clientId);
      this.onAnswered();
    });
  }

  private conclude(asked: readonly Asked[], findings: Findings, askedAt: number, askedAtMs: number): void {
    const { records } = this;
    for (const fill of findings.fills) records.onFill(fill);
    for (const report of findings.orders) records.onReport(report, askedAt);
    for (const { order, phase, venueId } of asked) {
      this.due.delete(order);
      // An order that there has been news of since the question is not settled by the answer's silence.
      if (order.phase !== phase || order.venueId !== venueId || !order.inDoubt) continue;
      records.orders.apply(order, { type: 'checked' });
      const found = findings.orders.some((report) => report.venueId === venueId);
      if (!found) records.tracker.onAbsent(order, askedAtMs);
      else if (order.checkAtMs <= askedAtMs) records.tracker.doubt(order, retryDelayMs(order.checks));
    }
  }
}
