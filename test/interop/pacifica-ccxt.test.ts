import ccxt from 'ccxt';
import { describe, expect, it, vi } from 'vitest';
import { guard, guardConnections, WAIT } from './support/guarded-host.js';
import { connectCcxt, ETH, startServer } from './support/pacifica.js';

const CLIENT_ID = '00000000-0000-4000-8000-000000000001';
const POST_ONLY = { timeInForce: 'ALO', clientOrderId: CLIENT_ID };

guardConnections();

async function start(switches = {}) {
  const server = await startServer(switches);
  const client = await connectCcxt(server);
  await client.loadMarkets();
  return { ...server, client, exchange: server.sim.exchange };
}

describe('the connection guard', () => {
  it('stops REST and WebSocket connections to a server that is not allowed', async () => {
    const server = await startServer();
    const client = await connectCcxt(server);
    guard.allowed.clear();
    await expect(client.loadMarkets()).rejects.toThrow();
    await expect(client.watch(client.urls.api.ws.public, 'nothing')).rejects.toThrow();
    expect(guard.blocked.splice(0)).toEqual([server.host.hostAndPort, server.host.hostAndPort]);
    expect(server.host.connectionCount).toBe(0);
  });
});

describe.each(['main', 'agent'])('ccxt, signing with the %s key', (signer) => {
  it.each([
    ['the socket', 'Ws'],
    ['REST', ''],
  ])('places, edits and cancels over %s', async (_, suffix) => {
    const { client, exchange } = await start({ signer });
    const placed = await client[`createOrder${suffix}`](ETH, 'limit', 'buy', 1, 2499, POST_ONLY);
    expect(exchange.openOrders()).toMatchObject([
      { id: Number(placed.id), price: 24_990, type: 'post-only' },
    ]);

    const edited = await client[`editOrder${suffix}`](placed.id, ETH, 'limit', 'buy', 0.5, 2498.1);
    expect(edited.id).not.toBe(placed.id);
    expect(exchange.openOrders()).toMatchObject([
      { id: Number(edited.id), clientId: CLIENT_ID, price: 24_981, size: 5_000 },
    ]);

    await client[`cancelOrder${suffix}`](edited.id, ETH);
    expect(exchange.openOrders()).toEqual([]);
    await expect(client[`cancelOrder${suffix}`](edited.id, ETH)).rejects.toThrow(ccxt.ExchangeError);
  });

  it('places and cancels in batches, and cancels all', async () => {
    const { client, exchange } = await start({ signer });
    const order = { symbol: ETH, type: 'limit', side: 'sell', amount: 1, params: { timeInForce: 'ALO' } };
    const placed = await client.createOrders([2501, 2502, 2503].map((price) => ({ ...order, price })));
    await client.cancelOrdersWs([placed[0].id, placed[2].id], ETH);
    expect(exchange.openOrders()).toMatchObject([{ price: 25_020 }]);
    await client.cancelAllOrdersWs(ETH);
    expect(exchange.openOrders()).toEqual([]);
  });
});

