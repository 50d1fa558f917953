import type { Grid } from '../../core/units/grid.js';
import { formatQty, parseQty } from '../../core/units/qty.js';
import type { Outcome, RejectReason } from '../../core/venue/commands.js';
import type { AmendRules } from '../../core/venue/dialect.js';
import type { OrderReport } from '../../core/venue/events.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { errorMessage } from '../../input/error.js';
import type { Observation } from '../../venues/assumption.js';
import { failure } from './account-checks.js';
import { BatchTrial } from './batch-trial.js';
import { smallestOrder } from './market-checks.js';
import { interruptible, type Probe, type Touch, until } from './probe.js';
import { type Check, fail, pass, type Verdict, warn } from './report.js';
import { TrialOrders } from './trial-orders.js';

export interface TrialPlan {
  readonly grid: Grid;
  readonly touch: Touch;
  /** How far under the market the bid is placed. */
  readonly distanceBps: number;
  readonly signal: AbortSignal;
}

const AMEND_STEP_BPS = 10;
const REPORT_WAIT_MS = 5000;

const REPORT_REMEDY = 'do not go live; report it, with the file that `--transcript` saves';
const REMEDIES: Readonly<Partial<Record<RejectReason, string>>> = {
  'no-funds': 'fund the test account',
  'not-authorised': 'give the key permission to trade',
  'bad-price': "the price may be outside the venue's band; try a smaller `--distance-bps`",
  'bad-size': "check the market's minimum size, and any `options` that state it",
  'rate-limit': 'stop other programs on this account, and try again in a minute',
  'too-many-orders': 'cancel some of the orders on this account',
  'market-closed': 'try again when the market is open, or choose another with `--market`',
  expired: "check this machine's clock and its connection",
  offline: 'check the connection, and try again',
};

const IDENTITIES: Readonly<Record<AmendRules['identity'], string>> = {
  'new-ids': 'a new order id and a new client id',
  'new-venue-id': 'a new order id and the same client id',
  'same-ids': 'the same ids',
};

/** Places the smallest bid far under the market, amends it further down, and cancels it come what may. */
export class Trial {
  readonly checks: Check[] = [];
  readonly verdicts = new Map<Observation, Verdict>();
  private readonly orders: TrialOrders;
  private readonly symbol: string;
  private readonly startedAtMs = performance.now();

  constructor(
    private readonly probe: Probe,
    private readonly plan: TrialPlan,
  ) {
    this.symbol = plan.grid.instrument.symbol;
    this.orders = new TrialOrders(probe, this.symbol);
  }

  async run(): Promise<void> {
    const { signal } = this.plan;
    const last = await this.placeAndAmend().catch((error: unknown) => {
      if (!signal.aborted) this.checks.push(failure('trial', 'a query failed', error));
      return undefined;
    });
    const cancel = await this.orders.clear();
    this.checks.push(cancel);
    if (last && cancel.status === 'pass' && !signal.aborted) await this.lookUpClosed(last);

    for (const alert of this.orders.alerts) this.checks.push(fail('trial: alert', alert, REPORT_REMEDY));
    const filled = [...this.orders.reports.values()].find((order) => parseQty(order.filled) > 0n);
    if (filled) {
      const remedy = 'close the position, and use a larger `--distance-bps`';
      this.checks.push(warn('trial: fill', `the order bought ${filled.filled}`, remedy));
    }
  }

