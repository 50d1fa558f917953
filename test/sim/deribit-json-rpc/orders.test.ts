import { describe, expect, it, vi } from 'vitest';
import { start as startFix } from '../deribit/client.js';
import { BTC, CALL, Client, ETH, logIn, openVenue, PUT, signed, useVirtualClock } from './client.js';

const CHANGES = 'user.changes.any.any.raw';
const TAKE = { price: 2501, post_only: false };
const STRICT = { post_only: true, reject_post_only: true };

useVirtualClock();

function withOrder(switches = {}, params = {}) {
  const sim = openVenue(switches);
  const client = logIn(sim, CHANGES);
  const { order_id } = client.buy({ label: 'a', ...STRICT, ...params }).order;
  const edit = (terms) => client.ask('edit', { order_id, amount: 0.1, ...STRICT, ...terms });
  return { sim, client, order_id, edit };
}

describe('an order', () => {
  it('is post-only unless it says otherwise, and is then repriced', () => {
    const client = logIn(openVenue());
    expect(client.buy({ price: 2600 })).toMatchObject({ order: { price: 2500.95 }, trades: [] });
    expect(client.buy({ price: 2600, ...STRICT })).toBe(11_054);
  });

  it.each([
    [{ amount: 0.1 + 0.2 }, -32_602],
    [{ amount: 'some' }, -32_602],
    [{ instrument_name: BTC, price: 60_000, amount: 15 }, -32_602],
    [{ price: 2490.01 }, 10_043],
    [{ instrument_name: CALL, price: 0.0051 }, 10_043],
    [{ label: 'x'.repeat(65) }, -32_602],
    [{ post_only: true, time_in_force: 'immediate_or_cancel' }, -32_602],
    [{ reduce_only: true }, 11_030],
    [{ valid_until: 1 }, 13_888],
  ])('is refused with %j', (params, code) => {
    expect(logIn(openVenue()).buy(params)).toBe(code);
  });

  it('is a second order when it repeats a label', () => {
    const { client } = withOrder();
    client.buy({ label: 'a' });
    expect(client.ask('edit_by_label', { label: 'a', instrument_name: ETH, amount: 1 })).toBe(13_032);
    expect(client.ask('cancel_by_label', { label: 'a', currency: 'ETH' })).toBe(0);
    expect(client.ask('cancel_by_label', { label: 'a', currency: 'USDC' })).toBe(2);
  });

  it('has its fill told twice, and never again', () => {
    const sim = openVenue();
    const client = logIn(sim, CHANGES);
    const { order, trades } = client.buy(TAKE);
    expect(trades).toMatchObject([{ amount: 0.1, liquidity: 'T', fee: 0.087535, fee_currency: 'USDC' }]);
    const positions = [{ size: 250, size_currency: 0.1, average_price: 2501 }];
    expect(client.heard(CHANGES)).toMatchObject([{ orders: [order], trades, positions }]);
    expect(logIn(sim, CHANGES).heard(CHANGES)).toEqual([]);
  });

  it.each([
    [CALL, '0.01', true, 0.0003],
    [CALL, '0.0008', true, 0.0001],
    [CALL, '0.0008', false, 0.0003],
    [PUT, '100', true, 0.75],
  ])('on %s at %s pays a share of the underlying', (symbol, price, capsOptionFee, fee) => {
    const sim = openVenue({ capsOptionFee });
    const client = logIn(sim, CHANGES);
    sim.exchange.forceFill(sim.exchange.placeManual(symbol, 'buy', price, '1').id);
    expect(client.heard(CHANGES).at(-1)).toMatchObject({ trades: [{ fee }], positions: [{ size: 1 }] });
  });

  it('shrinks with the position when it is reduce-only', () => {
    const sim = openVenue();
    const client = logIn(sim);
    const sell = (params) => client.ask('sell', { instrument_name: ETH, post_only: false, ...params });
    client.buy(TAKE);
    expect(sell({ amount: 1, price: 2600, reduce_only: true }).order.amount).toBe(0.1);
    sell({ amount: 0.06, price: 2499 });
    expect(client.ask('get_open_orders')).toMatchObject([{ amount: 0.04 }]);
    sell({ amount: 0.04, price: 2499 });
    expect(client.ask('get_open_orders')).toEqual([]);
  });

  it('is refused or clamped outside the band', () => {
    const buy = (outsideBand) =>
      logIn(openVenue({ priceBandBps: 100, outsideBand })).buy({ ...TAKE, price: 3000 });
    expect(buy('refused')).toBe(10_007);
    expect(buy('clamped').order.price).toBe(2525);
  });

  it('can still fill after a cancel, while the speed bump holds it', () => {
    const client = logIn(openVenue({ speedBumpMs: 10 }), CHANGES);
    expect(client.buy(TAKE)).toBeUndefined();
    const [{ order_id, order_state }] = client.ask('get_open_orders');
    expect(order_state).toBe('speed_bumped');
    expect(client.ask('cancel', { order_id }).filled_amount).toBe(0);
    expect(client.heard(CHANGES)).toEqual([]);
    vi.advanceTimersByTime(10);
    expect(client.heard(CHANGES)).toMatchObject([{ trades: [{ amount: 0.1 }] }]);
  });

  it('is overtaken by a query while it is queued, and withdrawn by a cancel of its label', () => {
    const sim = openVenue({ riskQueueMs: 5 });
    const client = logIn(sim);
    const answers = Array.from({ length: 9 }, (_, i) => client.buy({ label: `l${i}` }));
    expect(answers.indexOf(10_047)).toBe(8);
    expect(client.ask('get_order_state_by_label', { currency: 'USDC', label: 'l1' })).toEqual([]);
    client.ask('cancel_by_label', { label: 'l0' });
    vi.advanceTimersByTime(5);
    expect(client.reply(2).error.code).toBe(13_666);
    expect(sim.exchange.openOrders()).toHaveLength(7);
  });
});

