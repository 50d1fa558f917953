import type { Order } from '../orders/order.js';
import type { Target } from '../orders/step.js';
import { type Grid, signOf } from '../units/index.js';
import type { Side } from '../venue/index.js';

/**
 * Where to put the order for a level that is within two tolerances of its neighbour, and has no line because
 * the steps are uneven. It is as far from its target as the nearest order in `held` is from its own, so that
 * the two leave no hole as the targets move. It is never put past the best target.
 */
export function inStep(
  level: number,
  { side, targets }: { readonly side: Side; readonly targets: readonly Target[] },
  held: readonly (Order | undefined)[],
  grid: Grid,
  toleranceBps: number,
): Target {
  const target = targets[level] as Target;
  const neighbour = targets[level + 1] ?? targets[level - 1];
  const tolerance = (target.price * toleranceBps) / 10_000;
  if (!neighbour || Math.abs(neighbour.price - target.price) > 2 * tolerance + grid.price(1)) return target;

  const offsetAt = (other: number): number | undefined =>
    held[other] && held[other].intendedPrice - (targets[other] as Target).price;
  let offset: number | undefined;
  for (let away = 1; offset === undefined && away < targets.length; away++) {
    offset = offsetAt(level - away) ?? offsetAt(level + away);
  }
  const ticks = grid.round(side, target.price + (offset ?? 0));
  const price = grid.price(ticks);
  const allowed = Math.abs(price - target.price) <= tolerance && grid.fit(target.size, price) === target.size;
  const pastBest = (price - (targets[0] as Target).price) * signOf(side) > 0;
  return allowed && !pastBest ? { ...target, ticks, price } : target;
}
