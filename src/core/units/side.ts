import type { Side } from '../venue/index.js';
import type { Qty } from './qty.js';

export const SIDES: readonly Side[] = ['bid', 'ask'];

export function opposite(side: Side): Side {
  return side === 'bid' ? 'ask' : 'bid';
}

/** The direction in which a price on this side gets more aggressive, and in which its fills move a position. */
export function signOf(side: Side): 1 | -1 {
  return side === 'bid' ? 1 : -1;
}

export function signed(side: Side, qty: Qty): Qty {
  return side === 'bid' ? qty : -qty;
}
