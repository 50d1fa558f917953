import type { DecimalText } from './instrument.js';

export type Side = 'bid' | 'ask';

/** What the core asks of a venue. Prices and sizes are on the grid and ready to send. */
export type Command = PlaceCommand | AmendCommand | CancelCommand;

interface CommandBase {
  /** Names this command in its `outcome` event. */
  readonly id: number;
  readonly symbol: string;
  readonly side: Side;
  /** The order that is placed, or the one that is amended or cancelled. */
  readonly clientId: string;
}

export interface PlaceCommand extends CommandBase {
  readonly action: 'place';
  /** A `quote` rests. A `take` trades at once, up to its price, and never rests. */
  readonly intent: 'quote' | 'take';
  /** On a `take` that closes the position. The venue, if it can, must not let it go past zero. */
  readonly reduceOnly?: true;
  readonly price: DecimalText;
  readonly size: DecimalText;
}

export interface AmendCommand extends CommandBase {
  readonly action: 'amend';
  readonly venueId: string;
  /** Differs from `clientId` only where the dialect's identity is `new-ids`. */
  readonly newClientId: string;
  readonly price: DecimalText;
  /** Already counted as the dialect's `amend.size` says. */
  readonly size: DecimalText;
}

export interface CancelCommand extends CommandBase {
  readonly action: 'cancel';
  /** Absent for an order that the venue has not named yet. */
  readonly venueId?: string | undefined;
}

/** The venue's answer to one command. What rests afterwards is told by order reports. */
export type Outcome =
  /** Received, which proves no more than that. `venueId` names the placed or replacing order. */
  | { readonly kind: 'accepted'; readonly venueId?: string | undefined }
  /** The command placed nothing. After an amend or a cancel the core checks on the old order. */
  | ({ readonly kind: 'refused' } & Rejection)
  /** An amend removed the old order and nothing took its place. */
  | ({ readonly kind: 'removed' } & Rejection)
  /** It may or may not have taken effect. Only a query can tell. */
  | { readonly kind: 'unknown'; readonly detail: string };

export type Rejection = Readonly<{ reason: RejectReason; detail: string }>;

/** Each reason says how much the refusal holds back, so an adapter picks the narrowest that is true. */
export type RejectReason =
  /** Never left this process. */
  | 'offline'
  /** The whole account backs off. */
  | 'rate-limit'
  /** Too many requests on this symbol, which alone slows down. */
  | 'symbol-rate-limit'
  | 'not-found'
  | 'not-amendable'
  /** Another request on the same order was still at work. The order is looked up, and a cancel is repeated. */
  | 'busy'
  | 'would-cross'
  /** Reached the venue after its timestamp or validity ran out. */
  | 'expired'
  /** Off the tick or outside a band. That level waits, and the market's rules are read again. */
  | 'bad-price'
  /** Off the lot, too small or too large. That level waits, and the market's rules are read again. */
  | 'bad-size'
  /** No margin, credit or position allowance for more. The side keeps what it has and stops growing. */
  | 'no-funds'
  /** No place for another order. The side keeps what it has and stops growing. */
  | 'too-many-orders'
  /** Maintenance, settlement or delisting. The symbol waits, and its rules are read again. */
  | 'market-closed'
  | 'not-authorised'
  | 'other';

/** Refusals that a change in the market's rules would explain. */
export const ABOUT_RULES: readonly RejectReason[] = ['bad-price', 'bad-size', 'market-closed'];