  /** Returns the order that was last seen resting. */
  private async placeAndAmend(): Promise<OrderReport | undefined> {
    const { grid, touch, distanceBps } = this.plan;
    const first = grid.round('bid', Math.min(touch.bid, touch.ask) * (1 - distanceBps / 10_000));
    const second = grid.shortOf('bid', grid.price(first) * (1 - AMEND_STEP_BPS / 10_000));
    if (second <= 0) {
      const remedy = 'choose another market with `--market`';
      this.checks.push(fail('trial: place', `there is no room for two prices under ${touch.bid}`, remedy));
      return undefined;
    }
    const placed = await this.place(grid.format(first), formatQty(smallestOrder(grid, grid.price(second))));
    const amended = placed && (await this.amend(placed, grid.format(second)));
    if (amended) await this.findInSnapshot(amended);
    const isSound = this.checks.every(({ status }) => status !== 'fail');
    if (amended && isSound && this.probe.dialect.batches?.amend) {
      this.verdicts.set(
        'batch-amend-cost',
        await new BatchTrial(this.probe, this.orders, this.plan).run(amended),
      );
    }
    return amended ?? placed;
  }

  private async place(price: DecimalText, size: DecimalText): Promise<OrderReport | undefined> {
    const name = 'trial: place';
    const outcome = await this.orders.place(price, size, this.plan.signal);
    const order = await this.restingAt(price, outcome);
    if (!order) {
      this.checks.push(notResting(name, outcome));
      return undefined;
    }
    this.verdicts.set('order-rests', { status: 'held', detail: 'the order was accepted and rested' });
    const faithful = parseQty(order.size) === parseQty(size) && !order.unsafe;
    const told =
      this.orders.alerts[0] ??
      `sent ${size}; reported as ${order.size}${order.unsafe ? ', unprotected' : ''}`;
    if (this.plan.grid.instrument.kind === 'inverse') this.observe('inverse-size', faithful, told);
    else this.verdicts.set('inverse-size', { status: 'untested', detail: 'name an inverse `--market`' });
    this.checks.push(
      faithful
        ? pass(name, `a bid for ${size} ${this.symbol} rests at ${price} as order ${order.venueId}`)
        : fail(name, 'the order does not rest as it was sent', REPORT_REMEDY),
    );
    return faithful ? order : undefined;
  }

  private async amend(old: OrderReport, price: DecimalText): Promise<OrderReport | undefined> {
    const { probe, orders, plan } = this;
    const name = 'trial: amend';
    const newClientId =
      probe.dialect.amend.identity === 'new-ids' ? probe.adapter.newClientId() : old.clientId;
    const outcome = await orders.amend(old, newClientId, price, plan.signal);
    const order = await this.restingAt(price, outcome);
    if (!order) {
      const detail = 'the order was removed, and nothing took its place';
      const remedy = "unless the venue's page says that this product cannot be amended, report it";
      const removed = outcome.kind === 'accepted' && orders.open().length === 0;
      this.checks.push(removed ? warn(name, detail, remedy) : notResting(name, outcome));
      return undefined;
    }
    if (order.venueId !== old.venueId) await this.observeReplacement(old, order);
    const problem = this.judgeAmend(old, order);
    this.checks.push(
      problem === undefined
        ? pass(name, `it rests at ${price} with ${IDENTITIES[probe.dialect.amend.identity]}`)
        : fail(name, problem, REPORT_REMEDY),
    );
    return order;
  }

  /** Returns what the venue did that the dialect does not say. */
  private judgeAmend(old: OrderReport, order: OrderReport): string | undefined {
    const expected = this.probe.dialect.amend.identity;
    const renamed = order.clientId === old.clientId ? 'new-venue-id' : 'new-ids';
    const identity = order.venueId === old.venueId ? 'same-ids' : renamed;
    const ids = `the amended order has ${IDENTITIES[identity]}`;
    const safe = !this.orders.unsafe.has(order.venueId);
    const protection = `the amended order ${safe ? 'is still' : 'is no longer'} post-only`;
    this.observe('amend-ids', identity === expected, ids);
    if (identity !== expected) return `${ids}, where ${IDENTITIES[expected]} were expected`;
    this.observe('amend-post-only', safe, protection);
    if (!safe) return `${protection}, or has lost another protection`;
    const sameSize = parseQty(order.size) === parseQty(old.size);
    return sameSize ? undefined : `an amend to ${old.size} was reported as ${order.size}`;
  }

