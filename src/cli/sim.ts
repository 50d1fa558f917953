import type { Command } from 'commander';
import { parsePort } from './arguments.js';
import { untilStopped } from './signals.js';
import { type SimFlags, withSimFlags } from './simulated/flags.js';

interface ServeFlags extends SimFlags {
  readonly port?: number;
  readonly env?: boolean;
}

export function register(program: Command): void {
  withSimFlags(program.command('sim'))
    .description('run simulated venues on loopback, and print a config that points at them')
    .option('--port <number>', 'the first of six fixed ports (default: any free ones)', parsePort)
    .option('--env', 'print the endpoints and credentials as shell variables instead')
    .action(serve);
}

async function serve(flags: ServeFlags): Promise<void> {
  const [{ SimulatedVenues }, { configText, variablesText }, { tallyOf, tallyTable }] = await Promise.all([
    import('./simulated/venues.js'),
    import('./simulated/config.js'),
    import('./simulated/tally.js'),
  ]);
  const venues = await SimulatedVenues.start(flags, flags.port);
  const stopped = Promise.race([untilStopped(), venues.broken()]);
  // These venues start flat, so the journal of an earlier run would disagree with them.
  const service = { instance: 'sim', dataDir: `./data/sim-${Date.now()}` };
  process.stdout.write(flags.env ? variablesText(venues.hosted) : configText(service, venues.hosted, flags));
  for (const { sim, host } of venues.hosted) {
    process.stderr.write(`${sim.kind} is listening on ${host.hostAndPort}\n`);
  }

  const ending = await stopped;
  process.stderr.write(`\n${tallyTable(venues.hosted.map(({ sim }) => tallyOf(sim)))}`);
  await venues.close();
  if ('error' in ending) throw ending.error;
}
