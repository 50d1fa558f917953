import type { Fill, Order, Side } from '../../../src/sim/exchange/types.js';
import { type Site, signOf } from '../site.js';
import type { Weather } from '../weather.js';
import { hedgePosition, repeatedOrders } from './exposure.js';
import type { Report } from './violation.js';

const DUST = 1e-9;

/** No more is ever hedged on a side than there was to hedge. */
export function watchHedges(
  maker: Site,
  taker: Site,
  weather: Weather,
  closes: (order: Order) => boolean,
  report: Report,
): void {
  /** In the base asset, by the side of the hedge that is called for. */
  const owed: Record<Side, number> = { buy: 0, sell: 0 };
  const sizeOf = ({ plan }: Site, fill: Fill): number => fill.size * Number(plan.instrument.lot);
  const undo = ({ order }: Fill): Side => (signOf(order.side) > 0 ? 'sell' : 'buy');

  maker.onFill((fill) => {
    owed[undo(fill)] += sizeOf(maker, fill);
  });
  taker.exchange.onFill((fill) => {
    const { id, side, clientId } = fill.order;
    // Once the hedge market's own position has been closed, the hedge is owed again.
    if (fill.order.forced || closes(fill.order)) {
      owed[undo(fill)] += sizeOf(taker, fill);
      return;
    }
    if (repeatedOrders(taker).some((order) => order.id === id)) {
      const copied = weather.mishandled.some(
        ({ how, text }) => how === 'repeated' && text.includes(`${clientId}`),
      );
      if (!copied) report('hedge', `hedge ${clientId} was sent twice`);
      owed[undo(fill)] += sizeOf(taker, fill);
      return;
    }
    owed[side] -= sizeOf(taker, fill);
    if (owed[side] < -DUST) report('hedge', `hedges to ${side} exceed the fills by ${-owed[side]}`);
  });
}

/** Undefined once what is unhedged is too small to send. */
export function hedgeShortfall(maker: Site, taker: Site): string | undefined {
  const unhedged =
    (maker.market.position.size + hedgePosition(maker, taker)) * Number(maker.plan.instrument.lot);
  const smallest = taker.smallestOrder * Number(taker.plan.instrument.lot);
  return Math.abs(unhedged) < smallest - DUST ? undefined : `${unhedged} is left unhedged`;
}
