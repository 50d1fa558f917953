import { fork } from 'node:child_process';
import { once } from 'node:events';
import { SIMS, venueBlock } from '../../src/sim/catalog.js';
import type { SimKind, SimVenue } from '../../src/sim/venue.js';
import { BotProcess, LIFTED_LIMITS } from '../support/bot-process.js';
import { JOB } from './job.js';

export type ContenderName = 'requote' | 'ccxt' | 'floor';

export interface Contender {
  read(): Promise<{ readonly rssMb: number }>;
  stop(): Promise<unknown>;
}

const PROBE = new URL('../support/probe.js', import.meta.url).href;

export function contendersOn(kind: SimKind): ContenderName[] {
  const ccxtHasIt = kind !== 'finery' && kind !== 'deribit';
  return ccxtHasIt ? ['requote', 'ccxt', 'floor'] : ['requote', 'floor'];
}

/** Each runs in a plain `node` process of its own. */
export async function startContender(
  name: ContenderName,
  sim: SimVenue,
  address: string,
): Promise<Contender> {
  if (name === 'requote') return BotProcess.start(requoteConfig(sim, address));
  return startScript(name === 'ccxt' ? 'ccxt' : `floor-${sim.kind.replace('-unified', '')}`, sim, address);
}

function requoteConfig(sim: SimVenue, address: string): object {
  const venue = { ...venueBlock(sim, address), rateLimit: LIFTED_LIMITS[SIMS[sim.kind].type] };
  const strategy = { type: 'ladder', ...JOB, ask: { levels: 0 } };
  const risk = { maxPosition: 20, maxOrderSize: 1, maxDailyLoss: 1000 };
  return {
    venues: { sim: venue },
    markets: [{ id: 'eth', venue: 'sim', symbol: sim.symbol, strategy, risk }],
  };
}

function startScript(script: string, sim: SimVenue, address: string): Contender {
  const { kind, symbol, credentials } = sim;
  const { tick, lot } = sim.exchange.market(symbol).instrument;
  const job = { ...JOB, kind, symbol, tick, lot, credentials, address, endpoints: sim.endpoints(address) };
  const child = fork(new URL(`./contenders/${script}.js`, import.meta.url), [JSON.stringify(job)], {
    execArgv: ['--import', PROBE],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  const kill = (): boolean => child.kill();
  process.once('exit', kill);
  return {
    read: async () => {
      child.send({});
      const [reading] = await once(child, 'message');
      return reading;
    },
    stop: () => {
      process.off('exit', kill);
      kill();
      return exited;
    },
  };
}
