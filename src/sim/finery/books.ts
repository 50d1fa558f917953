import { diffDepth } from '../book-diff.js';
import type { Depth, Level } from '../exchange/types.js';
import type { Listing } from './catalog.js';
import type { FinerySwitches } from './switches.js';

const BOOK_LEVELS = 25;

/** The tradable book never holds the account's own orders. */
export function bookView({ market }: Listing, tradable: boolean, switches: FinerySwitches): Depth {
  if (switches.firmBook === 'empty') return { bids: [], asks: [] };
  if (tradable || switches.globalBook === 'without-own-orders') {
    const { bids, asks } = market.outsideDepth();
    return { bids: bids.slice(0, BOOK_LEVELS), asks: asks.slice(0, BOOK_LEVELS) };
  }
  const { bids, asks } = market.depth(BOOK_LEVELS);
  if (switches.globalBook !== 'crossed' || asks[0] === undefined) return { bids, asks };
  // A bid from a maker who has no credit line with the best seller.
  const crossing = { price: asks[0].price + 1, size: asks[0].size };
  return { bids: [crossing, ...bids].slice(0, BOOK_LEVELS), asks };
}

export function bookRows({ tick, lot }: Listing, { bids, asks }: Depth): bigint[][][] {
  return [bids, asks].map((levels) =>
    levels.map(({ price, size }) => [BigInt(price) * tick, BigInt(size) * lot]),
  );
}

/** The JSON payload of an `M` message, or undefined if nothing changed. */
export function bookChanges(
  listing: Listing,
  before: Depth,
  after: Depth,
  switches: FinerySwitches,
): string | undefined {
  const diff = diffDepth(before, after);
  if (diff.bids.length === 0 && diff.asks.length === 0) return undefined;
  const [bids, asks] = (['bids', 'asks'] as const).map((side) => {
    const changes = sideChanges(before[side], after[side], diff[side], switches.topRemoval === 'tilde');
    return changes.map(
      ([op, { price, size }]) => `["${op}",${BigInt(price) * listing.tick},${BigInt(size) * listing.lot}]`,
    );
  });
  return `[[${bids}],[${asks}]]`;
}

type Change = readonly [op: '+' | '-' | 'M' | '~', level: Level];

/** All three lists are best first. */
function sideChanges(
  before: readonly Level[],
  after: readonly Level[],
  diff: readonly Level[],
  tilde: boolean,
): Change[] {
  const old = new Map(before.map((level) => [level.price, level]));
  const top = after[0];
  if (tilde && top === undefined && diff.length > 0) return [['~', { price: 0, size: 0 }]];

  const changes: Change[] = [];
  let rest = diff;
  // When the new top was already a level, all that stood before it in the diff are removals above it.
  const removedAbove = top === undefined ? 0 : before.findIndex(({ price }) => price === top.price);
  if (tilde && top !== undefined && removedAbove > 0) {
    changes.push(['~', top]);
    rest = diff.slice(removedAbove).filter(({ price }) => price !== top.price);
  }
  for (const level of rest) {
    const known = old.get(level.price);
    // A removal carries the size that the level had, not 0.
    if (level.size === 0) changes.push(['-', known ?? level]);
    else changes.push([known ? 'M' : '+', level]);
  }
  return changes;
}
