import { describe, expect, it, vi } from 'vitest';
import { Desk, dialect, instrument, ladder } from './desk.js';

describe('a limit that is lowered under resting orders', () => {
  const lenient = { quote: ladder(3), requote: { sizeTolerance: 0.5 } };

  it.each([
    [{ maxPosition: '2.75' }, 2.75],
    [{ maxOrderSize: '0.75' }, 2.25],
    [{ maxOpenNotional: '2745' }, 2.75],
  ])('holds whatever the size tolerance: %o', (risk, resting) => {
    const desk = new Desk({ a: lenient }).pass(200);
    desk.configure({ a: { ...lenient, risk } });
    expect(desk.pass(500).restingSize('bid')).toBe(resting);
  });

  it('shows a reduce-only market without a position as flat, with the reason for its mode', () => {
    const desk = new Desk({ a: lenient }).pass(200);
    desk.engine.setMode('a', 'reduce-only', 'asked');
    expect(desk.pass(500).status()).toMatchObject({ hold: { code: 'flat' }, modeWhy: 'asked' });
    expect(desk.open.size).toBe(0);
    desk.engine.setMode('a', 'quoting', 'asked');
    expect(desk.pass(500).status().hold).toBeUndefined();
  });

  it('leaves no order that would turn the position round when reduce-only', () => {
    const desk = new Desk({ a: lenient }).pass(200);
    desk.fill(desk.resting('bid')[0], 0.75);
    desk.engine.setMode('a', 'reduce-only', 'asked');
    expect(desk.pass(500).restingSize('ask')).toBe(0.75);
  });
});

describe('a rate limit that is lowered', () => {
  it.each([[{ kind: 'bucket', perSecond: 1 }], [{ kind: 'window', windowMs: 60_000 }]])(
    'leaves room to pull the quotes: %o',
    (shape) => {
      const limits = (capacity) => [{ ...shape, name: 'requests', capacity }];
      const desk = new Desk({ a: { quote: ladder(3) } }, { limits: limits(1000) }).pass(200);
      for (let move = 1; move <= 30; move++) desk.pass(20).move(1000 + (move % 2) * 0.4);
      desk.pass(100).account.configure({ ...dialect, limits: limits(60) }, desk.account.settings);
      desk.engine.setMode('a', 'paused', 'asked');
      expect(desk.pass(300).open.size).toBe(0);
    },
  );
});

describe('a market whose strategy seldom runs', () => {
  const requote = { intervalMs: 60_000 };

  it('is pulled when the book that gives its price goes stale', () => {
    const fairPrice = { method: 'mid', market: 'b' };
    const desk = new Desk({
      a: { quote: ladder(3), requote, fairPrice },
      b: { risk: { staleAfterMs: 1000 } },
    });
    expect([desk.pass(500).open.size, desk.pass(1000).open.size]).toEqual([6, 0]);
  });

  it('is pulled when its hedge market stops', () => {
    const hedge = { market: 'h', maxUnhedged: '3', maxSlippageBps: 10 };
    const desk = new Desk({ a: { quote: ladder(3), requote, hedge }, h: {} }).pass(500);
    expect(desk.open.size).toBe(6);
    desk.engine.setMode('h', 'paused', 'asked');
    expect(desk.pass(300).open.size).toBe(0);
  });
});

it("reads a returning market's long history apart from that of the account's other markets", () => {
  const markets = { a: { quote: ladder(1) }, b: { quote: ladder(1) } };
  const desk = new Desk(markets).pass(200);
  const saved = desk.engine.markets.get('b').save();
  desk.configure({ a: markets.a });
  desk.pass(2000).wallOffsetMs += 30 * 86_400_000;
  desk.account.reconcile();
  desk.pass(1000).engine.archive = { load: () => ({ ...saved, clean: true }), hasFill: () => false };

  const snapshot = vi.spyOn(desk.account.port, 'snapshot');
  desk.configure(markets);
  desk.engine.setInstrument('b', { ...instrument, symbol: 'b' });
  desk.pass(1000);
  const days = (afterMs) => Math.round((desk.clock.wallMs() - afterMs) / 86_400_000);
  expect(snapshot.mock.calls.map(([symbols, afterMs]) => [symbols, days(afterMs)])).toEqual([
    [['b'], 30],
    [['a', 'b'], 0],
  ]);
});
