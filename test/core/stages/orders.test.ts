import { expect, it } from 'vitest';
import { parseQty } from '../../../src/core/units/index.js';
import { createOrders } from './parts.js';

it('refuses a change of phase that is not legal', () => {
  const { orders, rest } = createOrders();
  expect(() => orders.apply(rest('bid', 999), { type: 'not-found' })).toThrow(
    'cannot go from open to missing',
  );
});

it('keeps a closed order until the fills that it reported are booked, and counts them once', () => {
  const { orders, rest } = createOrders();
  const order = rest('bid', 999);
  const size = parseQty('0.4');
  orders.apply(order, { type: 'fills-reported', total: size });
  orders.apply(order, { type: 'closed' });
  expect(orders.exposure('bid')).toBe(size);
  orders.apply(order, { type: 'fill-booked', size });
  expect([orders.all, order.quote.filled]).toEqual([[], size]);
});