describe('an edit', () => {
  it('gives the new total, fills included', () => {
    const { sim, edit, order_id } = withOrder();
    sim.exchange.forceFill(1, 40);
    expect(edit({ amount: 0.12 }).order).toMatchObject({ order_id, filled_amount: 0.04, replaced: true });
    expect(sim.exchange.market(ETH).depth().bids.at(-1).size).toBe(80);
    expect(edit({ amount: 0.04 })).toBe(10_021);
    sim.exchange.forceFill(1);
    expect(edit({ amount: 1 })).toBe(11_044);
  });

  it.each([
    ['error-and-cancelled', 11_054, 0],
    ['cancelled', { order: { cancel_reason: 'edit_post_only_reject' } }, 0],
    ['error-and-unchanged', 11_054, 1],
  ])('that crosses is answered so: %s', (crossingEdit, answer, left) => {
    const { sim, edit } = withOrder({ crossingEdit });
    expect({ answer: edit({ price: 2600 }) }).toMatchObject({ answer });
    expect(sim.exchange.openOrders()).toHaveLength(left);
  });

  it.each([
    ['reset', { order: { price: 2500.95 } }],
    ['kept', 11_054],
  ])('has its omitted flags %s', (omittedEditFlags, answer) => {
    const { client, order_id } = withOrder({ omittedEditFlags });
    expect({ answer: client.ask('edit', { order_id, amount: 0.1, price: 2600 }) }).toMatchObject({ answer });
  });
});

