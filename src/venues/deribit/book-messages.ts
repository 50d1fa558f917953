import type { BookLevel, Trade } from '../../core/venue/events.js';
import { field } from './fix/encoder.js';
import { type Fields, FixError } from './fix/fields.js';
import { Tag } from './fix/tags.js';
import { parseTime } from './fix/time.js';
import type { Market } from './instruments.js';
import { SIDES } from './reports.js';

const ENTRY_TYPES = new Map<string, 'bids' | 'asks' | 'trades' | 'other'>([
  ['0', 'bids'],
  ['1', 'asks'],
  ['2', 'trades'],
  ['3', 'other'],
  ['6', 'other'],
]);

const REMOVES_LEVEL = new Map([
  ['0', false],
  ['1', false],
  ['2', true],
]);

/** The whole book, then every change to it, and trades other than block trades. */
const FULL_FEED =
  field(Tag.MarketDepth, 0) +
  field(Tag.MDUpdateType, 1) +
  field(Tag.DeribitSkipBlockTrades, 'Y') +
  field(Tag.NoMDEntryTypes, 3) +
  [0, 1, 2].map((type) => field(Tag.MDEntryType, type)).join('');

export interface Entries {
  readonly bids: BookLevel[];
  readonly asks: BookLevel[];
  /** Timed on the venue's clock. */
  readonly trades: Trade[];
}

export function subscriptionBody(action: 'start' | 'stop', requestId: string, symbol: string): string {
  return (
    field(Tag.MDReqID, requestId) +
    field(Tag.SubscriptionRequestType, action === 'start' ? 1 : 2) +
    FULL_FEED +
    field(Tag.NoRelatedSym, 1) +
    field(Tag.Symbol, symbol)
  );
}

/** One snapshot of each whole book, with no subscription. */
export function snapshotsBody(requestId: string, symbols: readonly string[]): string {
  return (
    field(Tag.MDReqID, requestId) +
    field(Tag.SubscriptionRequestType, 0) +
    field(Tag.MarketDepth, 0) +
    field(Tag.NoMDEntryTypes, 2) +
    [0, 1].map((type) => field(Tag.MDEntryType, type)).join('') +
    field(Tag.NoRelatedSym, symbols.length) +
    symbols.map((symbol) => field(Tag.Symbol, symbol)).join('')
  );
}

/** Reads a snapshot (W) or an increment (X). A snapshot's trades are history, and are left out. */
export function readEntries(fields: Fields, snapshot: boolean, market: Market, sentMs: number): Entries {
  const entries: Entries = { bids: [], asks: [], trades: [] };
  for (const entry of fields.group(Tag.NoMDEntries, snapshot ? Tag.MDEntryType : Tag.MDUpdateAction)) {
    const type = entry.choice(Tag.MDEntryType, ENTRY_TYPES);
    if (type === 'other' || (type === 'trades' && snapshot)) continue;

    const removed = !snapshot && entry.choice(Tag.MDUpdateAction, REMOVES_LEVEL);
    const price = entry.float(Tag.MDEntryPx);
    const size = removed ? 0 : market.contract.toBookSize(entry.float(Tag.MDEntrySize));
    if (price <= 0 || size < 0) throw new FixError('a price or a size is out of range');
    if (type === 'trades') {
      const side = SIDES.get(entry.get(Tag.Side) ?? '');
      const timeMs = parseTime(entry.get(Tag.MDEntryDate)) ?? sentMs;
      entries.trades.push({ symbol: market.instrument.symbol, price, size, side, timeMs });
    } else {
      entries[type].push([price, size]);
    }
  }
  return entries;
}