  private async observeReplacement(old: OrderReport, order: OrderReport): Promise<void> {
    const { streamed } = this.orders;
    const ended = (): boolean => streamed.get(old.venueId)?.has('closed') === true;
    const oldClosed = await until(ended, REPORT_WAIT_MS, this.plan.signal);
    const newOpen = streamed.get(order.venueId)?.has('open') === true;
    const events =
      `the stream reported ${oldClosed ? 'the' : 'no'} end of the old order, ` +
      `and ${newOpen ? 'the' : 'no'} new one`;
    this.observe('amend-events', oldClosed && newOpen, events);
    if (!/^\d+$/.test(old.venueId + order.venueId)) return;
    const rose = BigInt(order.venueId) > BigInt(old.venueId);
    this.observe('ids-rise', rose, `order ${order.venueId} replaced ${old.venueId}`);
  }

  private async findInSnapshot({ venueId }: OrderReport): Promise<void> {
    const snapshot = await interruptible(
      this.probe.adapter.snapshot([this.symbol], undefined),
      this.plan.signal,
    );
    const listed = this.orders.absorb(snapshot.orders).map((order) => order.venueId);
    const detail = `order ${venueId} rests; a snapshot lists ${listed.join(', ') || 'nothing'}`;
    const faithful = listed.join() === venueId;
    this.observe('snapshot-lists', faithful, detail);
    if (!faithful) this.checks.push(warn('trial: snapshot', detail, 'try again, and report it if it recurs'));
  }

  private async lookUpClosed({ clientId }: OrderReport): Promise<void> {
    const { adapter } = this.probe;
    const ageMs = performance.now() - this.startedAtMs;
    const refs = [clientId, adapter.newClientId()].map((id) => ({ clientId: id, ageMs }));
    try {
      const { orders } = await interruptible(adapter.lookup(this.symbol, refs), this.plan.signal);
      const found =
        orders.length > 0 && orders.every((one) => one.clientId === clientId && one.status === 'closed');
      const detail = `a lookup by client id ${found ? 'found' : 'did not find'} just the cancelled order`;
      this.observe('lookup-by-client-id', found, detail);
    } catch (error) {
      if (this.plan.signal.aborted) return;
      this.observe('lookup-by-client-id', false, `the lookup failed: ${errorMessage(error)}`);
      this.checks.push(failure('trial: lookup', 'the cancelled order could not be looked up', error));
    }
  }

  /** Waits for the stream to show the order at `price`, and asks the venue if it does not. */
  private async restingAt(price: DecimalText, outcome: Outcome): Promise<OrderReport | undefined> {
    if (outcome.kind === 'refused' || outcome.kind === 'removed') return undefined;
    const { probe, orders, plan } = this;
    const find = (): OrderReport | undefined =>
      orders.open().find((one) => Number(one.price) === Number(price));
    if (await until(() => find() !== undefined, REPORT_WAIT_MS, plan.signal)) return find();

    orders.absorb(
      (await interruptible(probe.adapter.snapshot([this.symbol], undefined), plan.signal)).orders,
    );
    if (find()) {
      const detail = `the stream did not report the order at ${price} within ${REPORT_WAIT_MS / 1000} s`;
      this.checks.push(warn('trial: stream', detail, 'try again, and report it if it recurs'));
    }
    return find();
  }

  private observe(observation: Observation, held: boolean, detail: string): void {
    this.verdicts.set(observation, { status: held ? 'held' : 'broken', detail });
  }
}

function notResting(name: string, outcome: Outcome): Check {
  switch (outcome.kind) {
    case 'accepted':
      return fail(name, 'the venue accepted it, but no order rests at that price', REPORT_REMEDY);
    case 'unknown':
      return fail(
        name,
        `no order rests at that price: ${outcome.detail}`,
        'check the connection, and try again',
      );
    case 'refused':
    case 'removed':
      return fail(name, `the venue refused it: ${outcome.detail}`, REMEDIES[outcome.reason] ?? REPORT_REMEDY);
  }
}
