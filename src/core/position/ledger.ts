import { Decimal } from 'decimal.js';
import type { SavedLedger } from '../saved.js';
import { absQty, formatQty, minQty, parseQty, type Qty, qtyToNumber } from '../units/index.js';
import type { DecimalText, Instrument } from '../venue/index.js';

/** Wide enough for a 64-bit size times a 64-bit price. Only divisions round. */
export const Money = Decimal.clone({ precision: 40 });

/** What a size is worth in the P&L currency: the quote currency, or the base asset on an inverse contract. */
export function worth(kind: Instrument['kind'], size: Qty, price: Decimal.Value): Decimal {
  const amount = new Money(formatQty(size));
  return kind === 'linear' ? amount.times(price) : amount.div(price);
}

/** A position and its P&L, by average cost. */
export class Ledger {
  position: Qty;
  /** Before fees. */
  realised: Decimal;
  fees: Decimal;
  /** Received, and the part of that which was booked on a later day than its own. */
  funding: Decimal;
  lateFunding: number;
  /** The position's worth at entry, signed like it. Undefined until there is a price to put on it. */
  private cost: Decimal | undefined;

  constructor(
    private readonly kind: Instrument['kind'],
    saved: SavedLedger = { position: '0', cost: '0', realised: '0', fees: '0' },
  ) {
    this.position = parseQty(saved.position);
    this.cost = saved.cost === undefined ? undefined : new Money(saved.cost);
    this.realised = new Money(saved.realised);
    this.fees = new Money(saved.fees);
    this.funding = new Money(saved.funding ?? 0);
    this.lateFunding = saved.lateFunding ?? 0;
  }

  /** Starts from a position that was there before us. */
  open(position: Qty, entryPrice: DecimalText | undefined): void {
    this.position = position;
    this.cost = Number(entryPrice) > 0 ? worth(this.kind, position, entryPrice ?? 0) : undefined;
  }

  /** Books a trade, negative for a sale, and returns the P&L that it realises. */
  trade(size: Qty, price: Decimal.Value): Decimal {
    let cost = this.cost ?? worth(this.kind, this.position, price);
    let gain = new Money(0);
    let opening = size;
    if (this.position * size < 0n) {
      const amount = minQty(absQty(size), absQty(this.position));
      const closing = this.position > 0n ? amount : -amount;
      const released =
        closing === this.position ? cost : cost.times(String(closing)).div(String(this.position));
      gain = this.gain(worth(this.kind, closing, price), released);
      cost = cost.minus(released);
      opening += closing;
    }
    this.cost = cost.plus(worth(this.kind, opening, price));
    this.position += size;
    this.realised = this.realised.plus(gain);
    return gain;
  }

  charge(fee: Decimal.Value): void {
    this.fees = this.fees.plus(fee);
  }

  receive(funding: Decimal.Value, late: boolean): void {
    this.funding = this.funding.plus(funding);
    if (late) this.lateFunding += Number(funding);
    this.cached = undefined;
  }

  get entryPrice(): number | undefined {
    if (this.position === 0n || !this.cost) return undefined;
    const perUnit = this.floats(this.cost).cost / qtyToNumber(this.position);
    return this.kind === 'linear' ? perUnit : 1 / perUnit;
  }

  unrealised(mark: number): Decimal {
    const value = worth(this.kind, this.position, mark);
    this.cost ??= value;
    return this.gain(value, this.cost);
  }

  /** Realised and unrealised, after fees and with funding. It is a float for limits and displays, and is never booked. */
  pnl(mark: number): number {
    const size = qtyToNumber(this.position);
    this.cost ??= worth(this.kind, this.position, mark);
    const { cost, closed } = this.floats(this.cost);
    return closed + (this.kind === 'linear' ? size * mark - cost : cost - size / mark);
  }

  describe(mark?: number): Record<'position' | 'realised' | 'unrealised' | 'fees' | 'funding', DecimalText> {
    return {
      position: formatQty(this.position),
      realised: this.realised.toDecimalPlaces(12).toFixed(),
      unrealised: mark === undefined ? '0' : this.unrealised(mark).toDecimalPlaces(12).toFixed(),
      fees: this.fees.toFixed(),
      funding: this.funding.toFixed(),
    };
  }

  save(): SavedLedger {
    return {
      position: formatQty(this.position),
      cost: this.cost?.toFixed(),
      realised: this.realised.toFixed(),
      fees: this.fees.toFixed(),
      funding: this.funding.toFixed(),
      lateFunding: this.lateFunding,
    };
  }

  /** An inverse contract is worth less of the base asset as the price rises. */
  private gain(value: Decimal, cost: Decimal): Decimal {
    return this.kind === 'linear' ? value.minus(cost) : cost.minus(value);
  }

  private cached: { from: readonly [Decimal, Decimal]; cost: number; closed: number } | undefined;

  /** Converting a decimal is slow, and loss limits ask ten times a second. Every trade makes a new `cost`. */
  private floats(cost: Decimal): { cost: number; closed: number } {
    if (this.cached?.from[0] !== cost || this.cached.from[1] !== this.fees) {
      const closed = this.realised.minus(this.fees).plus(this.funding).toNumber();
      this.cached = { from: [cost, this.fees], cost: cost.toNumber(), closed };
    }
    return this.cached;
  }
}
