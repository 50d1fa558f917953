import type { Config, VenueConfig } from '../../config/config.js';
import { accessOf } from '../../service/venue-link.js';
import type { MarketSpec } from '../../venues/adapter.js';

/** One instance's markets on one account. */
export interface Target {
  readonly name: string;
  readonly instance: string;
  readonly venue: VenueConfig;
  readonly markets: readonly MarketSpec[];
}

const MAX_TARGETS = 64;
const MAX_MARKETS = 1000;

/** Every account with credentials, since a market that only gives prices today may have quoted before. */
export function targetsOf(config: Config): Target[] {
  return Object.keys(config.venues).flatMap((name) => {
    const markets = config.markets.filter((market) => market.venue === name);
    return targetOf(config, name, markets) ?? [];
  });
}

/** Undefined where there is no market, or no account to cancel on. */
export function targetOf(config: Config, name: string, markets: readonly MarketSpec[]): Target | undefined {
  const venue = config.venues[name];
  if (!venue || markets.length === 0) return undefined;
  const { credentials } = venue.settings as { credentials?: unknown };
  if (accessOf(config, name) !== 'trade' && credentials === undefined) return undefined;
  // A dead man's switch of ours would replace the service's, and would cancel other programs' orders.
  const settings = venue.driver.withoutDeadMan?.(venue.settings) ?? venue.settings;
  return { name, instance: config.instance, venue: { ...venue, settings }, markets };
}

/**
 * The targets after a reload. The service may have refused it, or died before it had cancelled what the
 * reload dropped, so earlier markets and accounts stay.
 */
export function mergeTargets(earlier: readonly Target[], later: readonly Target[]): Target[] {
  const merged = new Map(earlier.map((target) => [identityOf(target), target]));
  for (const target of later) {
    const identity = identityOf(target);
    const all = [...(merged.get(identity)?.markets ?? []), ...target.markets];
    const markets = [...new Map(all.map((market) => [market.symbol, market])).values()];
    merged.delete(identity);
    merged.set(identity, { ...target, markets: markets.slice(-MAX_MARKETS) });
  }
  return [...merged.values()].slice(-Math.max(MAX_TARGETS, later.length));
}

/** The settings that decide whose orders an adapter sees, and whether it gets through to them. */
function identityOf({ instance, venue }: Target): string {
  const { endpoints, credentials, product } = venue.settings as Record<string, unknown>;
  return JSON.stringify([
    instance,
    venue.type,
    venue.environment,
    endpoints,
    credentials,
    product,
    venue.network,
  ]);
}
