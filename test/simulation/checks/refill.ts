import type { Plan } from '../plan.js';
import { openSize, type Site } from '../site.js';
import type { Report } from './violation.js';

/**
 * Fills part of a bid on a settled market. With no race and no limit near, the very next request must
 * bring it back to its full size: a wrong size that a second amend corrects would otherwise go unseen.
 * Returns what ends the watch.
 */
export function probeRefill({ maxPosition, hedge }: Plan, maker: Site, report: Report): () => void {
  const { ladder } = maker;
  const [order] = maker.resting('buy');
  if (order && openSize(order) > 2) maker.exchange.forceFill(order.id, Math.floor(openSize(order) / 3));
  const roomy = !hedge && maxPosition - maker.market.position.size >= 2 * ladder.levels * ladder.size;
  // Where the venue does not say how it counts a partly filled order, the bot first sends the safe size.
  const { kind: venue, roomy: amendsPartlyFilled, readings } = maker.plan;
  const unsure =
    (venue === 'bitget-unified' && amendsPartlyFilled) || readings.includes('edit-amount-is-total');
  return maker.onOrder(({ kind, order: changed }) => {
    if (!roomy || unsure || ladder.afterFill !== 'refill') return;
    if (
      (kind === 'placed' || kind === 'amended') &&
      changed.side === 'buy' &&
      openSize(changed) !== ladder.size
    ) {
      report(
        'order-size',
        `order ${changed.id} was refilled to ${openSize(changed)} lots, not ${ladder.size}`,
      );
    }
  });
}
