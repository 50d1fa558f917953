import type { Clock } from '../clock.js';
import type { Query } from '../notice.js';
import type { VenuePort } from '../port.js';
import type { AccountSettings } from '../settings.js';
import type { Balance } from '../strategy.js';
import type { Dialect } from '../venue/index.js';

/** What the parts of a market use of its account. */
export interface AccountLink {
  readonly clock: Clock;
  readonly port: VenuePort;
  readonly dialect: Dialect;
  readonly settings: AccountSettings;
  readonly funds: { balanceOf(symbol: string): Balance | undefined };
  /** Asks for a snapshot, without holding up quoting. */
  reconcile(): void;
  onQueryAnswered(query: Query, result: object): void;
}
