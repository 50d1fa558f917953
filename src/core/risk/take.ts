import { type PlaceStep, Rank } from '../orders/step.js';
import { minQty, type Qty, signOf } from '../units/index.js';
import type { Side } from '../venue/index.js';
import type { Rules } from './exposure.js';

export interface Take {
  readonly reason: 'hedge' | 'flatten';
  readonly side: Side;
  readonly size: Qty;
  /** The best price on the other side, and how far past it the order may trade. */
  readonly touch: number;
  readonly slippageBps: number;
  readonly fair: number;
}

const AT_ONCE = { action: 'place', intent: 'take', continues: false, rank: Rank.risk, turn: 0 } as const;

/** An order that trades at once, cut to the limits so that the gate passes it. One below the minimum waits. */
export function takeOrder(take: Take, { grid, limits }: Omit<Rules, 'dialect'>): PlaceStep | undefined {
  const { reason, side, touch, slippageBps, fair } = take;
  const past = (price: number, bps: number): number => price * (1 + (signOf(side) * bps) / 10_000);
  const capped = grid.round(side, past(touch, slippageBps));
  const furthest = grid.shortOf(side, past(fair, limits.maxDistanceBps));
  const ticks = side === 'bid' ? Math.min(capped, furthest) : Math.max(capped, furthest);
  const price = grid.price(ticks);

  let wanted = minQty(take.size, limits.maxOrderSize ?? take.size);
  if (limits.maxOpenNotional !== undefined)
    wanted = minQty(wanted, grid.sizeWorth(limits.maxOpenNotional, price));
  const target = { ticks, price, size: grid.fit(wanted, price), level: -1 };
  return target.size === 0n ? undefined : { ...AT_ONCE, side, target, reason };
}
