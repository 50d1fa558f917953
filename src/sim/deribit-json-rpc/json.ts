import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

type FloatStyle = DeribitJsonRpcSwitches['floats'];

/** A price, size or sum of money. Unlike a count or a time, it is written with a point or an exponent. */
export class Float {
  constructor(readonly text: DecimalText) {}
}

export function float(value: DecimalText | number | Decimal): Float {
  return new Float(typeof value === 'string' ? value : new Decimal(value).toFixed());
}

/** Like `JSON.stringify`, but floats are written as the venue writes them, and big integers whole. */
export function toJson(value: unknown, style: FloatStyle): string {
  if (value instanceof Float) return floatText(value.text, style);
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, style)).join(',')}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([name, field]) => `"${name}":${toJson(field, style)}`).join(',')}}`;
}

function floatText(text: DecimalText, style: FloatStyle): string {
  if (style === 'plain') return text;
  const sign = text.startsWith('-') ? '-' : '';
  const [whole = '', fraction = ''] = text.slice(sign.length).split('.');
  const first = (whole + fraction).search(/[1-9]/);
  if (first < 0) return '0.0';
  const digits = (whole + fraction).slice(first).replace(/0+$/, '');
  const withExponent = `${sign}${digits[0]}.${digits.slice(1) || '0'}e${whole.length - first - 1}`;
  const withPoint = `${sign}${whole}.${fraction || '0'}`;
  return style === 'exponents' || withExponent.length <= withPoint.length ? withExponent : withPoint;
}
