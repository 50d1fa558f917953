import { describe, expect, it } from 'vitest';
import { Desk, instrument, ladder } from './desk.js';

const hedge = { market: 'h', maxUnhedged: '10', maxSlippageBps: 0 };
const takes = (desk) => desk.sent.filter(({ intent }) => intent === 'take');

/** Long 2 on `a`, and short 2 on `h` if that takes its hedges. */
function long(markets, dialect) {
  const desk = new Desk(markets, dialect).pass(200);
  desk.fill(desk.resting('bid')[0], 2);
  for (const take of takes(desk.pass(50))) desk.fill(take, 2);
  desk.pass(200).sent.length = 0;
  return desk;
}

/** Lets time pass, with each take trading up to the next of `sizes`, and nothing after those. */
function trade(desk, sizes, durationMs = 15_000) {
  for (let seen = 0, passedMs = 0; passedMs < durationMs; passedMs += 50) {
    for (const take of takes(desk.pass(50)).slice(seen)) {
      const size = Math.min(sizes[seen++] ?? 0, Number(take.size));
      if (size > 0) desk.fill(take, size);
      else desk.report({ ...take, venueId: take.clientId, filled: '0', status: 'closed' });
    }
  }
  return desk;
}

const plain = { a: { quote: ladder(1, 2) } };

describe('flatten', () => {
  it('cancels the quotes first, closes with reduce-only orders, and stays paused', () => {
    const desk = long(plain);
    desk.engine.flatten('a', 'asked', 10);
    trade(desk, [0.5, 5]);
    expect(desk.sent.map(({ action, size }) => size ?? action)).toEqual(['cancel', 'cancel', '2', '1.5']);
    expect(takes(desk)[1]).toMatchObject({ side: 'ask', price: '999', reduceOnly: true });
    expect(desk.status()).toMatchObject({ mode: 'paused', position: '0', flatten: { state: 'flat' } });
  });

  it('never follows the price past its cap, and says what is left', () => {
    const desk = long(plain);
    desk.engine.flatten('a', 'asked', 10);
    desk.pass(50).book(990);
    trade(desk, [0.5]);
    expect(new Set(takes(desk).map(({ price }) => price))).toEqual(new Set(['999']));
    expect(desk.status().flatten).toEqual({
      state: 'stopped',
      detail: '1.5 is left: no more would trade within 10 bps of 1000',
    });
  });

  it('sends nothing more while the fate of an order is unknown, even if it is asked for again', () => {
    const desk = long(plain);
    desk.engine.flatten('a', 'asked');
    desk.pass(2000).engine.flatten('a', 'asked');
    expect(takes(desk.pass(2000))).toHaveLength(1);
  });

  it('goes by its own book while the market that leads it is down', () => {
    const desk = long({ a: { ...plain.a, fairPrice: { method: 'mid', market: 'b' } }, b: {} });
    desk.account.handle({ type: 'book-lost', symbol: 'b', detail: 'gap' });
    desk.engine.flatten('a', 'asked');
    expect(trade(desk, [5]).status().flatten.state).toBe('flat');
  });

  it('ends when a person sets a mode', () => {
    const desk = long(plain);
    desk.engine.flatten('a', 'asked');
    desk.engine.setMode('a', 'paused', 'asked');
    expect(takes(desk.pass(1000))).toEqual([]);
  });

  it.each([undefined, 'a'])('of %s closes both legs of a hedge, each once', (id) => {
    const desk = long({ a: { ...plain.a, hedge }, h: {} });
    desk.engine.flatten(id, 'asked');
    trade(desk, [5, 5, 5]).engine.setMode(undefined, 'quoting', 'asked');
    expect(takes(desk.pass(1000))).toHaveLength(2);
    expect(desk.positions).toEqual({ a: 0, h: 0 });
  });

  it('opens no hedge for a position that was never hedged', () => {
    const desk = long({ ...plain, h: {} });
    desk.configure({ a: { ...plain.a, hedge }, h: {} });
    desk.pass(200).engine.flatten('a', 'asked');
    expect(trade(desk, [5, 5]).positions).toEqual({ a: 0, h: 0 });
  });

  it('says what a maker account can do instead', () => {
    const desk = long(plain, { makerOnly: true });
    desk.engine.flatten('a', 'asked');
    expect(desk.pass(500).status().flatten).toMatchObject({
      state: 'stopped',
      detail: expect.stringContaining('reduce-only'),
    });
    expect([takes(desk), desk.open.size]).toEqual([[], 0]);
  });

  it('hedges a fill that races the cancels of a maker account', () => {
    const desk = long({ a: { ...plain.a, hedge }, h: {} }, { makerOnly: true });
    desk.engine.flatten(undefined, 'asked');
    desk.engine.run();
    const slowCancels = desk.unanswered.splice(0);
    desk.pass(300).fill(desk.resting('bid')[0], 1);
    desk.unanswered.push(...slowCancels);
    expect(trade(desk, [5]).positions).toEqual({ a: 3, h: -3 });
    expect(['a', 'h'].map((id) => desk.status(id).flatten.state)).toEqual(['flat', 'flat']);
  });

  it('does not wait out the long pause that the fall itself began', () => {
    const risk = { maxDailyLoss: '10', onLossLimit: 'flatten', pauseMs: 300_000 };
    const desk = long({ a: { ...plain.a, risk } });
    desk.book(970);
    expect(trade(desk, [5]).status()).toMatchObject({ mode: 'halted', position: '0' });
  });

  it('closes a position whose hedge market has not come back after a restart', () => {
    const markets = { a: { ...plain.a, hedge, risk: { maxDailyLoss: '100' } }, h: {} };
    const saved = long(markets).engine.markets.get('a').save();
    const desk = new Desk({});
    desk.engine.archive = { load: () => ({ ...saved, clean: true }), hasFill: () => false };
    desk.configure(markets);
    desk.engine.setInstrument('a', instrument);
    desk.engine.markets.get('a').saved(saved);
    desk.positions.a = 2;
    desk.book(1000);
    expect(desk.pass(2000).status().hold.detail).toContain('h, which is not running yet');
    desk.engine.flatten('a', 'asked');
    expect(trade(desk, [5]).status()).toMatchObject({ position: '0', flatten: { state: 'flat' } });
  });

  it('takes no price cap from a spike', () => {
    const desk = long(plain);
    desk.book(900);
    desk.engine.flatten('a', 'asked', 10);
    desk.pass(600).book(1000);
    expect(takes(trade(desk, [5])).map(({ price }) => price)).toEqual(['999']);
  });

  it('makes a loss limit a stop-loss', () => {
    const desk = long({ a: { ...plain.a, risk: { maxDailyLoss: '10', onLossLimit: 'flatten' } } });
    desk.book(990);
    expect(trade(desk, [5]).status()).toMatchObject({ mode: 'halted', position: '0' });
  });
});
