import { Decimal } from 'decimal.js';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import { BookSide } from './book-side.js';
import { Grid } from './grid.js';
import type { Depth, Lots, Order, Position, RuleBreach, RuleChange, Side, Ticks } from './types.js';

export const Exact = Decimal.clone({ precision: 40 });
/** Where a quotient does not end, as on an inverse contract. */
const QUOTIENT_DECIMALS = 18;
const AVERAGE_DECIMALS = 10;

export function opposite(side: Side): Side {
  return side === 'buy' ? 'sell' : 'buy';
}

export function sum(a: DecimalText, b: DecimalText): DecimalText {
  return new Exact(a).plus(b).toFixed();
}

/** One instrument's grids, rules, book and position. Only the exchange changes the last two. */
export class Market {
  readonly symbol: string;
  /** The grids that the market was listed with. After a rule change, `instrument` has coarser steps. */
  readonly prices: Grid;
  readonly sizes: Grid;
  readonly sides: Readonly<Record<Side, BookSide>> = { buy: new BookSide('buy'), sell: new BookSide('sell') };
  position: Position = { size: 0, entryPrice: '0' };
  /** The most orders that the account has had resting on one side. */
  mostOrdersOnOneSide = 0;
  /** Set it to false to halt the market: new orders and amends are then refused. */
  tradable: boolean;
  listed = true;
  /** Orders further than this from the mark are refused, on either side. */
  bandBps: number | undefined;
  /** The venue's instrument list shows a step that no client can use. */
  rulesMalformed = false;
  /** Outside takers pass the account's orders by, as when nobody has credit left with it. */
  ordersHidden = false;
  /** What fills have paid and cost, fees included, in the settlement currency. */
  cashFlow = new Exact(0);
  leverage = 10;
  /** The share of the position's value that the account must keep. */
  maintenanceRate: DecimalText = '0.005';
  /** For the next payment. Longs pay when it is positive. */
  fundingRate: DecimalText = '0.0001';
  /** Undefined on a perpetual. */
  expiresAtMs: number | undefined;
  /** Takes the place of the outside mid, as an index does that ignores a spike in the book. */
  pinnedMark: Ticks | undefined;
  /** The mark when the outside market last had a book. */
  lastMark: Ticks | undefined;
  /** For a market whose fee is not a share of the trade's value, such as an option. */
  feeRule: ((value: DecimalText, size: Lots, bps: number) => DecimalText) | undefined;
  /** How many steps of each grid make one tick, and one lot, under the present rules. */
  private steps = { tick: 1, lot: 1 };

  constructor(public instrument: Instrument) {
    this.symbol = instrument.symbol;
    this.prices = new Grid(instrument.tick);
    this.sizes = new Grid(instrument.lot);
    this.tradable = instrument.tradable;
  }

  changeRules(change: RuleChange): void {
    const rules = { ...this.instrument, ...change };
    this.steps = { tick: this.prices.steps(rules.tick), lot: this.sizes.steps(rules.lot) };
    const minSize = new Exact(rules.minSize).toNearest(rules.lot, Exact.ROUND_UP).toFixed();
    this.instrument = { ...rules, minSize };
  }

  /** The outside market's mid, unless a mark is pinned. Undefined while it has no book. */
  mark(): Ticks | undefined {
    if (this.pinnedMark !== undefined) return this.pinnedMark;
    const [bid, ask] = [this.sides.buy.bestOutside(), this.sides.sell.bestOutside()];
    return bid === undefined || ask === undefined ? (bid ?? ask) : Math.round((bid + ask) / 2);
  }

  /** What the position is valued at, also while there is no book. */
  markPrice(): DecimalText {
    const mark = this.mark() ?? this.lastMark;
    return mark === undefined ? this.position.entryPrice : this.prices.text(mark);
  }

  /** What selling `size` at a price brings in. Selling an inverse contract buys dollars with the coin. */
  proceeds(price: DecimalText, size: Lots): Decimal {
    if (size === 0) return new Exact(0);
    return this.instrument.kind === 'linear' ? this.valueAt(price, size) : this.valueAt(price, -size);
  }

  /** The public book, which includes the account's orders. */
  depth(levels = Number.POSITIVE_INFINITY): Depth {
    return { bids: this.sides.buy.levels(levels), asks: this.sides.sell.levels(levels) };
  }

  outsideDepth(): Depth {
    return { bids: this.sides.buy.outsideLevels(), asks: this.sides.sell.outsideLevels() };
  }

  best(side: Side): Ticks | undefined {
    return this.sides[side].best();
  }

