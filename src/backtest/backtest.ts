import type { LoadedConfig } from '../config/load.js';
import { InputError } from '../input/error.js';
import { type ReadOptions, readRecordings } from '../recordings/read.js';
import { listMarkets } from './listings.js';
import { Replay } from './replay.js';
import { LEFT_OUT, type Part, type Result, type Run } from './result.js';
import { namingFor } from './symbols.js';

export interface BacktestOptions extends ReadOptions {
  readonly config: LoadedConfig;
  readonly files: readonly string[];
  /** The round trip to every venue. */
  readonly latencyMs: number;
  /** Scores the time up to here and the rest apart as well. */
  readonly splitMs?: number | undefined;
}

/** Replays recordings through the core. The same config and data always give the same run. */
export async function backtest(options: BacktestOptions): Promise<Run> {
  const { config, files, latencyMs, splitMs = Number.POSITIVE_INFINITY } = options;
  const listings = await listMarkets(config, files);
  const parts: Part[] = [];
  let replay: Replay | undefined;
  for await (const records of readRecordings(files, { ...options, naming: namingFor(config.markets) })) {
    for (const record of records) {
      replay ??= new Replay(config, listings, latencyMs, record.timeMs);
      if (record.timeMs > splitMs && parts.length === 0) {
        replay.endMoment();
        parts.push(replay.portfolio.cut());
      }
      replay.feed(record);
    }
  }
  if (!replay) throw new InputError(`${files.join(', ')}: changed while it was read; try again`);
  replay.endMoment();
  parts.push(replay.portfolio.cut());
  check(replay);
  const { nowMs, lanes } = replay;
  const traces = [...lanes.values()].map(({ card }) => card.trace(nowMs));
  return { result: resultOf(replay, latencyMs), traces, parts };
}

function check({ lanes, engine }: Replay): void {
  for (const [id, { card }] of lanes) {
    if (card.mid === 0) {
      throw new InputError(
        `market ${id}: the data never shows both a bid and an ask; give a quotes file, or an L2 file that has a snapshot`,
      );
    }
    if (engine.markets.get(id)?.records.holdings.position !== card.ledger.position) {
      throw new Error(`market ${id}: the core and the model venue disagree on the position; this is a bug`);
    }
  }
}

function resultOf(replay: Replay, latencyMs: number): Result {
  const { startMs, nowMs: endMs } = replay;
  const durationMs = Math.round(endMs - startMs);
  return {
    events: replay.events,
    ...replay.portfolio.totals(),
    start: new Date(startMs).toISOString(),
    end: new Date(endMs).toISOString(),
    durationMs,
    latencyMs,
    markets: [...replay.lanes.values()].map(({ card }) => card.result(endMs)),
    venues: replay.accounts.map(({ id, venue, requests }) => ({
      id,
      type: venue.type,
      ...requests.result(durationMs),
    })),
    notes: notesOn(replay),
    leftOut: LEFT_OUT,
  };
}

function notesOn({ lanes, incidents, skipped }: Replay): string[] {
  const notes = [...incidents.values()];
  for (const [id, { card, trades }] of lanes) {
    const { market, symbols } = card.listing;
    const others = symbols.filter(
      (symbol) => !['', market.symbol, `${market.symbol}@${market.venue}`].includes(symbol),
    );
    if (others.length > 0)
      notes.push(`${id} is on ${market.symbol}, and ran on data for ${others.join(', ')}.`);
    if (market.strategy && trades === 0) {
      notes.push(`${id} has no trades in the data, so its quotes fill only when the book crosses them.`);
    }
  }
  if (skipped > 0) notes.push(`Events for symbols that no market uses were skipped: ${skipped}.`);
  return notes;
}
