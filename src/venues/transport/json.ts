import { Decimal } from 'decimal.js';
import type { BookLevel } from '../../core/venue/events.js';
import type { DecimalText } from '../../core/venue/instrument.js';

export { errorMessage as describeError } from '../../input/error.js';

/** A venue sent something that its protocol does not allow. Every reader here throws only this. */
export class MalformedMessage extends Error {}

export type JsonObject = Readonly<Record<string, unknown>>;

const CANONICAL_DECIMAL = /^(0|-?[1-9]\d*|-?(0|[1-9]\d*)\.\d*[1-9])$/;
const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/i;
const MAX_NUMBER_CHARS = 64;
const MAX_SHOWN_CHARS = 40;

/** `what` names the field, such as `fill.price`. */
export function malformed(what: string, expected: string, value: unknown): MalformedMessage {
  return new MalformedMessage(`${what} should be ${expected}, but is ${show(value)}`);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw malformed('the message', 'JSON', text);
  }
}

export function readObject(value: unknown, what: string): JsonObject {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw malformed(what, 'an object', value);
  }
  return value as JsonObject;
}

export function readArray(value: unknown, what: string): readonly unknown[] {
  if (!Array.isArray(value)) throw malformed(what, 'an array', value);
  return value;
}

export function readString(value: unknown, what: string): string {
  if (typeof value !== 'string') throw malformed(what, 'a string', value);
  return value;
}

export function readEnum<const Value>(value: unknown, allowed: readonly Value[], what: string): Value {
  if (!allowed.includes(value as Value)) throw malformed(what, `one of ${allowed.join(', ')}`, value);
  return value as Value;
}

/**
 * An exact decimal in its shortest plain form. It must come as a string or a safe integer: any other
 * JSON number has been through a float.
 */
export function readDecimal(value: unknown, what: string): DecimalText {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (!isNumeric(text)) throw malformed(what, 'an exact decimal', value);
  return CANONICAL_DECIMAL.test(text) ? text : new Decimal(text).toFixed();
}

export function readAmount(value: unknown, what: string): DecimalText {
  const amount = readDecimal(value, what);
  if (amount.startsWith('-')) throw malformed(what, '0 or more', value);
  return amount;
}

export function readPositive(value: unknown, what: string): DecimalText {
  const amount = readAmount(value, what);
  if (amount === '0') throw malformed(what, 'more than 0', value);
  return amount;
}

/** A finite float, from a number or a decimal string. */
function readFloat(value: unknown, what: string): number {
  const float = isNumeric(value) ? Number(value) : value;
  if (typeof float !== 'number' || !Number.isFinite(float)) throw malformed(what, 'a number', value);
  return float;
}

export function readPositiveFloat(value: unknown, what: string): number {
  const float = readFloat(value, what);
  if (float <= 0) throw malformed(what, 'more than 0', value);
  return float;
}

/** A whole number that a float holds exactly, such as a time in milliseconds. */
export function readInteger(value: unknown, what: string): number {
  const float = readFloat(value, what);
  if (!Number.isSafeInteger(float)) throw malformed(what, 'a whole number below 2^53', value);
  return float;
}

/** One level of a book. A size of 0 removes the level. */
export function readLevel(price: unknown, size: unknown): BookLevel {
  const amount = readFloat(size, "a level's size");
  if (amount < 0) throw malformed("a level's size", '0 or more', size);
  return [readPositiveFloat(price, "a level's price"), amount];
}

/** One side of a book. Rows are `[price, size]` unless other keys are given, as for `{ p, a }`. */
export function readLevels(
  value: unknown,
  what: string,
  priceKey: string | number = 0,
  sizeKey: string | number = 1,
): BookLevel[] {
  return readArray(value, what).map((row) => {
    if (typeof row !== 'object' || row === null) throw malformed(`a level of ${what}`, 'a row', row);
    const fields = row as JsonObject;
    return readLevel(fields[priceKey], fields[sizeKey]);
  });
}

function isNumeric(value: unknown): value is string {
  return typeof value === 'string' && value.length <= MAX_NUMBER_CHARS && DECIMAL.test(value);
}

function show(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return JSON.stringify(value.slice(0, MAX_SHOWN_CHARS));
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  return String(value).slice(0, MAX_SHOWN_CHARS);
}