  /** The account's resting orders on one side. Servers enforce their own caps with it. */
  orderCount(side: Side): number {
    return this.sides[side].orderCount;
  }

  wouldCross(side: Side, price: Ticks): boolean {
    const other = this.sides[opposite(side)];
    const best = other.best();
    return best !== undefined && other.reaches(best, price);
  }

  /** How many of the finest ticks make one tick at this price. */
  tickAt(price: Ticks): Ticks {
    const step = this.instrument.tickSteps?.findLast(({ above }) => price > this.prices.steps(above));
    return Math.max(this.steps.tick, step === undefined ? 1 : this.prices.steps(step.tick));
  }

  /** Snaps a float to a legal price away from the middle, so that it never narrows the spread. */
  restingPrice(side: Side, price: number): Ticks {
    const fine = this.prices.snap(price, side === 'buy' ? 'down' : 'up');
    const tick = this.tickAt(fine);
    return (side === 'buy' ? Math.floor(fine / tick) : Math.ceil(fine / tick)) * tick;
  }

  breach(price: Ticks, size: Lots): RuleBreach | undefined {
    const { minSize, maxSize, minNotional, maxNotional } = this.instrument;
    if (!this.tradable) return 'not-tradable';
    if (!Number.isSafeInteger(price) || price <= 0 || price % this.tickAt(price) !== 0) return 'bad-price';
    if (!Number.isSafeInteger(size) || size <= 0 || size % this.steps.lot !== 0) return 'bad-size';
    const amount = new Exact(this.sizes.padded(size));
    if (amount.lt(minSize)) return 'below-min-size';
    if (maxSize !== undefined && amount.gt(maxSize)) return 'above-max-size';
    const notional = this.notional(price, size);
    if (minNotional !== undefined && notional.lt(minNotional)) return 'below-min-notional';
    if (maxNotional !== undefined && notional.gt(maxNotional)) return 'above-max-notional';
    if (this.bandBps === undefined) return undefined;
    const offMarkBps = (price / (this.mark() ?? price) - 1) * 10_000;
    if (Math.abs(offMarkBps) <= this.bandBps) return undefined;
    return offMarkBps > 0 ? 'above-band' : 'below-band';
  }

  /** In the quote currency. */
  notional(price: Ticks, size: Lots): Decimal {
    const amount = new Exact(this.sizes.padded(size));
    return this.instrument.kind === 'inverse' ? amount : amount.times(this.prices.padded(price));
  }

  /** In the settlement currency: quote on a linear market, base on an inverse one. */
  value(price: Ticks, size: Lots): DecimalText {
    return this.valueAt(this.prices.padded(price), size).toFixed();
  }

  fee(value: DecimalText, size: Lots, liquidity: 'maker' | 'taker', specialBps?: number): DecimalText {
    const bps =
      specialBps ?? (liquidity === 'maker' ? this.instrument.makerFeeBps : this.instrument.takerFeeBps);
    if (this.feeRule) return this.feeRule(value, size, bps);
    return new Exact(value).times(bps).div(10_000).toDecimalPlaces(QUOTIENT_DECIMALS).toFixed();
  }

  /** `0` before the first fill. */
  averagePrice(order: Pick<Order, 'filled' | 'filledValue'>): DecimalText {
    return order.filled === 0 ? '0' : this.priceOf(new Exact(order.filledValue), order.filled);
  }

  positionAfter(side: Side, price: Ticks, size: Lots): Position {
    const held = this.position;
    const change = side === 'buy' ? size : -size;
    const after = held.size + change;
    if (after === 0) return { size: 0, entryPrice: '0' };
    if (Math.sign(after) !== Math.sign(held.size))
      return { size: after, entryPrice: this.prices.text(price) };
    if (Math.abs(after) < Math.abs(held.size)) return { size: after, entryPrice: held.entryPrice };
    const cost = this.valueAt(held.entryPrice, Math.abs(held.size)).plus(this.value(price, size));
    return { size: after, entryPrice: this.priceOf(cost, Math.abs(after)) };
  }

  private valueAt(price: DecimalText, size: Lots): Decimal {
    const amount = new Exact(this.sizes.padded(size));
    if (this.instrument.kind === 'linear') return amount.times(price);
    return amount.div(price).toDecimalPlaces(QUOTIENT_DECIMALS);
  }

  private priceOf(value: Decimal, size: Lots): DecimalText {
    const amount = new Exact(this.sizes.padded(size));
    const price = this.instrument.kind === 'linear' ? value.div(amount) : amount.div(value);
    return price.toDecimalPlaces(Math.max(AVERAGE_DECIMALS, this.prices.decimals)).toFixed();
  }
}
