import type { SimKind, SimVenue } from '../../sim/venue.js';
import { tableLines } from '../text/table.js';

/** What a simulated venue counted, with no help from the bot. */
export interface Tally {
  readonly type: SimKind;
  readonly adds: number;
  readonly amends: number;
  readonly cancels: number;
  readonly fills: number;
  readonly partialFills: number;
  readonly rateLimited: number;
  readonly maxOrdersPerSide: number;
  readonly openOrdersAtExit: number;
  readonly venuePosition: string;
}

const LABELS: Readonly<Record<keyof Tally | 'botPosition', string>> = {
  type: '',
  adds: 'Adds',
  amends: 'Amends',
  cancels: 'Cancels',
  fills: 'Fills',
  partialFills: 'Partial fills',
  rateLimited: 'Rate-limit refusals',
  maxOrdersPerSide: 'Most orders a side',
  openOrdersAtExit: 'Orders left',
  venuePosition: 'Position',
  botPosition: 'As the bot booked it',
};

export function tallyOf({ kind, counters, exchange, symbol }: SimVenue): Tally {
  const { adds, amends, cancels, fills, partialFills, rateLimited } = counters;
  return {
    type: kind,
    adds,
    amends,
    cancels,
    fills,
    partialFills,
    rateLimited,
    maxOrdersPerSide: exchange.market(symbol).mostOrdersOnOneSide,
    openOrdersAtExit: exchange.openOrders().length,
    venuePosition: exchange.position(symbol),
  };
}

/** A column for each venue, which is narrower than a row for each. */
export function tallyTable(tallies: readonly (Tally & { readonly botPosition?: string })[]): string {
  const keys = Object.keys(tallies[0] ?? {}) as (keyof typeof LABELS)[];
  const rows = keys.map((key) => [LABELS[key], ...tallies.map((tally) => String(tally[key]))]);
  return `${tableLines(rows, 1).join('\n')}\n`;
}
