import { describe, expect, it } from 'vitest';
import { Desk, instrument, ladder } from './desk.js';

function deskWith(markets, limits) {
  const desk = new Desk({});
  desk.engine.configure([], limits);
  desk.start(markets);
  return desk.pass(500);
}

const pair = { a: { quote: ladder(1, 6) }, b: { quote: ladder(1, 6) } };

describe('limits over all markets', () => {
  it('halt ten markets that each lose less than their own limit, until a person resumes them', () => {
    const ids = [...'abcdefghij'];
    const market = { quote: ladder(1), risk: { maxDailyLoss: '10' } };
    const desk = deskWith(Object.fromEntries(ids.map((id) => [id, market])), { maxDailyLoss: '50' });
    for (const id of ids) desk.fill(desk.resting('bid', id)[0], 1);
    for (const id of ids) desk.book(993, id);
    desk.pass(2000);
    expect(new Set(ids.map((id) => desk.status(id).hold.detail))).toEqual(
      new Set(['all markets together lost 60 USD today, over risk.maxDailyLoss of 50']),
    );
    desk.engine.setMode(undefined, 'quoting', 'asked');
    expect(desk.pass(2000).open.size).toBe(20);
  });

  /** Today `a` has lost 60 and `b` has gained 60. */
  function offsetting() {
    const desk = deskWith(pair, { maxDailyLoss: '50' });
    desk.fill(desk.resting('bid', 'a')[0], 6);
    desk.fill(desk.resting('ask', 'b')[0], 6);
    for (const id of ['a', 'b']) desk.book(989, id);
    return desk.pass(3000);
  }

  it('go on counting the day of a market that a reload has dropped', () => {
    const desk = offsetting();
    const { lostToday } = desk.engine.status();
    desk.configure({ a: pair.a });
    expect([...desk.pass(3000).engine.markets.keys()]).toEqual(['a']);
    expect([desk.status().mode, desk.engine.status().lostToday]).toEqual(['quoting', lostToday]);
  });

  it('count the day of a market that has yet to start again after a restart', () => {
    const { markets } = offsetting().engine;
    const desk = new Desk({});
    const stored = ({ id }) => JSON.parse(JSON.stringify(markets.get(id).save()));
    desk.engine.archive = { load: stored, hasFill: () => false };
    desk.nowMs = 10_000;
    desk.engine.run();
    desk.engine.configure([], { maxDailyLoss: '50' });
    desk.configure(pair);
    desk.engine.setInstrument('a', instrument);
    desk.positions.a = 6;
    desk.book(989);
    expect(desk.pass(3000).status().mode).toBe('quoting');
  });

  it('count both legs of a hedge while one is reconciling', () => {
    const hedge = { market: 'h', maxUnhedged: '10', maxSlippageBps: 0 };
    const desk = deskWith({ a: { ...pair.a, hedge }, h: {} }, { maxDailyLoss: '50' });
    desk.fill(desk.resting('bid')[0], 6);
    desk.fill(
      desk.pass(50).sent.find(({ intent }) => intent === 'take'),
      6,
    );
    desk.pass(200).engine.markets.get('h').onStreamBroken();
    for (const id of ['a', 'h']) desk.book(985, id);
    expect(desk.pass(3000).status().mode).toBe('quoting');
  });

  it('count an inverse contract in USD', () => {
    const inverse = {
      quote: ladder(1, 9990),
      instrument: { kind: 'inverse' },
      risk: { maxPosition: '50000' },
    };
    const desk = deskWith({ a: inverse }, { maxDailyLoss: '1000' });
    desk.fill(desk.resting('bid')[0], 9990);
    desk.book(990);
    const { pnl, lostToday, grossNotional } = desk.pass(3000).engine.status();
    expect([pnl, lostToday, grossNotional].map(Math.round)).toEqual([-90, 90, 9990]);
  });

  it('are not passed by a spike in the price that turns a loss into USD', () => {
    const inverse = {
      quote: ladder(1, 9990),
      instrument: { kind: 'inverse' },
      risk: { maxPosition: '50000' },
    };
    const desk = deskWith({ a: inverse, b: { quote: ladder(1, 2) } }, { maxDailyLoss: '100' });
    desk.fill(desk.resting('bid')[0], 9990);
    desk.book(990);
    desk.pass(3000).engine.flatten('a', 'asked', 0);
    desk.fill(desk.pass(50).sent.at(-1), 9990);
    desk.pass(500).book(1200);
    desk.pass(600).book(990);
    expect(desk.pass(3000).status('b').mode).toBe('quoting');
  });

  it('cut ladders so that maxGrossNotional holds whichever side fills', () => {
    const desk = deskWith({ a: { quote: ladder(5) }, b: { quote: ladder(5) } }, { maxGrossNotional: '4100' });
    expect(desk.sent).toHaveLength(8);
    for (const id of ['a', 'b']) for (const order of desk.resting('bid', id)) desk.fill(order, 1);
    desk.pass(500);
    expect([
      desk.restingSize('bid', 'a'),
      desk.restingSize('bid', 'b'),
      desk.restingSize('ask', 'a'),
    ]).toEqual([0, 0, 4]);
  });

  it('name a market that has no rate to USD', () => {
    const desk = deskWith({ a: { quote: ladder(1), instrument: { quote: 'EUR' } } }, {});
    expect(desk.engine.status().uncounted).toEqual(['a']);
  });
});
