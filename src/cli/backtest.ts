import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addLatencies, DEFAULT_LATENCY_MS, type Latencies } from '../backtest/model-venue/latency.js';
import { ProgressBar } from '../backtest/progress.js';
import type { Run } from '../backtest/result.js';
import { InputError } from '../input/error.js';
import { readText } from '../input/text.js';
import { configOption } from './config-option.js';
import { cannotWrite, checkWritable, parseOutputName } from './outputs.js';
import { tuneV8ForBacktest } from './v8-flags.js';

interface BacktestFlags {
  readonly config: string;
  readonly data: readonly string[];
  readonly latency: Latencies;
  readonly feedDelay: boolean;
  readonly json?: boolean;
  readonly html?: string;
  readonly sweep?: readonly string[];
  readonly holdOut: number;
  readonly jobs?: number;
}

export function register(program: Command): void {
  program
    .command('backtest')
    .description('replay recorded market data through the bot on a virtual clock')
    .addOption(configOption('the config file; it needs no credentials'))
    .requiredOption(
      '--data <files...>',
      'files, zips or folders from Tardis, Binance, Bybit, Bitget or `record`',
    )
    .addOption(
      new Option('--latency <[venue=]ms>', 'the round trip to every venue, or to one; repeat it for several')
        .argParser(addLatencies)
        .default({ latencyMs: DEFAULT_LATENCY_MS }, String(DEFAULT_LATENCY_MS)),
    )
    .option('--no-feed-delay', 'show the bot each event at once, and not when it was recorded to arrive')
    .option('--json', 'print the result as JSON')
    .option('--html <file>', 'also write a page of charts', parseOutputName)
    .option('--sweep <key=a,b,c...>', 'try each value and rank the results; repeat it for a grid')
    .option('--hold-out <share>', 'the last share of the data, kept out of the ranking', parseShare, 0.3)
    .option('--jobs <count>', 'threads for a sweep (default: one for each core)', parseJobs)
    .action(run);
}

async function run(flags: BacktestFlags, command: Command): Promise<void> {
  if (!flags.sweep && command.getOptionValueSource('holdOut') === 'cli') {
    throw new InputError('--hold-out is for a sweep; add --sweep, or drop it');
  }
  const { html } = flags;
  if (html !== undefined) await checkOutput(html, [flags.config, ...flags.data]);
  tuneV8ForBacktest();
  const progress = new ProgressBar(process.stderr);
  const finished = await replay(flags, (done, total) => progress.update(done, total)).finally(() =>
    progress.clear(),
  );
  const { textReport } = await import('./text/backtest.js');
  const { result } = finished;
  process.stdout.write(flags.json ? `${JSON.stringify(result, undefined, 2)}\n` : textReport(result));
  if (html === undefined) return;
  const { htmlReport } = await import('../backtest/report/html.js');
  await writeFile(html, htmlReport(finished)).catch((error: unknown) => {
    throw cannotWrite(html, error);
  });
}

async function replay(flags: BacktestFlags, onProgress: (done: number, total: number) => void): Promise<Run> {
  const { config: configFile, data: files, sweep: sweeps, holdOut } = flags;
  const delays = { ...flags.latency, feedDelay: flags.feedDelay };
  if (sweeps) {
    const { sweep } = await import('../backtest/sweep/sweep.js');
    const { jobs = availableParallelism() } = flags;
    const configText = await readText(configFile);
    return sweep({ configFile, configText, files, ...delays, sweeps, holdOut, jobs, onProgress });
  }
  const [{ loadConfig }, { backtest }] = await Promise.all([
    import('../config/load.js'),
    import('../backtest/backtest.js'),
  ]);
  const config = await loadConfig(configFile, { purpose: 'offline' });
  return backtest({ config, files, ...delays, onProgress });
}

/** Before the run, which may be long. */
async function checkOutput(file: string, inputs: readonly string[]): Promise<void> {
  if (inputs.some((input) => resolve(input) === resolve(file))) {
    throw new InputError(`${file}: is an input, and --html would overwrite it; choose another name`);
  }
  await checkWritable(file);
}

function parseShare(text: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (share > 0 && share < 1) return share;
  throw new InvalidArgumentError('Give a share between 0 and 1, such as 0.3.');
}

function parseJobs(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 to 999.');
}
