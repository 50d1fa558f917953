import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { malformed, readDecimal } from '../transport/json.js';

const SURE_DIGITS = 15;
const SIZE_PLACES = 12;

/** The venue writes floats, such as `5.0e-8`. A float's shortest decimal form is the number that it wrote. */
export function readNumber(value: unknown, what: string): DecimalText {
  if (typeof value !== 'number' || !Number.isFinite(value)) return readDecimal(value, what);
  const text = String(value);
  return text.includes('e') ? new Decimal(text).toFixed() : text;
}

/** A total that was summed in floats, such as 0.30000000000000004, is read without its noise. */
export function readSize(value: unknown, what: string): DecimalText {
  const text = readNumber(value, what);
  if (text.length <= SIZE_PLACES || !text.includes('.')) return text;
  return new Decimal(text).toSignificantDigits(SURE_DIGITS).toDecimalPlaces(SIZE_PLACES).toFixed();
}

export function readPositiveSize(value: unknown, what: string): DecimalText {
  return positive(readSize(value, what), what);
}

export function readPrice(value: unknown, what: string): DecimalText {
  return positive(readNumber(value, what), what);
}

function positive(text: DecimalText, what: string): DecimalText {
  if (!(Number(text) > 0)) throw malformed(what, 'more than 0', text);
  return text;
}
