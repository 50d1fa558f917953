import { join } from 'node:path';
import type { Command } from 'commander';
import type { Config, MarketConfig } from '../config/config.js';
import { errorMessage, InputError } from '../input/error.js';
import { parseDuration } from './arguments.js';
import { configOption } from './config-option.js';
import { parseOutputName, prepareFolder } from './outputs.js';
import { runFolder } from './run-folder.js';
import { type Ending, exitSoon, untilStopped } from './signals.js';

interface RecordFlags {
  readonly config: string;
  readonly out?: string;
  readonly duration?: number;
  readonly market?: readonly string[];
}

export function register(program: Command): void {
  program
    .command('record')
    .description("write the markets' books and trades to files for a backtest")
    .addOption(configOption())
    .option(
      '--out <folder>',
      'where to write (default: a new folder under dataDir/recordings)',
      parseOutputName,
    )
    .option('--duration <time>', 'stop after this long, such as 30m (default: at Ctrl-C)', parseDuration)
    .option('--market <ids...>', 'record only these markets')
    .action(record);
}

async function record(flags: RecordFlags): Promise<void> {
  const [{ loadConfig }, { createLogger, scrub }, { Recorder }, { realNetwork }] = await Promise.all([
    import('../config/load.js'),
    import('../ops/log.js'),
    import('../tools/record/recorder.js'),
    import('../venues/transport/real-network.js'),
  ]);
  const config = await loadConfig(flags.config, { purpose: 'market-data' });
  const chosen = chosenMarkets(config, flags.market);
  const { instance, secrets } = config;
  const log = createLogger({ level: config.log.level, secrets });
  await prepareFolder(flags.out ?? config.dataDir, flags.out === undefined ? 'dataDir' : '--out');
  const folder = flags.out ?? runFolder(join(config.dataDir, 'recordings'));

  let end: (ending: Ending) => void = () => undefined;
  const ended = new Promise<Ending>((resolve) => {
    end = resolve;
  });
  const onFailure = (error: unknown): void => end({ reason: 'failure', error });
  const recorders = Object.entries(config.venues).flatMap(([venueId, venue]) => {
    const markets = chosen.filter((market) => market.venue === venueId);
    const options = { instance, venueId, venue, markets, folder, network: realNetwork, log, onFailure };
    return markets.length > 0 ? [new Recorder(options)] : [];
  });
  void untilStopped().then(end);
  void Promise.all(recorders.map((recorder) => recorder.start())).then(() => {
    if (flags.duration !== undefined) setTimeout(() => end({ reason: 'duration' }), flags.duration).unref();
  }, onFailure);

  const ending = await ended;
  const files = await Promise.all(recorders.map((recorder) => recorder.close())).finally(exitSoon);
  for (const file of files.flat()) process.stdout.write(`${file}\n`);
  if ('error' in ending) {
    throw ending.error instanceof InputError
      ? ending.error
      : new Error(scrub(errorMessage(ending.error), secrets));
  }
  if (files.flat().length === 0)
    throw new Error('no market data arrived; check the venue with `requote preflight`');
}

function chosenMarkets({ markets }: Config, ids: readonly string[] | undefined): readonly MarketConfig[] {
  const known = markets.map(({ id }) => id);
  const unknown = ids?.find((id) => !known.includes(id));
  if (unknown !== undefined)
    throw new InputError(`--market ${unknown}: is not in the config; it has ${known.join(', ')}`);
  return ids ? markets.filter(({ id }) => ids.includes(id)) : markets;
}
