import type { Config } from '../../src/config/config.js';
import { parseConfig } from '../../src/config/load.js';
import type { LadderPlan, Plan } from './plan.js';
import { PROFILES } from './profiles.js';
import type { Site } from './site.js';
import type { World } from './world.js';

export const REQUEST_TIMEOUT_MS = 3_000;

/** The plan as a user's config file, read by the real loader. */
export function configFor(plan: Plan, world: World, when: 'at-first' | 'reloaded'): Promise<Config> {
  const { maker, taker, sites, quoted } = world;
  const ladder = (when === 'reloaded' && plan.nextLadder) || plan.ladder;
  const quoting = when === 'at-first' && plan.neighbour === 'by-reload' ? [maker] : quoted;
  const hedgeMarket = taker && { ...marketBlock(taker), risk: { maxPosition: '1000' } };
  const file = {
    instance: 'simulation',
    shutdownTimeoutMs: sites.some(isStarved) ? 150_000 : 90_000,
    venues: Object.fromEntries(sites.map((site) => [site.role, venueBlock(plan, site)])),
    markets: [
      ...quoting.map((site) => quotedMarket(plan, ladder, site)),
      ...(hedgeMarket ? [hedgeMarket] : []),
    ],
  };
  return parseConfig(JSON.stringify(file), { file: 'simulation.yaml', env: {} });
}

/** Five queries spend such an account's minute, and a shutdown can need two snapshots of three. */
function isStarved({ plan, sim }: Site): boolean {
  const { readings } = plan;
  return (
    readings.includes('costly-reads-and-pings') &&
    (!('apiKey' in sim.credentials) || readings.includes('signed-credits-apart'))
  );
}

function venueBlock({ reconcileIntervalMs, backoffMs }: Plan, site: Site): object {
  return {
    ...PROFILES[site.plan.kind].settings(site.plan, site.role),
    environment: 'test',
    endpoints: site.sim.endpoints(site.address),
    credentials: site.sim.credentials,
    requestTimeoutMs: REQUEST_TIMEOUT_MS,
    reconcileIntervalMs,
    budget: { backoffMs },
  };
}

function marketBlock({ id, role, plan, market }: Site): object {
  const { symbol, minNotional, makerFeeBps, takerFeeBps } = market.instrument;
  // What these two venues do not publish, the user looks up.
  const fees = { makerFeeBps, takerFeeBps };
  const options =
    plan.kind === 'finery' ? { minNotional, ...fees } : plan.kind === 'deribit' ? fees : undefined;
  return { id, venue: role, symbol, options };
}

function quotedMarket(plan: Plan, ladder: LadderPlan, site: Site): object {
  const { levels, offsetBps, stepBps, size, toleranceBps, afterFill } = ladder;
  const { sizes } = site.market;
  const hedge = site.id === 'maker' ? plan.hedge : undefined;
  return {
    ...marketBlock(site),
    strategy: { type: 'ladder', levels, offsetBps, stepBps, size: sizes.text(size) },
    requote: { toleranceBps, afterFill },
    risk: {
      maxPosition: sizes.text(plan.maxPosition),
      ...(site.lossLimit && { [site.lossLimit.name]: site.lossLimit.amount.toFixed(8) }),
      pauseMs: 1_000,
      // A person's fill that the venue never reports would otherwise halt the market, as it should.
      maxPositionDifference: plan.personsOrder && sizes.text(plan.personsOrder.size),
    },
    hedge: hedge && { market: 'taker', maxUnhedged: sizes.text(hedge.maxUnhedged) },
  };
}
