import type { Targets } from '../orders/step.js';
import { SIDES } from '../units/index.js';
import type { Side } from '../venue/index.js';

/**
 * Shares an account's places for open orders between its markets: every market's best level gets one before
 * any second level does. Returns how many levels each may have, or undefined if there are places for all.
 */
export function sharePlaces(wanted: readonly Targets[], places: number): Record<Side, number>[] | undefined {
  if (wanted.reduce((sum, { bid, ask }) => sum + bid.length + ask.length, 0) <= places) return undefined;
  const shares = wanted.map(() => ({ bid: 0, ask: 0 }));
  for (let level = 0, left = places; left > 0; level++) {
    for (const [index, share] of shares.entries()) {
      for (const side of SIDES) {
        if (left === 0 || !wanted[index]?.[side][level]) continue;
        share[side]++;
        left--;
      }
    }
  }
  return shares;
}
