import type { VenueEvent } from '../core/venue/events.js';
import { MarketError, SetupError } from '../venues/adapter.js';

/** Each is watched by itself, since a venue that refuses orders may still answer queries. */
type Channel = 'rules' | 'queries' | 'trading';

/** A gateway in trouble can turn a good key away for a moment, which must not end the bot. */
const PATIENCE_MS = 5000;

/** Finds out, from requests that others repeat, that a venue refuses the whole account for good. */
export class RefusalWatch {
  private readonly refusedSinceMs = new Map<Channel, number>();

  constructor(private readonly onLasting: (error: SetupError) => void) {}

  /** Takes a request's answer or error. */
  note(channel: Channel, result: unknown): void {
    if (!(result instanceof SetupError) || result instanceof MarketError) {
      this.refusedSinceMs.delete(channel);
      return;
    }
    const sinceMs = this.refusedSinceMs.get(channel) ?? performance.now();
    this.refusedSinceMs.set(channel, sinceMs);
    if (performance.now() - sinceMs >= PATIENCE_MS) this.onLasting(result);
  }

  /** An adapter reports a refused order or login as an alert that halts the whole account. */
  onEvent(event: VenueEvent): void {
    if (event.type === 'alert' && event.symbol === undefined && event.pauseMs === undefined) {
      this.note('trading', new SetupError(event.detail));
    } else if (
      event.type === 'link' ? event.up : event.type === 'outcome' && event.outcome.kind === 'accepted'
    ) {
      this.note('trading', event);
    }
  }
}
