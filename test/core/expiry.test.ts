import { expect, it } from 'vitest';
import { Desk, ladder } from './desk.js';

it('closes the hedge of a future that expires on a venue that lists no delivery', () => {
  const hedge = { market: 'h', maxUnhedged: '10', maxSlippageBps: 0 };
  const instrument = { expiresAtMs: Date.UTC(2026, 0, 1, 12, 0, 11) };
  const desk = new Desk({ a: { quote: ladder(1), hedge, instrument }, h: {} }, { hasFillHistory: false });
  const takes = () => desk.sent.filter(({ intent }) => intent === 'take');
  desk.pass(200).fill(desk.resting('bid')[0], 1);
  desk.pass(50).fill(takes()[0], 1);
  desk.pass(11_000).positions.a = 0;
  desk.account.reconcile();
  expect(desk.pass(2000).status()).toMatchObject({ mode: 'quoting', position: '0' });
  expect(takes().map(({ side, size }) => [side, size])).toEqual([
    ['ask', '1'],
    ['bid', '1'],
  ]);
});
