import { expect, it } from 'vitest';
import { Planner } from '../../../src/core/scheduler/planner.js';
import { dialect } from '../desk.js';
import { createOrders, grid, target } from './parts.js';

const rules = {
  grid,
  amend: dialect.amend,
  requote: { toleranceBps: 0.5, sizeTolerance: 0, afterFill: 'refill' },
};

/** The steps from bids at 999, 998 and 997 to these, as the gate leaves them. */
function stepsTo(prices, verdict = 'allowed') {
  const { orders, rest } = createOrders();
  for (const price of [999, 998, 997]) rest('bid', price);
  const gate = {
    check: ({ action }) => (action === 'cancel' ? 'allowed' : verdict),
    pastLimits: () => false,
  };
  const planner = new Planner(orders, gate);
  planner.plan(
    { bid: prices.map((price, level) => target(price, '1', level)), ask: [] },
    undefined,
    rules,
    0,
  );
  const steps = planner.steps.flatMap((step) => planner.vet(step) ?? []);
  return steps.map((step) => [step.action, step.order?.price, step.target?.price]);
}

it('leaves orders within the tolerance alone', () => {
  expect(stepsTo([999.01, 998.01, 997.01])).toEqual([]);
});

it('moves a ladder by one step with one amend', () => {
  expect(stepsTo([998, 997, 996])).toEqual([['amend', 999, 996]]);
});

it('adds and cancels only when the number of levels changes', () => {
  expect(stepsTo([999, 998, 997, 996])).toEqual([['place', undefined, 996]]);
  expect(stepsTo([999, 998])).toEqual([['cancel', 997, undefined]]);
});

it('cancels an order that is too aggressive if the gate refuses its amend', () => {
  expect(stepsTo([998, 997, 996], 'distance')).toEqual([['cancel', 999, undefined]]);
});
