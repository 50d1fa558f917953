import type { Quoter } from '../quoting/quoter.js';
import type { Planner } from '../scheduler/planner.js';
import type { MarketSettings } from '../settings.js';
import type { MarketStatus, SideStatus } from '../status.js';
import { type Grid, qtyToNumber, SIDES, signOf } from '../units/index.js';
import type { Dialect, Side } from '../venue/index.js';
import type { Control } from './control.js';
import type { Hedging } from './hedging.js';
import type { Prices } from './prices.js';
import type { Records } from './records.js';

type Parts = Readonly<{
  settings: MarketSettings;
  grid: Grid;
  dialect: Dialect;
  control: Control;
  prices: Prices;
  records: Records;
  quoter: Quoter;
  planner: Planner;
  hedging: Hedging;
}>;

/** Copies a market's parts into plain JSON, for observers. */
export function describeMarket(parts: Parts, depth: number, nowMs: number): MarketStatus {
  const { settings, control, prices, records, quoter } = parts;
  const { ledger } = records.holdings;
  const { share } = quoter;
  const cut = share && `levels are limited to ${share.bid} bids and ${share.ask} asks (${share.why})`;
  return {
    id: settings.id,
    venue: settings.venue,
    instrument: parts.grid.instrument,
    mode: control.mode,
    modeWhy: control.why,
    hold: quoter.hold,
    heldBack: [cut, parts.planner.refusals.describe(nowMs)].filter(Boolean).join('; ') || undefined,
    flatten: control.flatten?.status,
    fair: prices.mark,
    feedAgeMs: prices.feed.ageMs,
    ...ledger.describe(prices.mark),
    fundingListing: records.holdings.funding.listing,
    entryPrice: ledger.entryPrice,
    markPrice: prices.ticker?.markPrice,
    fundingRate: prices.ticker?.funding,
    leverage: prices.terms?.leverage,
    liquidationPrice: ledger.position === 0n ? undefined : prices.terms?.liquidationPrice,
    maxPosition: settings.risk.maxPosition,
    unhedged: settings.hedge && qtyToNumber(parts.hedging.unhedged),
    maxUnhedged: settings.hedge?.maxUnhedged,
    ...measureCoverage(parts),
    maxOrdersPerSide: parts.dialect.maxOrdersPerSide,
    sides: { bid: describeSide(parts, 'bid', depth), ask: describeSide(parts, 'ask', depth) },
  };
}

type Coverage = Pick<MarketStatus, 'coverage' | 'quoteErrorBps'>;

export function measureCoverage({ quoter, records, settings }: Parts): Coverage {
  // For each target, the distance to the nearest open order. Infinity where there is none.
  const errorsBps = SIDES.flatMap((side) => {
    const open = records.orders[side].filter((order) => order.phase === 'open');
    return quoter.targets[side].map(({ price }) =>
      Math.min(...open.map((order) => Math.abs(order.price / price - 1) * 10_000)),
    );
  });
  const covered = errorsBps.filter((error) => error <= settings.requote.toleranceBps + 1e-8);
  const measured = errorsBps.filter(Number.isFinite);
  return {
    coverage: errorsBps.length > 0 ? covered.length / errorsBps.length : undefined,
    quoteErrorBps:
      measured.length > 0 ? measured.reduce((sum, error) => sum + error) / measured.length : undefined,
  };
}

function describeSide({ prices, quoter, records }: Parts, side: Side, depth: number): SideStatus {
  const orders = records.orders[side]
    .filter((order) => order.counted)
    .sort((a, b) => (b.price - a.price) * signOf(side));
  return {
    book: prices.feed.book[side].top(depth),
    targets: quoter.targets[side].map(({ price, size }) => [price, qtyToNumber(size)]),
    orders: orders.map(({ clientId, price, open, phase, request }) => ({
      clientId,
      price,
      open: qtyToNumber(open),
      phase,
      inFlight: request !== undefined,
    })),
  };
}
