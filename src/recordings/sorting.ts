/** Exchanges publish some files out of order: two series whose rows alternate, or newest first. */
import { InputError } from '../input/error.js';
import { type FileOptions, readRecordingFile, UnsortedFile } from './file.js';
import { merge } from './merge.js';
import type { Recorded } from './records.js';
import { MAX_STEP_BACK_MS } from './row-times.js';
import type { Source } from './sources.js';

const MAX_RUNS = 4;
const MAX_ROWS_IN_MEMORY = 3_000_000;

/** Starts `work` again whenever a file turns out to need sorting. Looking first would read every file twice. */
export async function sortingAsNeeded<Result>(work: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof UnsortedFile) || error.source.isPipe) throw error;
      await learnOrder(error.source);
    }
  }
}

/** Mixed series are each read by a pass of their own over the file, so they take no memory. */
export function readSorted(source: Source, options: FileOptions): AsyncGenerator<Recorded[]> {
  if (source.runs === 1) return readRecordingFile(source, options);
  if (source.runs > MAX_RUNS) return readWhole(source, options);
  const silent = { naming: options.naming, withLag: options.withLag };
  const passes = Array.from({ length: source.runs }, (_, run) =>
    readRun(source, run, run === 0 ? options : silent),
  );
  return merge(passes.map((batches) => ({ fromMs: 0, batches })));
}

/** Deals rows out to sorted series. A row joins the latest series that it can follow. */
class Runs {
  /** Each series' last time, latest first. */
  readonly endsMs: number[] = [];

  add(timeMs: number): number {
    const found = this.endsMs.findIndex((endMs) => timeMs >= endMs - MAX_STEP_BACK_MS);
    const run = found < 0 ? this.endsMs.length : found;
    this.endsMs[run] = Math.max(this.endsMs[run] ?? 0, timeMs);
    return run;
  }
}

async function learnOrder(source: Source): Promise<void> {
  const runs = new Runs();
  let [rows, falls, rises, previousMs, firstMs] = [0, 0, 0, NaN, Number.POSITIVE_INFINITY];
  for await (const batch of readRecordingFile(source, { willSort: true })) {
    for (const { timeMs } of batch) {
      if (runs.endsMs.length <= MAX_RUNS) runs.add(timeMs);
      if (timeMs < previousMs) falls++;
      if (timeMs > previousMs) rises++;
      previousMs = timeMs;
      firstMs = Math.min(firstMs, timeMs);
    }
    rows += batch.length;
  }
  const isWhole = runs.endsMs.length > MAX_RUNS || falls > 2 * rises;
  if (isWhole && rows > MAX_ROWS_IN_MEMORY) {
    throw new InputError(
      `${source.label}: is not in time order, and its ${rows} rows are too many to sort in memory; sort it, oldest first`,
    );
  }
  source.runs = isWhole ? Number.POSITIVE_INFINITY : Math.max(2, runs.endsMs.length);
  source.firstMs = firstMs;
}

async function* readRun(source: Source, run: number, options: FileOptions): AsyncGenerator<Recorded[]> {
  const runs = new Runs();
  for await (const batch of readRecordingFile(source, { ...options, willSort: true })) {
    const own: Recorded[] = [];
    for (const record of batch) {
      if (runs.add(record.timeMs) !== run) continue;
      const timeMs = runs.endsMs[run] ?? record.timeMs;
      own.push(timeMs === record.timeMs ? record : { ...record, timeMs });
    }
    if (own.length > 0) yield own;
  }
}

async function* readWhole(source: Source, options: FileOptions): AsyncGenerator<Recorded[]> {
  const batches: Recorded[][] = [];
  for await (const batch of readRecordingFile(source, { ...options, willSort: true })) batches.push(batch);
  const records = batches.flat();
  // In a file that runs newest first, the rows of one time do too.
  if ((records[0]?.timeMs ?? 0) > (records.at(-1)?.timeMs ?? 0)) records.reverse();
  if (records.length > 0)
    yield records.sort((a, b) => a.timeMs - b.timeMs || (a.sequence ?? 0) - (b.sequence ?? 0) || 0);
}
