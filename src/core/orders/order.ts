import type { Decimal } from 'decimal.js';
import { maxQty, minQty, type Qty } from '../units/qty.js';
import type { Side } from '../venue/commands.js';
import type { Action } from '../venue/dialect.js';
import type { DecimalText } from '../venue/instrument.js';

/** Why a command was sent. */
export type Reason =
  /** The order is more aggressive than the best target. */
  | 'too-aggressive'
  /** A target has no order. */
  | 'gap'
  | 'oversize'
  | 'undersize'
  /** There are more orders than targets. */
  | 'surplus'
  /** What is left of the quote is too small to send. */
  | 'below-minimum'
  /** The market has stopped quoting this side. */
  | 'pulled'
  /** An order of ours that we did not know: from an earlier run, or very late. */
  | 'stray'
  /** A command on the order was refused, or did not show the effect that it should. */
  | 'unconfirmed'
  | 'unsafe'
  | 'hedge';

export type Phase =
  /** Sent, and not yet seen on the venue. */
  | 'pending'
  /** Sent, and a lookup did not find it. It may still turn up, until its request expires. */
  | 'missing'
  | 'open'
  /** No longer resting, but how much of it filled is not yet known. */
  | 'gone'
  | 'closed';

/** A quote: the chain of venue orders that stand for one level, one after the other. */
export interface Quote {
  /** The first order's client id. */
  readonly id: string;
  filled: Qty;
}

export interface Terms {
  readonly price: DecimalText;
  /** The whole size, fills included. */
  readonly size: Qty;
}

/** An amend that has been sent and has not yet shown its effect. */
export interface Amend extends Terms {
  /** The most that the order and its replacement can fill between them. */
  readonly ceiling: Qty;
  readonly mayReissue: boolean;
}

/** One order on the venue. */
export class Order {
  venueId: string | undefined;
  phase: Phase = 'pending';
  priceText: DecimalText;
  /** For comparing only. */
  price: number;
  size: Qty;
  /** Fills that are in the position. */
  booked: Qty = 0n;
  /** The filled total in the venue's reports, which can run ahead of the fills themselves. */
  reported: Qty = 0n;
  updatedAtMs: number | undefined;

  /** The command in flight. */
  request: { readonly id: number; readonly action: Action } | undefined;
  /** Where ids survive an amend, it waits here. Otherwise it is the `origin` of the `next` order. */
  amend: Amend | undefined;
  next: Order | undefined;
  /** The order that this one replaces, until this one is seen on the venue. */
  origin: { readonly order: Order; readonly ceiling: Qty } | undefined;
  /** Set once the order is to be cancelled, whatever the targets are. */
  retired: Reason | undefined;
  refusals = 0;
  cancelsSent = 0;
  /** The level that it was added for, until the add's result is known. */
  placingLevel: number | undefined;
  /** If a lookup from this time on does not find it, its level gets another order. */
  replaceableAtMs = Number.POSITIVE_INFINITY;
  /** No command before this time. */
  holdUntilMs = 0;

  /** When to look the order up, if nothing has settled its state by then. */
  checkAtMs = Number.POSITIVE_INFINITY;
  checks = 0;
  /** A lookup from this time on that does not find the order is final. */
  expiresAtMs = 0;
  /** Orders its changes against queries: an answer to an earlier question proves nothing. */
  revision = 0;

  /** Used where fills have to be inferred from totals. */
  inference: { bookedValue: Decimal; upTo: Qty; averagePrice: DecimalText | undefined } | undefined;

  constructor(
    readonly clientId: string,
    readonly side: Side,
    readonly intent: 'quote' | 'take',
    readonly quote: Quote,
    terms: Terms,
    readonly createdAtMs: number,
  ) {
    this.priceText = terms.price;
    this.price = Number(terms.price);
    this.size = terms.size;
  }

  get filled(): Qty {
    return maxQty(this.booked, this.reported);
  }

  get open(): Qty {
    const { size, filled } = this;
    return filled === 0n ? size : maxQty(0n, size - filled);
  }

  /** The price at which it will rest if all goes well. */
  get intendedPrice(): number {
    return this.amend ? Number(this.amend.price) : this.price;
  }

  /** Whether it rests or may come to. */
  get live(): boolean {
    return this.phase !== 'gone' && this.phase !== 'closed';
  }

  /** Whether it counts toward the venue's caps. An order and its replacement never rest together. */
  get counted(): boolean {
    return this.live && this.origin?.order.phase !== 'open';
  }

  get inDoubt(): boolean {
    return this.checkAtMs !== Number.POSITIVE_INFINITY;
  }

  /** How far it can still move the position, in the worst case. */
  get exposure(): Qty {
    return maxQty(0n, this.ceiling - this.booked);
  }

  private get ceiling(): Qty {
    if (this.phase === 'closed') return this.reported;
    if (this.amend) return this.amend.ceiling;
    if (!this.origin) return this.size;
    const left = this.origin.ceiling - this.origin.order.ceiling;
    return minQty(left, this.size);
  }
}
