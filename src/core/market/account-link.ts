import type { Clock } from '../clock.js';
import type { VenuePort } from '../port.js';
import type { AccountSettings } from '../settings.js';
import type { Dialect } from '../venue/index.js';

/** What the parts of a market use of its account. */
export interface AccountLink {
  readonly clock: Clock;
  readonly port: VenuePort;
  readonly dialect: Dialect;
  readonly settings: AccountSettings;
  /** Asks for a snapshot, without holding up quoting. */
  reconcile(): void;
  onQueryAnswered(query: 'snapshot' | 'lookup', result: object): void;
}
