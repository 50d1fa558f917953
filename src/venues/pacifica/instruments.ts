import { Decimal } from 'decimal.js';
import type { Instrument } from '../../core/venue/instrument.js';
import { MarketError } from '../adapter.js';
import { type JsonObject, readDecimal, readObject, readPositive } from '../transport/json.js';

export type Fees = Pick<Instrument, 'makerFeeBps' | 'takerFeeBps'>;

/** The lowest tier's, for when there is no account to ask. */
export const BASE_FEES: Fees = { makerFeeBps: 1.5, takerFeeBps: 4 };

/** From `/account`. */
export function readFees(data: unknown): Fees {
  const account = readObject(data, 'the account');
  const bps = (key: string): number => Decimal.mul(readDecimal(account[key], key), 10_000).toNumber();
  return { makerFeeBps: bps('maker_fee'), takerFeeBps: bps('taker_fee') };
}

/** From the rows of `/info`. A market that has left the list keeps its `last` rules and is not tradable. */
export function readInstrument(
  rows: readonly unknown[],
  symbol: string,
  fees: Fees,
  last?: Instrument,
): Instrument {
  // Other markets' rows are not read, so they cannot spoil this one.
  const listed = rows.map((row) => (row as JsonObject | null)?.symbol);
  if (!listed.includes(symbol)) {
    if (last) return { ...last, tradable: false };
    throw unlisted(symbol, listed);
  }
  const row = readObject(rows[listed.indexOf(symbol)], symbol);
  if (row.instrument_type === 'spot') {
    throw new MarketError(
      'unusable',
      `${symbol} is a spot market on Pacifica; choose a perpetual, such as BTC`,
    );
  }
  const lot = readPositive(row.lot_size, `${symbol}'s lot_size`);
  return {
    symbol,
    kind: 'linear',
    base: symbol,
    quote: 'USD',
    tick: readPositive(row.tick_size, `${symbol}'s tick_size`),
    lot,
    minSize: lot,
    // Despite their names, these two are in USD.
    minNotional: readDecimal(row.min_order_size, `${symbol}'s min_order_size`),
    maxNotional: readPositive(row.max_order_size, `${symbol}'s max_order_size`),
    ...fees,
    tradable: true,
  };
}

function unlisted(symbol: string, listed: readonly unknown[]): MarketError {
  const base = symbol.toUpperCase().replace(/[-/_]?(USD[CT]?|PERP).*$/, '');
  const similar = listed.find((name) => typeof name === 'string' && name.toUpperCase() === base);
  const remedy = similar ? `did you mean ${similar}?` : 'symbols are case-sensitive, such as BTC or kPEPE';
  return new MarketError('unlisted', `Pacifica has no market ${symbol}; ${remedy}`);
}
