import type { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { Exact, type Market } from '../exchange/market.js';
import type { Fill, Lots } from '../exchange/types.js';

const ZERO = new Exact(0);

/** One market's profit since the last settlement, which the venue calls the session. */
export class DayBook {
  size: Lots = 0;
  /** Without fees, and with funding. */
  realised = ZERO;
  funding = ZERO;
  /** Funding that no row of the transaction log has shown yet. */
  private unlogged = ZERO;
  /** What the position was worth when it was opened or last settled. */
  private basis = ZERO;

  constructor(readonly market: Market) {}

  get isEmpty(): boolean {
    return this.size === 0 && this.realised.isZero() && this.unlogged.isZero();
  }

  unrealised(price: DecimalText = this.market.markPrice()): Decimal {
    return this.market.proceeds(price, this.size).minus(this.basis);
  }

  accrue(amount: DecimalText): void {
    this.funding = this.funding.plus(amount);
    this.realised = this.realised.plus(amount);
    this.unlogged = this.unlogged.plus(amount);
  }

  /** The funding since the last call, for the next row of the log. */
  takeInterest(): Decimal {
    const interest = this.unlogged;
    this.unlogged = ZERO;
    return interest;
  }

  trade({ order, price, size }: Fill): void {
    const at = this.market.prices.text(price);
    const change = order.side === 'buy' ? size : -size;
    const closed = change * this.size < 0 ? Math.sign(this.size) * Math.min(size, Math.abs(this.size)) : 0;
    const closedBasis = closed === 0 ? ZERO : this.basis.times(closed).div(this.size);
    this.realised = this.realised.plus(this.market.proceeds(at, closed)).minus(closedBasis);
    this.basis = this.basis.minus(closedBasis).plus(this.market.proceeds(at, change + closed));
    this.size += change;
  }

  /** Starts a new session at this price, and returns the profit of the old one. */
  settle(price: DecimalText): Decimal {
    const profit = this.realised.plus(this.unrealised(price));
    this.basis = this.market.proceeds(price, this.size);
    this.realised = ZERO;
    this.funding = ZERO;
    return profit;
  }
}
