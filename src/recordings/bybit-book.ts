import type { BookLevel } from '../core/venue/events.js';
import { epochMicros } from '../input/times.js';
import { RowFault } from './cells.js';
import type { Naming, Recorded } from './records.js';
import { absurdGap, MAX_STEP_BACK_MS } from './row-times.js';

/** What a line should hold. Nothing in it is trusted until it has been checked. */
interface Message {
  readonly type?: unknown;
  readonly ts?: unknown;
  readonly cts?: unknown;
  readonly data?: { readonly s?: unknown; readonly b?: unknown; readonly a?: unknown } | null;
}

/** Reads Bybit's book download, which is its socket's messages, one JSON object a line. */
export class BybitBookReader {
  private sentMicros = 0;
  private timeMs = 0;

  constructor(private readonly naming: Naming | undefined) {}

  read(line: string, records: Recorded[]): void {
    if (line.trim() === '') return;
    const { type, ts, cts, data } = parse(line);
    const sentMicros = epochMicros(Number(ts));
    if (
      (type !== 'snapshot' && type !== 'delta') ||
      typeof data?.s !== 'string' ||
      Number.isNaN(sentMicros)
    ) {
      throw new RowFault("is JSON, but not a message of Bybit's book, with type, ts and data; give CSV");
    }
    // The matching engine's time is the one that trades carry. Older files have only the time of sending.
    const micros = Math.min(epochMicros(Number(cts)) || sentMicros, sentMicros);
    this.checkOrder(sentMicros);
    this.timeMs = Math.max(this.timeMs, micros / 1000);
    records.push({
      type: 'book',
      symbol: this.naming?.('bybit', data.s) ?? data.s,
      timeMs: this.timeMs,
      snapshot: type === 'snapshot',
      bids: levelsOf(data.b),
      asks: levelsOf(data.a),
    });
  }

  private checkOrder(sentMicros: number): void {
    const absurd = absurdGap(sentMicros, this.sentMicros);
    if (absurd) throw new RowFault(`ts ${absurd}`);
    if (sentMicros < this.sentMicros - 1000 * MAX_STEP_BACK_MS) {
      throw new RowFault('ts is earlier than the lines above it; sort the file by time, oldest first');
    }
    this.sentMicros = Math.max(this.sentMicros, sentMicros);
  }
}

function parse(line: string): Message {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    throw new RowFault('is not one whole JSON object; it may be cut short, so complete or remove it');
  }
}

function levelsOf(levels: unknown): BookLevel[] {
  if (!Array.isArray(levels))
    throw new RowFault('data.b and data.a must be lists; correct or remove the line');
  return levels.map((level) => {
    const price = Number(level?.[0]);
    const size = level?.[1] === '' ? NaN : Number(level?.[1]);
    if (Array.isArray(level) && price > 0 && size >= 0 && Number.isFinite(price + size)) return [price, size];
    throw new RowFault(
      `the level ${JSON.stringify(level).slice(0, 40)} is not a price and a size; correct it`,
    );
  });
}
