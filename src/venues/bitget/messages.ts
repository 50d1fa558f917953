import { Decimal } from 'decimal.js';
import type { Side } from '../../core/venue/commands.js';
import type { Fill, OrderReport } from '../../core/venue/events.js';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import { settlementCurrency } from '../../core/venue/instrument.js';
import type { PositionReport } from '../../core/venue/queries.js';
import {
  type JsonObject,
  malformed,
  readAmount,
  readArray,
  readDecimal,
  readEnum,
  readInteger,
  readObject,
  readPositive,
} from '../transport/json.js';
import { positiveOrUnknown } from '../unknown-figures.js';

/** The keys of an order row that differ between account kinds, and between REST and the stream. */
export interface OrderFields {
  readonly status: string;
  readonly size: string;
  readonly filled: string;
  readonly timeInForce: string;
  readonly updatedAt: string;
}

export interface FillFields {
  readonly id: string;
  readonly price: string;
  readonly size: string;
  readonly time: string;
}

export interface PositionFields {
  readonly side: string;
  readonly entryPrice: string;
}

/** One line of a fill's fee, positive when paid. */
export interface Charge {
  readonly coin: unknown;
  readonly amount: Decimal;
}

export type FeeBps = Pick<Instrument, 'makerFeeBps' | 'takerFeeBps'>;

const UNFILLED = ['live', 'new'];
const CLOSED = ['filled', 'canceled', 'cancelled'];
const STATUSES = [...UNFILLED, 'partially_filled', ...CLOSED];
/** A quote is post-only and a take never rests. */
const SAFE_TIME_IN_FORCE: readonly unknown[] = ['post_only', 'ioc'];
const FEE_PLACES = 12;
const HOUR_MS = 3_600_000;
/** By how a fill's `tradeSide` begins. */
const FORCED = [
  [/^(burst|reduce|offset)_/, 'liquidation'],
  [/^dte_sys_adl_/, 'deleveraging'],
  [/^delivery_/, 'delivery'],
] as const;

/** The venue has three ways to leave a value out. */
export function isAbsent(value: unknown): value is '' | null | undefined {
  return value === undefined || value === null || value === '';
}

/** An empty list may come as `null`. */
export function readRows(value: unknown, what: string): JsonObject[] {
  return value === null ? [] : readArray(value, what).map((row) => readObject(row, `a row of ${what}`));
}

/** The rows that name a symbol. One that does not can be no market's, and must not fail the others. */
export function readListed(value: unknown): JsonObject[] {
  const rows = value === null ? [] : readArray(value, 'instruments');
  return rows.filter((row): row is JsonObject => typeof (row as JsonObject | null)?.symbol === 'string');
}

/** Ids run to 19 digits, so one that came as a JSON number may have been rounded. */
export function readName(value: unknown, what: string): string {
  if (typeof value !== 'string' || value === '') throw malformed(what, 'a name or an id as text', value);
  return value;
}

/** A cap or a minimum, where a blank and 0 both mean none. */
export function readBound(value: unknown, what: string): DecimalText | undefined {
  const bound = isAbsent(value) ? '0' : readAmount(value, what);
  return bound === '0' ? undefined : bound;
}

/** A float that only shapes decisions. A blank is unknown, not zero. */
export function readFigure(value: unknown, what: string): number | undefined {
  return isAbsent(value) ? undefined : requireFigure(value, what);
}

export function requireFigure(value: unknown, what: string): number {
  const figure = isAbsent(value) || typeof value === 'object' ? Number.NaN : Number(value);
  if (!Number.isFinite(figure)) throw malformed(what, 'a number', value);
  return figure;
}

/** Classic gives the kind of contract as `symbolType`, and Unified as `type`. */
export function readExpiry(row: JsonObject): Pick<Instrument, 'expiresAtMs'> {
  const expiresAtMs = positiveOrUnknown(row.deliveryTime);
  return expiresAtMs === undefined || (row.type ?? row.symbolType) === 'perpetual' ? {} : { expiresAtMs };
}

export function readFundingInterval(row: JsonObject | undefined): number | undefined {
  const hours = row && !readExpiry(row).expiresAtMs ? positiveOrUnknown(row.fundInterval) : undefined;
  return hours && hours * HOUR_MS;
}

export function forcedBy({ tradeSide }: JsonObject): Fill['forced'] {
  return FORCED.find(([prefix]) => prefix.test(String(tradeSide)))?.[1];
}

export function readSide(value: unknown): Side {
  return readEnum(value, ['buy', 'sell'], 'side') === 'buy' ? 'bid' : 'ask';
}

export function sideName(side: Side): string {
  return side === 'bid' ? 'buy' : 'sell';
}

