import { describe, expect, it } from 'vitest';
import { Desk, dialect, instrument, ladder } from './desk.js';

const limited = (capacity) => ({ limits: [{ kind: 'window', name: 'requests', capacity, windowMs: 1000 }] });
const summary = (commands) =>
  commands.map(({ action, side, price }) => [action, side, price].join(' ').trim());

describe('matching by price', () => {
  it('moves a 30-level ladder one step with one amend a side', () => {
    const desk = new Desk({ a: { quote: ladder(30) } }).pass(100);
    const commands = desk.move(1001);
    desk.pass(100);
    expect(summary(commands)).toEqual(['amend ask 1031', 'amend bid 1000']);
    expect(desk.sent).toHaveLength(62);
  });

  it('leaves orders within tolerance alone', () => {
    const desk = new Desk({ a: { quote: ladder(3) } }).pass(100);
    expect(desk.move(1000.04)).toEqual([]);
    expect(desk.move(1000.07)).toHaveLength(6);
  });

  it('brings each order back to its own level after a move of less than a step', () => {
    const desk = new Desk({ a: { quote: ladder(3) } }).pass(100);
    const [best] = desk.resting('bid');
    const amend = desk.move(1000.2).find(({ side }) => side === 'bid');
    expect(amend).toMatchObject({ clientId: best.clientId, price: '999.2' });
  });

  it('cancels and adds only when the number of orders changes', () => {
    const desk = new Desk({ a: { quote: ladder(3) } }).pass(100);
    desk.configure({ a: { quote: ladder(2) } });
    desk.pass(100);
    expect(summary(desk.sent.slice(6)).sort()).toEqual(['cancel ask', 'cancel bid']);
    expect(desk.prices('bid')).toEqual([999, 998]);
  });

  it('keeps the spacing of a tight ladder with uneven steps, and never goes past the best target for it', () => {
    const asks = (fair) => [1, 1.2, 1.4, 2.4, 3.4].map((away) => ({ price: fair + away, size: 1 }));
    const quote = ({ fair }) => ({ bids: [], asks: asks(fair) });
    const desk = new Desk({ a: { quote, requote: { toleranceBps: 5.1 } } }).pass(100);
    desk.move(1000.8);
    // The new deepest order is 0.2 behind its target of 1004.2, as the next one is behind 1003.2.
    expect(desk.pass(100).prices('ask').slice(-2)).toEqual([1003.4, 1004.4]);
    desk.move(999.8);
    expect(desk.pass(100).prices('ask')[0]).toBeGreaterThanOrEqual(1000.8);
  });
});

describe('spending the budget', () => {
  it('sends the newest price, not the ones that passed while it waited', () => {
    const desk = new Desk({ a: { quote: ladder(1) } }).pass(100);
    desk.move(1000.1);
    for (const mid of [1000.2, 1000.3, 1000.4]) expect(desk.move(mid)).toEqual([]);
    desk.pass(100);
    expect(summary(desk.sent.slice(4)).sort()).toEqual(['amend ask 1001.4', 'amend bid 999.4']);
  });

  it('moves orders that are too aggressive before it fills gaps', () => {
    const desk = new Desk({ a: { quote: ladder(5) } }, limited(10)).pass(5000);
    const commands = desk.move(997);
    expect(commands.slice(0, 3).map(({ side }) => side)).toEqual(['bid', 'bid', 'bid']);
  });

  it('cancels an order that is too aggressive when no amend can be paid for in time', () => {
    const limits = [...dialect.limits, { kind: 'window', name: 'amends', capacity: 1, windowMs: 1000 }];
    const desk = new Desk(
      { a: { quote: ladder(3) } },
      { limits, costs: { ...dialect.costs, amend: { amends: 1 } } },
    );
    desk.pass(100);
    expect(summary(desk.move(997.5))).toEqual(['amend bid 996.5', 'cancel bid', 'cancel bid']);
  });

  it('cancels such an order at once, however soon an amend could go, where cancels have their own limit', () => {
    const limits = [...dialect.limits, { kind: 'window', name: 'amends', capacity: 1, windowMs: 100 }];
    const costs = { ...dialect.costs, amend: { amends: 1 } };
    const quote = (context) => ({ ...ladder(1)(context), asks: [] });
    const desk = new Desk({ a: { quote } }, { limits, costs }).pass(100);
    desk.move(999.8);
    expect(summary(desk.pass(20).move(999.6))).toEqual(['cancel bid']);
  });

  it('shares a scarce budget between markets', () => {
    const desk = new Desk(
      { a: { quote: ladder(2) }, b: { quote: ladder(2) }, c: { quote: ladder(2) } },
      limited(6),
    );
    for (let turn = 0; turn < 300; turn++) {
      desk.book(1000 + (turn % 7) * 0.11, 'a');
      for (const symbol of ['b', 'c']) desk.book(1000 + (turn % 5) * 0.07, symbol);
      desk.pass(100);
    }
    const counts = ['a', 'b', 'c'].map(
      (symbol) => desk.sent.filter((command) => command.symbol === symbol).length,
    );
    expect(Math.min(...counts)).toBeGreaterThan(desk.sent.length / 4);
  });

  it('sends a batch for the price of one request', () => {
    const batches = { place: { maxCommands: 10, cost: { requests: 1 } } };
    const desk = new Desk({ a: { quote: ladder(10) } }, { ...limited(3), batches });
    expect(desk.sent).toHaveLength(20);
    expect(desk.account.status().budget[0].left).toBe(1);
  });
});

