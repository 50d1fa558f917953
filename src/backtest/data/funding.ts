import type { TickerEvent } from '../../core/venue/index.js';
import type { FundingRecord } from '../../recordings/records.js';
import { Span } from './span.js';

/** A ticker that has been silent for longer than this has ended. */
const MAX_SILENCE_MS = 3_600_000;
/** The file does not give the interval. It is assumed until two due times have shown it. */
const USUAL_INTERVAL_MS = 8 * 3_600_000;

export interface Payment {
  readonly dueMs: number;
  readonly rate: number;
  /** Undefined where the data has none from that time. */
  readonly markPrice: number | undefined;
}

/** Turns a ticker's rows into payments: one for each due time, at the last rate and mark price before it. */
export class FundingSchedule {
  readonly rows = new Span();
  /** As they stand. An empty cell leaves its figure as it was. */
  private dueMs: number | undefined;
  private rate: number | undefined;
  private markPrice: number | undefined;
  private intervalMs = USUAL_INTERVAL_MS;
  /** Soonest first. Rows are read ahead of the clock, so there may be several. */
  private readonly payments: Payment[] = [];

  /** Whether the data says enough to charge anything. */
  get isKnown(): boolean {
    return this.dueMs !== undefined && this.rate !== undefined;
  }

  get nextMs(): number {
    return this.payments.length > 0 ? (this.payments[0]?.dueMs ?? 0) : Number.POSITIVE_INFINITY;
  }

  observe(record: FundingRecord): void {
    const { timeMs } = record;
    this.rows.add(timeMs);
    const stepMs = (record.dueMs ?? NaN) - (this.dueMs ?? NaN);
    if (stepMs > 0) this.intervalMs = Math.min(stepMs, USUAL_INTERVAL_MS);
    this.dueMs = record.dueMs ?? this.dueMs;
    this.rate = record.rate ?? this.rate;
    this.markPrice = record.markPrice ?? this.markPrice;
    const { dueMs, rate, markPrice, payments } = this;
    // Rows go on naming a payment for a moment after it was made.
    if (dueMs === undefined || rate === undefined || dueMs < timeMs) return;
    const lastDueMs = payments.at(-1)?.dueMs ?? 0;
    if (lastDueMs > timeMs || lastDueMs === dueMs) payments.pop();
    payments.push({ dueMs, rate, markPrice: dueMs - timeMs <= MAX_SILENCE_MS ? markPrice : undefined });
  }

  ticker(symbol: string): TickerEvent {
    const { rate, intervalMs, dueMs: dueAtMs, markPrice } = this;
    const funding = rate === undefined ? undefined : { rate, intervalMs, dueAtMs };
    return { type: 'ticker', symbol, markPrice, funding };
  }

  takeDue(nowMs: number): Payment | undefined {
    return this.nextMs <= nowMs ? this.payments.shift() : undefined;
  }

  /** Follows the market's name. */
  warning(books: Span): string | undefined {
    const { rows } = this;
    if (rows.count === 0) return undefined;
    if (!this.isKnown)
      return 'its derivative_ticker gives no funding_timestamp or no funding_rate, so no funding is charged';
    const startsLate = rows.fromMs > Math.min(books.toMs, books.fromMs + MAX_SILENCE_MS);
    const endsEarly = rows.toMs < books.toMs - MAX_SILENCE_MS;
    if (!startsLate && !endsEarly) return undefined;
    return `its derivative_ticker runs from ${rows}, and the book from ${books}, so funding may be missed or charged at an old rate`;
  }
}
