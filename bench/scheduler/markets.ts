import { InputError } from '../../src/input/error.js';
import { readRecords } from '../../src/recordings/read.js';
import type { BookRecord, TradeRecord } from '../../src/recordings/records.js';
import { Random } from '../../src/sim/random.js';
import { TICK, type Touch } from './scenario.js';

/** A market's best prices and its trades, in time order. It starts with a touch. */
export type Tape = readonly (Touch | TradeRecord)[];

export function isTouch(event: Tape[number]): event is Touch {
  return 'bid' in event;
}

/** `files` hold one market's quotes or L2, and may add its trades. */
export async function recorded(files: readonly string[]): Promise<Tape> {
  const tape: Tape[number][] = [];
  const book = { bids: new Set<number>(), asks: new Set<number>() };
  for await (const record of readRecords(files)) {
    if (record.type === 'trade') {
      if (tape.length > 0) tape.push(record);
      continue;
    }
    const [bid, ask] = record.type === 'quote' ? [record.bidPrice, record.askPrice] : bestAfter(record, book);
    if (bid > 0 && ask > bid && Number.isFinite(ask)) tape.push({ timeMs: record.timeMs, bid, ask });
  }
  if (tape[0]?.timeMs === tape.findLast(isTouch)?.timeMs)
    throw new InputError(`${files.join(', ')}: the benchmark needs quotes or L2 at two times or more`);
  return tape;
}

function bestAfter(record: BookRecord, book: Record<'bids' | 'asks', Set<number>>): [number, number] {
  for (const side of ['bids', 'asks'] as const) {
    if (record.snapshot) book[side].clear();
    for (const [price, size] of record[side]) {
      if (size > 0) book[side].add(price);
      else book[side].delete(price);
    }
  }
  return [Math.max(...book.bids), Math.min(...book.asks)];
}

/** Five minutes of a random walk that moves `volatilityBps` in a second. */
export function generated(seed = 1, volatilityBps = 1.5, startPrice = 2500): Tape {
  const random = new Random(seed);
  let price = startPrice;
  return Array.from({ length: 6000 }, (_, index) => {
    price *= 1 + random.normal() * volatilityBps * 1e-4 * Math.sqrt(0.05);
    const bid = Math.floor(price / TICK) * TICK;
    return { timeMs: Date.UTC(2026, 0) + index * 50, bid, ask: bid + TICK };
  });
}
