import type { MarketStatus, SideStatus } from '../status.js';
import { formatQty, qtyToNumber } from '../units/qty.js';
import { SIDES, signOf } from '../units/side.js';
import type { Side } from '../venue/commands.js';
import type { Market } from './market.js';

export function describeMarket(market: Market, depth: number): MarketStatus {
  const { settings, mark } = market;
  const { ledger } = market.holdings;
  const measured = SIDES.flatMap((side) => targetErrorsBps(market, side)).filter(Number.isFinite);
  return {
    id: settings.id,
    venue: settings.venue,
    instrument: market.grid.instrument,
    mode: market.mode,
    hold: market.quoter.hold,
    heldBack: market.planner.refusals.describe(market.clock.monotonicMs()),
    fair: mark,
    feedAgeMs: market.feed.ageMs,
    position: formatQty(ledger.position),
    maxPosition: settings.risk.maxPosition,
    realised: ledger.realised.toDecimalPlaces(12).toFixed(),
    unrealised: mark === undefined ? '0' : ledger.unrealised(mark).toDecimalPlaces(12).toFixed(),
    fees: ledger.fees.toFixed(),
    unhedged: settings.hedge && qtyToNumber(market.hedge.unhedged),
    maxUnhedged: settings.hedge?.maxUnhedged,
    coverage: coverageOf(market),
    quoteErrorBps:
      measured.length > 0 ? measured.reduce((sum, error) => sum + error) / measured.length : undefined,
    maxOrdersPerSide: market.account.dialect.maxOrdersPerSide,
    sides: { bid: describeSide(market, 'bid', depth), ask: describeSide(market, 'ask', depth) },
  };
}

/** The share of targets that have an open order within tolerance. Undefined without targets. */
export function coverageOf(market: Market): number | undefined {
  const errorsBps = targetErrorsBps(market, 'bid').concat(targetErrorsBps(market, 'ask'));
  const covered = errorsBps.filter((error) => error <= market.settings.requote.toleranceBps + 1e-8);
  return errorsBps.length > 0 ? covered.length / errorsBps.length : undefined;
}

function describeSide(market: Market, side: Side, depth: number): SideStatus {
  const orders = market.orders[side]
    .filter((order) => order.counted)
    .sort((a, b) => (b.price - a.price) * signOf(side));
  return {
    book: market.feed.book[side].top(depth),
    targets: market.quoter.targets[side].map(({ price, size }) => [price, qtyToNumber(size)]),
    orders: orders.map(({ clientId, price, open, phase, request }) => ({
      clientId,
      price,
      open: qtyToNumber(open),
      phase,
      inFlight: request !== undefined,
    })),
  };
}

/** For each target, the distance to the nearest open order. Infinity where there is none. */
function targetErrorsBps(market: Market, side: Side): number[] {
  const open = market.orders[side].filter((order) => order.phase === 'open');
  return market.quoter.targets[side].map(({ price }) =>
    open.reduce(
      (nearest, order) => Math.min(nearest, Math.abs(order.price / price - 1) * 10_000),
      Number.POSITIVE_INFINITY,
    ),
  );
}
