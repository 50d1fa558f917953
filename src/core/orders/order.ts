import { maxQty, minQty, type Qty } from '../units/index.js';
import type { Command, DecimalText, Side } from '../venue/index.js';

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
  | 'hedge'
  /** To close the position. */
  | 'flatten';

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
  readonly filled: Qty;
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

/** The order that a new one replaces, until the new one is seen on the venue. */
export interface Origin {
  readonly order: Order;
  readonly ceiling: Qty;
}

/** One order on the venue. It changes only by the events in `events.ts`. */
export class Order {
  readonly venueId: string | undefined;
  readonly phase: Phase = 'pending';
  readonly priceText: DecimalText;
  /** For comparing only. */
  readonly price: number;
  readonly size: Qty;
  /** Fills that are in the position. */
  readonly booked: Qty = 0n;
  /** The filled total in the venue's reports, which can run ahead of the fills themselves. */
  readonly reported: Qty = 0n;
  readonly updatedAtMs: number | undefined;

  /** The command in flight. */
  readonly request: Command | undefined;
  /** Where ids survive an amend, it waits here. Otherwise this order is the `origin` of the `next` one. */
  readonly amend: Amend | undefined;
  readonly next: Order | undefined;
  readonly origin: Origin | undefined;
  /** Set once the order is to be cancelled, whatever the targets are. */
  readonly retired: Reason | undefined;
  readonly refusals: number = 0;
  readonly cancelsSent: number = 0;
  /** No command before this time. */
  readonly holdUntilMs: number = 0;

  /** When to look the order up, if nothing has settled its state by then. */
  readonly checkAtMs: number = Number.POSITIVE_INFINITY;
  readonly checks: number = 0;
  /** If a lookup from this time on does not find the order, its level gets another one. */
  readonly replaceableAtMs: number = Number.POSITIVE_INFINITY;
  /** If a lookup from this time on does not find the order, it is over. */
  readonly expiresAtMs: number = 0;
  /** The store's revision at its last change. The answer to a query made before that may be out of date. */
  readonly revision: number = 0;

  constructor(
    readonly clientId: string,
    readonly side: Side,
    readonly intent: 'quote' | 'take',
    terms: Terms,
    readonly createdAtMs: number,
    readonly quote: Quote = { id: clientId, filled: 0n },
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
