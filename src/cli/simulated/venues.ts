import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, InputError } from '../../input/error.js';
import { readRecords } from '../../recordings/read.js';
import type { MarketRecord } from '../../recordings/records.js';
import { SIMS } from '../../sim/catalog.js';
import { listsFunding, SIM_KINDS } from '../../sim/kinds.js';
import { hostOnLoopback, type LoopbackHost } from '../../sim/loopback.js';
import { GeneratedMarket } from '../../sim/market/generator.js';
import { ReplayedMarket } from '../../sim/market/replay.js';
import type { SimVenue } from '../../sim/venue.js';
import type { Ending } from '../signals.js';
import type { SimFlags } from './flags.js';

/** Real venues pay every one to eight hours, which no demo would live to see. */
const FUNDING_INTERVAL_MS = 10_000;
/** The simulated Deribit lists a payment a second after it is made. */
const LISTING_MS = 1200;

export interface HostedVenue {
  readonly sim: SimVenue;
  readonly host: LoopbackHost;
}

/** Simulated venues on loopback, all following one price. */
export class SimulatedVenues {
  readonly hosted: HostedVenue[] = [];
  private readonly markets: (GeneratedMarket | ReplayedMarket)[] = [];

  /** With `basePort`, each kind of venue has its own fixed offset from it. Otherwise any free ports. */
  static async start(flags: SimFlags, basePort = 0): Promise<SimulatedVenues> {
    const venues = new SimulatedVenues();
    try {
      const play = flags.replay && (await playerOf(flags.replay));
      await venues.host(flags, basePort);
      // Started in one turn and with one seed, the markets move in step.
      for (const { sim } of venues.hosted) {
        const { exchange, symbol } = sim;
        venues.markets.push(
          play
            ? new ReplayedMarket(exchange, symbol, play)
            : new GeneratedMarket(exchange, symbol, { seed: flags.seed }),
        );
      }
      return venues;
    } catch (error) {
      await venues.close();
      throw error;
    }
  }

  /** Resolves if a recording turns out to be unreadable part of the way through. */
  broken(): Promise<Ending> {
    return new Promise((resolve) => {
      for (const market of this.markets) {
        if ('finished' in market) market.finished.catch((error) => resolve({ reason: 'failure', error }));
      }
    });
  }

  /** Pays no more funding, and resolves once the last payment can be read. */
  async endFunding(): Promise<void> {
    const ledgers = this.hosted.map(({ sim }) => sim.exchange.ledger);
    for (const ledger of ledgers) ledger.setFundingInterval(undefined);
    const lastMs = Math.max(...ledgers.map(({ bills }) => bills.at(-1)?.atMs ?? 0));
    await sleep(Math.max(0, lastMs + LISTING_MS - Date.now()));
  }

  async close(): Promise<void> {
    for (const market of this.markets) market.stop();
    await Promise.all(this.hosted.map(({ host }) => host.close()));
    for (const { sim } of this.hosted) sim.close();
  }

  private async host({ venue = SIM_KINDS, seed }: SimFlags, basePort: number): Promise<void> {
    for (const kind of new Set(venue)) {
      const port = basePort === 0 ? 0 : basePort + SIM_KINDS.indexOf(kind);
      const sim = SIMS[kind].create({
        seed,
        fundingIntervalMs: listsFunding(kind) ? FUNDING_INTERVAL_MS : undefined,
      });
      try {
        this.hosted.push({ sim, host: await hostOnLoopback(sim.server, { port, seed }) });
      } catch (error) {
        sim.close();
        throw new InputError(
          `${kind} cannot listen on port ${port} (${errorCode(error)}); choose another --port`,
        );
      }
    }
  }
}

/** Opens the files' first symbol, once for each lap. Fails now if they hold no book to quote around. */
async function playerOf(files: readonly string[]): Promise<() => AsyncIterable<MarketRecord>> {
  for await (const { type, symbol } of readRecords(files)) {
    if (type === 'trade') continue;
    return async function* play(): AsyncIterable<MarketRecord> {
      for await (const record of readRecords(files)) {
        if (record.symbol === symbol || record.symbol === '' || symbol === '') yield record;
      }
    };
  }
  throw new InputError(`${files.join(', ')}: no quotes and no book; add a file of either to --replay`);
}