describe('staying legal', () => {
  it('waits for its own ask to move before it bids through it', () => {
    const desk = new Desk({ a: { quote: ladder(1) } }).pass(100);
    expect(summary(desk.move(1005))).toEqual(['amend ask 1006']);
    desk.pass(100);
    expect(desk.prices('bid')).toEqual([1004]);
  });

  it('keeps a target that would trade with the book one tick short of it', () => {
    const quote = ({ fair }) => ({ bids: [{ price: fair + 3, size: 1 }], asks: [] });
    expect(new Desk({ a: { quote } }).pass(100).prices('bid')).toEqual([1000.49]);
  });

  it('cancels first where a racing fill on top of an amend could pass maxPosition', () => {
    const amend = { ...dialect.amend, racingFill: 'on-top' };
    const desk = new Desk({ a: { quote: ladder(1), risk: { maxPosition: '1' } } }, { amend }).pass(100);
    expect(desk.move(1000.2).map(({ action }) => action)).toEqual(['cancel', 'cancel']);
    expect(desk.pass(100).prices('bid')).toEqual([999.2]);
  });

  it.each([
    ['refill', 1],
    ['remainder', 0.75],
  ])('under %s, rests %d after a partial fill where that takes a cancel and an add', (afterFill, size) => {
    const amend = { ...dialect.amend, partlyFilled: false };
    const desk = new Desk({ a: { quote: ladder(1), requote: { afterFill } } }, { amend }).pass(100);
    desk.fill(desk.resting('bid')[0], 0.25);
    desk.move(1000.2);
    desk.pass(100);
    expect([desk.prices('bid'), desk.restingSize('bid')]).toEqual([[999.2], size]);
  });

  it('cancels and adds at once on a venue that has no amend', () => {
    const desk = new Desk(
      { a: { quote: ladder(1) } },
      { amend: { ...dialect.amend, unsupported: true } },
    ).pass(100);
    expect(desk.move(1000.2).map(({ action }) => action)).toEqual(['cancel', 'cancel']);
    expect(desk.pass(100).prices('bid')).toEqual([999.2]);
  });

  it('cancels and adds where a fill is no whole number of lots, since the new total would be refused', () => {
    const desk = new Desk({ a: { quote: ladder(1), requote: { afterFill: 'refill' } } }).pass(100);
    desk.engine.setInstrument('a', { ...instrument, lot: '0.1', minSize: '0.1' });
    desk.fill(desk.resting('bid')[0], 0.25);
    desk.pass(100);
    expect(desk.sent.filter(({ action }) => action === 'amend')).toEqual([]);
    expect(desk.restingSize('bid')).toBe(1);
  });
});
