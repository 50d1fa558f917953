import { rm } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { DEFAULT_LATENCY_MS, parseLatency } from '../backtest/model-venue/latency.js';
import { paperFolder } from '../backtest/paper/runs.js';
import type { Config } from '../config/config.js';
import { InputError } from '../input/error.js';
import type { BotOptions } from './bot.js';
import { configOption } from './config-option.js';
import { logDestination, prepareFolder } from './outputs.js';
import { runFolder } from './run-folder.js';
import { exitSoon, untilStopped } from './signals.js';
import { tuneV8 } from './v8-flags.js';

interface RunFlags {
  readonly config: string;
  readonly live?: boolean;
  readonly paper?: boolean;
  readonly latency?: number;
}

export function register(program: Command): void {
  program
    .command('run')
    .description('quote until SIGINT or SIGTERM, following the config as it is edited')
    .addOption(configOption())
    .option('--live', 'allow venues with `environment: live`, where orders are real')
    .addOption(
      new Option('--paper', 'quote on live data with simulated fills, and send no order').conflicts('live'),
    )
    .option(
      '--latency <ms>',
      `the simulated round trip with --paper (default: ${DEFAULT_LATENCY_MS})`,
      parseLatency,
    )
    .action(run);
}

async function run({ config: file, live, paper, latency }: RunFlags): Promise<void> {
  if (latency !== undefined && !paper)
    throw new InputError('--latency is for paper trading; add --paper, or drop it');
  const [{ loadConfig }, { Bot }] = await Promise.all([import('../config/load.js'), import('./bot.js')]);
  const load = { purpose: paper ? 'market-data' : 'trade', sendsAlerts: true } as const;
  const config = await loadConfig(file, load);
  if (!live && !paper) refuseLiveVenues(config, file);
  await prepareFolder(config.dataDir, 'dataDir');
  tuneV8(config.markets.length);
  const onPaper = paper ? await paperOptions(config, latency ?? DEFAULT_LATENCY_MS) : undefined;
  let listened = false;
  try {
    const bot = new Bot({ config, file, load, logTo: await logDestination(), ...onPaper });
    if (onPaper) bot.log.info({ dataDir: onPaper.dataDir }, 'paper trading: no order is sent');
    await bot.run(untilStopped(), () => {
      listened = true;
    });
  } finally {
    // The empty journal of a start that failed would pass for the latest paper run.
    if (onPaper?.dataDir && !listened)
      await rm(onPaper.dataDir, { recursive: true, force: true }).catch(() => undefined);
    exitSoon();
  }
}

/** The model account starts flat, so each run has a journal of its own. */
async function paperOptions(
  config: Config,
  latencyMs: number,
): Promise<Pick<BotOptions, 'dataDir' | 'paperAdapter'>> {
  const { PaperAdapter } = await import('../backtest/paper/paper-adapter.js');
  return {
    dataDir: runFolder(paperFolder(config.dataDir)),
    paperAdapter: (driver, context) => new PaperAdapter(driver, context, latencyMs),
  };
}

function refuseLiveVenues({ venues }: Config, file: string): void {
  const names = Object.entries(venues)
    .filter(([, { environment, driver }]) => environment === 'live' && !driver.pricesOnly)
    .map(([name]) => name);
  if (names.length === 0) return;
  throw new InputError(
    `${file}: \`environment: live\` is set for ${names.join(', ')}; add --live to trade with real money, or --paper to send no orders`,
  );
}
