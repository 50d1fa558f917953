import type { Order, Quote } from '../orders/order.js';
import type { Target } from '../orders/step.js';
import type { Qty } from '../units/index.js';

interface Measures {
  wanted(quote: Quote, target: Target): Qty;
  /** In tolerances. */
  lead(order: Order, target: Target): number;
}

/**
 * Among targets at nearly one price, gives each order in `held` the level of its own size. By price
 * alone, a new order can land on another level than it was sized for, and be replaced for ever.
 */
export function swapBySize(
  held: (Order | undefined)[],
  targets: readonly Target[],
  measures: Measures,
): void {
  const near = (order: Order, target: Target): boolean => Math.abs(measures.lead(order, target)) <= 1;
  const fits = (order: Order, target: Target): boolean =>
    (order.amend ? order.amend.size - order.filled : order.open) === measures.wanted(order.quote, target);

  targets.forEach((own, level) => {
    for (let order = held[level]; order && !fits(order, own); order = held[level]) {
      const misfit = order;
      const better = targets.findIndex((target, other) => {
        if (!near(misfit, target) || !fits(misfit, target)) return false;
        const holder = held[other];
        return !holder || (!fits(holder, target) && near(holder, own));
      });
      if (better < 0) return;
      held[level] = held[better];
      held[better] = order;
    }
  });
}
