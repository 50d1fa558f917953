import type { Phase } from '../core/orders/order.js';
import type { SavedMarket } from '../core/saved.js';
import type { Side } from '../core/venue/commands.js';
import type { Fill } from '../core/venue/events.js';
import type { FundingPayment } from '../core/venue/funds.js';
import type { DecimalText, Instrument } from '../core/venue/instrument.js';

/** Where batches are kept: SQLite in the service, memory in a simulation. */
export interface Store {
  /** What it held when it was opened. */
  readonly opening: Opening;
  hasFill(market: MarketKey, fillId: string): boolean;
  /** Stores all of a batch or none of it. One write at a time; a failed batch is offered again. */
  write(batch: Batch): Promise<void>;
  close(): Promise<void>;
}

export interface Opening {
  readonly states: ReadonlyMap<MarketKey, SavedMarket>;
  /** The markets whose last run did not stop cleanly. */
  readonly unclean: readonly MarketRow[];
  readonly lastOrderId: number;
}

/** A failure that no retry can mend, and after which nothing more may be written. */
export class DamageError extends Error {}

/** A market's id with its venue, account and symbol. If one of them changes it is another market. */
export type MarketKey = string;

/** All that happened up to one moment, with the markets' state at that moment. */
export interface Batch {
  readonly markets: readonly MarketRow[];
  readonly fills: readonly FillRow[];
  /** Applied after `fills`. */
  readonly fees: readonly FeeRow[];
  readonly funding: readonly FundingRow[];
  readonly orders: readonly OrderRow[];
  readonly events: readonly EventRow[];
  /** Orders that last changed before this time may go. */
  readonly keepOrdersFromMs: number;
}

export interface MarketRow {
  readonly key: MarketKey;
  readonly id: string;
  readonly venue: string;
  readonly instrument: Pick<Instrument, 'symbol' | 'kind' | 'base' | 'quote'>;
  readonly state: SavedMarket;
  /** The last good fair price. */
  readonly mark: number | undefined;
  readonly timeMs: number;
}

export interface FillRow {
  readonly market: MarketKey;
  readonly fill: Fill;
  readonly inferred: boolean;
  readonly realised: DecimalText;
}

export interface FeeRow {
  readonly market: MarketKey;
  readonly fillId: string;
  readonly fee: DecimalText;
}

export interface FundingRow {
  readonly market: MarketKey;
  readonly payment: FundingPayment;
}

/** A venue order as it last stood. The orders of one `chain` replaced one another, by rising `id`. */
export interface OrderRow {
  readonly id: number;
  readonly market: MarketKey;
  readonly chain: string;
  readonly clientId: string;
  readonly venueId: string | undefined;
  readonly side: Side;
  readonly intent: 'quote' | 'take';
  readonly price: DecimalText;
  readonly size: DecimalText;
  readonly filled: DecimalText;
  readonly phase: Phase;
  readonly timeMs: number;
}

export interface EventRow {
  readonly timeMs: number;
  readonly kind: string;
  readonly market: MarketKey | undefined;
  /** JSON. */
  readonly detail: string;
}
