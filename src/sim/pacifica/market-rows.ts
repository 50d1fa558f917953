import type { Market } from '../exchange/market.js';
import type { Side, Ticks } from '../exchange/types.js';

export const AGGREGATION_LEVELS: readonly number[] = [1, 10, 100, 1_000, 10_000];

const LISTED_AT_MS = Date.UTC(2025, 5, 1);
/** That of a calm market. It is always shown as the past hour's, so a client must read the next one. */
export const FUNDING_RATE = '0.0000125';
export const MAX_LEVERAGE = 50;

export function infoRow({ instrument, rulesMalformed, fundingRate }: Market): object {
  return {
    symbol: instrument.symbol,
    tick_size: instrument.tick,
    min_tick: '0',
    max_tick: '1000000',
    lot_size: rulesMalformed ? 'n/a' : instrument.lot,
    max_leverage: MAX_LEVERAGE,
    isolated_only: false,
    min_order_size: instrument.minNotional ?? '0',
    max_order_size: instrument.maxNotional ?? '1000000000',
    funding_rate: FUNDING_RATE,
    next_funding_rate: fundingRate,
    created_at: LISTED_AT_MS,
    instrument_type: 'perpetual',
    base_asset: instrument.base,
  };
}

export function priceRow(market: Market, nowMs: number): object {
  const mark = market.markPrice();
  return {
    symbol: market.symbol,
    mark,
    mid: mark,
    oracle: mark,
    funding: FUNDING_RATE,
    next_funding: market.fundingRate,
    open_interest: '0',
    volume_24h: '0',
    yesterday_price: mark,
    timestamp: nowMs,
  };
}

/** Bids and asks, best first, in buckets of `aggregation` ticks that round away from the touch. */
export function bookLevels(market: Market, aggregation: number, depth: number): object[][] {
  return (['buy', 'sell'] as const).map((side) => sideLevels(market, side, aggregation, depth));
}

function sideLevels(market: Market, side: Side, aggregation: number, depth: number): object[] {
  const worst = market.sides[side].levels(depth * aggregation).at(-1);
  if (!worst) return [];
  const round = side === 'buy' ? Math.floor : Math.ceil;
  const buckets = new Map<Ticks, { size: number; orders: number }>();
  for (const { price, size } of market.sides[side].queue(worst.price)) {
    const bucketPrice = round(price / aggregation) * aggregation;
    const bucket = buckets.get(bucketPrice) ?? { size: 0, orders: 0 };
    buckets.set(bucketPrice, { size: bucket.size + size, orders: bucket.orders + 1 });
  }
  return [...buckets].slice(0, depth).map(([price, { size, orders }]) => ({
    p: market.prices.text(price),
    a: market.sizes.text(size),
    n: orders,
  }));
}
