import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

const deskWith = (risk, more = {}) => new Desk({ a: { quote: ladder(3), risk, ...more } }).pass(200);

function expectPulled(desk, code) {
  desk.pass(300);
  expect([desk.status().hold?.code, desk.open.size]).toEqual([code, 0]);
}

describe('size limits', () => {
  it('cuts the ladder so that maxPosition holds if every order fills', () => {
    const desk = deskWith({ maxPosition: '2.5' });
    expect(desk.resting('bid').map(({ size }) => size)).toEqual(['1', '1', '0.5']);
    desk.fill(desk.resting('bid')[0], 1);
    desk.pass(100);
    expect([desk.restingSize('bid'), desk.restingSize('ask')]).toEqual([1.5, 3]);
  });

  it('cuts each order to maxOrderSize', () => {
    expect(
      deskWith({ maxOrderSize: '0.4' })
        .resting('ask')
        .map(({ size }) => size),
    ).toEqual(['0.4', '0.4', '0.4']);
  });

  it('keeps a side within maxOpenNotional', () => {
    expect(
      deskWith({ maxOpenNotional: '1500' })
        .resting('bid')
        .map(({ size }) => size),
    ).toEqual(['1', '0.502']);
  });

  it('leaves out levels that are too far from the fair price', () => {
    expect(deskWith({ maxDistanceBps: 25 }).prices('bid')).toEqual([999, 998]);
  });

  it('quotes only what reduces the position when reduce-only', () => {
    const desk = deskWith({});
    desk.fill(desk.resting('bid')[0], 0.5);
    desk.engine.setMode('a', 'reduce-only', 'asked');
    desk.pass(100);
    expect([desk.restingSize('bid'), desk.restingSize('ask')]).toEqual([0, 0.5]);
  });
});

describe('loss limits', () => {
  it('halts on the daily loss until a person resumes, and then counts afresh', () => {
    const desk = deskWith({ maxDailyLoss: '5' });
    desk.fill(desk.resting('bid')[0], 1);
    desk.move(993);
    expectPulled(desk.pass(1500), 'halted');
    desk.engine.setMode('a', 'paused', 'asked');
    expect(desk.pass(20_000).status().hold.detail).toMatch(/lost 6 USD today/);
    desk.engine.setMode('a', 'quoting', 'asked');
    expect(desk.pass(500).open.size).toBe(6);
  });

  it("does not count yesterday's loss", () => {
    const desk = deskWith({ maxDailyLoss: '5' });
    desk.fill(desk.resting('bid')[0], 1);
    desk.move(995);
    desk.pass(2000).wallOffsetMs += 86_400_000;
    desk.pass(200).move(991);
    expect(desk.pass(2000).status().mode).toBe('quoting');
  });

  it('halts on a drawdown from a profit', () => {
    const desk = deskWith({ maxDrawdown: '5' });
    desk.fill(desk.resting('bid')[0], 1);
    desk.move(1010);
    desk.pass(3000).move(1004);
    expectPulled(desk.pass(1500), 'halted');
  });
});

describe('pauses that end by themselves', () => {
  it.each([
    ['price-jump', {}, (desk) => desk.move(1030)],
    ['stall', {}, (desk) => Object.assign(desk, { nowMs: desk.nowMs + 3000 })],
    [
      'too-many-fills',
      { maxFills: { count: 2, intervalMs: 1000 } },
      (desk) =>
        desk
          .resting('bid')
          .slice(0, 2)
          .map((order) => desk.fill(order, 1)),
    ],
    [
      'venue-alert',
      {},
      (desk) => desk.account.handle({ type: 'alert', detail: 'protection', pauseMs: 5000 }),
    ],
  ])('%s', (code, risk, cause) => {
    const desk = deskWith(risk);
    cause(desk);
    expectPulled(desk, code);
    expect(desk.pass(6500).open.size).toBe(6);
  });

  it('too-many-rejects', () => {
    const desk = deskWith({ maxRejects: { count: 4, intervalMs: 10_000 } });
    desk.refusing = 'other';
    desk.move(1000.2);
    expectPulled(desk.pass(1000), 'too-many-rejects');
    desk.refusing = undefined;
    expect(desk.pass(5000).open.size).toBe(6);
  });
});

