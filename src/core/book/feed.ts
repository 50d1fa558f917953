import type { Clock } from '../clock.js';
import type { Hold } from '../hold.js';
import type { RiskSettings } from '../settings.js';
import type { BookEvent } from '../venue/index.js';
import { Book } from './book.js';

type Limits = Pick<RiskSettings, 'staleAfterMs' | 'maxLagMs'>;

/** A cross that lasts this long is taken for a lost update. */
const CROSS_PATIENCE_MS = 1000;

/** A market's book, and whether it can be trusted. */
export class Feed {
  readonly book = new Book();
  /** Set while there is no snapshot to build on. */
  private missing: string | undefined = 'waiting for the first order book';
  private heardAtMs: number;
  private crossedAtMs: number | undefined;
  private refreshedAtMs = Number.NEGATIVE_INFINITY;
  /** Our monotonic time less the venue's, for an update that is not delayed. */
  private promptOffsetMs = Number.POSITIVE_INFINITY;
  private lagging = false;

  constructor(private readonly clock: Clock) {
    this.heardAtMs = clock.monotonicMs();
  }

  get ageMs(): number {
    return this.clock.monotonicMs() - this.heardAtMs;
  }

  update(event: BookEvent, limits: Limits): void {
    if (this.missing !== undefined && !event.snapshot) return;
    this.missing = undefined;
    this.heardAtMs = this.clock.monotonicMs();
    this.book.apply(event);
    this.crossedAtMs = this.book.crossed ? (this.crossedAtMs ?? this.heardAtMs) : undefined;
    this.lagging = event.timeMs !== undefined && this.isLate(event.timeMs, limits.maxLagMs);
  }

  confirm(): void {
    if (this.missing !== undefined) return;
    this.heardAtMs = this.clock.monotonicMs();
    this.lagging = false;
  }

  lose(detail: string): void {
    this.missing = `waiting for a fresh order book: ${detail}`;
    this.crossedAtMs = undefined;
    this.book.clear();
  }

  problem(limits: Limits): Hold | undefined {
    if (this.missing !== undefined) return { code: 'no-book', detail: this.missing };
    if (this.crossedAtMs !== undefined) return { code: 'crossed-book', detail: 'the order book is crossed' };
    if (this.ageMs > limits.staleAfterMs) {
      return { code: 'stale-book', detail: `no market data for over ${limits.staleAfterMs} ms` };
    }
    if (this.lagging) {
      return { code: 'lagging-book', detail: `market data is over ${limits.maxLagMs} ms behind the venue` };
    }
    return undefined;
  }

  /** Says when to ask the venue for the book again. A quiet one is asked about before it goes stale. */
  refreshDue(limits: Limits): 'quiet' | 'crossed' | undefined {
    const nowMs = this.clock.monotonicMs();
    const patienceMs = limits.staleAfterMs / 2;
    if (nowMs - this.refreshedAtMs < patienceMs) return undefined;
    const crossed = nowMs - (this.crossedAtMs ?? nowMs) > CROSS_PATIENCE_MS;
    if (!crossed && this.ageMs < patienceMs) return undefined;
    this.refreshedAtMs = nowMs;
    return crossed || this.missing !== undefined ? 'crossed' : 'quiet';
  }

  /** Late by both clocks: a skewed or stepped wall clock alone is no backlog. */
  private isLate(timeMs: number, maxLagMs: number): boolean {
    const offsetMs = this.heardAtMs - timeMs;
    const wallLagMs = this.clock.wallMs() - timeMs;
    this.promptOffsetMs =
      wallLagMs <= maxLagMs ? offsetMs - Math.max(0, wallLagMs) : Math.min(this.promptOffsetMs, offsetMs);
    return offsetMs - this.promptOffsetMs > maxLagMs;
  }
}
