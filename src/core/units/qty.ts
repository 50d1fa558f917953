import { Decimal } from 'decimal.js';
import type { DecimalText } from '../venue/index.js';

/**
 * An exact size, in units of 10^-12. It is finer than a lot, because other programs' fills and
 * settlements need not be whole lots, and a venue may change the lot under resting orders.
 */
export type Qty = bigint;

const DECIMALS = 12;
const UNIT = 10 ** DECIMALS;

export function parseQty(text: DecimalText): Qty {
  const point = text.indexOf('.');
  const whole = point < 0 ? text : text.slice(0, point);
  const fraction = point < 0 ? '' : text.slice(point + 1, point + 1 + DECIMALS);
  return BigInt(whole + fraction.padEnd(DECIMALS, '0'));
}

export function formatQty(qty: Qty): DecimalText {
  return qty < 0n ? `-${placePoint(String(-qty), DECIMALS)}` : placePoint(String(qty), DECIMALS);
}

/** Writes the whole number `digits` divided by 10^`decimals`, without trailing zeros. */
export function placePoint(digits: string, decimals: number): DecimalText {
  const padded = digits.padStart(decimals + 1, '0');
  const point = padded.length - decimals;
  let end = padded.length;
  while (end > point && padded[end - 1] === '0') end--;
  return end === point ? padded.slice(0, point) : `${padded.slice(0, point)}.${padded.slice(point, end)}`;
}

/** Keeps the 15 digits that a float is sure of, so that 0.7 * 0.1 is 0.07 and not a lot less. */
export function qtyFromNumber(value: number): Qty {
  if (Math.abs(value) < 1000) return BigInt(Math.round(value * UNIT));
  return qtyFromDecimal(new Decimal(value.toPrecision(15)));
}

export function qtyFromDecimal(value: Decimal): Qty {
  return parseQty(value.toFixed(DECIMALS));
}

export function qtyToNumber(qty: Qty): number {
  return Number(qty) / UNIT;
}

export function minQty(a: Qty, b: Qty): Qty {
  return a < b ? a : b;
}

export function maxQty(a: Qty, b: Qty): Qty {
  return a > b ? a : b;
}

export function absQty(qty: Qty): Qty {
  return qty < 0n ? -qty : qty;
}
