import { parse } from 'lossless-json';
import type { Side } from '../../core/venue/commands.js';
import { malformed, readArray, readEnum, readString } from '../transport/json.js';
import type { Units } from './units.js';

/** One venue order at one moment. */
export interface Order {
  readonly symbol: string;
  readonly venueId: string;
  /** `0` when it has none. */
  readonly clientId: string;
  readonly side: Side;
  readonly price: Units;
  readonly size: Units;
  readonly left: Units;
}

export interface Deal {
  readonly id: bigint;
  /** As it stood after this deal. */
  readonly order: Order;
  readonly price: Units;
  readonly size: Units;
  readonly maker: boolean;
  /** Either side may be the one that was liquidated. */
  readonly liquidation: boolean;
  readonly timeMs: number;
}

export interface Account {
  /** By currency, summed over counterparties. */
  readonly positions: ReadonlyMap<string, Units>;
  readonly orders: readonly Order[];
}

export interface Listing {
  readonly base: string;
  readonly quote: string;
  readonly baseStep: Units;
  readonly quoteStep: Units;
}

const INTEGER = /^-?\d{1,20}$/;
const LIQUIDATION_DEAL = 2n;
const MAX_TIME_MS = 10n ** 13n;

/** Integers become bigints. JSON.parse would round them silently above 2^53. */
export function parseLossless(text: string): unknown {
  try {
    return parse(text, null, (digits) => (INTEGER.test(digits) ? BigInt(digits) : Number(digits)));
  } catch {
    throw malformed('the message', 'JSON', text);
  }
}

export function readWhole(value: unknown, what: string, least = 0n): bigint {
  if (typeof value !== 'bigint' || value < least) throw malformed(what, `an integer from ${least}`, value);
  return value;
}

/** What is left of an order of `size`. */
export function readLeft(value: unknown, size: Units, what: string): Units {
  const left = readWhole(value, what);
  if (left > size) throw malformed(what, `at most the order's size of ${size}`, left);
  return left;
}

/** Rows have grown at the end over the years, so their length is not checked. */
export function readOrder(value: unknown): Order {
  const row = readArray(value, 'an order');
  const size = readWhole(row[7], "an order's size");
  return {
    symbol: readString(row[0], "an order's instrument"),
    side: readSide(row[2], "an order's side"),
    venueId: String(readWhole(row[4], "an order's id")),
    clientId: String(readSigned(row[5], "an order's client id")),
    price: readWhole(row[6], "an order's price"),
    size,
    left: readLeft(row[8], size, "an order's remaining size"),
  };
}

/** The fields of an order or a deal that say whose it is, where they can be read. */
export function glanceAt(value: unknown): { symbol: unknown; clientId?: string; dealId?: bigint } {
  const row: readonly unknown[] = Array.isArray(value) ? value : [];
  const whole = (field: unknown): bigint | undefined => (typeof field === 'bigint' ? field : undefined);
  return { symbol: row[0], clientId: whole(row[5])?.toString(), dealId: whole(row[11]) };
}

export function readDeal(value: unknown): Deal {
  const row = readArray(value, 'a deal');
  const order = readOrder(row);
  const timeMs = readWhole(row[10], "a deal's time");
  if (timeMs > MAX_TIME_MS) throw malformed("a deal's time", 'in milliseconds', timeMs);
  return {
    id: readWhole(row[11], "a deal's id"),
    order,
    price: readWhole(row[13], "a deal's price", 1n),
    size: readWhole(row[14], "a deal's size", 1n),
    maker: readSide(row[12], "a deal's aggressor") !== order.side,
    liquidation: row[21] === LIQUIDATION_DEAL,
    timeMs: Number(timeMs),
  };
}

/** The answer to `positions`, with only these currencies and the orders that `isWanted`. The rest is not read. */
export function readAccount(
  value: unknown,
  currencies: readonly string[],
  isWanted: (row: unknown) => boolean,
): Account {
  const [, positionRows, orderRows] = readArray(value, 'the positions answer');
  const positions = new Map<string, Units>();
  for (const row of readArray(positionRows, 'the positions')) {
    const [name, amount] = readArray(row, 'a position');
    const currency = readString(name, "a position's currency");
    if (!currencies.includes(currency)) continue;
    positions.set(currency, (positions.get(currency) ?? 0n) + readSigned(amount, "a position's value"));
  }
  return { positions, orders: readArray(orderRows, 'the open orders').filter(isWanted).map(readOrder) };
}

/** The answer to `instruments`, with its rows unread. */
export function readInstrumentLists(
  value: unknown,
): [currencies: readonly unknown[], instruments: readonly unknown[]] {
  const [currencies, instruments] = readArray(value, 'the instruments answer');
  return [readArray(currencies, 'the currencies'), readArray(instruments, 'the instruments')];
}

/** One instrument from the answer to `instruments`. Other rows are not read, so they cannot spoil it. */
export function readListing(value: unknown, symbol: string): Listing | undefined {
  const [currencies, instruments] = readInstrumentLists(value);
  const row = rowNamed(instruments, symbol);
  if (!row) return undefined;

  const stepOf = (currency: string): Units =>
    readWhole(rowNamed(currencies, currency)?.[2], `the balance step of ${currency}`, 1n);
  const base = readString(row[2], "an instrument's asset currency");
  const quote = readString(row[3], "an instrument's balance currency");
  return { base, quote, baseStep: stepOf(base), quoteStep: stepOf(quote) };
}

/** The code of a feed's `Z` message, which may be wrapped in an array. */
export function readFeedCode(payload: unknown): number {
  const code: unknown = Array.isArray(payload) ? payload[0] : payload;
  if (typeof code !== 'bigint' && typeof code !== 'number')
    throw malformed("a feed's code", 'a number', code);
  return Number(code);
}

function rowNamed(rows: readonly unknown[], name: string): readonly unknown[] | undefined {
  return rows.find((row): row is unknown[] => Array.isArray(row) && row[0] === name);
}

function readSigned(value: unknown, what: string): bigint {
  if (typeof value !== 'bigint') throw malformed(what, 'an integer', value);
  return value;
}

function readSide(value: unknown, what: string): Side {
  return readEnum(value, [0n, 1n], what) === 0n ? 'bid' : 'ask';
}
