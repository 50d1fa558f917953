import type { AdapterContext } from '../adapter.js';
import type { VenueClock } from '../transport/venue-clock.js';
import type { UnknownFigures } from '../unknown-figures.js';
import type { Markets } from './markets.js';
import type { Reports } from './reports.js';
import type { Settings } from './settings.js';

/** What orders, market data and queries have in common. */
export interface Parts {
  readonly context: AdapterContext<Settings>;
  readonly clock: VenueClock;
  readonly markets: Markets;
  readonly reports: Reports;
  readonly unknown: UnknownFigures;
}
