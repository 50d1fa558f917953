/** How well a market's orders match its targets, for status pages and scores. */
import type { Book } from '../book/book.js';
import type { Targets } from '../orders/step.js';
import type { OrderStore } from '../orders/store.js';
import type { MarketStatus, SideStatus } from '../status.js';
import { qtyToNumber, SIDES, signOf } from '../units/index.js';
import type { Side } from '../venue/index.js';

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

export function describeSides(
  targets: Targets,
  orders: OrderStore,
  book: Book,
  depth: number,
): MarketStatus['sides'] {
  const describe = (side: Side): SideStatus => ({
    book: book[side].top(depth),
    targets: targets[side].map(({ price, size }) => [price, qtyToNumber(size)]),
    orders: orders[side]
      .filter((order) => order.counted)
      .sort((a, b) => (b.price - a.price) * signOf(side))
      .map(({ clientId, price, open, phase, request }) => ({
        clientId,
        price,
        open: qtyToNumber(open),
        phase,
        inFlight: !!request,
      })),
  });
  return { bid: describe('bid'), ask: describe('ask') };
}
