import type { SimBase } from '../venue.js';
import type { AccountFeed } from './account-feed.js';
import type { AccountRows } from './account-rows.js';
import type { Balance } from './balance.js';
import type { Credits } from './credits.js';
import type { Gateway } from './gateway.js';
import type { Ledger } from './ledger.js';
import type { MarketFeed } from './market-feed.js';
import type { PacificaSwitches } from './switches.js';
import type { Topics } from './topics.js';

/** What REST and the sockets share. */
export interface Parts {
  readonly base: SimBase;
  readonly switches: PacificaSwitches;
  readonly balance: Balance;
  readonly credits: Credits;
  readonly gateway: Gateway;
  readonly ledger: Ledger;
  readonly rows: AccountRows;
  readonly topics: Topics;
  readonly accountFeed: AccountFeed;
  readonly marketFeed: MarketFeed;
}
