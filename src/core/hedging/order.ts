import type { Market } from '../market/market.js';
import { type PlaceStep, Rank, type Target } from '../orders/step.js';
import { positionRoom } from '../risk/gate.js';
import { absQty, minQty } from '../units/qty.js';
import { opposite, signOf } from '../units/side.js';
import type { Side } from '../venue/commands.js';

/** The order that takes a hedge market's group toward zero. An amount below the minimum waits for more. */
export function hedgeOrder(market: Market, side: Side): PlaceStep | undefined {
  const target = hedgeTarget(market, side);
  if (!target) return undefined;
  return {
    action: 'place',
    intent: 'take',
    continues: false,
    side,
    target,
    reason: 'hedge',
    rank: Rank.risk,
    turn: 0,
  };
}

/** It is cut to the market's limits, or the gate would refuse it for ever. */
function hedgeTarget(market: Market, side: Side): Target | undefined {
  const { grid, quoter, limits, settings, hedge } = market;
  const offBook = grid.instrument.tradesOffBook ? quoter.fair : undefined;
  const touch = quoter.levels(opposite(side), 1)[0]?.[0] ?? offBook;
  if (touch === undefined || quoter.fair === undefined) return undefined;
  const past = (price: number, bps: number): number => price * (1 + (signOf(side) * bps) / 10_000);
  const slippageBps = Math.min(...hedge.sources.map((source) => source.settings.hedge?.maxSlippageBps ?? 0));
  const capped = grid.round(side, past(touch, slippageBps));
  const furthest = grid.shortOf(side, past(quoter.fair, settings.risk.maxDistanceBps));
  const ticks = side === 'bid' ? Math.min(capped, furthest) : Math.max(capped, furthest);
  const price = grid.price(ticks);

  let wanted = minQty(absQty(hedge.unhedged), positionRoom(market, side));
  if (limits.maxOrderSize !== undefined) wanted = minQty(wanted, limits.maxOrderSize);
  if (limits.maxOpenNotional !== undefined) {
    wanted = minQty(wanted, grid.sizeWorth(limits.maxOpenNotional, price));
  }
  const size = grid.fit(wanted, price);
  return size === 0n ? undefined : { ticks, price, size, level: -1 };
}
