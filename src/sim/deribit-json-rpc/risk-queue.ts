import { DelayLine, type Timers } from '../timers.js';
import type { Call } from './call.js';
import { type ErrorName, RpcError } from './errors.js';

const MAX_WAITING = 8;
const MAX_WAIT_MS = 5_000;

interface Waiting {
  readonly call: Call;
  readonly refuse: (error: RpcError) => void;
}

/** Orders and edits wait here for the account's risk check. Cancels keep their place among them. */
export class RiskQueue {
  private readonly line: DelayLine;
  private readonly waiting = new Set<Waiting>();

  constructor(
    timers: Timers,
    private readonly waitMs: number,
  ) {
    this.line = new DelayLine(timers);
  }

  submit(call: Call, apply: () => void, refuse: Waiting['refuse']): void {
    const same = (name: string) => (other: Call) => other.loose(name) === call.loose(name);
    if (call.method === 'private/cancel_all') this.withdraw(() => true, 'request_cancelled_by_user');
    if (call.method === 'private/cancel_by_label') this.withdraw(same('label'), 'request_cancelled_by_user');
    if (call.method === 'private/edit') this.withdraw(same('order_id'), 'replaced');

    if (call.method.includes('cancel')) {
      this.line.push(0, apply);
    } else if (this.waiting.size >= MAX_WAITING) {
      refuse(new RpcError('matching_engine_queue_full'));
    } else {
      const entry = { call, refuse };
      this.waiting.add(entry);
      this.line.push(Math.min(this.waitMs, MAX_WAIT_MS), () => {
        if (!this.waiting.delete(entry)) return;
        if (this.waitMs > MAX_WAIT_MS) refuse(new RpcError('too_many_concurrent_requests'));
        // Cancel-on-disconnect has already run, and would miss an order that arrived after it.
        else if (call.connection?.isOpen !== false || !call.connection.cancelsOnDisconnect) apply();
      });
    }
  }

  private withdraw(matches: (call: Call) => boolean, error: ErrorName): void {
    for (const entry of this.waiting) {
      if (!matches(entry.call)) continue;
      this.waiting.delete(entry);
      entry.refuse(new RpcError(error));
    }
  }
}
