import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

function deskWith(markets, limits) {
  const desk = new Desk({});
  desk.engine.configure([], limits);
  desk.start(markets);
  return desk.pass(500);
}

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
