import { Decimal } from 'decimal.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { JsonObject } from '../transport/json.js';
import { readNumber } from './numbers.js';
import { DEFAULT_FEES, type Options } from './settings.js';

/** Configured rates come first, then the account's own from its summary's `fees`, then the published ones. */
export function readFeeRates(
  row: JsonObject,
  { makerFeeBps, takerFeeBps }: Options,
  accountFees: unknown,
): Pick<Instrument, 'makerFeeBps' | 'takerFeeBps'> {
  if (makerFeeBps !== DEFAULT_FEES.makerFeeBps || takerFeeBps !== DEFAULT_FEES.takerFeeBps) {
    return { makerFeeBps, takerFeeBps };
  }
  const own = ownRates(row, accountFees);
  const bps = (role: 'maker' | 'taker'): number => {
    const published = new Decimal(readNumber(row[`${role}_commission`], `${role}_commission`)).times(10_000);
    const rate = own[role];
    if (typeof rate !== 'number') return published.toNumber();
    if (own.type === 'relative') return published.times(rate).toNumber();
    return (own.type === 'fixed' ? Decimal.mul(rate, 10_000) : published).toNumber();
  };
  return { makerFeeBps: bps('maker'), takerFeeBps: bps('taker') };
}

/** The rates are listed by index and kind, as rows or as nested objects. */
function ownRates(row: JsonObject, fees: unknown): JsonObject {
  const kind = row.settlement_period === 'perpetual' ? 'perpetual' : String(row.kind);
  const entry: unknown = Array.isArray(fees)
    ? fees.find((fee) => fee?.index_name === row.price_index && fee?.kind === kind)?.value
    : Object(Object(fees)[String(row.price_index)])[kind];
  return Object(Object(entry).default);
}
