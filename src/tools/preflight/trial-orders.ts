import type { Outcome } from '../../core/venue/commands.js';
import type { OrderReport, VenueEvent } from '../../core/venue/events.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { errorMessage } from '../../input/error.js';
import { type Probe, until } from './probe.js';
import { type Check, fail, pass } from './report.js';

/** A place or an amend that may yet put an order on the book. */
interface Doubt {
  readonly clientId: string;
  readonly price: DecimalText;
  readonly untilMs: number;
}

const MAX_ALERTS = 10;
/** Beyond the lifetime of a request. It covers reconnecting, and a back-off after a rate limit. */
const CLEAR_PATIENCE_MS = 60_000;
const CLOSE_WAIT_MS = 2000;
const MAX_RETRY_MS = 8000;

/** The venue orders that one trial has made. It sends their requests, and sees to it that none is left. */
export class TrialOrders {
  /** By venue id, as the stream and queries last reported them. */
  readonly reports = new Map<string, OrderReport>();
  /** The statuses that the stream gave each venue id. */
  readonly streamed = new Map<string, Set<OrderReport['status']>>();
  /** The venue ids that were ever reported without a protection, such as post-only. */
  readonly unsafe = new Set<string>();
  readonly alerts: string[] = [];
  private readonly clientIds = new Set<string>();
  private doubt: Doubt | undefined;
  private cancelAccepted = false;
  private cancelRefusal: string | undefined;

  constructor(
    private readonly probe: Probe,
    private readonly symbol: string,
  ) {
    probe.onAccountEvent = (event: VenueEvent): void => this.onEvent(event);
  }

  place(price: DecimalText, size: DecimalText, signal: AbortSignal): Promise<Outcome> {
    const clientId = this.probe.adapter.newClientId();
    const command = { action: 'place', intent: 'quote', symbol: this.symbol, side: 'bid' } as const;
    return this.inDoubt(clientId, price, () =>
      this.probe.send({ ...command, clientId, price, size }, signal),
    );
  }

  amend(order: OrderReport, newClientId: string, price: DecimalText, signal: AbortSignal): Promise<Outcome> {
    const { symbol, side, clientId, venueId, size } = order;
    const command = { action: 'amend', symbol, side, clientId, venueId, newClientId, price, size } as const;
    return this.inDoubt(newClientId, price, () => this.probe.send(command, signal));
  }

  open(): OrderReport[] {
    return [...this.reports.values()].filter(({ status }) => status === 'open');
  }

  /** Takes in what a query found, and returns the part that is the trial's. */
  absorb(reports: readonly OrderReport[]): OrderReport[] {
    const own = reports.filter(({ clientId }) => this.clientIds.has(clientId));
    for (const report of own) {
      if (report.unsafe) this.unsafe.add(report.venueId);
      if (this.reports.get(report.venueId)?.status !== 'closed') this.reports.set(report.venueId, report);
      if (report.clientId === this.doubt?.clientId && Number(report.price) === Number(this.doubt.price))
        this.doubt = undefined;
    }
    return own;
  }

  /** Cancels until a snapshot shows no trial order and no request can still make one. Nothing interrupts it. */
  async clear(): Promise<Check> {
    const deadlineMs = performance.now() + this.probe.dialect.requestLifetimeMs + CLEAR_PATIENCE_MS;
    let trouble = '';
    for (let retryMs = 500; performance.now() < deadlineMs; retryMs = Math.min(2 * retryMs, MAX_RETRY_MS)) {
      const remaining = await this.cancelAndLook().catch((error: unknown) => errorMessage(error));
      if (remaining === undefined) {
        const lead = this.cancelAccepted ? 'cancelled, and a' : 'a';
        return pass('trial: cancel', `${lead} snapshot shows that no trial order rests`);
      }
      trouble = this.cancelRefusal ? `${remaining}; a cancel was refused: ${this.cancelRefusal}` : remaining;
      const known = this.reports.size;
      await until(() => this.reports.size > known, retryMs);
    }
    const ids = [...this.clientIds].join(' or ');
    const detail = `AN ORDER MAY STILL REST on ${this.symbol} with client id ${ids}: ${trouble}`;
    return fail(
      'trial: cancel',
      detail,
      "run `requote cancel-all`, or cancel it in the venue's own interface",
    );
  }

  /** Returns why the account cannot be called clear yet. */
  private async cancelAndLook(): Promise<string | undefined> {
    const { probe, symbol } = this;
    const targets: { clientId: string; venueId?: string }[] = this.open();
    if (targets.length === 0 && this.doubt) targets.push(this.doubt);
    for (const { clientId, venueId } of targets) {
      const outcome = await probe.send({ action: 'cancel', symbol, side: 'bid', clientId, venueId });
      this.cancelAccepted ||= outcome.kind === 'accepted';
      if (outcome.kind === 'refused') this.cancelRefusal = outcome.detail;
    }
    const allClosed = await until(() => this.open().length === 0, CLOSE_WAIT_MS);
    // A snapshot is costly, and proves nothing while a request may still take effect.
    if (this.doubt && performance.now() < this.doubt.untilMs) return 'a request has had no result yet';

    const listed = this.absorb((await probe.adapter.snapshot([symbol], undefined)).orders);
    if (listed.length > 0) return 'the venue still lists it';
    if (allClosed) return undefined;
    // The list may lag behind a new order, so one whose end was never reported is asked for by name.
    const refs = this.open().map(({ clientId, venueId }) => ({
      clientId,
      venueId,
      ageMs: CLEAR_PATIENCE_MS,
    }));
    const found = this.absorb((await probe.adapter.lookup(symbol, refs)).orders);
    return found.some(({ status }) => status === 'open') ? 'the venue still reports it open' : undefined;
  }

  private async inDoubt(
    clientId: string,
    price: DecimalText,
    send: () => Promise<Outcome>,
  ): Promise<Outcome> {
    this.clientIds.add(clientId);
    this.doubt = { clientId, price, untilMs: Number.POSITIVE_INFINITY };
    try {
      const outcome = await send();
      if (outcome.kind === 'refused' || outcome.kind === 'removed') this.doubt = undefined;
      return outcome;
    } finally {
      this.doubt &&= { clientId, price, untilMs: performance.now() + this.probe.dialect.requestLifetimeMs };
    }
  }

  private onEvent(event: VenueEvent): void {
    if (event.type === 'alert' && this.alerts.length < MAX_ALERTS) this.alerts.push(event.detail);
    if (event.type !== 'order') return;
    for (const { venueId, status } of this.absorb([event.report])) {
      this.streamed.set(venueId, (this.streamed.get(venueId) ?? new Set<typeof status>()).add(status));
    }
  }
}
