import type { Outcome, Side } from './commands.js';
import type { FundsEvent } from './funds.js';
import type { DecimalText } from './instrument.js';

/** What a venue tells the core. Events may come late, twice, or in any order. */
export type VenueEvent =
  | BookEvent
  /** The book has not changed and the venue has just confirmed that. */
  | { readonly type: 'book-confirmed'; readonly symbol: string }
  /** A sequence gap or a closed feed. The adapter fetches a new snapshot by itself. */
  | { readonly type: 'book-lost'; readonly symbol: string; readonly detail: string }
  | { readonly type: 'trade'; readonly trade: Trade }
  /** Up means logged in, with the order and fill streams confirmed. */
  | { readonly type: 'link'; readonly up: boolean; readonly detail: string }
  | { readonly type: 'outcome'; readonly commandId: number; readonly outcome: Outcome }
  | { readonly type: 'order'; readonly report: OrderReport }
  | { readonly type: 'fill'; readonly fill: Fill }
  | FeeEvent
  | FundsEvent
  /** A private message could not be read, so something may have been missed. */
  | { readonly type: 'resync'; readonly detail: string }
  | AlertEvent;

/** Market data only shapes signals, so it is in floats. */
export type BookLevel = readonly [price: number, size: number];

export interface BookEvent {
  readonly type: 'book';
  readonly symbol: string;
  /** A snapshot replaces the book. Otherwise each size is a level's new total, and 0 removes it. */
  readonly snapshot: boolean;
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
  /** When the venue made the update, on our wall clock. A backlog shows as a growing lag. */
  readonly timeMs?: number | undefined;
}

export interface Trade {
  readonly symbol: string;
  readonly price: number;
  readonly size: number;
  /** The taker's side: `bid` is a buy. */
  readonly side: Side | undefined;
  readonly timeMs: number;
}

/** The state of one venue order of ours. Other programs' orders are never reported. */
export interface OrderReport {
  readonly symbol: string;
  readonly clientId: string;
  readonly venueId: string;
  readonly side: Side;
  /** `closed` is final, and its `filled` must be the order's last word. */
  readonly status: 'open' | 'closed';
  readonly price: DecimalText;
  /** This venue order's whole size, its fills included. */
  readonly size: DecimalText;
  readonly filled: DecimalText;
  /** Needed only where the dialect has no fill history. */
  readonly averagePrice?: DecimalText | undefined;
  /** Venue time of the change. Needed where ids survive an amend, to tell old news from new. */
  readonly updatedAtMs?: number | undefined;
  /** The order rests without a protection that was asked for, such as post-only: cancel it. */
  readonly unsafe?: boolean | undefined;
}

/** A fill on the account, whoever placed the order. */
export interface Fill {
  readonly symbol: string;
  /** The same in replies, streams and history, and unique within the symbol. */
  readonly id: string;
  /** A second name, where the venue does not promise that `id` is the same after a restart. */
  readonly alias?: string | undefined;
  /** Its id under the protocol without history, where the dialect's `historyIsNew`. */
  readonly formerId?: string | undefined;
  readonly venueId: string;
  /** Present only when it is one of ours and the message carries it. */
  readonly clientId?: string | undefined;
  readonly side: Side;
  readonly price: DecimalText;
  readonly size: DecimalText;
  /** Positive when paid. In the quote currency, or in the base asset on an inverse contract. */
  readonly fee: DecimalText;
  readonly maker: boolean;
  /** Set where the venue closed our position. Our own order, filled by another's liquidation, is not forced. */
  readonly forced?: 'liquidation' | 'deleveraging' | 'delivery' | undefined;
  /** Venue time. */
  readonly timeMs: number;
  /** The order's filled total after this fill. Needed only where the dialect has no fill history. */
  readonly orderFilled?: DecimalText | undefined;
}

/** The true fee of a fill, where the venue reports it apart from the fill. It replaces the estimate. */
export interface FeeEvent {
  readonly type: 'fee';
  readonly symbol: string;
  readonly fillId: string;
  readonly fee: DecimalText;
}

/** The venue, or something it did, calls for a stop: on one symbol, or on the whole account. */
export interface AlertEvent {
  readonly type: 'alert';
  readonly symbol?: string | undefined;
  readonly detail: string;
  /** Without it the market halts until a person lifts the halt. */
  readonly pauseMs?: number | undefined;
}
