import type { Mode } from './mode.js';
import type { DecimalText, Side } from './venue/index.js';

/** Where a market's state outlives the process. */
export interface Archive {
  /** The last state stored for this market on this venue and symbol. */
  load(market: { id: string; venue: string; symbol: string }): SavedMarket | undefined;
  /** Asked only about fills too old to be in memory. */
  hasFill(market: string, fillId: string): boolean;
}

/**
 * All that a market needs after a restart, as plain JSON. It must be stored in one transaction with
 * the fills booked up to the moment it was taken, and with the other markets' state of that moment.
 */
export interface SavedMarket {
  /** True when no order was open or unknown, and none could still arrive, from an earlier run either. */
  readonly clean: boolean;
  readonly ledger: SavedLedger;
  readonly fills: SavedFills | undefined;
  readonly mode: { readonly mode: Mode; readonly why: string; readonly flattened?: boolean };
  readonly loss: SavedLoss | undefined;
  /** Of this market alone, for the limit over all markets. */
  readonly ownLoss?: SavedLoss | undefined;
  /** What that came to, so that it counts before the market has started again. */
  readonly dayLoss?: DayLoss | undefined;
  readonly funding?: SavedFunding | undefined;
  readonly adopted?: SavedAdoption | undefined;
  /** In the base asset. */
  readonly unhedged: DecimalText;
  readonly hedgeGroup: SavedMembership | undefined;
  /** Only where the venue has no fill history, so that missed fills can be inferred. */
  readonly orders: readonly SavedOrder[];
  readonly reservedIds: readonly string[];
}

/** One life of a hedge group. A group that breaks up and forms again is another. */
export interface Formation {
  /** The hedge market's id. */
  readonly market: string;
  readonly formedAtMs: number;
}

export interface SavedMembership extends Formation {
  /** In the base asset: what joins `unhedged` if the group proves to have lasted. */
  readonly backlog: DecimalText;
}

export interface SavedLedger {
  readonly position: DecimalText;
  /** The position's value at entry. Undefined until there is a price to put on it. */
  readonly cost: DecimalText | undefined;
  readonly realised: DecimalText;
  readonly fees: DecimalText;
  /** Received, and the part of that which was booked on a later day than its own. */
  readonly funding?: DecimalText;
  readonly lateFunding?: number;
}

/** A difference from the venue's position that was booked without a fill, which may yet be listed. */
export interface SavedAdoption {
  readonly difference: DecimalText;
  readonly price: number;
  readonly cause: 'settlement' | 'unexplained';
  /** The venue's time of the reading that showed it. */
  readonly takenAtMs: number;
}

/** Venue times. */
export interface SavedFunding {
  /** Earlier payments are not ours to count. */
  readonly sinceMs: number;
  /** Payments have been read up to here. */
  readonly syncedMs: number;
  /** The ids of booked payments that may be listed again, with their times. */
  readonly booked: Readonly<Record<string, number>>;
}

/** Venue times. */
export interface SavedFills {
  /** Fills up to here were already in the first position that we read. */
  readonly baselineMs: number;
  readonly latestMs: number;
  /** History has been read up to here. */
  readonly syncedMs: number;
  /** The aliases of booked fills that history may bring again, with their times. */
  readonly aliases?: Readonly<Record<string, number>>;
  /** Only under a dialect whose `historyIsNew`, so a state without it was stored by a run without history. */
  readonly handover?: SavedHandover | 'done' | undefined;
}

/** What a run without fill history had booked, kept until it has been matched with history. */
export interface SavedHandover {
  /** When that run last read the venue's position. */
  readonly checkedMs: number;
  /** History from here on holds every fill that `booked` counts. */
  readonly fromMs: number;
  /** By client id: the booked size of each order that it had not finished with, or may have sent. */
  readonly booked: Readonly<Record<string, DecimalText>>;
}

export interface SavedLoss {
  /** Days since 1970, UTC. */
  readonly day: number;
  readonly dayStartPnl: number;
  readonly peakPnl: number;
  /** The markets whose P&L these figures count, each with its last P&L. */
  readonly parts?: Readonly<Record<string, number>>;
}

/** Negative for a gain. */
export interface DayLoss {
  readonly day: number;
  readonly usd: number;
}

export interface SavedOrder {
  readonly clientId: string;
  readonly venueId: string | undefined;
  readonly side: Side;
  readonly price: DecimalText;
  readonly size: DecimalText;
  readonly booked: DecimalText;
  readonly bookedValue: DecimalText;
  readonly ageMs: number;
}
