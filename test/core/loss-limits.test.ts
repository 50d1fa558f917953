import { describe, expect, it } from 'vitest';
import { Desk, instrument, ladder } from './desk.js';

const markets = (risk) => ({ a: { quote: ladder(1, 10), risk } });

/** Long 10 at 999, with the market at 1000. */
function long(risk) {
  const desk = new Desk(markets(risk)).pass(200);
  desk.fill(desk.resting('bid')[0], 10);
  return desk.pass(3000);
}

describe('a drawdown limit', () => {
  it.each([
    ['the bids are 10% away', { bids: [[900, 5]] }, 600],
    ['the asks are 10% away', { asks: [[1100, 5]] }, 600],
    ['the bids have a hole too small to be a jump', { bids: [[970, 5]] }, 600],
    ['the asks have a hole for ten seconds', { asks: [[1030, 5]] }, 10_000],
    ['the whole book is 5% up', { bids: [[1049, 5]], asks: [[1050, 5]] }, 1000],
    ['the whole book is 5% down', { bids: [[949, 5]], asks: [[950, 5]] }, 1000],
  ])('sees no loss and keeps no peak when %s', (_name, book, durationMs) => {
    const desk = long({ maxDrawdown: '100' });
    desk.book(1000, 'a', book);
    desk.pass(durationMs).book(1000);
    expect(desk.pass(10_000).status()).toMatchObject({ mode: 'quoting', hold: undefined });
  });

  it.each([
    ['a tight book', {}],
    ['a wide book', { bids: [[900, 5]] }],
  ])('halts within two seconds of a real fall in %s', (_name, book) => {
    const desk = long({ maxDrawdown: '100' });
    desk.book(980, 'a', book);
    expect(desk.pass(2000).status().mode).toBe('halted');
    expect(desk.status().modeWhy).toMatch(/^P&L is [\d.]+ USD below its peak, over maxDrawdown of 100$/);
  });

  it('counts a sale that an order report has shown, before its fill arrives', () => {
    const desk = long({ maxDrawdown: '100' });
    desk.report({ ...desk.resting('ask')[0], filled: '10', status: 'closed' });
    desk.book(980);
    expect(desk.pass(2000).status().mode).toBe('quoting');
  });

  it('keeps no peak from a purchase that the steady price has yet to catch up with', () => {
    const desk = new Desk(markets({ maxDrawdown: '100' })).pass(3000);
    desk.move(985);
    desk.pass(100).fill(desk.resting('bid')[0], 10);
    expect(desk.pass(5000).status().mode).toBe('quoting');
  });
});

describe('a daily limit counts what was lost over midnight', () => {
  it('while the bot was stopped', () => {
    const before = long({ maxDailyLoss: '200' });
    const desk = new Desk({});
    desk.wallOffsetMs += 86_400_000;
    desk.engine.archive = { load: () => before.engine.markets.get('a').save(), hasFill: () => false };
    desk.positions = before.positions;
    desk.configure(markets({ maxDailyLoss: '200' }));
    desk.engine.setInstrument('a', instrument);
    desk.book(905);
    expect(desk.pass(2000).status().hold.detail).toMatch(/lost 950 USD today/);
  });

  it('while the book was lost', () => {
    const desk = long({ maxDailyLoss: '200' });
    desk.account.handle({ type: 'book-lost', symbol: 'a', detail: 'gap' });
    desk.pass(5000).wallOffsetMs += 86_400_000;
    desk.book(905);
    expect(desk.pass(200).status().mode).toBe('halted');
  });
});
