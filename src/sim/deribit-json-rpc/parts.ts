import type { SimBase } from '../venue.js';
import type { ForcedTrades } from './forced.js';
import type { Ids } from './ids.js';
import type { Listing } from './listing.js';
import type { MarketRows } from './market-rows.js';
import type { OrderRows } from './order-rows.js';
import type { Platform } from './platform.js';
import type { SpeedBump } from './speed-bump.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

/** What the server's methods and feeds share. Each picks the parts that it reads. */
export interface Parts {
  readonly base: SimBase;
  readonly switches: DeribitJsonRpcSwitches;
  readonly listing: Listing;
  readonly platform: Platform;
  readonly ids: Ids;
  readonly marketRows: MarketRows;
  readonly rows: OrderRows;
  readonly forced: ForcedTrades;
  readonly bump: SpeedBump;
}