describe('market data', () => {
  it.each([
    ['stale-book', (desk) => desk.pass(2000)],
    ['crossed-book', (desk) => desk.book(1000, 'a', { bids: [[1001, 1]] })],
    ['no-fair-price', (desk) => desk.book(1000, 'a', { bids: [] })],
    ['lagging-book', (desk) => desk.book(1000, 'a', { timeMs: desk.clock.wallMs() - 2500 })],
    ['no-book', (desk) => desk.account.handle({ type: 'book-lost', symbol: 'a', detail: 'gap' })],
  ])('pulls quotes on %s until a good book comes', (code, cause) => {
    const desk = deskWith({ staleAfterMs: 2000 });
    desk.book(1000, 'a', { timeMs: desk.clock.wallMs() });
    cause(desk);
    expectPulled(desk, code);
    desk.book(1000);
    expect(desk.pass(100).open.size).toBe(6);
  });

  it('takes a step of the wall clock for no backlog', () => {
    const desk = deskWith({});
    const timeMs = desk.clock.wallMs();
    desk.book(1000, 'a', { timeMs });
    desk.wallOffsetMs += 60_000;
    desk.book(1000, 'a', { timeMs });
    expect(desk.pass(100).status().hold).toBeUndefined();
  });
});

describe('a faulty strategy', () => {
  it.each([
    ['throws', () => JSON.parse('{')],
    ['returns NaN as a price', () => ({ bids: [{ price: Number.NaN, size: 1 }], asks: [] })],
    ['returns NaN as a size', () => ({ bids: [{ price: 999, size: Number.NaN }], asks: [] })],
    ['returns a negative size', () => ({ bids: [{ price: 999, size: -1 }], asks: [] })],
    ['returns nothing', () => undefined],
  ])('pulls its own market only when it %s', (_name, quote) => {
    const desk = new Desk({ a: { quote: ladder(1) }, b: { quote: ladder(1) } }).pass(100);
    desk.configure({ a: { quote }, b: { quote: ladder(1) } });
    desk.pass(100);
    expect([desk.status('a').hold.code, desk.prices('bid', 'a'), desk.prices('bid', 'b')]).toEqual([
      'strategy-error',
      [],
      [999],
    ]);
  });

  it.each([
    [() => undefined, 'returned undefined, not { bids, asks }'],
    [() => ({ bids: [{ price: '999', size: 1 }], asks: [] }), 'a value of type string as the price'],
    [({ levels }) => levels('bids', 1), "the levels of 'bids', not 'bid' or 'ask'"],
  ])('is told what it did wrong: %#', (quote, detail) => {
    expect(new Desk({ a: { quote } }).pass(100).status().hold.detail).toContain(detail);
  });
});

describe("a position that differs from the venue's", () => {
  it.each([
    [0.5, 'quoting'],
    [20, 'halted'],
  ])('is adopted: a difference of %d leaves the market %s', (difference, mode) => {
    const desk = deskWith({});
    desk.positions.a = difference;
    desk.account.reconcile();
    const status = desk.pass(3000).status();
    expect([status.position, status.mode]).toEqual([String(difference), mode]);
    expect(desk.notices.filter(({ cause }) => cause === 'unexplained')).toHaveLength(1);
  });
});

describe('what any strategy can be given', () => {
  it("quotes around another market's price, and not while that book is lost", () => {
    const desk = new Desk({ a: { quote: ladder(1), fairPrice: { method: 'mid', market: 'b' } }, b: {} }).pass(
      100,
    );
    expect(
      desk
        .move(1000.3, 'b')
        .map(({ price }) => price)
        .sort(),
    ).toEqual(['1001.3', '999.3']);
    desk.account.handle({ type: 'book-lost', symbol: 'b', detail: 'gap' });
    expectPulled(desk, 'no-fair-price');
  });

  it('leaves a side empty for the cooldown after a fill', () => {
    const desk = deskWith({}, { requote: { cooldownMs: 1000 } });
    desk.fill(desk.resting('bid')[0], 1);
    expect([desk.pass(900).prices('bid'), desk.prices('ask')]).toEqual([[], [1001, 1002, 1003]]);
    expect(desk.pass(500).prices('bid')).toEqual([999, 998, 997]);
  });

  it('widens by the factor times the volatility', () => {
    const desk = deskWith(
      {},
      { widen: { factor: 3, halfLifeMs: 5000, maxBps: 100 }, requote: { intervalMs: 5000 } },
    );
    for (let turn = 0; turn < 60; turn++) desk.pass(1000).move(turn % 2 ? 1000 : 1001);
    expect(desk.pass(100).prices('bid')[0]).toBeCloseTo(996, 0);
  });
});