describe('the venue', () => {
  it('refuses even cancels during the daily settlement', () => {
    vi.setSystemTime(Date.UTC(2026, 0, 1, 7, 59, 59));
    const { client, order_id, edit } = withOrder({ settlementPauseMs: 3_000 });
    client.ask('subscribe', { channels: ['instrument.state.future.USDC'] });
    vi.advanceTimersByTime(1_000);
    expect([client.buy(), edit({}), client.ask('cancel', { order_id })]).toEqual([10_041, 10_041, 10_041]);
    vi.advanceTimersByTime(3_000);
    expect(client.ask('cancel', { order_id }).order_state).toBe('cancelled');
    expect(client.heard('instrument.state.future.USDC').map(({ state }) => state)).toEqual([
      'settlement',
      'open',
    ]);
  });

  it('takes only cancels while an index is locked', () => {
    const { sim, client, order_id } = withOrder();
    client.ask('subscribe', { channels: ['platform_state'] });
    sim.platform.lockIndex('eth_usdc', true);
    expect(client.heard('platform_state')).toEqual([{ price_index: 'eth_usdc', locked: true }]);
    expect(client.call('public/status').result).toEqual({ locked: 'partial', locked_indices: ['eth_usdc'] });
    expect(client.buy()).toBe(10_019);
    expect(client.ask('cancel', { order_id }).order_state).toBe('cancelled');
  });

  it('announces maintenance, drops every socket, and says nothing at its end', () => {
    const sim = openVenue();
    const client = logIn(sim, 'platform_state');
    sim.platform.setMaintenance(true);
    expect([client.heard('platform_state'), client.closedWith]).toEqual([[{ maintenance: true }], 1000]);
    const waiting = new Client(sim);
    waiting.call('public/subscribe', { channels: ['platform_state'] });
    expect(waiting.call('public/auth', signed()).error.code).toBe(11_051);
    sim.platform.setMaintenance(false);
    expect(waiting.heard('platform_state')).toEqual([]);
    expect(logIn(sim).buy().order.order_state).toBe('open');
  });

  it('pulls protected orders at the limit, until it is reset', () => {
    const { sim, client } = withOrder({}, { mmp: true });
    const index_name = 'eth_usdc';
    const limits = { interval: 1, frozen_time: 0, quantity_limit: 0.05, max_quote_quantity: 1 };
    client.ask('set_mmp_config', { index_name, ...limits });
    client.ask('subscribe', { channels: ['user.mmp_trigger.eth_usdc'] });
    sim.exchange.forceFill(1, 50);
    expect(client.heard(CHANGES).at(-1).orders).toMatchObject([{ cancel_reason: 'mmp_trigger' }]);
    expect(client.heard('user.mmp_trigger.eth_usdc')).toEqual([{ index_name, frozen_until: 0 }]);
    expect(client.buy({ mmp: true })).toBe(13_030);
    client.ask('reset_mmp', { index_name });
    expect(client.buy({ mmp: true }).order.mmp).toBe(true);
  });
});

describe('history', () => {
  it('gives ten trades unless asked, and pages by sequence number', () => {
    const { sim, client } = withOrder();
    for (let i = 0; i < 12; i++) sim.exchange.forceFill(1, 1);
    const read = (params) => client.ask('get_user_trades_by_instrument', { instrument_name: ETH, ...params });
    const first = read({ sorting: 'asc' });
    expect([first.trades.length, first.has_more, read({}).trades[0].trade_seq]).toEqual([10, true, 12]);
    const rest = read({ sorting: 'asc', start_seq: first.trades.at(-1).trade_seq + 1 });
    expect(rest).toMatchObject({ trades: [{ trade_seq: 11 }, { trade_seq: 12 }], has_more: false });
  });

  it('has a recent store that forgets, and a permanent one that lags', () => {
    const { sim } = withOrder();
    sim.exchange.forceFill(1);
    const found = (afterMs) => {
      vi.advanceTimersByTime(afterMs);
      const client = logIn(sim);
      const count = (historical) =>
        client.ask('get_user_trades_by_instrument', { instrument_name: ETH, historical }).trades.length;
      const orders = client.ask('get_order_state_by_label', { currency: 'USDC', label: 'a' });
      return { orders: orders.length, recent: count(false), permanent: count(true) };
    };
    expect(found(0)).toEqual({ orders: 1, recent: 1, permanent: 0 });
    expect(found(30 * 60_000)).toEqual({ orders: 0, recent: 1, permanent: 1 });
    expect(found(24 * 3_600_000)).toEqual({ orders: 0, recent: 0, permanent: 1 });
  });

  it('holds what was traded over FIX on the same exchange, under the ids that FIX gave', () => {
    const fix = startFix();
    fix.send('AD', `568=t|569=0|55=${BTC}`);
    const [report, capture] = fix.bid('a', '44=64001');
    const client = logIn(openVenue({}, { exchange: fix.sim.exchange }));
    const [trade] = client.ask('get_user_trades_by_instrument', { instrument_name: BTC }).trades;
    expect(report).toMatchObject({ 37: trade.order_id, 1363: `${BTC}#${trade.trade_seq}`, 1365: '10.0' });
    expect(trade).toMatchObject({ trade_id: capture[1003], label: 'a', amount: 100 });
  });
});
