import ccxt from 'ccxt';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createDeribitJsonRpcSim } from '../../src/sim/deribit-json-rpc/venue.js';
import { guard, guardConnections, hostGuarded, WAIT } from './support/guarded-host.js';

const ETH = 'ETH/USDC:USDC';
const BTC = 'BTC/USD:BTC';
const CALL = 'BTC/USD:BTC-311226-100000-C';
const TOUCHES = {
  'ETH_USDC-PERPETUAL': ['2499.5', '2500.5'],
  'BTC-PERPETUAL': ['63990', '64010'],
  'BTC-26DEC31-100000-C': ['0.004', '0.01'],
};
// ccxt leaves these out of an edit unless they are passed raw.
const POST_ONLY = { post_only: true, reject_post_only: true };

guardConnections();

function viaHttp(address, keys) {
  const client = new ccxt.pro.deribit(keys);
  client.urls.api = { rest: `http://${address}`, ws: `ws://${address}/ws/api/v2` };
  return client;
}

/** This route ignores `urls` and names the production hosts in its code, so both methods are replaced. */
function viaSocket(address, keys) {
  const client = new ccxt.pro.coinbaseinternational({ ...keys, options: { route: 'deribit' } });
  const sign = client.sign.bind(client);
  client.getWsUrl = () => `ws://${address}/ws/api/v2`;
  client.sign = (...args) => {
    const request = sign(...args);
    const { pathname, search } = new URL(request.url);
    return { ...request, url: `http://${address}${pathname}${search}` };
  };
  return client;
}

async function connect(route, secret = undefined) {
  const sim = createDeribitJsonRpcSim();
  const { exchange, credentials } = sim;
  for (const [symbol, touch] of Object.entries(TOUCHES)) {
    const { prices } = exchange.market(symbol);
    const [bids, asks] = touch.map((price) => [{ price: prices.steps(price), size: 5_000 }]);
    exchange.setOutsideBook(symbol, { bids, asks });
  }
  const { host, frames } = await hostGuarded(sim);
  const client = route(host.hostAndPort, {
    apiKey: credentials.clientId,
    secret: secret ?? credentials.clientSecret,
  });
  // ccxt refuses a ws:// URL until this has been called.
  await client.loadHttpProxyAgent();
  onTestFinished(() => client.close());
  const subscribed = (channel) =>
    vi.waitFor(() => expect(JSON.stringify(frames)).toContain(`"${channel}`), WAIT);
  return { client, exchange, host, subscribed };
}

async function start(route, secret = undefined) {
  const desk = await connect(route, secret);
  await desk.client.loadMarkets();
  return desk;
}

describe.each([
  ['deribit', viaHttp, 2.5],
  // This one counts trades in contracts.
  ['coinbaseinternational', viaSocket, 2_500],
])("ccxt's %s", (_, route, traded) => {
  it('reaches for the simulated server alone, and is stopped when that is not allowed', async () => {
    const { client, host } = await connect(route);
    guard.allowed.clear();
    await expect(client.fetchTime()).rejects.toThrow();
    await expect(client.watch(client.getWsUrl?.() ?? client.urls.api.ws, 'nothing')).rejects.toThrow();
    expect(guard.blocked.splice(0)).toEqual([host.hostAndPort, host.hostAndPort]);
    expect(host.connectionCount).toBe(0);
  });

  it('reads the rules of each kind of contract', async () => {
    const { client } = await start(route);
    expect(client.market(ETH)).toMatchObject({ swap: true, linear: true, precision: { price: 0.05 } });
    expect(client.market(BTC)).toMatchObject({ inverse: true, contractSize: 10, maker: 0.00015 });
    expect(client.market(`${BTC}-311226`)).toMatchObject({ future: true, expiry: Date.UTC(2031, 11, 26, 8) });
    expect(client.market(CALL)).toMatchObject({ strike: 100_000, optionType: 'call', settle: 'BTC' });
  });

  it('follows the book, the ticker and public trades', async () => {
    const { client, exchange, subscribed } = await start(route);
    expect((await client.watchOrderBook(ETH)).asks[0].slice(0, 2)).toEqual([2500.5, 5]);
    expect(await client.watchTicker(ETH)).toMatchObject({ bid: 2499.5, ask: 2500.5, markPrice: 2500 });
    const trades = client.watchTrades(ETH);
    await subscribed('trades.');
    const book = client.watchOrderBook(ETH);
    exchange.outsideTrade('ETH_USDC-PERPETUAL', 'buy', 2_500);
    expect((await trades)[0]).toMatchObject({ side: 'buy', price: 2500.5, amount: traded });
    expect((await book).asks[0].slice(0, 2)).toEqual([2500.5, 2.5]);
  });

  it('is refused with the wrong secret', async () => {
    const { client } = await start(route, 'another-dummy');
    await expect(client.fetchOpenOrders(ETH)).rejects.toThrow(/13004/);
  });
});

