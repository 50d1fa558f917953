import type { DecimalText, Instrument, Side } from '../venue/index.js';
import { minQty, parseQty, placePoint, type Qty, qtyFromNumber, qtyToNumber } from './qty.js';

/** A price as a whole number of the instrument's finest tick. */
export type Ticks = number;

interface Fitted {
  readonly wanted: Qty;
  readonly size: Qty;
  /** The size as a float. */
  readonly amount: number;
}

/** The prices and sizes that an instrument allows. */
export class Grid {
  readonly lot: Qty;
  private readonly minSize: Qty;
  private readonly maxSize: Qty | undefined;
  private readonly minNotional: number;
  private readonly maxNotional: number;
  /** The tick is `tickUnits` / `scale`, both whole. */
  private readonly tickUnits: number;
  private readonly decimals: number;
  private readonly scale: number;
  /** Descending. */
  private readonly steps: readonly { above: Ticks; ticks: Ticks }[];
  /** Most ladders have one size, and bigint arithmetic is a large part of an update's cost. */
  private fitted: Fitted = { wanted: 0n, size: 0n, amount: 0 };

  constructor(readonly instrument: Instrument) {
    const [whole = '', fraction = ''] = instrument.tick.split('.');
    this.decimals = fraction.length;
    this.scale = Number(`1e${this.decimals}`);
    this.tickUnits = Number(whole + fraction);
    this.lot = parseQty(instrument.lot);
    if (!(this.tickUnits > 0 && this.lot > 0n)) {
      throw new Error(`${instrument.symbol} has tick ${instrument.tick} and lot ${instrument.lot}`);
    }
    this.minSize = parseQty(instrument.minSize);
    this.maxSize = instrument.maxSize === undefined ? undefined : parseQty(instrument.maxSize);
    this.minNotional = Number(instrument.minNotional ?? 0);
    this.maxNotional = Number(instrument.maxNotional ?? Number.POSITIVE_INFINITY);
    this.steps = (instrument.tickSteps ?? [])
      .map((step) => ({ above: this.inTicks(Number(step.above)), ticks: this.inTicks(Number(step.tick)) }))
      .reverse();
  }

  /** The nearest allowed price that is no more aggressive: bids round down, asks up. */
  round(side: Side, price: number): Ticks {
    return this.snap(side, this.inTicks(price));
  }

  /** The most aggressive allowed price on `side` that would not trade with an order at `price`. */
  shortOf(side: Side, price: number): Ticks {
    const ticks = this.inTicks(price);
    return this.snap(side, side === 'bid' ? Math.ceil(ticks) - 1 : Math.floor(ticks) + 1);
  }

  /** One correctly rounded division, so it equals the float parsed from the same price on the wire. */
  price(ticks: Ticks): number {
    return (ticks * this.tickUnits) / this.scale;
  }

  format(ticks: Ticks): DecimalText {
    const units = ticks * this.tickUnits;
    const exact = Number.isSafeInteger(units) ? units : BigInt(ticks) * BigInt(this.tickUnits);
    return placePoint(String(exact), this.decimals);
  }

  /** In the quote currency. */
  notional(size: Qty, price: number): number {
    return this.instrument.kind === 'inverse' ? qtyToNumber(size) : qtyToNumber(size) * price;
  }

  /** The size that is worth `notional` at `price`. */
  sizeWorth(notional: number, price: number): Qty {
    return qtyFromNumber(this.instrument.kind === 'inverse' ? notional : notional / price);
  }

  /** The largest size up to `wanted` that one order may have, or 0 where there is none. */
  fit(wanted: Qty, price: number): Qty {
    if (wanted !== this.fitted.wanted) this.fitted = this.inLots(wanted);
    const { size, amount } = this.fitted;
    const notional = this.instrument.kind === 'inverse' ? amount : amount * price;
    if (notional <= this.maxNotional) return notional >= this.minNotional ? size : 0n;
    return this.inLots(this.sizeWorth(this.maxNotional, price)).size;
  }

  private inLots(wanted: Qty): Fitted {
    const capped = this.maxSize === undefined ? wanted : minQty(wanted, this.maxSize);
    const lots = capped - (capped % this.lot);
    const size = lots > 0n && lots >= this.minSize ? lots : 0n;
    return { wanted, size, amount: qtyToNumber(size) };
  }

  /** Float noise, as in 0.1 + 0.2, must not push a price over to the next tick. */
  private inTicks(price: number): number {
    const ticks = (price * this.scale) / this.tickUnits;
    const nearest = Math.round(ticks);
    return Math.abs(ticks - nearest) <= nearest * 1e-14 ? nearest : ticks;
  }

  private snap(side: Side, ticks: number): Ticks {
    const step = this.steps.length === 0 ? 1 : (this.steps.find(({ above }) => ticks > above)?.ticks ?? 1);
    return (side === 'bid' ? Math.floor(ticks / step) : Math.ceil(ticks / step)) * step;
  }
}
