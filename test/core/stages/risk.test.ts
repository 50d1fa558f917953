import { expect, it } from 'vitest';
import { checkStep, roomForQuotes } from '../../../src/core/risk/exposure.js';
import { limitsOf } from '../../../src/core/risk/limits.js';
import { parseQty } from '../../../src/core/units/index.js';
import { dialect } from '../desk.js';
import { add, createOrders, grid } from './parts.js';

/** A bid of 1 rests at 999, another is in flight, and an ask rests at 1001. There is room for 3 a side. */
function scene(risk = {}, venue = {}) {
  const { orders, rest, send } = createOrders();
  rest('bid', 999);
  rest('ask', 1001);
  send(add('bid', 998, '1'));
  const exposure = { orders, room: () => parseQty('3'), accountOrders: () => 3 };
  const limits = limitsOf({ risk: { maxPosition: '3', maxDistanceBps: 100, ...risk } });
  return [exposure, { limits, grid, dialect: { ...dialect, ...venue } }];
}

it.each([
  ['allowed', 997, '1', {}, {}],
  ['exposure', 997, '1.001', {}, {}],
  ['exposure', 997, '1', { maxOpenNotional: '2900' }, {}],
  ['size', 997, '1', { maxOrderSize: '0.5' }, {}],
  ['distance', 989, '1', {}, {}],
  ['crossing', 1001, '1', {}, {}],
  ['cap', 997, '1', {}, { maxOrdersPerSide: 2 }],
  ['cap', 997, '1', {}, { maxOrders: 3 }],
])('says %s to a bid at %d for %s, under %o and %o', (verdict, price, size, risk, venue) => {
  expect(checkStep(add('bid', price, size), 1000, ...scene(risk, venue))).toBe(verdict);
});

it('allows nothing without a fair price', () => {
  expect(checkStep(add('bid', 997, '1'), undefined, ...scene())).toBe('held');
});

it('keeps room for a hedge on its side, and none on the side that it would trade with', () => {
  const hedge = { ...add('bid', 1000, '2'), intent: 'take' };
  expect(['bid', 'ask'].map((side) => roomForQuotes(side, hedge, ...scene()).size)).toEqual([
    parseQty('1'),
    0n,
  ]);
});