export function readFeeRates(row: JsonObject): FeeBps {
  const bps = (key: string): number => new Decimal(readDecimal(row[key], key)).times(10_000).toNumber();
  return { makerFeeBps: bps('makerFeeRate'), takerFeeBps: bps('takerFeeRate') };
}

export function readOrderCap(row: JsonObject): number | undefined {
  const cap = readBound(row.maxSymbolOrderNum, 'maxSymbolOrderNum');
  return cap === undefined ? undefined : readInteger(cap, 'maxSymbolOrderNum');
}

export function readOrder(row: JsonObject, symbol: string, fields: OrderFields): OrderReport {
  const status = readEnum(row[fields.status], STATUSES, fields.status);
  const open = !CLOSED.includes(status);
  const filled = row[fields.filled];
  const report: OrderReport = {
    symbol,
    clientId: readName(row.clientOid, 'clientOid'),
    venueId: readName(row.orderId, 'orderId'),
    side: readSide(row.side),
    status: open ? 'open' : 'closed',
    price: readPositive(row.price, 'price'),
    size: readPositive(row[fields.size], fields.size),
    filled: isAbsent(filled) && UNFILLED.includes(status) ? '0' : readAmount(filled, fields.filled),
    updatedAtMs: readInteger(row[fields.updatedAt], fields.updatedAt),
  };
  return open && !SAFE_TIME_IN_FORCE.includes(row[fields.timeInForce]) ? { ...report, unsafe: true } : report;
}

export function readFill(
  row: JsonObject,
  instrument: Instrument,
  fields: FillFields,
  charges: readonly Charge[],
): Fill {
  const scope = readEnum(row.tradeScope, ['maker', 'taker', 'M', 'T', '', null, undefined], 'tradeScope');
  const trade = {
    price: readPositive(row[fields.price], fields.price),
    size: readPositive(row[fields.size], fields.size),
    maker: scope === 'maker' || scope === 'M',
  };
  const id = readName(row[fields.id], fields.id);
  const forced = forcedBy(row);
  // No forced fill has been seen, so it may lack an order, and its `side` may be the position's.
  const forcedSide = forced && /_(buy|sell)_/.exec(String(row.tradeSide))?.[1];
  return {
    ...trade,
    ...(forced && { forced }),
    symbol: instrument.symbol,
    id,
    venueId: forced && isAbsent(row.orderId) ? id : readName(row.orderId, 'orderId'),
    side: readSide(forcedSide ?? row.side),
    fee: feeOf(trade, charges, instrument).toFixed(),
    timeMs: readInteger(row[fields.time], fields.time),
  };
}

/** `paid` is the sign that the venue gives to a fee that we pay. Blank lines are left out. */
export function readCharges(lines: unknown, amountKey: string, paid: 1 | -1): Charge[] {
  return readRows(isAbsent(lines) ? null : lines, 'feeDetail')
    .filter((line) => !isAbsent(line[amountKey]))
    .map((line) => ({
      coin: line.feeCoin,
      amount: new Decimal(readDecimal(line[amountKey], amountKey)).times(paid),
    }));
}

/** A fee that is missing, or is in a third coin whose price we do not know, is taken at the listed rate. */
function feeOf(
  { price, size, maker }: Pick<Fill, 'price' | 'size' | 'maker'>,
  charges: readonly Charge[],
  { kind, base, quote, makerFeeBps, takerFeeBps }: Instrument,
): Decimal {
  const inverse = kind === 'inverse';
  const convert = (amount: Decimal): Decimal =>
    inverse ? amount.div(price).toDecimalPlaces(FEE_PLACES) : amount.times(price);

  if (charges.length === 0 || charges.some(({ coin }) => coin !== base && coin !== quote)) {
    return convert(new Decimal(size).times(maker ? makerFeeBps : takerFeeBps).div(10_000));
  }
  const booked = settlementCurrency({ kind, base, quote });
  const fee = Decimal.sum(...charges.map(({ coin, amount }) => (coin === booked ? amount : convert(amount))));
  // Unified history has shown takers' fees under both signs, and a taker earns no rebate.
  return maker ? fee : fee.abs();
}

/** Unified may keep a row for each margin mode, so rows are summed. No row means flat. */
export function readPosition(
  rows: readonly JsonObject[],
  symbol: string,
  fields: PositionFields,
): PositionReport {
  const held = rows.filter(
    (row) => readName(row.symbol, 'symbol') === symbol && readAmount(row.total, 'total') !== '0',
  );
  const sizes = held.map((row) => {
    const total = new Decimal(readAmount(row.total, 'total'));
    return readEnum(row[fields.side], ['long', 'short'], fields.side) === 'long' ? total : total.neg();
  });
  const entry = held.length === 1 ? held[0]?.[fields.entryPrice] : undefined;
  return {
    symbol,
    size: Decimal.sum(0, ...sizes).toFixed(),
    entryPrice: readBound(entry, fields.entryPrice),
  };
}
