import type { CancelTimer, Timers } from '../timers.js';

const INTERVALS_MS: ReadonlyMap<string, number> = new Map([
  ['raw', 0],
  ['100ms', 100],
  ['agg2', 1_000],
]);

/** Undefined unless the last part of a channel's name is an interval. */
export function intervalMs(
  name: string | undefined,
  internalDelayMs: number | undefined,
): number | undefined {
  const periodMs = INTERVALS_MS.get(name ?? '');
  return periodMs ? (internalDelayMs ?? periodMs) : periodMs;
}

/** Gathers a channel's events, and hands them over one period after the first. A quiet channel is silent. */
export class Pace<Event> {
  private readonly events: Event[] = [];
  private cancel: CancelTimer = () => {};

  constructor(
    private readonly timers: Timers,
    private readonly periodMs: number,
    private readonly flush: (events: Event[]) => void,
  ) {}

  add(event: Event): void {
    if (this.events.push(event) > 1) return;
    this.cancel = this.timers.after(this.periodMs, () => this.flush(this.events.splice(0)));
  }

  stop(): void {
    this.cancel();
  }
}
