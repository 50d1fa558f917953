import { applyContractTerms } from '../deribit/contracts.js';
import { CREDENTIALS } from '../deribit/logon.js';
import { SimBase, type SimOptions, type SimVenue } from '../venue.js';
import { Account } from './account.js';
import { AccountFeed } from './account-feed.js';
import { Auth } from './auth.js';
import { ForcedTrades } from './forced.js';
import { Gateway, SOCKET_PATH } from './gateway.js';
import { Ids } from './ids.js';
import { INSTRUMENTS } from './instruments.js';
import { Limits } from './limits.js';
import { Listing } from './listing.js';
import { MarketFeed } from './market-feed.js';
import { MarketRows } from './market-rows.js';
import { Mmp } from './mmp.js';
import { OrderRows } from './order-rows.js';
import { TermsReader } from './order-terms.js';
import { OrderDesk } from './orders.js';
import type { Parts } from './parts.js';
import { Platform } from './platform.js';
import { Positions } from './positions.js';
import { Queries } from './queries.js';
import { Router } from './router.js';
import { Sessions } from './sessions.js';
import { SpeedBump } from './speed-bump.js';
import { Statement } from './statement.js';
import { StatementQueries } from './statement-queries.js';
import { Subscriptions } from './subscriptions.js';
import { DEFAULT_SWITCHES, type DeribitJsonRpcSwitches, type Tier } from './switches.js';

export { type DeribitJsonRpcSwitches, deribitJsonRpcSwitches } from './switches.js';

export interface DeribitJsonRpcSim extends SimVenue {
  /** What the venue does of its own accord. */
  readonly platform: Pick<
    Platform,
    'setState' | 'pauseForSettlement' | 'lockIndex' | 'lockAccount' | 'setMaintenance'
  >;
  /** Books a daily settlement now, without its pause. */
  settle(): void;
  setTier(tier: Tier): void;
}

/** To serve the account that a FIX server has traded on, pass that server's `exchange`. */
export function createDeribitJsonRpcSim(options: SimOptions<DeribitJsonRpcSwitches> = {}): DeribitJsonRpcSim {
  const parts = sharedParts(options);
  const { base, switches, platform, listing, marketRows } = parts;
  applyContractTerms(base.exchange, switches.capsOptionFee);

  const auth = new Auth(base, switches);
  const limits = new Limits(base, switches, options.liftLimits ?? false);
  const sessions = new Sessions(parts);
  const mmp = new Mmp(parts);
  const statement = new Statement(parts);
  const positions = new Positions(parts, statement);
  const account = new Account(parts, statement, limits);
  const accountFeed = new AccountFeed(parts, positions, options.internalDelayMs);
  const marketFeed = new MarketFeed(parts, options.internalDelayMs);
  const subscriptions = new Subscriptions([marketFeed, accountFeed, account], auth);
  const readers = [
    marketRows,
    positions,
    account,
    new Queries(parts),
    new StatementQueries(base, listing, statement),
  ];
  const desk = new OrderDesk(parts, new TermsReader(base, switches, platform, mmp));
  const others = [auth, sessions, subscriptions, mmp, ...readers].map(({ methods }) => methods);
  const router = new Router(parts, { auth, limits, desk, accountFeed, others });
  const venue = base.venue({
    kind: 'deribit-json-rpc',
    server: new Gateway(parts, sessions, router),
    credentials: CREDENTIALS,
    endpoints: (hostAndPort) => ({ ws: `ws://${hostAndPort}${SOCKET_PATH}` }),
  });
  return { ...venue, platform, settle: () => statement.settle(), setTier: (tier) => limits.setTier(tier) };
}

function sharedParts(options: SimOptions<DeribitJsonRpcSwitches>): Parts {
  const switches = { ...DEFAULT_SWITCHES, ...options.switches };
  const base = new SimBase(options, INSTRUMENTS);
  const listing = new Listing(base.exchange, switches);
  const platform = new Platform(base, switches);
  const ids = new Ids(base.exchange, switches);
  const marketRows = new MarketRows(base, switches, listing, platform, ids);
  const rows = new OrderRows(base.exchange, ids, marketRows);
  const bump = new SpeedBump(base, switches.speedBumpMs);
  const forced = new ForcedTrades(base.exchange, switches, platform);
  return { base, switches, listing, platform, ids, marketRows, rows, forced, bump };
}
