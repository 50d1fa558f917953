import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Money } from '../../core/position/ledger.js';
import { InputError } from '../../input/error.js';
import { readRecordings } from '../../recordings/read.js';
import { sortingAsNeeded } from '../../recordings/sorting.js';
import type { Source } from '../../recordings/sources.js';
import { openData } from '../data/survey.js';
import type { RankedRow, Run, ScoredPart } from '../result.js';
import { variantsOf } from './axes.js';
import { runTrial, type Settings, settingsOf, type Trial } from './trial.js';
import { verdict } from './verdict.js';
import type { Reply } from './worker.js';

export interface SweepOptions extends Omit<Settings, 'variant'> {
  readonly files: readonly string[];
  /** Each is `key=a,b,c`. */
  readonly sweeps: readonly string[];
  /** The share of the data's time, at its end, that has no say in the ranking. */
  readonly holdOut: number;
  readonly jobs: number;
  onProgress?(done: number, total: number): void;
}

interface Entry {
  readonly index: number;
  readonly row: RankedRow;
  readonly tuned: ScoredPart;
}

/** Backtests every variant, and returns the run of the best on the tuned part with the ranking in it. */
export async function sweep(options: SweepOptions): Promise<Run> {
  const { sweeps, holdOut, jobs, onProgress, ...shared } = options;
  const variants = variantsOf(sweeps);
  // A bad value is refused now, not an hour into the sweep.
  for (const variant of variants) await settingsOf({ ...shared, variant });
  const files = await openData(options.files);
  const { startMs, endMs } = await sortingAsNeeded(() => spanOf(files.sources));
  const splitMs = endMs - (endMs - startMs) * holdOut;

  const entries: Entry[] = [];
  let best: (Entry & { readonly run: Run }) | undefined;
  const trials = variants.map((variant) => ({ ...shared, files, variant, splitMs }));
  await runAll(trials, jobs, (trial, index, run) => {
    const [tuned, heldOut] = run.parts;
    if (!tuned || !heldOut) throw new Error('a run of the sweep was not split in two');
    const entry = {
      index,
      tuned,
      row: { settings: trial.variant, tuned: tuned.figures, heldOut: heldOut.figures },
    };
    if (!best || byRank(entry, best) < 0) best = { ...entry, run };
    entries.push(entry);
    onProgress?.(entries.length, trials.length);
  });
  if (!best) throw new Error('the sweep ran nothing');
  const rows = entries.sort(byRank).map(({ row }) => row);
  const { leadInterval, warning } = verdict(best.tuned, entries[1]?.tuned, splitMs - startMs);
  const ranking = { heldOutFrom: new Date(splitMs).toISOString(), rows, leadInterval, isDecisive: !warning };
  const { result } = best.run;
  return { ...best.run, result: { ...result, notes: result.notes.concat(warning ?? []), sweep: ranking } };
}

/** Ties keep the order typed, so the ranking does not depend on which thread finished first. */
function byRank(a: Entry, b: Entry): number {
  return new Money(b.row.tuned.totalPnl).comparedTo(a.row.tuned.totalPnl) || a.index - b.index;
}

async function spanOf(sources: readonly Source[]): Promise<{ startMs: number; endMs: number }> {
  let startMs: number | undefined;
  let endMs = 0;
  for await (const batch of readRecordings(sources)) {
    startMs ??= batch.find(({ type }) => type !== 'funding')?.timeMs;
    endMs = batch.findLast(({ type }) => type !== 'funding')?.timeMs ?? endMs;
  }
  if (startMs !== undefined && startMs < endMs) return { startMs, endMs };
  const labels = sources.map(({ label }) => label).join(', ');
  throw new InputError(`${labels}: the data spans no time, so none can be held out; give more`);
}

async function runAll(
  trials: readonly Trial[],
  jobs: number,
  onRun: (trial: Trial, index: number, run: Run) => void,
): Promise<void> {
  const threads = Math.min(jobs, trials.length);
  // One iterator for all threads, so that each takes the next trial when it is free.
  const pending = trials.entries();
  const drain = async (run: (trial: Trial) => Promise<Run>): Promise<void> => {
    for (const [index, trial] of pending) onRun(trial, index, await run(trial));
  };
  if (threads === 1) return drain(runTrial);
  const workers = Array.from({ length: threads }, () => new Worker(new URL('./worker.js', import.meta.url)));
  try {
    await Promise.all(workers.map((worker) => drain((trial) => runOn(worker, trial))));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

async function runOn(worker: Worker, trial: Trial): Promise<Run> {
  worker.postMessage(trial);
  const [reply] = (await once(worker, 'message')) as [Reply];
  if (reply.kind === 'done') return reply.run;
  throw reply.kind === 'bad-input' ? new InputError(reply.message) : new Error(reply.message);
}
