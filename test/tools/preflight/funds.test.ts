import { expect, it } from 'vitest';
import { checkCredit, checkFunding, checkMargin } from '../../../src/tools/preflight/funds-checks.js';
import { openDesk } from './desk.js';

// At 2501 and a leverage of 10, the ladder's 2 ETH hold 500.2, and a maxPosition of 5 holds 1250.5.
it.each([
  ['2000', {}, 'pass', 'the ladder is affordable (500.2 USDT), maxPosition is affordable (1250.5 USDT)'],
  ['1000', {}, 'warn', 'the ladder is affordable (500.2 USDT), maxPosition is NOT affordable'],
  ['2000', { maxUsed: 0.2 }, 'warn', 'the ladder is NOT affordable'],
  ['0', {}, 'fail', 'no order is affordable'],
])('judges a balance of %s with margin %o', async (balance, margin, status, detail) => {
  const desk = openDesk('bitget');
  desk.sim.exchange.ledger.setBalance(balance);
  const { check, report } = await desk.run({ venue: { margin } });
  expect(check('margin')).toMatchObject({ status, detail: expect.stringContaining(detail) });
  expect(report.ok).toBe(status !== 'fail');
});

it('says unknown, and does not fail, where the venue gives no margin', async () => {
  const desk = openDesk('deribit');
  const { check, report } = await desk.run();
  expect([report.ok, check('margin').status]).toEqual([true, 'skip']);
  expect(check('margin').detail).toMatch(/^unknown/);
});

const eth = {
  market: { id: 'eth', symbol: 'ETH', risk: { maxPosition: '4' } },
  instrument: { kind: 'linear', base: 'ETH', quote: 'USD', tick: '1', lot: '1', minSize: '1' },
  touch: { bid: 2499, ask: 2500 },
  position: 0,
};

it("values an inverse contract in coins, and counts the position's own margin as available", () => {
  const inverse = {
    ...eth,
    market: { ...eth.market, risk: { maxPosition: '25000' } },
    instrument: { ...eth.instrument, kind: 'inverse' },
    position: -12_500,
  };
  const pool = { currency: 'ETH', symbols: ['ETH'], equity: 3, free: 1, maintenance: 0 };
  const detail = (leverage?: number) =>
    checkMargin([{ ...inverse, leverage }], [pool], { maxMaintenance: 0.8 })[0].detail;
  expect(detail(10)).toBe('eth: maxPosition is affordable (1 ETH); 1.5 ETH is available');
  expect(detail()).toMatch(/^unknown/);
});

it('holds maxPosition against the credit of the counterparties that may trade', () => {
  const line = (size: number, enabled = true, currency = 'USD') => ({
    counterparty: '7',
    enabled,
    limit: { currency, size, used: 1000 },
  });
  const statuses = (...lines) => checkCredit([eth], lines).map(({ status }) => status);
  expect(statuses(line(6000), line(6000))).toEqual(['pass']);
  expect(statuses(line(6000), line(6000, false))).toEqual(['warn']);
  expect(statuses(line(6000), line(6000, true, 'EUR'))).toEqual(['skip']);
  expect(statuses(line(60_000, false))).toEqual(['warn']);
});

it('only warns where funding cannot be read', async () => {
  const funding = () => Promise.reject(new Error('no permission'));
  expect(await checkFunding({ funding }, ['ETH'])).toMatchObject({
    status: 'warn',
    detail: 'payments cannot be read: no permission',
  });
});
