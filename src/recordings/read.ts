import { merge } from './merge.js';
import type { MarketRecord, Recorded } from './records.js';
import type { RowOptions } from './rows.js';
import { readSorted, sortingAsNeeded } from './sorting.js';
import { findSources, type Recordings, type Source } from './sources.js';

export interface ReadOptions extends Omit<RowOptions, 'willSort'> {
  /** Bytes as stored, so compressed ones for a gzip. */
  onProgress?(readBytes: number, totalBytes: number): void;
}

/** Finds the data in files, zips and folders, and reads the head of each, so that a wrong one is refused now. */
export async function openRecordings(paths: readonly string[]): Promise<Recordings> {
  const { sources, ignored } = await findSources(paths);
  for (const source of sources.filter(({ isPipe }) => !isPipe)) {
    await sortingAsNeeded(async () => {
      if (source.runs > 1) return;
      for await (const [first] of readSorted(source, {})) {
        source.firstMs = first?.timeMs ?? 0;
        return;
      }
    });
  }
  // Parts of one day can start in the same second, and their names then give their order.
  return { sources: sources.toSorted((a, b) => (a.label < b.label ? -1 : 1)), ignored };
}

/** Streams the sources as one series in the exchange's time order. A bad row throws an InputError with its line. */
export function readRecordings(
  sources: readonly Source[],
  options: ReadOptions = {},
): AsyncGenerator<Recorded[]> {
  const totalBytes = sources.reduce((sum, { bytes }) => sum + bytes, 0);
  let readBytes = 0;
  const onBytes = (count: number): void => {
    readBytes += count;
    options.onProgress?.(readBytes, Math.max(readBytes, totalBytes));
  };
  return merge(
    sources.map((source) => ({
      fromMs: source.firstMs,
      batches: readSorted(source, { ...options, onBytes }),
    })),
  );
}

/** The books and trades in some files, a record at a time, which is simpler to use and slower. */
export async function* readRecords(
  paths: readonly string[],
  options: ReadOptions = {},
): AsyncGenerator<MarketRecord> {
  const { sources } = await openRecordings(paths);
  for await (const batch of readRecordings(sources, options)) {
    for (const record of batch) if (record.type !== 'funding') yield record;
  }
}
