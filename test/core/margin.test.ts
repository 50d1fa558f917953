import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

const counts = (desk, id) => [desk.resting('bid', id).length, desk.resting('ask', id).length];

/** At a leverage of 10, each order of 1 at 1000 holds 100. */
function report(desk, equity, more = {}) {
  const symbols = [...desk.engine.markets.keys()];
  for (const symbol of symbols) desk.account.handle({ type: 'leverage', symbol, leverage: 10 });
  const reading = { pool: 'USD', currency: 'USD', symbols, equity, free: equity, maintenance: 0, ...more };
  desk.account.handle({ type: 'margin', ...reading });
  return desk.pass(300);
}

function deskWith(markets, margin) {
  const desk = new Desk(markets);
  desk.account.configure(desk.account.dialect, {
    ...desk.account.settings,
    margin: { maxMaintenance: 0.8, ...margin },
  });
  return desk;
}

describe('margin', () => {
  it('is shared between markets, and the deepest levels give way', () => {
    const desk = report(
      deskWith({ a: { quote: ladder(5) }, b: { quote: ladder(5) } }, { maxUsed: 0.5 }),
      1650,
    );
    expect([desk.prices('bid', 'a'), desk.prices('ask', 'b')]).toEqual([
      [999, 998],
      [1001, 1002],
    ]);
    expect(desk.open.size).toBe(8);
    expect(desk.status().heldBack).toMatch(/2 bids and 2 asks \(margin.maxUsed of 0.5/);
  });

  it('cuts a new ladder before any of it is sent', () => {
    const desk = report(deskWith({ a: {} }, { maxUsed: 0.5 }), 900);
    desk.configure({ a: { quote: ladder(5) } });
    expect(desk.pass(300).sent).toHaveLength(4);
  });

  it('by default cuts only what no venue would accept, and grows back', () => {
    const desk = report(deskWith({ a: { quote: ladder(5) } }), 510);
    expect(counts(desk)).toEqual([5, 5]);
    expect(counts(report(desk, 255))).toEqual([2, 2]);
    expect(counts(report(desk, 600))).toEqual([5, 5]);
  });

  it("leaves out what others' positions hold", () => {
    const desk = deskWith({ a: {} }, { maxUsed: 1 });
    report(desk, 1000, { free: 450 }).configure({ a: { quote: ladder(5) } });
    expect(counts(desk.pass(300))).toEqual([2, 2]);
  });

  it('counts the position once, though the first reading came before it was known', () => {
    const desk = deskWith({});
    const reading = { pool: 'USD', currency: 'USD', symbols: ['a'], equity: 1000, free: 400, maintenance: 0 };
    desk.start({ a: { quote: ladder(3) } });
    desk.positions.a = 6;
    desk.account.handle({ type: 'leverage', symbol: 'a', leverage: 10 });
    desk.account.handle({ type: 'margin', ...reading });
    expect(counts(desk.pass(3000))).toEqual([3, 3]);
  });

  it('does not lift a reduce-only that a person has asked for too', () => {
    const desk = report(deskWith({ a: { quote: ladder(1) } }), 1000, { maintenance: 900 });
    desk.engine.setMode('a', 'reduce-only', 'asked');
    expect(report(desk, 1000).status()).toMatchObject({ mode: 'reduce-only', modeWhy: 'asked' });
  });

  it('lets through the orders that close a position, and no more', () => {
    const desk = report(deskWith({ a: { quote: ladder(3) } }, { maxUsed: 0.5 }), 2000);
    desk.fill(desk.resting('bid')[0], 1);
    expect(counts(report(desk, 210))).toEqual([0, 1]);
  });

  it('keeps room for hedges', () => {
    const hedge = { market: 'h', maxUnhedged: '3', maxSlippageBps: 0 };
    expect(counts(report(deskWith({ a: { quote: ladder(3), hedge }, h: {} }, { maxUsed: 1 }), 520))).toEqual([
      1, 1,
    ]);
  });

  it('lets the position be closed when nothing else fits', () => {
    const desk = report(deskWith({ a: { quote: ladder(2) } }, { maxUsed: 0.5 }), 1000);
    desk.fill(desk.resting('bid')[0], 1);
    expect(report(desk, 50).restingSize('bid')).toBe(0);
    expect(desk.prices('ask')[0]).toBe(1001);
  });

  it('becomes unknown when its feed stops, and pulls no quote', () => {
    const desk = report(deskWith({ a: { quote: ladder(2) } }, { maxUsed: 0.5 }), 1000);
    expect(desk.account.status().margin[0].figures.equity).toBe(1000);
    expect(desk.pass(91_000).account.status().margin[0].figures).toBeUndefined();
    expect(desk.open.size).toBe(4);
  });

  it('makes the markets reduce-only near liquidation, and says when that is over', () => {
    const desk = report(deskWith({ a: { quote: ladder(1) } }, { maxMaintenance: 0.4 }), 1000, {
      maintenance: 410,
    });
    expect([desk.status().mode, desk.open.size]).toEqual(['reduce-only', 0]);
    expect(report(desk, 1000, { maintenance: 390 }).status().mode).toBe('reduce-only');
    expect(report(desk, 1000, { maintenance: 300 }).open.size).toBe(2);
    expect(desk.notices.filter(({ type }) => type === 'warning').map(({ over }) => over)).toEqual([
      false,
      true,
    ]);
  });
});

it('warns of credit that is nearly used, and when nobody can trade with us', () => {
  const desk = new Desk({ a: { quote: ladder(1) } });
  const warningsAt = (used) => {
    const lines = [
      { counterparty: '7', enabled: true, limit: { currency: 'USD', size: 100, used } },
      { counterparty: '8', enabled: false },
    ];
    desk.account.handle({ type: 'credit', lines });
    return desk.pass(200).account.status().warnings;
  };
  expect(warningsAt(70)).toEqual([]);
  expect(warningsAt(85)).toEqual([expect.stringContaining('counterparty 7 is nearly used: 85 of 100 USD')]);
  expect(warningsAt(100)[1]).toContain('nobody can trade with us');
});
