import { describe, expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

/** A desk whose venue lists `payments`, every one of them at every read. */
function deskWith(risk) {
  const desk = new Desk({});
  desk.payments = [];
  desk.account.port.funding = (_symbols, _afterMs, answer) => answer(desk.payments);
  desk.start({ a: { quote: ladder(1), risk } });
  return desk.pass(2000);
}

function pay(desk, amount, agoMs = 0) {
  desk.payments.push({
    symbol: 'a',
    id: `p${desk.payments.length}`,
    amount,
    timeMs: desk.clock.wallMs() - agoMs,
  });
  desk.account.reconcile();
  return desk.pass(2000);
}

describe('funding', () => {
  it('is booked once, and not from before the first run', () => {
    const desk = pay(pay(pay(deskWith({}), '7', 60_000), '-1.5'), '0.25');
    desk.wallOffsetMs += 3_600_000;
    expect(pay(pay(desk, '0'), '0').status()).toMatchObject({ funding: '-1.25', realised: '0' });
  });

  it('counts toward the daily loss', () => {
    expect(pay(deskWith({ maxDailyLoss: '5' }), '-6').status().hold.detail).toMatch(/lost 6 USD today/);
  });

  it.each([
    ['maxDailyLoss', 'quoting'],
    ['maxDrawdown', 'halted'],
  ])('from yesterday leaves a market with %s %s', (limit, mode) => {
    const desk = deskWith({ [limit]: '5' });
    desk.wallOffsetMs += 86_400_000;
    expect(pay(desk, '-6', 80_000_000).status()).toMatchObject({ funding: '-6', mode });
  });
});

describe('a forced trade', () => {
  function force(forced, order = { venueId: 'theirs' }) {
    const desk = new Desk({ a: { quote: ladder(1) } }).pass(200);
    const terms = {
      symbol: 'a',
      id: 'x',
      side: 'bid',
      price: '999',
      size: '1',
      fee: '2',
      maker: false,
      forced,
    };
    const { venueId } = order === 'ours' ? desk.resting('bid')[0] : order;
    desk.account.handle({ type: 'fill', fill: { ...terms, venueId, timeMs: desk.clock.wallMs() } });
    return desk.pass(100).status();
  }

  it.each(['liquidation', 'deleveraging'])('by %s is booked with its fee, and halts', (forced) => {
    expect(force(forced)).toMatchObject({
      position: '1',
      fees: '2',
      hold: { code: 'halted', detail: expect.stringContaining(forced) },
    });
  });

  it('is an ordinary fill on our own quote', () => {
    expect(force('liquidation', 'ours').mode).toBe('quoting');
  });
});

it('pulls the quotes before expiry', () => {
  const desk = new Desk({
    a: { quote: ladder(1), instrument: { expiresAtMs: Date.UTC(2026, 0, 1, 12, 0, 15) } },
  });
  expect(desk.pass(4000).open.size).toBe(2);
  expect(desk.pass(2000).open.size).toBe(0);
});

it('shows a strategy funding, the mark price, the balance, its entry price and its fills', () => {
  const desk = new Desk({});
  const seen = { fills: [] };
  const quote = (context) => {
    seen.context = context;
    return ladder(1)(context);
  };
  desk.start({ a: { quote, onFill: (fill, { position }) => seen.fills.push({ ...fill, position }) } });
  const funding = { rate: 0.0001, intervalMs: 3_600_000, dueAtMs: desk.clock.wallMs() + 5000 };
  desk.account.handle({ type: 'ticker', symbol: 'a', markPrice: 1000.2, funding });
  desk.account.handle({
    type: 'margin',
    pool: 'p',
    currency: 'USD',
    symbols: ['a'],
    equity: 900,
    free: 800,
    maintenance: 1,
  });
  desk.pass(500).fill(desk.resting('bid')[0], 0.5);
  desk.pass(100);
  expect(seen.context).toMatchObject({
    markPrice: 1000.2,
    entryPrice: 999,
    funding: { dueAtMs: 5000 },
    balance: { equity: 900 },
  });
  expect(seen.fills).toMatchObject([{ side: 'bid', price: 999, size: 0.5, position: 0.5 }]);
});
