import type { Targets } from '../orders/step.js';
import type { OrderStore } from '../orders/store.js';
import type { MarketStatus } from '../status.js';
import { SIDES } from '../units/index.js';

export function measureCoverage(
  targets: Targets,
  orders: OrderStore,
  toleranceBps: number,
): Pick<MarketStatus, 'coverage' | 'quoteErrorBps'> {
  // For each target, the distance to the nearest open order. Infinity where there is none.
  const errorsBps = SIDES.flatMap((side) => {
    const open = orders[side].filter((order) => order.phase === 'open');
    return targets[side].map(({ price }) =>
      Math.min(...open.map((order) => Math.abs(order.price / price - 1) * 10_000)),
    );
  });
  const covered = errorsBps.filter((error) => error <= toleranceBps + 1e-8);
  const measured = errorsBps.filter(Number.isFinite);
  return {
    coverage: errorsBps.length > 0 ? covered.length / errorsBps.length : undefined,
    quoteErrorBps:
      measured.length > 0 ? measured.reduce((sum, error) => sum + error) / measured.length : undefined,
  };
}
