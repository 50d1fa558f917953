import type { Budget } from '../budget/budget.js';
import type { AccountLink } from '../market/account-link.js';
import type { Market } from '../market/market.js';
import type { Issued } from '../orders/commands.js';
import type { Step } from '../orders/step.js';
import type { Cost, Outcome } from '../venue/index.js';

interface Sent {
  readonly issued: Issued;
  readonly market: Market;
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

  constructor(
    private readonly account: AccountLink & { readonly budget: Budget },
    private readonly onBudgetFreed: () => void,
  ) {}

  issue(market: Market, step: Step): Issued {
    return market.issue(step, ++this.lastId);
  }

  send(market: Market, batch: readonly Issued[], cost: Cost): void {
    const { budget, clock, port } = this.account;
    const bill = { cost };
    const sentAtMs = clock.monotonicMs();
    for (const issued of batch) this.inFlight.set(issued.command.id, { issued, market, sentAtMs, bill });
    budget.take(cost);
    port.send(batch.map(({ command }) => command));

    const { updatedAtMs } = market.prices;
    const sinceTickMs = updatedAtMs === undefined ? undefined : clock.monotonicMs() - updatedAtMs;
    for (const { command, step } of batch)
      market.notify({ type: 'command', command, reason: step.reason, sinceTickMs });
  }

  answer(commandId: number, outcome: Outcome): void {
    const timely = this.inFlight.get(commandId);
    const sent = timely ?? this.overdue.get(commandId);
    if (!sent) return;
    this.overdue.delete(commandId);
    const refusal = 'reason' in outcome ? outcome.reason : undefined;
    if (refusal === 'rate-limit') this.account.budget.backOff();
    if (timely) this.finish(sent, outcome, refusal !== 'offline');
    sent.market.onOutcome(sent.issued, outcome);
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

  private finish({ issued, market, sentAtMs, bill }: Sent, outcome: Outcome, wasSent: boolean): void {
    const { command, step } = issued;
    this.inFlight.delete(command.id);
    if (bill.cost) this.account.budget.settle(bill.cost, wasSent);
    bill.cost = undefined;
    this.onBudgetFreed();
    const latencyMs = this.account.clock.monotonicMs() - sentAtMs;
    market.notify({ type: 'outcome', command, reason: step.reason, outcome, latencyMs });
  }
}
