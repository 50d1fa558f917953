import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

describe('a report that changes no terms of an order, on a market whose strategy seldom runs', () => {
  function report(news) {
    const desk = new Desk({ a: { quote: ladder(1), requote: { intervalMs: 60_000 } } }).pass(550);
    desk.move(1000);
    desk.sent.length = 0;
    desk.report({ ...desk.resting('bid')[0], ...news });
    desk.move(1000);
    return desk.sent;
  }

  it('has the order topped up at once if more of it has filled', () => {
    expect(report({ filled: '0.25' })).toMatchObject([{ action: 'amend', size: '1.25' }]);
  });

  it('has the order cancelled at once if it is unsafe', () => {
    expect(report({ unsafe: true })[0]).toMatchObject({ action: 'cancel', side: 'bid' });
  });
});
