import { open } from 'node:fs/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../input/error.js';
import { parseOneMarket } from './arguments.js';
import { configOption } from './config-option.js';
import { cannotWrite, parseOutputName } from './outputs.js';
import { exitSoon, untilStopped } from './signals.js';

interface PreflightFlags {
  readonly config: string;
  readonly trade?: boolean;
  readonly market?: string;
  readonly distanceBps?: number;
  readonly transcript?: string;
  readonly json?: boolean;
}

const DEFAULT_DISTANCE_BPS = 300;
const MIN_DISTANCE_BPS = 20;
const MAX_DISTANCE_BPS = 9000;

export function register(program: Command): void {
  program
    .command('preflight')
    .description('check keys, clock, account, markets and rate budget against the venues, sending no order')
    .addOption(configOption())
    .option('--trade', 'also place, amend and cancel one smallest order a venue; test environments only')
    .option(
      '--market <id>',
      "the market for that order (default: each venue's first that quotes)",
      parseOneMarket,
    )
    .option(
      '--distance-bps <number>',
      `its distance from the market (default: ${DEFAULT_DISTANCE_BPS})`,
      parseDistance,
    )
    .option(
      '--transcript <file>',
      'save what was sent and received in a new file, without secrets',
      parseOutputName,
    )
    .option('--json', 'print the report as one JSON document')
    .action(run);
}

async function run(flags: PreflightFlags): Promise<void> {
  if (!flags.trade && (flags.market !== undefined || flags.distanceBps !== undefined)) {
    throw new InputError('--market and --distance-bps describe the trial order; add --trade, or drop them');
  }
  const { loadConfig } = await import('../config/load.js');
  const { createLogger } = await import('../ops/log.js');
  const { planTrials, preflight } = await import('../tools/preflight/preflight.js');
  const { formatReport, redactReport } = await import('../tools/preflight/report.js');
  const { Transcript } = await import('../tools/preflight/transcript.js');
  const { realNetwork } = await import('../venues/transport/real-network.js');

  const config = await loadConfig(flags.config);
  const trials = flags.trade
    ? planTrials(config, flags.market, flags.distanceBps ?? DEFAULT_DISTANCE_BPS)
    : [];
  const file = flags.transcript === undefined ? undefined : await createFile(flags.transcript);
  // It records even when nothing is saved, to learn the signatures that a venue's error might quote.
  const network = new Transcript(realNetwork, config.secrets);
  const log = createLogger({ level: 'warn', secrets: config.secrets });
  try {
    const report = await preflight({ config, network, log, trials, signal: interruption() });
    const safe = redactReport(report, (text) => network.redact(text));
    process.stdout.write(flags.json ? `${JSON.stringify(safe, undefined, 2)}\n` : formatReport(safe));
    if (!report.ok) process.exitCode = 1;
  } finally {
    await file?.writeFile(network.render());
    await file?.close();
    exitSoon();
  }
}

/** A closed terminal counts too, since it would otherwise end the process with the trial order resting. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const hangUp = new Promise((resolve) => process.on('SIGHUP', resolve));
  void Promise.race([untilStopped(), hangUp]).then(() => {
    process.stderr.write('Stopping. Any trial order is cancelled first.\n');
    controller.abort();
  });
  return controller.signal;
}

/** Before anything is sent, so that a bad path does not waste a run. */
function createFile(path: string): ReturnType<typeof open> {
  return open(path, 'wx', 0o600).catch((error: unknown) => {
    throw cannotWrite(path, error);
  });
}

function parseDistance(text: string): number {
  const bps = Number(text);
  if (bps >= MIN_DISTANCE_BPS && bps <= MAX_DISTANCE_BPS) return bps;
  throw new InvalidArgumentError(`Give a number from ${MIN_DISTANCE_BPS} to ${MAX_DISTANCE_BPS}.`);
}
