import { type Market, opposite } from './market.js';
import type { Depth, NewOrder, Refusal } from './types.js';

export function crossingRefusal(market: Market, request: NewOrder): Refusal | undefined {
  if (!market.wouldCross(request.side, request.price)) return undefined;
  if (request.type === 'post-only') return request.onCross === 'cancel' ? undefined : 'would-cross';
  if (request.selfTrade !== 'refuse') return undefined;
  let left = request.size;
  for (const match of market.sides[opposite(request.side)].queue(request.price)) {
    if (left > 0 && match.id !== undefined) return 'self-trade';
    left -= match.size;
  }
  return undefined;
}

export function checkOutsideBook({ bids, asks }: Depth): void {
  let previous = 0;
  for (const { price, size } of [...bids.toReversed(), ...asks]) {
    checkWhole(price, 'A price');
    checkWhole(size, 'A level size');
    if (price <= previous) throw new RangeError('An outside book must be sorted best first, and not crossed');
    previous = price;
  }
}

export function checkWhole(value: number, what: string): void {
  if (!Number.isSafeInteger(value) || value <= 0) {
    throw new RangeError(`${what} must be a positive whole number of ticks or lots, not ${value}`);
  }
}
