import { type Qty, qtyFromNumber } from '../../core/units/qty.js';
import { InputError } from '../../input/error.js';
import { openRecordings, readRecordings } from '../../recordings/read.js';
import type { Naming, Recorded } from '../../recordings/records.js';
import type { Recordings, Source } from '../../recordings/sources.js';
import { SKEW_WINDOW_MS } from './feed-delay.js';

/** Enough for the steps of any real market to show. */
const SAMPLED_RECORDS = 2000;
/** Files that follow one another may share this much, as exchanges stamp a little out of order. */
const SEAM_MS = 1000;
const MAX_SYMBOLS = 10_000;

/** What the sampled records of one symbol show. */
export interface Steps {
  /** The largest steps that divide every price and size. */
  tick: Qty;
  lot: Qty;
  sampled: number;
  /** Of its first quote, trade or book. */
  firstMs: number;
  /** In its first minutes. */
  leastLagMs: number;
}

const UNSEEN: Steps = { tick: 0n, lot: 0n, sampled: 0, firstMs: Infinity, leastLagMs: Infinity };

interface Stretch {
  readonly file: string;
  readonly fromMs: number;
  toMs: number;
}

export async function openData(paths: readonly string[]): Promise<Recordings> {
  const recordings = await openRecordings(paths);
  const pipe = recordings.sources.find(({ isPipe }) => isPipe);
  if (pipe)
    throw new InputError(`${pipe.label}: is a pipe, and a backtest reads its data twice; save it to a file`);
  return recordings;
}

/** Finds the symbols in the files, and their steps. It stops at the head of each file unless `whole`. */
export async function survey(
  sources: readonly Source[],
  whole: boolean,
  naming: Naming | undefined,
): Promise<Map<string, Steps>> {
  const symbols = new Map<string, Steps>();
  const earlier = new Map<string, Stretch[]>();
  const limit = whole ? Number.POSITIVE_INFINITY : SAMPLED_RECORDS;
  for (const source of sources.toSorted((a, b) => a.firstMs - b.firstMs)) {
    const file = source.label;
    const stretches = new Map<string, Stretch>();
    for await (const record of recordsOf(source, limit, naming)) {
      const key = `${record.type} ${record.symbol}`;
      const stretch = stretches.get(key) ?? { file, fromMs: record.timeMs, toMs: record.timeMs };
      stretch.toMs = record.timeMs;
      stretches.set(key, stretch);
      const steps = symbols.get(record.symbol) ?? { ...UNSEEN };
      if (!whole || steps.sampled++ < SAMPLED_RECORDS * sources.length) refine(steps, record);
      if (record.type !== 'funding') steps.firstMs = Math.min(steps.firstMs, record.timeMs);
      if (symbols.set(record.symbol, steps).size > MAX_SYMBOLS) {
        throw new InputError(`${file}: has over ${MAX_SYMBOLS} symbols; check its symbol column`);
      }
    }
    for (const [key, stretch] of stretches) earlier.set(key, withoutOverlap(earlier.get(key) ?? [], stretch));
  }
  return symbols;
}

export function commonStep(a: Qty, b: Qty): Qty {
  return b === 0n ? a : commonStep(b, a % b);
}

async function* recordsOf(
  source: Source,
  limit: number,
  naming: Naming | undefined,
): AsyncGenerator<Recorded> {
  let count = 0;
  for await (const batch of readRecordings([source], { naming, withLag: true })) {
    for (const record of batch) {
      if (count++ >= limit) return;
      yield record;
    }
  }
}

function withoutOverlap(stretches: readonly Stretch[], next: Stretch): Stretch[] {
  const clash = stretches.find(
    ({ fromMs, toMs }) => Math.min(toMs, next.toMs) - Math.max(fromMs, next.fromMs) > SEAM_MS,
  );
  if (!clash) return [...stretches, next];
  throw new InputError(
    `${next.file}: records the same symbol over the same time as ${clash.file}; give one of the two, or name each file's venue in the config as its exchange column does`,
  );
}

function refine(steps: Steps, record: Recorded): void {
  if (record.type === 'funding') return;
  if (record.timeMs - steps.firstMs < SKEW_WINDOW_MS) {
    steps.leastLagMs = Math.min(steps.leastLagMs, record.lagMs ?? Infinity);
  }
  const add = (price: number, size: number): void => {
    steps.tick = commonStep(qtyFromNumber(price), steps.tick);
    steps.lot = commonStep(qtyFromNumber(size), steps.lot);
  };
  if (record.type === 'trade') {
    add(record.price, record.size);
  } else if (record.type === 'quote') {
    add(record.bidPrice, record.bidSize);
    add(record.askPrice, record.askSize);
  } else {
    for (const [price, size] of [...record.bids, ...record.asks]) add(price, size);
  }
}
