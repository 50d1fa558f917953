import type { Budget } from '../core/budget/budget.js';
import type { CancelCommand, Outcome } from '../core/venue/commands.js';
import type { Cost, Dialect } from '../core/venue/dialect.js';
import type { Adapter, OpenOrder } from '../venues/adapter.js';
import { pause } from './pause.js';

/** The budget does not announce that a request in flight has been answered, so a wait is rechecked. */
const RECHECK_MS = 20;

interface Request {
  readonly commands: readonly CancelCommand[];
  readonly cost: Cost;
}

export interface CancellerParts {
  readonly adapter: Adapter;
  readonly budget: Budget;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}

/** Sends cancels as fast as the budget allows. Only a new list of orders tells whether they worked. */
export class Canceller {
  /** The venue's last objection, other than that an order was gone already. */
  objection: string | undefined;
  /** Its ids are negative and the core's positive, so the two can share an adapter. */
  private lastId = 0;
  private readonly waiting = new Map<number, (outcome: Outcome) => void>();

  constructor(private readonly parts: CancellerParts) {}

  onOutcome(commandId: number, outcome: Outcome): void {
    this.waiting.get(commandId)?.(outcome);
  }

  /** Resolves once every request has been answered or has timed out. */
  async cancel(orders: readonly OpenOrder[], dialect: Dialect): Promise<void> {
    const { budget, signal } = this.parts;
    const answers: Promise<void>[] = [];
    this.objection = undefined;
    for (const request of this.requests(nearestFirst(orders), dialect)) {
      while (!signal.aborted && budget.waitMs(request.cost, 'cancel') > 0) await pause(RECHECK_MS, signal);
      if (signal.aborted) return;
      budget.take(request.cost);
      answers.push(this.send(request));
    }
    await Promise.all(answers);
  }

  /** Times out every request that is still waiting. */
  giveUp(): void {
    for (const answer of this.waiting.values()) answer({ kind: 'unknown', detail: 'no answer' });
  }

  private requests(orders: readonly OpenOrder[], { batches, costs }: Dialect): Request[] {
    const batch = batches?.cancel;
    const groups: CancelCommand[][] = [];
    for (const { symbol, side, clientId, venueId } of orders) {
      const command = { action: 'cancel', id: --this.lastId, symbol, side, clientId, venueId } as const;
      const group = groups.findLast(([first]) => first?.symbol === symbol);
      if (batch && group && group.length < batch.maxCommands) group.push(command);
      else groups.push([command]);
    }
    return groups.map((commands) => ({
      commands,
      cost: batch && commands.length > 1 ? batch.cost : costs.cancel,
    }));
  }

  private async send({ commands, cost }: Request): Promise<void> {
    const { adapter, budget, timeoutMs } = this.parts;
    const pending = commands.map(
      ({ id }) => new Promise<Outcome>((resolve) => this.waiting.set(id, resolve)),
    );
    const fail = (detail: string): void => {
      for (const { id } of commands) this.onOutcome(id, { kind: 'unknown', detail });
    };
    const timer = setTimeout(fail, timeoutMs, 'a cancel was not answered');
    try {
      adapter.send(commands);
    } catch (error) {
      fail(String(error));
    }
    const outcomes = await Promise.all(pending);
    clearTimeout(timer);
    for (const { id } of commands) this.waiting.delete(id);

    const reasons = outcomes.map((outcome) => ('reason' in outcome ? outcome.reason : undefined));
    budget.settle(cost, !reasons.every((reason) => reason === 'offline'));
    if (reasons.includes('rate-limit')) budget.backOff();
    for (const [index, outcome] of outcomes.entries()) {
      if (outcome.kind !== 'accepted' && reasons[index] !== 'not-found') this.objection = outcome.detail;
    }
  }
}

/** Each side's best order, then each side's second best, and so on: those are the first to be hit. */
function nearestFirst(orders: readonly OpenOrder[]): OpenOrder[] {
  const distance = ({ side, price }: OpenOrder): number => (side === 'bid' ? -1 : 1) * Number(price);
  const counts = new Map<string, number>();
  return orders
    .toSorted((a, b) => distance(a) - distance(b))
    .map((order) => {
      const ladder = `${order.side} ${order.symbol}`;
      const rank = (counts.get(ladder) ?? 0) + 1;
      counts.set(ladder, rank);
      return { order, rank };
    })
    .sort((a, b) => a.rank - b.rank)
    .map(({ order }) => order);
}
