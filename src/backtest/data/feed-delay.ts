/** Clocks drift and are stepped, so the skew is judged from the last one or two stretches of this length. */
export const SKEW_WINDOW_MS = 300_000;
/** The core takes a feed for dead long before this. It bounds what is in flight. */
const MAX_DELAY_MS = 60_000;

/**
 * How late the recorder saw each event. Its clock's skew cannot be told from its shortest delay, so both
 * are taken off. The round trip stands for the shortest delay.
 */
export class FeedDelay {
  private windowEndMs: number;
  private leastBeforeMs = Number.POSITIVE_INFINITY;
  private totalMs = 0;
  private count = 0;

  /** `leastMs` is the least lag at the head of the files. */
  constructor(
    private leastMs: number,
    startMs: number,
  ) {
    this.windowEndMs = startMs + SKEW_WINDOW_MS;
  }

  /** Null where the data has no arrival times. */
  get meanMs(): number | null {
    return this.count > 0 ? this.totalMs / this.count : null;
  }

  /** In whole milliseconds, so that a burst reaches the core together, as it does from a socket. */
  next(timeMs: number, lagMs: number | undefined): number {
    if (lagMs === undefined) return 0;
    if (timeMs >= this.windowEndMs) {
      this.windowEndMs = timeMs + SKEW_WINDOW_MS;
      this.leastBeforeMs = this.leastMs;
      this.leastMs = lagMs;
    }
    if (lagMs < this.leastMs) this.leastMs = lagMs;
    const delayMs = Math.min(MAX_DELAY_MS, Math.round(lagMs - Math.min(this.leastMs, this.leastBeforeMs)));
    this.totalMs += delayMs;
    this.count++;
    return delayMs;
  }
}