describe('ccxt', () => {
  it('reads the rules of a market, its book and its price', async () => {
    const { client } = await start();
    expect(client.market(ETH)).toMatchObject({
      swap: true,
      precision: { price: 0.1, amount: 0.0001 },
      limits: { cost: { min: 10, max: 5_000_000 } },
    });
    expect(await client.fetchOrderBook(ETH)).toMatchObject({ bids: [[2499.5, 5]], asks: [[2500.5, 5]] });
    expect((await client.watchTicker(ETH)).info.mid).toBe('2500');
  });

  it('follows the book and public trades', async () => {
    const { client, exchange, subscribed } = await start();
    expect((await client.watchOrderBook(ETH)).asks[0]).toEqual([2500.5, 5]);
    const trades = client.watchTrades(ETH);
    await subscribed('trades');
    exchange.outsideTrade('ETH', 'buy', 20_000);
    expect((await trades)[0]).toMatchObject({ side: 'buy', price: 2500.5, amount: 2 });
    await vi.waitFor(
      async () => expect((await client.watchOrderBook(ETH)).asks[0]).toEqual([2500.5, 3]),
      WAIT,
    );
  });

  it('follows an order through a fill and an edit', async () => {
    const { client, exchange, subscribed } = await start();
    const [updates, fills] = [client.watchOrders(ETH), client.watchMyTrades(ETH)];
    await Promise.all([subscribed('account_order_updates'), subscribed('account_trades')]);
    const placed = await client.createOrderWs(ETH, 'limit', 'buy', 1, 2499, POST_ONLY);
    // ccxt calls every streamed order a sell and takes its price from `lp`, so those are read raw.
    expect((await updates)[0]).toMatchObject({
      id: placed.id,
      status: 'open',
      info: { d: 'bid', ip: '2499' },
    });

    exchange.forceFill(Number(placed.id), 4_000);
    expect((await fills)[0]).toMatchObject({
      order: placed.id,
      side: 'buy',
      takerOrMaker: 'maker',
      price: 2499,
      amount: 0.4,
      fee: { cost: 0.14994 },
    });

    const edited = await client.editOrderWs(placed.id, ETH, 'limit', 'buy', 1, 2498);
    const expected = [
      { id: placed.id, clientOrderId: CLIENT_ID, status: 'canceled', amount: 1, filled: 0.4 },
      { id: edited.id, clientOrderId: CLIENT_ID, status: 'open', amount: 1, filled: 0 },
    ];
    await vi.waitFor(() => expect([...client.orders]).toMatchObject(expected), WAIT);
  });

  it('takes with a market order, and reads back orders, fills and the position', async () => {
    const { client } = await start();
    await client.createOrder(ETH, 'market', 'sell', 2);
    const resting = await client.createOrder(ETH, 'limit', 'buy', 1, 2490, POST_ONLY);
    expect(await client.fetchOpenOrders(ETH)).toMatchObject([
      { id: resting.id, clientOrderId: CLIENT_ID, side: 'buy', price: 2490, amount: 1, filled: 0 },
    ]);
    const statuses = (await client.fetchOrders(ETH)).map(({ status }) => status);
    expect(statuses.sort()).toEqual(['closed', 'open']);
    expect(await client.fetchOrder(resting.id, ETH)).toMatchObject({ status: 'open', price: 2490 });
    expect(await client.fetchMyTrades(ETH)).toMatchObject([
      { side: 'sell', takerOrMaker: 'taker', price: 2499.5, amount: 2, fee: { cost: 1.9996 } },
    ]);
    expect(await client.fetchPositions([ETH])).toMatchObject([
      { side: 'short', contracts: 2, entryPrice: 2499.5 },
    ]);
  });

  it('pages through fills by the cursor', async () => {
    const { client, exchange } = await start({ maxPageSize: 2 });
    const { id } = await client.createOrderWs(ETH, 'limit', 'buy', 1, 2499, POST_ONLY);
    for (let lots = 1; lots <= 5; lots++) exchange.forceFill(Number(id), lots * 100);
    const fills = await client.fetchMyTrades(ETH, undefined, undefined, { paginate: true });
    expect(fills.map(({ amount }) => amount).sort()).toEqual([0.01, 0.02, 0.03, 0.04, 0.05]);
  });

  it('reads funding and the balance', async () => {
    const { client, exchange } = await start();
    exchange.forceFill(exchange.placeManual('ETH', 'buy', '2500', '2').id);
    exchange.ledger.payFunding('ETH', '0.0002');
    expect(await client.fetchFundingHistory(ETH)).toMatchObject([{ amount: -1, rate: 0.0002 }]);
    expect((await client.fetchBalance()).total.USDC).toBe(Number(exchange.ledger.equity()));
  });

  it('knows a wrong signer, an expired request and an empty budget for what they are', async () => {
    // ccxt knows only the JSON form of a refused signature.
    const { client, exchange } = await start({ withApiKey: false, keylessCredits: 3, badSignature: 'json' });
    const place = (params) => client.createOrder(ETH, 'limit', 'buy', 1, 2499, params);
    await expect(place({ agentAddress: '11111111111111111111111111111112' })).rejects.toThrow(
      ccxt.AuthenticationError,
    );
    await expect(place({ timestamp: Date.now() - 6_000 })).rejects.toThrow(ccxt.BadRequest);
    await expect(place({})).rejects.toThrow(ccxt.RateLimitExceeded);
    expect(exchange.openOrders()).toEqual([]);
  });
});
