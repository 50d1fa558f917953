import { settlementCurrency } from '../core/venue/instrument.js';
import type { StoredFill } from './reader.js';
import { amount } from './report.js';

const COLUMNS: Readonly<Record<string, (fill: StoredFill) => string>> = {
  time: (fill) => new Date(fill.timeMs).toISOString(),
  market: (fill) => text(fill.market.id),
  venue: (fill) => text(fill.market.venue),
  symbol: (fill) => text(fill.market.symbol),
  side: (fill) => (fill.side === 'bid' ? 'buy' : 'sell'),
  price: (fill) => fill.price,
  size: (fill) => fill.size,
  fee: (fill) => fill.fee,
  realised: (fill) => amount(fill.realised),
  currency: (fill) => text(settlementCurrency(fill.market)),
  liquidity: (fill) => (fill.maker ? 'maker' : 'taker'),
  source: (fill) => fill.forced ?? (fill.inferred ? 'inferred' : 'venue'),
  fill_id: (fill) => text(fill.id),
  order_id: (fill) => text(fill.venueId),
  client_id: (fill) => text(fill.clientId ?? ''),
};

/** What a spreadsheet would take for a formula, a number, a date or a truth value. */
const NOT_PLAIN = /^[^a-z]|^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]?\d/i;

export function* fillsCsv(fills: Iterable<StoredFill>): Generator<string> {
  const cells = Object.values(COLUMNS);
  yield `${Object.keys(COLUMNS).join(',')}\n`;
  for (const fill of fills) yield `${cells.map((cell) => cell(fill)).join(',')}\n`;
}

/** Quotes alone do not stop a spreadsheet from running `=…` or rounding a 19-digit id; an apostrophe does. */
function text(value: string): string {
  const marked = NOT_PLAIN.test(value) ? `'${value}` : value;
  return /[",;\s]/.test(marked) ? `"${marked.replaceAll('"', '""')}"` : marked;
}
