import type { Market } from '../market/market.js';
import type { Target } from '../orders/step.js';
import type { Share } from '../quoting/quoter.js';
import { qtyToNumber, SIDES } from '../units/index.js';
import type { Side } from '../venue/index.js';

/** A level that was cut comes back only with this much to spare, so that it does not flap with the price. */
const SPARE_TO_GROW = 0.02;

/** What a market would have at stake. Sizes are in its own unit. */
export interface Stake extends Record<Side, number> {
  readonly position: number;
  orders: number;
}

/** Something that several markets draw on: places for orders, margin, or a limit on notional. */
export interface Pool {
  readonly size: number;
  /** Whether costs follow prices. Orders that only shrink the position are then always allowed. */
  readonly priced: boolean;
  /** For each market that draws on it. */
  readonly costs: ReadonlyMap<Market, (stake: Stake) => number>;
  readonly why: string;
}

/** The largest position that a stake can become, if one side fills. */
export function worstPosition({ position, bid, ask }: Stake): number {
  return Math.max(Math.abs(position + bid), Math.abs(position - ask));
}

/**
 * Deals out levels while every pool lasts: each market's best level before any second level, so that the
 * deepest give way. Returns a share for each market that cannot have all that it wants.
 */
export function deal(markets: Iterable<Market>, all: readonly Pool[]): Map<Market, Share> {
  const pools = all.filter((pool) => !isAmple(pool)).map((pool) => ({ ...pool, left: pool.size }));
  if (pools.length === 0) return new Map();
  const hands = [...markets].map((market) => {
    const stake: Stake = { position: positionOf(market), bid: 0, ask: 0, orders: 0 };
    const drawn = pools.flatMap((pool) => {
      const cost = pool.costs.get(market);
      return cost ? [{ pool, cost }] : [];
    });
    for (const { pool, cost } of drawn) pool.left -= cost(stake);
    return { market, drawn, stake, share: { bid: 0, ask: 0, why: '' } };
  });

  for (let level = 0, dealt = true; dealt; level++) {
    dealt = false;
    for (const hand of hands) {
      for (const side of SIDES) {
        const { market, drawn, stake, share } = hand;
        const target = share[side] === level ? market.quoter.wanted[side][level] : undefined;
        if (!target) continue;
        const next = { ...stake, [side]: stake[side] + qtyToNumber(target.size), orders: stake.orders + 1 };
        // This level helps to close the position, and would not leave a larger one the other way.
        const closable = side === 'bid' ? -stake.position : stake.position;
        const shrinks = stake[side] < closable && next[side] <= 2 * closable;
        const spare = level < (market.quoter.share?.[side] ?? Number.POSITIVE_INFINITY) ? 0 : SPARE_TO_GROW;
        const short = drawn.find(({ pool, cost }) => {
          const room = pool.left - (pool.priced ? spare * pool.size : 0);
          return cost(next) - cost(stake) > Math.max(0, room) && !(pool.priced && shrinks);
        });
        if (short) {
          share.why = short.pool.why;
          continue;
        }
        for (const { pool, cost } of drawn) pool.left = pool.left - cost(next) + cost(stake);
        hand.stake = next;
        share[side]++;
        dealt = true;
      }
    }
  }
  return new Map(hands.filter(({ share }) => share.why !== '').map(({ market, share }) => [market, share]));
}

/** Whether a pool covers all that is wanted. Most do, and this is far quicker than dealing level by level. */
function isAmple({ size, priced, costs }: Pool): boolean {
  const total = (targets: readonly Target[]): number =>
    qtyToNumber(targets.reduce((sum, target) => sum + target.size, 0n));
  let needed = priced ? SPARE_TO_GROW * size : 0;
  for (const [market, cost] of costs) {
    const { bid, ask } = market.quoter.wanted;
    const orders = bid.length + ask.length;
    needed += cost({ position: positionOf(market), bid: total(bid), ask: total(ask), orders });
  }
  return needed <= size;
}

function positionOf({ records }: Market): number {
  return qtyToNumber(records.holdings.position);
}
