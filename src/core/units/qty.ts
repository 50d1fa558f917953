import { Decimal } from 'decimal.js';
import type { DecimalText } from '../venue/index.js';

/**
 * An exact size, in units of 10^-12. It is finer than a lot, because other programs' fills and
 * settlements need not be whole lots, and a venue may change the lot under resting orders.
 */
export type Qty = bigint;

const DECIMALS = 12;
const UNIT = 10 ** DECIMALS;

/** Orders and their reports repeat one size, and turning a bigint into text or back is slow. */
let written = { qty: 0n, text: '0' };

export function parseQty(text: DecimalText): Qty {
  if (text === '0') return 0n;
  if (text === written.text) return written.qty;
  const point = text.indexOf('.');
  const whole = point < 0 ? text : text.slice(0, point);
  const fraction = point < 0 ? '' : text.slice(point + 1, point + 1 + DECIMALS);
  return BigInt(whole + fraction.padEnd(DECIMALS, '0'));
}

export function formatQty(qty: Qty): DecimalText {
  if (qty <= 0n) return qty === 0n ? '0' : `-${formatQty(-qty)}`;
  if (qty !== written.qty) written = { qty, text: placePoint(String(qty), DECIMALS) };
  return written.text;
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
  const text = value.toPrecision(15);
  return Math.abs(value) < 1e14 ? parseQty(text) : qtyFromDecimal(new Decimal(text));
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
