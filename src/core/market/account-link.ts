import type { Clock } from '../clock.js';
import type { AccountNotice, Observer, Query } from '../notice.js';
import type { VenuePort } from '../port.js';
import type { AccountSettings } from '../settings.js';
import type { Balance } from '../strategy.js';
import type { Dialect } from '../venue/index.js';

/** What the parts of an account, and of its markets, use of it. */
export interface AccountLink {
  readonly clock: Clock;
  readonly port: VenuePort;
  readonly dialect: Dialect;
  readonly settings: AccountSettings;
  readonly observe: Observer;
  readonly linkUp: boolean;
  readonly funds: { balanceOf(symbol: string): Balance | undefined };
  /** Asks for a snapshot, without holding up quoting. */
  reconcile(): void;
  countOrders(): number;
  notify(notice: AccountNotice): void;
  onQueryAnswered(query: Query, result: object): void;
}
