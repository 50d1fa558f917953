import { expect, it } from 'vitest';
import { estimate, periodsOf } from '../../bench/scheduler/money.js';

const at = (seconds, mid) => ({ timeMs: seconds * 1000, bid: mid - 1, ask: mid + 1 });
const tape = [at(0, 1000), at(3, 1002), at(6, 995), at(30, 1010)];
const periods = periodsOf(tape, [{ timeMs: 2000, side: 'bid', id: '1', price: 1000 }]);

it('marks a fill at the later mids, and carries its position into the next period', () => {
  expect(periods).toEqual([
    { volume: 1000, gainAfter1s: 2, gainAfter5s: -5, pnl: -5.2 },
    { volume: 0, gainAfter1s: 0, gainAfter5s: 0, pnl: 15 },
  ]);
  expect(estimate(periods).pnl).toEqual({ value: 9.8, low: -10.4, high: 30 });
  expect(estimate(periods).markout5sBps.value).toBe(-50);
});

it('resamples a rival over the same periods', () => {
  expect(estimate(periods, periods).pnl).toEqual({ value: 0, low: 0, high: 0 });
});
