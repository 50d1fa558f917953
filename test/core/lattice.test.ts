import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';
import { wander } from './wander.js';

/** Levels are 1 apart at a price of 1000, so this is a little over half a step. */
const requote = { toleranceBps: 5.05 };
const tenASecond = { limits: [{ kind: 'window', name: 'requests', capacity: 10, windowMs: 1000 }] };
const summary = (commands) => commands.map(({ action, side, price }) => `${action} ${side} ${price}`);
const bidsOnly =
  (levels, more = {}) =>
  (context) => ({ ...ladder(levels)(context), asks: [], ...more });

function walk(desk, mids) {
  const before = desk.sent.length;
  for (const mid of mids) {
    desk.move(mid);
    desk.pass(50);
  }
  return summary(desk.sent.slice(before));
}

describe('a ladder whose tolerance is half a step', () => {
  it('moves by one amend for each whole step, and stays on the same lines', () => {
    const desk = new Desk({ a: { quote: bidsOnly(4), requote } }).pass(100);
    const sent = walk(desk, [1000.3, 1000.6, 1001.2, 1001.77, 1001.3, 1000.9]);
    expect(sent).toEqual(['amend bid 1000', 'amend bid 1001', 'amend bid 997']);
    expect(desk.prices('bid')).toEqual([1000, 999, 998, 997]);
  });

  it('puts the successor of a filled order on its line', () => {
    const desk = new Desk({ a: { quote: bidsOnly(3), requote } }).pass(100);
    desk.move(1000.3);
    desk.fill(desk.resting('bid')[0], 1);
    expect(desk.pass(100).prices('bid')).toEqual([999, 998, 997]);
  });

  it('starts again on the targets once no order rests', () => {
    const desk = new Desk({ a: { quote: bidsOnly(2), requote } }).pass(100);
    desk.configure({ a: { quote: bidsOnly(0), requote } });
    desk.pass(100).move(1000.3);
    desk.configure({ a: { quote: bidsOnly(2), requote } });
    expect(desk.pass(100).prices('bid')).toEqual([999.3, 998.3]);
  });

  it('leaves the whole reserve to orders that are too aggressive, and lets their amends empty it', () => {
    const desk = new Desk({ a: { quote: bidsOnly(12), requote } }, tenASecond).pass(3000);
    desk.move(1010);
    expect(desk.pass(900).sent.slice(12)).toHaveLength(8);
    expect(desk.move(1005).map(({ action }) => action)).toEqual(['amend', 'amend']);
  });
});

describe('a lattice with one request left before the reserve', () => {
  function afterTurns(turns) {
    const desk = new Desk({ a: { quote: bidsOnly(5), requote } }, tenASecond).pass(1100);
    for (let turn = 0; turn < turns; turn++) {
      desk.move(turn % 2 ? 1000 : 1001);
      desk.pass(200);
    }
    desk.pass(1100);
    walk(desk, [1001, 1002, 1003, 1002, 1001, 1000, 999]);
    return desk;
  }

  it('spends it on the best gap as a rule', () => {
    expect(walk(afterTurns(4), [999.55])).toEqual(['amend bid 999']);
    expect(walk(afterTurns(4), [1002])).toEqual(['amend bid 1001']);
  });

  it('spends it on the gap nearest its middle while the price keeps turning back', () => {
    const desk = afterTurns(40);
    expect(walk(desk, [1002])).toEqual(['amend bid 999']);
    expect(desk.pass(1000).prices('bid')).toEqual([1001, 1000, 999, 998, 997]);
  });

  it('then waits for a clearer move, or for budget, before it takes a line that is barely the nearest', () => {
    const [moved, waited] = [afterTurns(40), afterTurns(40)];
    expect([...walk(moved, [999.55]), ...walk(waited, [999.55])]).toEqual([]);
    expect(walk(moved, [999.7])).toEqual(['amend bid 999']);
    expect(waited.pass(1000).prices('bid')).toEqual([999, 998, 997, 996, 995]);
  });
});

it('uses all but 5 bps of a wide tolerance, on both sides', () => {
  const wide = () => new Desk({ a: { quote: bidsOnly(4), requote: { toleranceBps: 40 } } }).pass(100);
  expect(walk(wide(), [996.6, 1003.4, 1000])).toEqual([]);
  expect(walk(wide(), [996.4])).toEqual(['amend bid 995']);
  expect(walk(wide(), [1003.6])).toEqual(['amend bid 1000']);
});

describe('a ladder whose tolerance is a whole step', () => {
  const wide = (levels, dialect) =>
    new Desk({ a: { quote: bidsOnly(levels), requote: { toleranceBps: 10 } } }, dialect).pass(100);

  it.each([2, 4])('keeps the best of %i orders within half a step past its target', (levels) => {
    const desk = wide(levels);
    expect(walk(desk, [999.51])).toEqual([]);
    expect(walk(desk, [999.49, 999.48])).toEqual([`amend bid ${999 - levels}`]);
  });

  it.each([2, 4])('lets %i orders lag by three quarters of a step', (levels) => {
    const desk = wide(levels);
    expect(walk(desk, [1000.6, 1000.4, 1000.74])).toEqual([]);
    expect(walk(desk, [1000.76, 1000.51, 1001.7])).toEqual(['amend bid 1000']);
  });

  it('remembers a move within tolerance that had to wait for budget', () => {
    const desk = wide(8, tenASecond);
    expect(walk(desk, [1000.8, 1000.81])).toEqual([]);
    expect(desk.pass(1000).prices('bid')[0]).toBe(1000);
  });

  it('uses a reserve that will soon be back', () => {
    expect(summary(wide(8, tenASecond).pass(750).move(1001))).toEqual(['amend bid 1000']);
  });
});

