import { expect, it, vi } from 'vitest';
import { BTC, CALL, Client, ETH, logIn, openVenue, useVirtualClock } from './client.js';

const BOOK = `book.${BTC}.raw`;

useVirtualClock();

it.each([
  ['shortest', '["new",6.4e4,10.0]'],
  ['exponents', '["new",6.4e4,1.0e1]'],
  ['plain', '["new",64000,10]'],
])('writes floats in the style "%s"', (floats, level) => {
  const sim = openVenue({ floats });
  const client = logIn(sim, BOOK);
  sim.exchange.placeManual(BTC, 'buy', '64000', '10');
  expect(client.texts.at(-1)).toContain(level);
});

it('describes an inverse option', () => {
  const client = new Client(openVenue());
  expect(client.call('public/get_instrument', { instrument_name: CALL }).result).toMatchObject({
    kind: 'option',
    instrument_type: 'reversed',
    settlement_currency: 'BTC',
    price_index: 'btc_usd',
    contract_size: 1,
    min_trade_amount: 0.1,
    maker_commission: 0.0003,
    tick_size_steps: [{ above_price: 0.005, tick_size: 0.0005 }],
    expiration_timestamp: Date.UTC(2031, 11, 26, 8),
  });
  expect(client.texts[0]).toContain('"tick_size":1.0e-4');
});

it('leaves bad channels out, and keeps raw ones for those who have logged in', () => {
  const client = new Client(openVenue());
  const channels = [`quote.${ETH}`, 'book.NOPE.100ms', `book.${ETH}.5ms`, 'user.changes.any.any.raw'];
  expect(client.call('public/subscribe', { channels }).result).toEqual([`quote.${ETH}`]);
  expect(client.call('public/subscribe', { channels: [BOOK] }).error.code).toBe(13_778);
});

it('chains changes by id, and sends a second snapshot only after an unsubscribe', () => {
  const sim = openVenue({ losesEveryNthBookChange: 3 });
  const client = logIn(sim, BOOK);
  for (const size of [400, 600]) sim.exchange.outsideTrade(BTC, 'buy', size);
  for (const size of [1, 1]) sim.exchange.outsideTrade(BTC, 'sell', size);
  const [snapshot, changed, deleted, afterGap] = client.heard(BOOK);
  expect(changed).toMatchObject({ prev_change_id: snapshot.change_id, asks: [['change', 64_010, 6_000]] });
  expect(deleted).toMatchObject({ prev_change_id: changed.change_id, asks: [['delete', 64_010, 0]] });
  expect(afterGap.prev_change_id).toBeGreaterThan(deleted.change_id + 1);
  client.ask('subscribe', { channels: [BOOK] });
  expect(client.heard(BOOK)).toHaveLength(4);
  for (const method of ['unsubscribe', 'subscribe']) client.ask(method, { channels: [BOOK] });
  expect(client.heard(BOOK)[4]).toMatchObject({ type: 'snapshot', asks: [] });
});

it('sends tickers, and nothing else, of a quiet book', () => {
  const channels = [`book.${CALL}.100ms`, `book.${CALL}.none.10.100ms`, `ticker.${CALL}.100ms`];
  const client = logIn(openVenue(), ...channels);
  vi.advanceTimersByTime(30_000);
  expect(channels.map((channel) => client.heard(channel).length)).toEqual([1, 1, 7]);
});
