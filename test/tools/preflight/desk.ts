import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { parseConfig } from '../../../src/config/load.js';
import { SIMS, venueBlock } from '../../../src/sim/catalog.js';
import type { SimKind, SimOptions } from '../../../src/sim/venue.js';
import { planTrials, preflight } from '../../../src/tools/preflight/preflight.js';
import { Transcript } from '../../../src/tools/preflight/transcript.js';
import { VirtualNetwork } from '../../support/virtual-network.js';

export const TRADE = { distanceBps: 300 };

const ADDRESS = 'venue:9000';

/** A simulated venue with every book at 2499 / 2501, and a way to run preflight against it. */
export function openDesk(kind: SimKind, options: SimOptions = {}) {
  vi.useFakeTimers();
  const sim = SIMS[kind].create(options);
  const network = new VirtualNetwork({ latencyMs: 5 });
  const interrupt = new AbortController();
  network.listen(ADDRESS, sim.server);
  onTestFinished(() => {
    sim.close();
    vi.useRealTimers();
  });
  const fillBook = (symbol: string) => {
    const tick = Number(sim.exchange.market(symbol).instrument.tick);
    const level = (price: number) => [{ price: Math.round(price / tick), size: 1000 }];
    sim.exchange.setOutsideBook(symbol, { bids: level(2499), asks: level(2501) });
  };
  fillBook(sim.symbol);

  const market = (changes = {}) => ({
    id: 'eth',
    venue: 'v',
    symbol: sim.symbol,
    strategy: { type: 'ladder', levels: 2, offsetBps: 4, stepBps: 2, size: 0.5 },
    risk: { maxPosition: 5 },
    ...changes,
  });

  async function run({ venue = {}, markets = [market()], top = {}, trade = undefined } = {}) {
    const document = { ...top, venues: { v: { ...venueBlock(sim, ADDRESS), ...venue } }, markets };
    const config = await parseConfig(stringify(document), { file: 'bot.yaml', env: {} });
    const transcript = new Transcript(network, config.secrets);
    const log = pino({ level: 'silent' });
    const trials = trade ? planTrials(config, trade.market, trade.distanceBps) : [];
    const running = preflight({ config, network: transcript, log, trials, signal: interrupt.signal });
    let finished = false;
    const finish = () => {
      finished = true;
    };
    running.then(finish, finish);
    while (!finished) await vi.advanceTimersByTimeAsync(100);

    const report = await running;
    const { checks, assumptions } = report.venues[0];
    return {
      report,
      checks,
      transcript,
      secrets: config.secrets,
      check: (name: string) => checks.find((check) => check.name === name),
      failed: checks.filter(({ status }) => status === 'fail').map(({ name }) => name),
      assumed: (status: string) =>
        assumptions.filter((one) => one.status === status).map((one) => one.question),
    };
  }

  return { sim, network, interrupt, fillBook, market, run };
}
