import { Decimal } from 'decimal.js';
import type { Room, Target } from '../orders/step.js';
import type { Level } from '../strategy.js';
import {
  type Grid,
  minQty,
  type Qty,
  qtyFromDecimal,
  qtyFromNumber,
  signOf,
  type Ticks,
} from '../units/index.js';
import type { Side } from '../venue/index.js';

const MAX_LEVELS = 1000;
const MAX_CACHED_SIZES = 256;

export interface Placing {
  readonly side: Side;
  readonly grid: Grid;
  readonly fair: number;
  /** How far every price is moved outward. */
  readonly widening: number;
  /** The best price that a quote would trade with. */
  readonly crossesAt: number | undefined;
  /** The strategy's `maxBid` or `minAsk`. */
  readonly bound?: number | undefined;
}

/** Puts levels on the grid and cuts them to the limits, keeping those nearest the touch. Throws on nonsense. */
export function toTargets(levels: readonly Level[], placing: Placing, room: Room): Target[] {
  const { side, grid, fair, widening } = placing;
  const sign = signOf(side);
  const limitTicks = limitOf(placing);
  const targets: Target[] = [];
  let sizeLeft = room.size;
  let notionalLeft = room.notional;
  let level = -1;

  for (const quote of bestFirst(levels, side)) {
    level++;
    const wanted = sizeOf(quote);
    let asked = quote.price - sign * widening;
    let ticks = grid.round(side, asked);
    if ((ticks - limitTicks) * sign > 0) {
      ticks = limitTicks;
      asked = grid.price(ticks);
    }
    const price = grid.price(ticks);
    if (ticks <= 0 || Math.abs(price / fair - 1) * 10_000 > room.distanceBps) continue;

    const uncutSize = grid.fit(minQty(wanted, room.orderSize ?? wanted), price);
    let size = minQty(uncutSize, sizeLeft);
    if (notionalLeft !== undefined) size = minQty(size, grid.sizeWorth(notionalLeft, price));
    if (size < uncutSize) size = grid.fit(size, price);
    if (size === 0n || targets.length >= room.orders) continue;
    const target = { ticks, price, size, level, asked, limitTicks };
    targets.push(size < uncutSize ? { ...target, uncutSize } : target);
    sizeLeft -= size;
    if (notionalLeft !== undefined) notionalLeft -= grid.notional(size, price);
  }
  return targets;
}

/** Why none of these levels became a target. */
export function whyNone(levels: readonly Level[], grid: Grid): string {
  if (levels.length === 0) return 'the strategy gave no levels';
  if (levels.some((level) => grid.fit(sizeOf(level), level.price) > 0n))
    return 'maxPosition, maxDistanceBps or another risk limit allows no level, or it is cooling down';
  const { minSize, lot, minNotional, quote } = grid.instrument;
  const worth = Number(minNotional) > 0 ? `, worth at least ${minNotional} ${quote}` : '';
  const least = Number(minSize) > Number(lot) ? minSize : lot;
  return `every size is below the venue's minimum of ${least}${worth}; raise the strategy's size`;
}

/** The most aggressive price that any order on this side may have. */
function limitOf({ side, grid, crossesAt, bound }: Placing): Ticks {
  const sign = signOf(side);
  const passive = crossesAt === undefined ? sign * Number.POSITIVE_INFINITY : grid.shortOf(side, crossesAt);
  if (bound === undefined) return passive;
  const name = side === 'bid' ? 'maxBid' : 'minAsk';
  if (!Number.isFinite(bound)) throw new Error(`returned ${String(bound)} as ${name}, not a finite number`);
  return sign * Math.min(sign * passive, sign * grid.round(side, bound));
}

function bestFirst(levels: readonly Level[], side: Side): readonly Level[] {
  if (!Array.isArray(levels)) throw new Error(`returned no list of ${side}s`);
  if (levels.length > MAX_LEVELS) throw new Error(`returned more than ${MAX_LEVELS} ${side}s`);
  const sign = signOf(side);
  let sorted = true;
  let last = sign * Number.POSITIVE_INFINITY;
  for (const { price } of levels) {
    if (!Number.isFinite(price)) {
      const given = typeof price === 'number' ? price : `a value of type ${typeof price}`;
      throw new Error(`returned ${given} as the price of one of its ${side}s, not a finite number`);
    }
    sorted &&= (last - price) * sign >= 0;
    last = price;
  }
  return sorted ? levels : levels.toSorted((a, b) => (b.price - a.price) * sign);
}

/** A strategy gives the same few sizes on every update, and parsing them is the slow part. */
const sizes = new Map<Level['size'], Qty>();

function sizeOf({ size }: Level): Qty {
  let qty = sizes.get(size);
  if (qty !== undefined) return qty;
  const value = Number(size);
  if (!(Number.isFinite(value) && value >= 0)) throw new Error(`returned ${String(size)} as a size`);
  qty = typeof size === 'number' ? qtyFromNumber(size) : qtyFromDecimal(new Decimal(String(size)));
  if (sizes.size >= MAX_CACHED_SIZES) sizes.clear();
  sizes.set(size, qty);
  return qty;
}
