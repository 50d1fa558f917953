import type { Market } from '../market/market.js';
import type { Dispatch, Issued } from '../orders/commands.js';
import type { Step } from '../orders/step.js';
import { ABOUT_RULES, type Outcome, type RejectReason } from '../venue/commands.js';
import type { Cost } from '../venue/dialect.js';
import type { Account } from './account.js';

/** Refusals with no known cure. They count toward `maxRejects`. */
const UNEXPLAINED: readonly RejectReason[] = ['expired', 'not-authorised', 'other'];

interface Sent extends Issued {
  readonly market: Market;
  readonly step: Step;
  readonly sentAtMs: number;
  /** Shared by the commands of one batch, and cleared once charged. */
  readonly bill: { cost: Cost | undefined };
}

/** The commands that an account has sent and that the venue has not answered. */
export class Requests {
  private lastId = 0;
  /** Both in the order of sending. */
  private readonly inFlight = new Map<number, Sent>();
  /** Timed out, but an answer would still tell us something. */
  private readonly overdue = new Map<number, Sent>();

  constructor(private readonly account: Account) {}

  dispatch(market: Market): Dispatch {
    const { clock, settings, dialect } = this.account;
    const nowMs = clock.monotonicMs();
    return {
      id: ++this.lastId,
      symbol: market.settings.symbol,
      nowMs,
      deadlineMs: nowMs + settings.requestTimeoutMs,
      expiresAtMs: nowMs + dialect.requestLifetimeMs,
      store: market.orders,
      newClientId: () => market.ids.next(),
    };
  }

  send(market: Market, batch: readonly (readonly [Issued, Step])[], cost: Cost): void {
    const { budget, clock, port } = this.account;
    const bill = { cost };
    const sentAtMs = clock.monotonicMs();
    for (const [{ command, order, created }, step] of batch) {
      this.inFlight.set(command.id, { command, order, created, market, step, sentAtMs, bill });
    }
    budget.take(cost);
    port.send(batch.map(([{ command }]) => command));

    const sinceTickMs = market.tickAtMs === undefined ? undefined : clock.monotonicMs() - market.tickAtMs;
    for (const [{ command }, { reason }] of batch)
      market.notify({ type: 'command', command, reason, sinceTickMs });
  }

  answer(commandId: number, outcome: Outcome): void {
    const timely = this.inFlight.get(commandId);
    const sent = timely ?? this.overdue.get(commandId);
    if (!sent) return;
    this.overdue.delete(commandId);
    const { market, command, order, created, step } = sent;
    const refusal = outcome.kind === 'refused' || outcome.kind === 'removed' ? outcome : undefined;
    if (refusal?.reason === 'rate-limit') this.account.budget.backOff();
    if (timely) this.finish(sent, outcome, refusal?.reason !== 'offline');
    market.tracker.outcome(command, order, created, outcome);
    if (!refusal) return;
    const { reason, detail } = refusal;
    if (step.action !== 'cancel') market.planner.refused(step, reason, detail);
    if (ABOUT_RULES.includes(reason)) this.account.port.refreshRules(command.symbol);
    // A hedge that finds nothing at its price is no fault.
    const missedHedge = order.intent === 'take' && reason === 'other';
    if (UNEXPLAINED.includes(reason) && !missedHedge) market.breakers.onReject(detail, market.settings.risk);
    market.touch();
  }

  /** Stops waiting, so that a request that hangs does not hold budget for ever. */
  tick(nowMs: number): void {
    const { requestTimeoutMs } = this.account.settings;
    for (const [id, sent] of this.inFlight) {
      if (nowMs - sent.sentAtMs < requestTimeoutMs) break;
      this.overdue.set(id, sent);
      this.finish(sent, { kind: 'unknown', detail: `no answer within ${requestTimeoutMs} ms` }, true);
    }
    for (const [id, sent] of this.overdue) {
      if (nowMs - sent.sentAtMs < requestTimeoutMs + this.account.dialect.requestLifetimeMs) break;
      this.overdue.delete(id);
    }
  }

  private finish(
    { command, market, step: { reason }, sentAtMs, bill }: Sent,
    outcome: Outcome,
    left: boolean,
  ): void {
    const { budget, scheduler, clock } = this.account;
    this.inFlight.delete(command.id);
    if (bill.cost) budget.settle(bill.cost, left);
    bill.cost = undefined;
    scheduler.budgetChanged();
    market.notify({ type: 'outcome', command, reason, outcome, latencyMs: clock.monotonicMs() - sentAtMs });
  }
}
