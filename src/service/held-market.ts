import type { MarketConfig } from '../config/config.js';
import type { SavedMarket } from '../core/saved.js';
import type { MarketError } from '../venues/adapter.js';

/** A configured market that has no rules to start on. The core does not know it, so its stored state stays. */
export interface HeldMarket {
  readonly market: MarketConfig;
  readonly error: MarketError;
  readonly lastRun: SavedMarket | undefined;
}

/** Whether the config is to blame. A symbol that an earlier run has used is delisted rather than misspelt. */
export function isMistake({ error, lastRun }: HeldMarket): boolean {
  return error.kind === 'unusable' || (error.kind === 'unlisted' && lastRun === undefined);
}
