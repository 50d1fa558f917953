import { expect, it } from 'vitest';
import { Quoter } from '../../../src/core/quoting/quoter.js';
import { formatQty, parseQty } from '../../../src/core/units/index.js';
import { ladder } from '../desk.js';
import { grid } from './parts.js';

function quote(strategy, { size = '100', bestAsk = 1000.5 } = {}) {
  const quoter = new Quoter();
  const context = { fair: 1000, nowMs: 0, levels: (side) => [[side === 'bid' ? 999.5 : bestAsk, 1]] };
  const room = { size: parseQty(size), orders: 10, distanceBps: 500 };
  quoter.quote(context, { strategy: { create: () => ({ quote: strategy }) } }, grid, { room: () => room });
  return quoter;
}

const bidsOf = ({ targets }) => targets.bid.map(({ price, size }) => `${formatQty(size)}@${price}`);

it('cuts the deepest levels to the room that it is given', () => {
  expect(bidsOf(quote(ladder(3), { size: '1.5' }))).toEqual(['1@999', '0.5@998']);
});

it('keeps a bid short of the best ask', () => {
  expect(bidsOf(quote(ladder(1), { bestAsk: 998 }))).toEqual(['1@997.99']);
});

it.each([
  [ladder(2, 0.0004), '100', "every size is below the venue's minimum of 0.001; raise the strategy's size"],
  [
    ladder(2),
    '0',
    'maxPosition, maxDistanceBps or another risk limit allows no level, or it is cooling down',
  ],
  [ladder(0), '100', 'the strategy gave no levels'],
])('names the cause when no level is left: %#', (strategy, size, detail) => {
  expect(quote(strategy, { size }).hold).toEqual({ code: 'no-room', detail });
});

it('keeps the best levels of a share, and says why it has none', () => {
  const quoter = quote(ladder(3));
  quoter.setShare({ bid: 1, ask: 0, why: 'taken' });
  expect(bidsOf(quoter)).toEqual(['1@999']);
  quoter.setShare({ bid: 0, ask: 0, why: 'taken' });
  expect(quoter.hold).toEqual({ code: 'no-room', detail: 'taken' });
});

it('gives a hold in place of targets when the strategy throws', () => {
  const quoter = quote(() => JSON.parse('{'));
  expect([quoter.hold.code, bidsOf(quoter)]).toEqual(['strategy-error', []]);
});
