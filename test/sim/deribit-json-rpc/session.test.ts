import { describe, expect, it, vi } from 'vitest';
import { BTC, Client, ETH, logIn, openVenue, START_MS, signed, useVirtualClock } from './client.js';

useVirtualClock();

describe('logging in', () => {
  it('takes a known signature once, and only while it is fresh', () => {
    const client = new Client(openVenue());
    const signature = 'e5078181a89f89b30315f935fece379d7fba7623b9eab8078722de9b42060378';
    const params = { ...signed('n0nce-01'), signature };
    expect(client.ask('get_open_orders')).toBe(10_000);
    expect(client.call('public/auth', params).result.scope).toContain('trade:read_write');
    expect(client.call('public/auth', params).error.code).toBe(13_004);
    expect(client.call('public/auth', signed('late', START_MS - 60_001)).error.code).toBe(13_004);
  });

  it('needs a scope of its own for cancel-on-disconnect', () => {
    const client = logIn(openVenue({ keyScope: 'account:read trade:read_write' }));
    expect(client.ask('enable_cancel_on_disconnect')).toBe(13_021);
    expect(client.buy().order.order_state).toBe('open');
  });

  it('voids a token when it is renewed, and when its socket closes', () => {
    const sim = openVenue({ tokenInCalls: 'required' });
    const client = logIn(sim);
    const { access_token, refresh_token } = client.token;
    expect(client.ask('get_open_orders')).toBe(10_000);
    const renewed = client.call('public/auth', { grant_type: 'refresh_token', refresh_token }).result;
    expect(client.ask('get_open_orders', { access_token })).toBe(13_009);
    expect(client.ask('get_open_orders', { access_token: renewed.access_token })).toEqual([]);
    client.session.closed();
    expect(new Client(sim).ask('get_open_orders', { access_token: renewed.access_token })).toBe(13_009);
  });

  it.each([
    ['refuses-calls', 13_009, 1, undefined],
    ['stops-subscriptions', 13_009, 0, undefined],
    ['closes', undefined, 0, 1000],
  ])('lets an expired token do this: %s', (onTokenExpiry, answer, heard, closedWith) => {
    const sim = openVenue({ tokenLifeS: 10, onTokenExpiry });
    const client = logIn(sim, 'user.orders.any.any.raw');
    vi.advanceTimersByTime(10_000);
    sim.exchange.placeManual(ETH, 'buy', '2000', '1');
    expect(client.ask('get_open_orders')).toBe(answer);
    expect(client.heard('user.orders.any.any.raw')).toHaveLength(heard);
    expect(client.closedWith).toBe(closedWith);
  });
});

describe('a socket', () => {
  it('answers frames that are not requests', () => {
    const client = new Client(openVenue());
    for (const text of ['{', '[]', '{"jsonrpc":"2.0","method":"public/test"}']) client.session.receive(text);
    client.call('public/test', { padding: 'x'.repeat(33_000) });
    client.call('constructor');
    expect(client.frames.map(({ error }) => error.code)).toEqual([
      -32_700, -32_600, -32_600, -32_600, -32_601,
    ]);
  });

  it('is closed after two silent heartbeats, which cancels only its own orders', () => {
    const sim = openVenue();
    const [client, other] = [logIn(sim), logIn(sim)];
    expect(client.call('public/set_heartbeat', { interval: 9 }).error.code).toBe(-32_602);
    client.call('public/set_heartbeat', { interval: 10 });
    client.ask('enable_cancel_on_disconnect');
    const { order_id } = client.buy().order;
    other.buy({ label: 'other' });
    vi.advanceTimersByTime(20_499);
    expect(client.frames.at(-1).params).toEqual({ type: 'test_request' });
    expect(client.closedWith).toBeUndefined();
    vi.advanceTimersByTime(1);
    expect(client.closedWith).toBe(4000);
    expect(other.ask('get_open_orders')).toMatchObject([{ label: 'other' }]);
    expect(other.ask('get_order_state', { order_id }).cancel_reason).toBe('cancel_on_disconnect');
  });

  it('leaves its orders unless told otherwise, and always after a logout', () => {
    const sim = openVenue();
    const [plain, leaving] = [logIn(sim), logIn(sim)];
    leaving.ask('enable_cancel_on_disconnect');
    for (const client of [plain, leaving]) client.buy();
    plain.session.closed();
    leaving.ask('logout');
    expect(leaving.closedWith).toBe(1000);
    expect(sim.exchange.openOrders()).toHaveLength(2);
  });

  it.each([
    ['first-socket', 1],
    ['editing-socket', 0],
  ])('gives an edited order to the %s', (editedOrderBelongsTo, left) => {
    const sim = openVenue({ editedOrderBelongsTo });
    const { order_id } = logIn(sim).buy().order;
    const editor = logIn(sim);
    editor.ask('enable_cancel_on_disconnect');
    editor.ask('edit', { order_id, amount: 0.2 });
    editor.session.closed();
    expect(sim.exchange.openOrders()).toHaveLength(left);
  });
});

describe('rate limits', () => {
  it('count cancels, are shared by sockets, and end the connection', () => {
    const sim = openVenue({ tier: 4 });
    const [first, second] = [logIn(sim), logIn(sim)];
    for (let i = 0; i < 10; i++) first.ask('cancel', { order_id: first.buy().order.order_id });
    expect(second.buy()).toBe(10_028);
    expect(second.closedWith).toBe(1000);
    expect(first.ask('cancel_all')).toBe(0);
    vi.advanceTimersByTime(200);
    expect(first.buy().order.order_state).toBe('open');
    expect(sim.counters).toMatchObject({ rateLimited: 1, adds: 12, cancels: 11 });
  });

  it('allow ten subscriptions at once', () => {
    const client = logIn(openVenue({ overLimit: 'stays-open' }));
    const answers = Array.from({ length: 11 }, () => client.ask('subscribe', { channels: [`quote.${BTC}`] }));
    expect(answers.indexOf(10_028)).toBe(10);
    expect(client.closedWith).toBeUndefined();
  });

  it('are reported, by currency where the account has them so', () => {
    const sim = openVenue({ limitsPerCurrency: true });
    sim.setTier(3);
    const { matching_engine } = logIn(sim).ask('get_account_summary', { currency: 'USDC' }).limits;
    expect(matching_engine.usdc.trading.total).toEqual({ rate: 10, burst: 30 });
    expect(matching_engine.trading).toBeUndefined();
  });
});
