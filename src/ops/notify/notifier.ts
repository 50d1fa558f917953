import { isDeepStrictEqual } from 'node:util';
import type { NotifyTarget } from '../../config/config.js';
import type { Alert, AlertEvent } from './alert.js';
import { Outbox, type OutboxParts } from './outbox.js';

/** Hands each alert to the targets that want it. One that is slow or down holds up no other. */
export class Notifier {
  private outboxes: readonly Outbox[] = [];

  constructor(
    targets: readonly NotifyTarget[],
    private readonly parts: OutboxParts,
  ) {
    this.configure(targets);
  }

  /** A target that is unchanged keeps its queue and its pace. */
  configure(targets: readonly NotifyTarget[]): void {
    const before = this.outboxes;
    this.outboxes = targets.map(
      (target) =>
        before.find((outbox) => isDeepStrictEqual(outbox.target, target)) ?? new Outbox(target, this.parts),
    );
    for (const outbox of before) if (!this.outboxes.includes(outbox)) void outbox.close();
  }

  send(alert: Alert): void {
    for (const outbox of this.outboxes) if (takes(outbox.target, alert.event)) outbox.add(alert);
  }

  async close(): Promise<void> {
    const { outboxes } = this;
    this.outboxes = [];
    await Promise.all(outboxes.map((outbox) => outbox.close()));
  }
}

function takes(target: NotifyTarget, event: AlertEvent): boolean {
  if (event === 'fill') return target.fills;
  return event === 'daily-summary' ? target.dailySummary : true;
}