describe('ccxt, trading by signed HTTP', () => {
  it.each([
    [ETH, 1, 2499, 2498.05],
    [BTC, 100, 63_000, 62_999.5],
    [CALL, 0.5, 0.0041, 0.0055],
  ])('places, edits and cancels on %s', async (symbol, amount, price, newPrice) => {
    const { client, exchange } = await start(viaHttp);
    const { id } = await client.createOrder(symbol, 'limit', 'buy', amount, price, { postOnly: true });
    const edited = await client.editOrder(id, symbol, 'limit', 'buy', 2 * amount, newPrice, POST_ONLY);
    expect(edited).toMatchObject({ id, status: 'open', price: newPrice, amount: 2 * amount });
    const [order] = exchange.openOrders();
    const { prices, sizes } = exchange.market(order.symbol);
    expect([prices.text(order.price), sizes.text(order.size)]).toEqual([`${newPrice}`, `${2 * amount}`]);
    expect(await client.fetchOpenOrders(symbol)).toMatchObject([{ id, postOnly: true }]);
    expect((await client.cancelOrder(id, symbol)).status).toBe('canceled');
    await expect(client.cancelOrder(id, symbol)).rejects.toThrow(/11044/);
  });

  it('hears a fill, and finds it in the history, the position and the balance', async () => {
    const { client, exchange, subscribed } = await start(viaHttp);
    const { id } = await client.createOrder(ETH, 'limit', 'buy', 1, 2400, { postOnly: true });
    const [orders, trades] = [client.watchOrders(ETH), client.watchMyTrades(ETH)];
    await Promise.all([subscribed('user.orders'), subscribed('user.trades')]);
    exchange.forceFill(Number(id), 400);
    const trade = { order: id, side: 'buy', amount: 0.4, takerOrMaker: 'maker', fee: { cost: 0.144 } };
    expect((await orders)[0]).toMatchObject({ id, filled: 0.4, remaining: 0.6 });
    expect((await trades)[0]).toMatchObject(trade);
    expect(await client.fetchMyTrades(ETH)).toMatchObject([trade]);
    expect(await client.fetchPosition(ETH)).toMatchObject({ side: 'long', entryPrice: 2400 });
    expect((await client.fetchBalance({ code: 'USDC' })).USDC.total).toBe(100_000_039.856);
  });
});

describe('ccxt, trading over the socket in contracts', () => {
  it('places, edits, takes and cancels', async () => {
    const { client, exchange } = await start(viaSocket);
    const { id } = await client.createOrderWs(BTC, 'limit', 'sell', 5, 64_100, { postOnly: true });
    await client.editOrderWs(id, BTC, 'limit', 'sell', 7, 64_050.5, POST_ONLY);
    expect(exchange.openOrders()).toMatchObject([{ id: Number(id), price: 128_101, size: 7 }]);
    expect(await client.fetchOrderWs(id, BTC)).toMatchObject({ amount: 7, price: 64_050.5, status: 'open' });

    const taken = await client.createOrderWs(BTC, 'limit', 'sell', 3, 63_990, { timeInForce: 'IOC' });
    expect(taken).toMatchObject({ status: 'closed', filled: 3 });
    expect(exchange.position('BTC-PERPETUAL')).toBe('-30');
    expect(await client.fetchMyTradesWs(BTC)).toMatchObject([{ order: taken.id, takerOrMaker: 'taker' }]);
    expect(await client.fetchPositionsWs([BTC])).toMatchObject([{ side: 'short', contracts: 3 }]);

    expect((await client.cancelOrderWs(id, BTC)).status).toBe('canceled');
    await client.createOrderWs(BTC, 'limit', 'buy', 1, 60_000);
    expect(await client.fetchOpenOrdersWs(BTC)).toHaveLength(1);
    await client.cancelAllOrdersWs(BTC);
    expect(exchange.openOrders()).toEqual([]);
  });

  it('hears a linear position change', async () => {
    const { client, exchange, subscribed } = await start(viaSocket);
    const { id } = await client.createOrderWs(ETH, 'limit', 'buy', 1_000, 2400, { postOnly: true });
    const positions = client.watchPositions([ETH]);
    await subscribed('user.changes');
    exchange.forceFill(Number(id), 400);
    expect(await positions).toMatchObject([{ side: 'long', contracts: 400, entryPrice: 2400 }]);
  });

  it('sets a heartbeat, and has its order cancelled when it disconnects', async () => {
    const { client, exchange } = await start(viaSocket);
    await client.setHeartbeat(10);
    await client.setCancelOnDisconnect(true);
    expect(await client.getCancelOnDisconnect()).toMatchObject({ scope: 'connection', enabled: true });
    const { id } = await client.createOrderWs(BTC, 'limit', 'buy', 1, 60_000);
    await client.close();
    await vi.waitFor(() => expect(exchange.order(Number(id)).cancelReason).toBe('disconnect'), WAIT);
  });
});
