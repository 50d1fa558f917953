import { SimBase, type SimOptions, type SimVenue } from '../venue.js';
import { Account } from './account.js';
import { AccountFeed } from './account-feed.js';
import { classicMoneyRoutes } from './classic/money.js';
import { classicOrderRoutes } from './classic/orders.js';
import { classicQueryRoutes } from './classic/queries.js';
import { ClassicStreams } from './classic/streams.js';
import { DEFAULT_INSTRUMENTS } from './contracts.js';
import { Endpoints, type PlannedFailure } from './endpoints.js';
import { MarketFeed } from './market-feed.js';
import type { Api } from './refusal.js';
import { Rest } from './rest.js';
import { CREDENTIALS } from './signing.js';
import { Sockets } from './sockets.js';
import { type ClassicSwitches, defaultSwitches, type Switches, type UnifiedSwitches } from './switches.js';
import { unifiedMoneyRoutes } from './unified/money.js';
import { unifiedOrderRoutes } from './unified/orders.js';
import { unifiedQueryRoutes } from './unified/queries.js';
import { UnifiedStreams } from './unified/streams.js';

export { bitgetClassicSwitches, bitgetUnifiedSwitches } from './switches.js';
export type { ClassicSwitches, UnifiedSwitches };

export interface BitgetSim<Own> extends SimVenue {
  /** Live: a change holds from the next request on. */
  readonly switches: Own;
  /** When modify requests arrived, refused ones included, and the most in any sliding second. */
  readonly modifies: { readonly timesMs: readonly number[]; readonly mostInAnySecond: number };
  /** How many requests have arrived during a ban. */
  bannedRequests(): number;
  /** Answers the next request, or the next to one endpoint, with an error. Several calls queue up. */
  failNext(failure: PlannedFailure): void;
  loseNextBookUpdate(): void;
  resetBookSequence(): void;
}

export function createBitgetClassicSim(
  options: SimOptions<ClassicSwitches> = {},
): BitgetSim<ClassicSwitches> {
  return createSim('classic', options);
}

export function createBitgetUnifiedSim(
  options: SimOptions<UnifiedSwitches> = {},
): BitgetSim<UnifiedSwitches> {
  return createSim('unified', options);
}

/** Like the venue, a server has both APIs. The account's kind decides whose private calls it refuses. */
function createSim(kind: Api, options: SimOptions<Switches>): BitgetSim<Switches> {
  const { internalDelayMs, liftLimits = false } = options;
  const switches = { ...defaultSwitches(kind, internalDelayMs), ...options.switches };
  const base = new SimBase({ ...options, poolsStablecoins: kind === 'unified' }, DEFAULT_INSTRUMENTS[kind]);
  const account = new Account(kind, base, switches);
  const routes = {
    ...classicOrderRoutes(account),
    ...classicQueryRoutes(account),
    ...classicMoneyRoutes(account),
    ...unifiedMoneyRoutes(account),
    ...unifiedOrderRoutes(account),
    ...unifiedQueryRoutes(account),
  };
  const endpoints = new Endpoints(account, routes, liftLimits);
  const marketFeed = new MarketFeed(account, internalDelayMs);
  const accountFeed = new AccountFeed(account);
  const streams = {
    classic: new ClassicStreams(account, marketFeed, accountFeed),
    unified: new UnifiedStreams(account, marketFeed, accountFeed, endpoints),
  };
  const rest = new Rest(account, endpoints);
  const sockets = new Sockets(account, streams, liftLimits);
  return {
    ...base.venue({
      kind: kind === 'classic' ? 'bitget' : 'bitget-unified',
      server: { http: (request) => rest.serve(request), upgrade: (request) => sockets.upgrade(request) },
      credentials: CREDENTIALS,
      endpoints: (hostAndPort) => ({ rest: `http://${hostAndPort}`, ws: `ws://${hostAndPort}` }),
    }),
    switches,
    modifies: endpoints.modifies,
    bannedRequests: () => endpoints.limits.bannedRequests,
    failNext: (failure) => endpoints.failNext(failure),
    loseNextBookUpdate: () => marketFeed.loseNextUpdate(),
    resetBookSequence: () => marketFeed.resetSequence(),
  };
}
