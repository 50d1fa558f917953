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
  /** Received. */
  readonly venueFunding: string;
}

type Column = Tally & { readonly botPosition?: string; readonly botFunding?: string };

/** More would not fit in 80 columns. */
const VENUES_ABREAST = 3;

const LABELS: Readonly<Record<keyof Column, string>> = {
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
  venueFunding: 'Funding received',
  botFunding: 'As the bot booked it',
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
    venueFunding: exchange.ledger.fundingReceived(symbol),
  };
}

/** A column for each venue, which is narrower than a row for each. */
export function tallyTable(tallies: readonly Column[]): string {
  const keys = Object.keys(tallies[0] ?? {}) as (keyof typeof LABELS)[];
  const abreast = tallies.slice(0, VENUES_ABREAST);
  const rows = keys.map((key) => [LABELS[key], ...abreast.map((tally) => String(tally[key]))]);
  const rest = tallies.length > VENUES_ABREAST ? `\n${tallyTable(tallies.slice(VENUES_ABREAST))}` : '';
  return `${tableLines(rows, 1).join('\n')}\n${rest}`;
}
