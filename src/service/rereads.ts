const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 30_000;
const ROUTINE_MS = 5 * 60_000;
/** While a market is closed, so that it quotes soon after the venue's maintenance. */
const CLOSED_MS = 15_000;
/** However often a read is asked for. */
const MIN_GAP_MS = 2000;

/** Decides when an account's rules are next read. There is one read at a time. */
export class Rereads {
  reading = false;
  private timer: NodeJS.Timeout | undefined;
  private dueAtMs = Number.POSITIVE_INFINITY;
  private beganAtMs = Number.NEGATIVE_INFINITY;
  private retryMs = FIRST_RETRY_MS;
  private closed = false;

  constructor(private readonly read: () => void) {}

  /** A read that is under way may predate the change, so another follows it. */
  ask(): void {
    this.within(this.beganAtMs + MIN_GAP_MS - performance.now());
  }

  begin(): void {
    clearTimeout(this.timer);
    this.reading = true;
    this.beganAtMs = performance.now();
    this.dueAtMs = Number.POSITIVE_INFINITY;
  }

  succeeded(allTradable: boolean): void {
    this.reading = false;
    this.retryMs = FIRST_RETRY_MS;
    this.within(allTradable ? ROUTINE_MS : CLOSED_MS);
  }

  /** Returns the longest that the next try will wait. */
  failed(): number {
    const { retryMs } = this;
    this.reading = false;
    this.retryMs = Math.min(MAX_RETRY_MS, retryMs * 2);
    this.within(retryMs);
    return retryMs;
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private within(delayMs: number): void {
    const nowMs = performance.now();
    this.dueAtMs = Math.min(this.dueAtMs, nowMs + delayMs);
    if (this.reading || this.closed) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(this.read, Math.max(0, this.dueAtMs - nowMs));
  }
}
