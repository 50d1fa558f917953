import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../../config/load.js';
import { Bot } from '../bot.js';
import { type Ending, exitSoon, untilStopped } from '../signals.js';
import { configText } from './config.js';
import type { SimFlags } from './flags.js';
import { LiveView } from './live-view.js';
import { tallyOf, tallyTable } from './tally.js';
import { SimulatedVenues } from './venues.js';

export interface DemoFlags extends SimFlags {
  /** In milliseconds. */
  readonly duration?: number;
  readonly port?: number;
  readonly host: string;
  readonly json?: boolean;
}

const USUAL_PORT = 9464;

export async function runDemo(flags: DemoFlags): Promise<void> {
  const venues = await SimulatedVenues.start(flags);
  const asked = Promise.race([untilStopped(), venues.broken(), after(flags.duration), hangUp()]);
  // A payment made after the bot's last look would be its next run's to book, and a demo has none.
  const ending = asked.finally(() => venues.endFunding());
  let folder: string | undefined;
  try {
    folder = await mkdtemp(join(tmpdir(), 'requote-demo-'));
    const file = join(folder, 'demo.yaml');
    const http = { host: flags.host, port: flags.port ?? (await usualPortOrAny(flags.host)) };
    await writeFile(file, configText({ instance: 'demo', dataDir: '.', http }, venues.hosted, flags));
    await quote(flags, file, venues, ending);
  } finally {
    await venues.close();
    if (folder !== undefined) await rm(folder, { recursive: true, force: true });
    exitSoon();
  }
}

async function quote(
  { json }: DemoFlags,
  file: string,
  venues: SimulatedVenues,
  ending: Promise<Ending>,
): Promise<void> {
  const view = process.stdout.isTTY && !json ? new LiveView(process.stdout) : undefined;
  const config = await loadConfig(file);
  // The user did not write this config, so only their edits to it are warned of.
  const bot = new Bot({ config, knownWarnings: config.warnings(), file, logTo: view?.log ?? 'stderr' });
  let started = false;
  try {
    await bot.run(ending, ({ link }) => {
      started = true;
      const header = [`Status page: ${link}`, `Edit and save ${file} to retune. Ctrl-C stops.`];
      if (view) view.show(header, bot);
      else if (!json) process.stderr.write(`${header.join('\n')}\n`);
    });
  } finally {
    view?.close();
    if (started) process.stdout.write(summary(bot, venues, json));
  }
}

function summary(bot: Bot, { hosted }: SimulatedVenues, json = false): string {
  const venues = hosted.map(({ sim }) => {
    const { position = '0', funding = '0' } = bot.service.engine.markets.get(sim.kind)?.status(0) ?? {};
    const { venueFunding, ...tally } = tallyOf(sim);
    return { ...tally, botPosition: position, venueFunding, botFunding: funding };
  });
  if (json) return `${JSON.stringify({ venues })}\n`;
  return `What the simulated venues counted:\n\n${tallyTable(venues)}`;
}

function after(durationMs: number | undefined): Promise<Ending> {
  return new Promise((resolve) => {
    if (durationMs !== undefined) setTimeout(resolve, durationMs, { reason: 'the time is up' }).unref();
  });
}

/** A demo must not outlive its terminal. */
function hangUp(): Promise<Ending> {
  return new Promise((resolve) => process.on('SIGHUP', () => resolve({ reason: 'SIGHUP' })));
}

async function usualPortOrAny(host: string): Promise<number> {
  const probe = createServer();
  try {
    await once(probe.listen(USUAL_PORT, host), 'listening');
    await once(probe.close(), 'close');
    return USUAL_PORT;
  } catch {
    return 0;
  }
}
