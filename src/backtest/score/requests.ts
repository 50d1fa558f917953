import type { Command, Outcome, RejectReason } from '../../core/venue/commands.js';
import type { Dialect, RateLimit } from '../../core/venue/dialect.js';
import type { VenueResult } from '../result.js';
import { ratio } from './figures.js';

/** What one account was sent, and how much of its rate limits that took. */
export class RequestCount {
  private requests = 0;
  private readonly commands = { place: 0, amend: 0, cancel: 0 };
  private readonly refused: Partial<Record<RejectReason, number>> = {};
  private readonly spent = new Map<string, number>();

  constructor(private readonly dialect: Dialect) {}

  sent(commands: readonly Command[]): void {
    const action = commands[0]?.action;
    if (!action) return;
    this.requests++;
    this.commands[action] += commands.length;
    const batch = commands.length > 1 ? this.dialect.batches?.[action] : undefined;
    const cost = batch?.cost ?? this.dialect.costs[action];
    for (const name in cost) this.spent.set(name, (this.spent.get(name) ?? 0) + (cost[name] ?? 0));
  }

  answered(outcome: Outcome): void {
    if ('reason' in outcome) this.refused[outcome.reason] = (this.refused[outcome.reason] ?? 0) + 1;
  }

  result(durationMs: number): Omit<VenueResult, 'id' | 'type' | 'latencyMs'> {
    const limitsUsed: Record<string, number> = {};
    for (const limit of this.dialect.limits) {
      const spent = this.spent.get(limit.name);
      if (spent) limitsUsed[limit.name] = ratio(spent, allowance(limit, durationMs));
    }
    return { requests: this.requests, commands: this.commands, refused: this.refused, limitsUsed };
  }
}

function allowance(limit: RateLimit, durationMs: number): number {
  if (limit.kind === 'bucket') return limit.capacity + (limit.perSecond * durationMs) / 1000;
  return limit.capacity * (Math.floor(durationMs / limit.windowMs) + 1);
}
