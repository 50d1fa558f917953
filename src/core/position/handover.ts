import type { SavedHandover, SavedMarket } from '../saved.js';
import { parseQty, type Qty } from '../units/index.js';
import type { Fill } from '../venue/index.js';

/*
 * A run without fill history books some fills from an order's total, and others as a difference in the
 * position. When the next run has history, no id tells it which of the listed fills those were.
 */

/** What the last run leaves to be matched with history. Undefined where there is nothing to match. */
export function handoverFrom(saved: SavedMarket | undefined): SavedHandover | undefined {
  if (!saved?.fills || saved.fills.handover === 'done') return undefined;
  if (saved.fills.handover) return saved.fills.handover;
  const { syncedMs } = saved.fills;
  const ages = saved.orders.filter(({ booked }) => booked !== '0').map(({ ageMs }) => ageMs);
  return {
    checkedMs: syncedMs,
    fromMs: Math.floor(syncedMs - Math.max(0, ...ages)),
    booked: Object.fromEntries([
      ...saved.reservedIds.map((clientId) => [clientId, '0']),
      ...saved.orders.map(({ clientId, booked }) => [clientId, booked]),
    ]),
  };
}

/** The fills of `history`, which is oldest first, that the last run has in its position. */
export function bookedBefore(
  { checkedMs, booked }: SavedHandover,
  history: readonly Fill[],
  archived: (fillId: string) => boolean,
): Set<Fill> {
  const known = new Set(history.filter(({ formerId }) => formerId !== undefined && archived(formerId)));
  const left = new Map<string | undefined, Qty>();
  for (const [clientId, size] of Object.entries(booked)) left.set(clientId, parseQty(size));

  // Fills that are known by id use up their order's booked size first. The rest of it was inferred.
  for (const fill of new Set([...known, ...history])) {
    const unmatched = left.get(fill.clientId);
    if (unmatched !== undefined) {
      if (unmatched > 0n) known.add(fill);
      left.set(fill.clientId, unmatched - parseQty(fill.size));
    } else if (fill.clientId !== undefined || fill.timeMs <= checkedMs) {
      // An order of ours is forgotten only once it is booked in full. Others' fills came with the position.
      known.add(fill);
    }
  }
  return known;
}
