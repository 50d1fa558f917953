import { setMaxListeners } from 'node:events';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Config } from '../config/config.js';
import type { Sweep } from '../tools/cancel-all/sweeper.js';
import { parseDuration } from './arguments.js';
import { configOption } from './config-option.js';
import { exitSoon, untilStopped } from './signals.js';

interface CancelAllFlags {
  readonly config: string;
  readonly timeout: number;
  readonly json?: boolean;
}

/** Long enough to outwait a rate limit that is counted by the minute. */
const TIMEOUT_MS = 90_000;
/** An empty list of orders counts only from 2 s after the start. */
const MIN_TIMEOUT_MS = 3000;

const HALTED = 'The bot was running, and is now halted. `requote ctl resume` lets it quote again.';
const STILL_RUNNING = 'It will quote again: stop it or run `requote ctl halt`, then run this again.';

export function register(program: Command): void {
  program
    .command('cancel-all')
    .description("halt the bot if it runs, cancel this instance's orders, and confirm that none is left")
    .addOption(configOption())
    .addOption(
      new Option('--timeout <time>', 'how long to keep trying')
        .argParser(parseTimeout)
        .default(TIMEOUT_MS, '90s'),
    )
    .option('--json', 'print one JSON document')
    .addOption(new Option('--live', 'accepted and not needed: cancelling is always allowed').hideHelp())
    .action(cancelAll);
}

async function cancelAll({ config: file, timeout, json }: CancelAllFlags): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  // An emergency must not wait for a webhook's variable.
  const config = await loadConfig(file, { sendsAlerts: false });
  try {
    const { haltBot } = await import('./control/halt-bot.js');
    const bot = await haltBot(config, file);
    const sweeps = await sweep(config, timeout);
    const clear = sweeps.every((one) => one.clear) && bot.state !== 'running';
    const lines = json ? [JSON.stringify({ clear, venues: sweeps })] : sweeps.map(describe);
    process.stdout.write(`${lines.join('\n') || 'no venue in this config has an account to trade on'}\n`);
    if (bot.state === 'halted') process.stderr.write(`${HALTED}\n`);
    if (bot.state === 'running') throw new Error(`${bot.problem}\n${STILL_RUNNING}`);
    if (!clear) throw new Error('orders may still be resting; run this again, or cancel them on the venue');
  } finally {
    exitSoon();
  }
}

async function sweep(config: Config, timeoutMs: number): Promise<Sweep[]> {
  const [{ createLogger, scrub }, { realNetwork }, { sweepAll }, { targetsOf }, { journalHas }] =
    await Promise.all([
      import('../ops/log.js'),
      import('../venues/transport/real-network.js'),
      import('../tools/cancel-all/sweeper.js'),
      import('../tools/cancel-all/targets.js'),
      import('../tools/cancel-all/traded.js'),
    ]);
  const log = createLogger({ level: config.log.level, secrets: config.secrets });
  const control = new AbortController();
  setMaxListeners(0, control.signal);
  setTimeout(() => control.abort(), timeoutMs).unref();
  void untilStopped().then(() => control.abort());

  const sweeps = await sweepAll(targetsOf(config), {
    network: realNetwork,
    log,
    signal: control.signal,
    hasTraded: (venue, symbol) => journalHas(config.dataDir, venue, symbol),
  });
  return sweeps.map((one) => (one.clear ? one : { ...one, problem: scrub(one.problem, config.secrets) }));
}

function describe(sweep: Sweep): string {
  if (!sweep.clear) return `${sweep.venue}: NOT confirmed clear: ${sweep.problem}`;
  return `${sweep.venue}: clear; found ${sweep.found} of our orders, and none is left`;
}

function parseTimeout(text: string): number {
  const timeoutMs = parseDuration(text);
  if (timeoutMs >= MIN_TIMEOUT_MS) return timeoutMs;
  throw new InvalidArgumentError('Give 3s or more: no venue can be confirmed clear sooner.');
}
