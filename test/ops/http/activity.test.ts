import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import type { MarketNotice } from '../../../src/core/notice.js';
import { Order } from '../../../src/core/orders/order.js';
import { Activity } from '../../../src/ops/http/activity.js';

const MARKETS = new Map([['eth', { mark: 100 }]]);

beforeEach(() => void vi.useFakeTimers({ now: 1000 }));
afterEach(() => void vi.useRealTimers());

function tell(activity: Activity, notice: MarketNotice) {
  activity.observe({ venue: 'fm', market: 'eth', ...notice });
}

it('samples our best quotes from the orders that are open', () => {
  const activity = new Activity();
  const [best, next, pending] = ['99', '98', '99.5'].map((price) => {
    const order = new Order(price, 'bid', 'quote', { price, size: 1n }, 0);
    tell(activity, { type: 'order', order });
    return order;
  });
  best.phase = 'open';
  next.phase = 'open';
  activity.sample(MARKETS);
  vi.advanceTimersByTime(500);
  best.phase = 'closed';
  activity.sample(MARKETS);

  expect(pending.phase).toBe('pending');
  expect(activity.history('eth').samples).toEqual([
    [1000, 100, 99, null],
    [1500, 100, 98, null],
  ]);
  expect(activity.history('eth', 1000).samples).toEqual([[1500, 100, 98, null]]);
});

it('keeps only the newest entries, in order, and other actions do not push fills off the chart', () => {
  const activity = new Activity();
  const fill = { symbol: 'E', id: '1', venueId: '1', side: 'bid', price: '99', size: '1', fee: '0' } as const;
  tell(activity, {
    type: 'fill',
    fill: { ...fill, maker: true, timeMs: 900 },
    inferred: false,
    realised: '0',
  });
  for (let step = 1; step <= 1000; step++) {
    vi.advanceTimersByTime(1);
    tell(activity, { type: 'mode', mode: 'paused', why: String(step) });
    activity.sample(MARKETS);
  }

  const { samples, actions, fills, counts } = activity.history('eth');
  expect(samples.map(([atMs]) => atMs)).toEqual(Array.from({ length: 600 }, (_, index) => 1401 + index));
  expect(actions.map(({ atMs }) => atMs)).toEqual(Array.from({ length: 40 }, (_, index) => 1961 + index));
  expect([fills, counts.fill]).toMatchObject([[{ atMs: 900, price: '99' }], 1]);
});

it('forgets a market that has left', () => {
  const activity = new Activity();
  activity.sample(MARKETS);
  activity.sample(new Map());
  expect(activity.history('eth').samples).toEqual([]);
});

it('lists a forced fill as forced, a funding payment at its own time, and the end of a flatten', () => {
  const activity = new Activity();
  const fill = { symbol: 'E', id: '1', venueId: '1', side: 'ask', price: '90', size: '1', fee: '0' } as const;
  tell(activity, {
    type: 'fill',
    fill: { ...fill, maker: false, forced: 'liquidation', timeMs: 900 },
    inferred: false,
    realised: '0',
  });
  tell(activity, { type: 'funding', payment: { symbol: 'E', id: '1', amount: '-0.5', timeMs: 400 } });
  tell(activity, { type: 'flatten', state: 'stopped', detail: '1 is left' });
  expect(activity.history('eth').actions).toMatchObject([
    { kind: 'fill', forced: 'liquidation' },
    { kind: 'funding', amount: '-0.5', atMs: 400 },
    { kind: 'flatten', state: 'stopped', detail: '1 is left' },
  ]);
});
