import type { LoadedConfig } from '../config/load.js';
import { InputError } from '../input/error.js';
import { readRecordings } from '../recordings/read.js';
import { sortingAsNeeded } from '../recordings/sorting.js';
import type { Recordings } from '../recordings/sources.js';
import { listMarkets } from './data/listings.js';
import { openData } from './data/survey.js';
import { namingFor } from './data/symbols.js';
import { type DataFacts, dataNotes, leftOut, marketNotes } from './notes.js';
import { type Delays, Replay } from './replay.js';
import type { Result, Run, ScoredPart } from './result.js';

export interface BacktestOptions extends Delays {
  readonly config: LoadedConfig;
  /** Files, zips and folders, or what `openData` found in them. */
  readonly files: readonly string[] | Recordings;
  /** Scores the time up to here and the rest apart as well. */
  readonly splitMs?: number | undefined;
  onProgress?(readBytes: number, totalBytes: number): void;
}

/** Replays recordings through the core. The same config and data always give the same run. */
export async function backtest(options: BacktestOptions): Promise<Run> {
  const { config, files, venueLatencyMs = {} } = options;
  const unknown = Object.keys(venueLatencyMs).find((id) => !Object.hasOwn(config.venues, id));
  if (unknown !== undefined) {
    const known = Object.keys(config.venues).join(', ');
    throw new InputError(
      `a latency is given for ${unknown}, which is not a venue of the config; use one of ${known}`,
    );
  }
  const recordings = 'sources' in files ? files : await openData(files);
  return sortingAsNeeded(() => replayAll(recordings, options));
}

async function replayAll({ sources, ignored }: Recordings, options: BacktestOptions): Promise<Run> {
  const { config, splitMs = Number.POSITIVE_INFINITY, feedDelay = true } = options;
  const { listings, startMs, isGenerated } = await listMarkets(config, sources);
  const replay = new Replay(config, listings, options, startMs);
  const parts: ScoredPart[] = [];
  let emptyTrades = 0;
  const batches = readRecordings(sources, {
    naming: namingFor(config.markets),
    withLag: feedDelay,
    onEmptyTrade: () => emptyTrades++,
    onProgress: (done, total) => options.onProgress?.(done, total),
  });
  for await (const records of batches) {
    for (const record of records) {
      if (record.timeMs > splitMs && parts.length === 0) parts.push(replay.cut());
      replay.feed(record);
    }
  }
  parts.push(replay.cut());
  check(replay);
  const traces = [...replay.lanes.values()].map(({ card }) => card.trace(replay.nowMs));
  return {
    result: resultOf(replay, options, { ...replay.skipped, emptyTrades, files: ignored, isGenerated }),
    traces,
    parts,
  };
}

function check({ lanes, engine, strategyErrors }: Replay): void {
  for (const [id, { card }] of lanes) {
    if (card.mid === 0) {
      throw new InputError(
        `market ${id}: the data never shows both a bid and an ask; give a quotes file, or an L2 file that has a snapshot`,
      );
    }
    const error = strategyErrors.get(id);
    if (error !== undefined && !card.hasQuoted) {
      throw new InputError(`market ${id}: never quoted, because ${error}; mend the strategy or its settings`);
    }
    if (engine.markets.get(id)?.records.holdings.position !== card.ledger.position) {
      throw new Error(`market ${id}: the core and the model venue disagree on the position; this is a bug`);
    }
  }
}

function resultOf(replay: Replay, { latencyMs }: Delays, data: DataFacts): Result {
  const { startMs, nowMs: endMs } = replay;
  const durationMs = Math.round(endMs - startMs);
  const lanes = [...replay.lanes.values()].map((lane) => ({ lane, result: lane.result(endMs) }));
  const markets = lanes.map(({ result }) => result);
  return {
    events: replay.events,
    emptyTrades: data.emptyTrades,
    ...replay.portfolio.totals(),
    start: new Date(startMs).toISOString(),
    end: new Date(endMs).toISOString(),
    durationMs,
    latencyMs,
    markets,
    venues: replay.accounts.map((account) => ({
      id: account.id,
      type: account.venue.type,
      latencyMs: account.latencyMs,
      ...account.requests.result(durationMs),
    })),
    notes: [
      ...replay.incidents.values(),
      ...lanes.flatMap(({ lane, result }) => marketNotes(lane, result)),
      ...dataNotes(data),
    ],
    leftOut: leftOut(markets),
  };
}