describe('a line that is off its target', () => {
  it('is corrected only after a long rest, where rounding is the cause and a neighbour covers the target', () => {
    const rungs = (fair) => [1, 2, 3].map((away) => ({ price: fair - away, size: 1 }));
    // At 1000.5 the middle target is a tick too far from its line, and within tolerance of the best order.
    const quote = ({ fair }) => ({
      bids: fair < 1000.1 ? rungs(fair) : [999.49, 998.51, 997.49].map((price) => ({ price, size: 1 })),
      asks: [],
    });
    const desk = new Desk({ a: { quote, requote } }).pass(100);
    desk.move(1000.5);
    expect(desk.pass(29_000).prices('bid')).toEqual([999, 998, 997]);
    expect(desk.pass(2000).prices('bid')).toEqual([999, 998.51, 997]);
  });

  it('is not tried again once the venue has refused it', () => {
    const desk = new Desk({ a: { quote: bidsOnly(3), requote } }).pass(100);
    desk.move(1000.3);
    desk.refusing = 'bad-price';
    desk.fill(desk.resting('bid')[2], 1);
    expect(summary(desk.pass(100).sent.slice(3))).toEqual(['place bid 997']);
    desk.refusing = undefined;
    expect(desk.pass(5000).prices('bid')).toEqual([999, 998, 997.3]);
  });

  it('is not used where it would cross the book', () => {
    const rungs = (fair) => [0.4, -0.6].map((away) => ({ price: fair + away, size: 1 }));
    const quote = ({ fair }) => ({ bids: rungs(fair), asks: [] });
    const desk = new Desk({ a: { quote, requote } }).pass(100);
    // The line is 1001.4, and the best ask 1001.1.
    expect(walk(desk, [1000.6])).toEqual(['amend bid 1001.09']);
  });

  it("is not used above the strategy's maxBid", () => {
    const desk = new Desk({ a: { quote: bidsOnly(3, { maxBid: 999.8 }), requote } }).pass(100);
    expect(walk(desk, [1000.6])).toEqual(['amend bid 999.8']);
  });

  it('holds the market if that bound is no number', () => {
    const desk = new Desk({ a: { quote: bidsOnly(3, { maxBid: Number.NaN }), requote } }).pass(100);
    expect(desk.status('a').hold.detail).toContain('returned NaN as maxBid');
  });

  it('gives way to the target itself where it is past a risk limit', () => {
    const desk = new Desk({ a: { quote: bidsOnly(3), requote, risk: { maxDistanceBps: 31 } } }).pass(100);
    expect(walk(desk, [999.4])).toEqual(['amend bid 996.4']);
  });
});

it('comes to rest where orders of different sizes share a line', () => {
  const rung = (fair, level) => ({ price: fair - (0.3 + 0.37 * (level + 1)), size: level + 1 });
  const quote = ({ fair }) => ({
    bids: Array.from({ length: 8 }, (_, level) => rung(fair, level)),
    asks: [],
  });
  const desk = new Desk({ a: { quote, requote: { toleranceBps: 11.1 } } }).pass(100);
  const mids = [999.44, 1001.3, 1001.36, 1001.45, 1001.27, 1002.28, 1002.24, 1005.25, 1004.35, 1005.04];
  for (const [index, mid] of [...mids, 1005.17, 1005.86].entries()) {
    desk.move(mid);
    desk.pass([0, 5, 9].includes(index) ? 30 : 10);
  }
  desk.pass(300);
  expect(walk(desk, [1005.86, 1005.86])).toEqual([]);
  expect(desk.restingSize('bid')).toBe(36);
});

it('comes to rest on a market whose tick grows with the price', () => {
  const quote = ({ fair }) => bidsOnly(3)({ fair: fair - 0.8 });
  const instrument = { tickSteps: [{ above: '900', tick: '0.5' }] };
  const desk = new Desk({ a: { quote, requote: { toleranceBps: 5 }, instrument } }).pass(50);
  desk.move(997.5);
  desk.pass(200);
  expect(walk(desk, [997.5, 997.5])).toEqual([]);
  expect(desk.prices('bid')).toHaveLength(3);
});

it("puts an order on its target where its neighbours' spacing is past a risk limit", () => {
  const quote = ({ fair }) => ({ bids: [1, 2.9].map((away) => ({ price: fair - away, size: 1 })), asks: [] });
  const instrument = { tickSteps: [{ above: '2000', tick: '0.5' }] };
  const risk = { maxDistanceBps: 30 };
  const desk = new Desk({ a: { quote, requote: { toleranceBps: 10 }, instrument, risk } }).pass(100);
  desk.move(1000.3);
  desk.fill(desk.resting('bid')[1], 1);
  expect(desk.pass(100).prices('bid')).toEqual([999, 997.4]);
});

it('comes to rest within tolerance of any targets, and never rests further past the best one', () => {
  // In the last, sizes grow by level, and two orders come to share a line.
  for (const seed of [0, 1, 2, 3, 4, 5, 133]) wander(seed);
});
