import type { Logger } from 'pino';
import type { LoadedConfig } from '../../config/load.js';
import { InputError } from '../../input/error.js';
import type { Network } from '../../venues/transport/network.js';
import { type Report, reportOf, type VenueReport } from './report.js';
import { type TrialRequest, VenuePreflight } from './venue-preflight.js';

export interface PreflightOptions {
  readonly config: LoadedConfig;
  readonly network: Network;
  readonly log: Logger;
  /** From `planTrials`. A venue with none is sent no order. */
  readonly trials: readonly TrialRequest[];
  /** Cuts the checks short. A trial order is still cancelled. */
  readonly signal: AbortSignal;
}

/** Checks every venue that has a market, one after another, since two may share an account's limits. */
export async function preflight({ config, network, log, trials, signal }: PreflightOptions): Promise<Report> {
  const reports: VenueReport[] = [];
  for (const [name, venue] of Object.entries(config.venues)) {
    if (!config.markets.some((market) => market.venue === name)) continue;
    const trial = trials.find(({ market }) => market.venue === name);
    const plan = { config, name, venue, network, log: log.child({ venue: name }), trial, signal };
    reports.push(await new VenuePreflight(plan).run());
    if (signal.aborted) break;
  }
  return reportOf(reports);
}

/** A trial on the market `id`, or without one on each venue's first that quotes. Refuses a live venue. */
export function planTrials(
  { markets, venues }: LoadedConfig,
  id: string | undefined,
  distanceBps: number,
): TrialRequest[] {
  const quoting = markets.filter((market) => market.strategy);
  if (quoting.length === 0) throw new InputError('--trade needs a market with a `strategy`; add one');
  const chosen = quoting.filter((market) => id === undefined || market.id === id);
  if (chosen.length === 0) {
    const ids = quoting.map((market) => market.id).join(', ');
    throw new InputError(`--market ${id} is not a market that quotes; choose from ${ids}`);
  }
  const live = chosen.find((market) => venues[market.venue]?.environment !== 'test');
  if (live) {
    throw new InputError(
      `--trade is for test environments only, and venue ${live.venue} is live; drop --trade, or use a test account`,
    );
  }
  return chosen.map((market) => ({ market, distanceBps }));
}
