import { describeError } from '../transport/json.js';
import { subscribe } from './account.js';
import type { Calls } from './calls.js';

/** The venue takes 500 channels and 32 kB in a request. */
const MAX_CHANNELS = 400;

export interface SubscriptionListener {
  onAccepted(channel: string): void;
  onRefused(channel: string, detail: string): void;
}

/** One socket's public subscriptions. The venue allows few such requests, so each carries all that is waiting. */
export class Subscriptions {
  private readonly toStart = new Set<string>();
  private readonly toStop = new Set<string>();
  private busy = false;

  constructor(
    private readonly calls: Calls,
    private readonly listener: SubscriptionListener,
  ) {}

  start(channel: string): void {
    this.toStart.add(channel);
    void this.flush();
  }

  stop(channel: string): void {
    this.toStart.delete(channel);
    this.toStop.add(channel);
    void this.flush();
  }

  private async flush(): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    // Whatever else is asked for in this turn of the event loop joins the first request.
    await Promise.resolve();
    while (!this.calls.ended && this.toStart.size + this.toStop.size > 0) {
      if (this.toStop.size > 0) await this.unsubscribe(take(this.toStop, [...this.toStop]));
      const due = [...this.toStart].filter((channel) => !this.toStop.has(channel));
      if (due.length > 0) await this.subscribe(take(this.toStart, due));
    }
    this.busy = false;
  }

  /** If it fails, the next subscription brings no snapshot, and the wait for that notices. */
  private async unsubscribe(channels: readonly string[]): Promise<void> {
    await this.calls.ask('public/unsubscribe', { channels }).catch(() => undefined);
  }

  private async subscribe(channels: readonly string[]): Promise<void> {
    let detail = 'the venue does not offer the channel';
    const accepted = await subscribe(this.calls, 'public/subscribe', channels).catch((error: unknown) => {
      detail = describeError(error);
    });
    if (this.calls.ended) return;
    for (const channel of channels) {
      if (accepted?.(channel)) this.listener.onAccepted(channel);
      else this.listener.onRefused(channel, detail);
    }
  }
}

function take(waiting: Set<string>, due: readonly string[]): string[] {
  const channels = due.slice(0, MAX_CHANNELS);
  for (const channel of channels) waiting.delete(channel);
  return channels;
}
