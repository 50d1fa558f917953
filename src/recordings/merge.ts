import type { Recorded } from './records.js';

/** Records in time order, in batches that are never empty. */
export interface Series {
  /** No record of it is earlier. It is not opened before then, so a year of daily files costs what a day does. */
  readonly fromMs: number;
  readonly batches: AsyncGenerator<Recorded[]>;
}

interface Cursor {
  readonly batches: AsyncGenerator<Recorded[]>;
  records: readonly Recorded[];
  next: number;
}

/** At equal times a trade comes before the book change that it caused. */
export async function* merge(series: readonly Series[]): AsyncGenerator<Recorded[]> {
  const waiting = series.toSorted((a, b) => a.fromMs - b.fromMs);
  let open: Cursor[] = [];
  try {
    while (open.length + waiting.length > 0) {
      const merged = takeBefore(open, waiting[0]?.fromMs ?? Number.POSITIVE_INFINITY);
      if (merged.length > 0) yield merged;
      const due = merged.length === 0 && waiting.shift();
      if (due) open.push({ batches: due.batches, records: [], next: 0 });
      open = await refilled(open);
    }
  } finally {
    await Promise.all(open.map(({ batches }) => batches.return(undefined)));
  }
}

/** The cursors that still have records, each with some at hand. */
async function refilled(cursors: readonly Cursor[]): Promise<Cursor[]> {
  for (const cursor of cursors) {
    if (cursor.next < cursor.records.length) continue;
    const batch = await cursor.batches.next();
    cursor.records = batch.done ? [] : batch.value;
    cursor.next = 0;
  }
  return cursors.filter(({ records }) => records.length > 0);
}

/** Stops early when a cursor has nothing at hand. */
function takeBefore(cursors: readonly Cursor[], untilMs: number): Recorded[] {
  const merged: Recorded[] = [];
  for (;;) {
    let first: Cursor | undefined;
    let earliest: Recorded | undefined;
    for (const cursor of cursors) {
      if (cursor.next === cursor.records.length) return merged;
      const record = cursor.records[cursor.next];
      if (record && (!earliest || precedes(record, earliest))) {
        first = cursor;
        earliest = record;
      }
    }
    if (!first || !earliest || earliest.timeMs >= untilMs) return merged;
    merged.push(earliest);
    first.next++;
  }
}

function precedes(record: Recorded, other: Recorded): boolean {
  if (record.timeMs !== other.timeMs) return record.timeMs < other.timeMs;
  // Trades, quotes, funding, then books: an order that does not depend on how the files were listed.
  if (record.type !== other.type) return record.type > other.type;
  if (record.symbol !== other.symbol) return record.symbol < other.symbol;
  return (record.sequence ?? NaN) < (other.sequence ?? NaN);
}
