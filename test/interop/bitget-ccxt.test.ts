import ccxt from 'ccxt';
import { describe, expect, it, vi } from 'vitest';
import { connectCcxt, ETH, KINDS, startServer } from './support/bitget.js';
import { guard, guardConnections, WAIT } from './support/guarded-host.js';

guardConnections();

/** Keeps a ccxt stream running until the client closes. */
function follow(watch: () => Promise<unknown>) {
  watch().then(
    () => follow(watch),
    () => {},
  );
}

describe.each(KINDS)('ccxt against the %s server', (kind) => {
  it('reads the markets of every product type', async () => {
    const client = await connectCcxt(await startServer(kind));
    expect(client.market(ETH)).toMatchObject({
      id: 'ETHUSDT',
      active: true,
      linear: true,
      precision: { price: 0.01, amount: 0.01 },
      limits: { amount: { min: 0.01 } },
    });
    expect(client.market('ETH/USDC:USDC').id).toBe('ETHPERP');
    const inverse = Object.values(client.markets).filter((market) => market.inverse);
    expect(inverse).toMatchObject(kind === 'classic' ? [] : [{ settle: 'ETH' }]);
    expect(await client.fetchOrderBook(ETH)).toMatchObject({ bids: [[2499.5, 5]], asks: [[2500.5, 5]] });
  });

  it('places, edits and cancels, and sees each step on its streams', async () => {
    const server = await startServer(kind);
    const { exchange } = server.sim;
    const client = await connectCcxt(server);
    follow(() => client.watchOrders(ETH));
    follow(() => client.watchMyTrades(ETH));
    await server.subscribed(kind === 'classic' ? 'orders' : 'order', 'fill');
    const streamed = (expected) =>
      vi.waitFor(() => expect([...client.orders].at(-1)).toMatchObject(expected), WAIT);

    const placed = await client.createOrder(ETH, 'limit', 'buy', 1, 2490, {
      postOnly: true,
      clientOrderId: 'q-1',
    });
    await streamed({
      id: placed.id,
      clientOrderId: 'q-1',
      status: 'open',
      side: 'buy',
      price: 2490,
      amount: 1,
    });
    expect(exchange.openOrders()).toMatchObject([{ type: 'post-only', price: 249_000, size: 100 }]);

    const clientOrderId = kind === 'classic' ? 'q-2' : 'q-1';
    await client.editOrder(
      placed.id,
      ETH,
      'limit',
      'buy',
      2,
      2491.5,
      kind === 'classic' ? { newClientOid: 'q-2' } : {},
    );
    await streamed({ clientOrderId, status: 'open', price: 2491.5, amount: 2 });
    const [open, ...others] = await client.fetchOpenOrders(ETH);
    expect(others).toEqual([]);
    expect(open).toMatchObject({ clientOrderId, price: 2491.5, amount: 2, postOnly: true });
    expect(open.id === placed.id).toBe(kind === 'unified');

    exchange.forceFill(exchange.openOrders()[0].id, 50);
    await streamed({ id: open.id, status: 'open', filled: 0.5 });
    const fill = { order: open.id, side: 'buy', price: 2491.5, amount: 0.5, takerOrMaker: 'maker' };
    await vi.waitFor(() => expect([...client.myTrades]).toMatchObject([fill]), WAIT);
    const [trade] = await client.fetchMyTrades(ETH);
    expect(trade).toMatchObject({ ...fill, id: client.myTrades[0].id, fee: { currency: 'USDT' } });
    // On Unified ccxt turns the fee's sign on REST but not on the stream, so only the amount can be judged.
    expect(kind === 'classic' ? trade.fee.cost : Math.abs(trade.fee.cost)).toBe(0.24915);
    expect(await client.fetchPositions([ETH])).toMatchObject([
      { side: 'long', contracts: 0.5, entryPrice: 2491.5 },
    ]);

    await client.cancelOrder(open.id, ETH);
    await streamed({ id: open.id, status: 'canceled' });
    expect(await client.fetchOrder(open.id, ETH)).toMatchObject({ status: 'canceled', filled: 0.5 });
    expect(exchange.openOrders()).toEqual([]);
  });

  it('places and cancels in batches, and takes liquidity', async () => {
    const server = await startServer(kind);
    const { exchange } = server.sim;
    const client = await connectCcxt(server);
    const ladder = [2510, 2511, 2512].map((price) => ({
      symbol: ETH,
      type: 'limit',
      side: 'sell',
      amount: 1,
      price,
    }));
    const [first, second] = await client.createOrders(ladder);
    await client.cancelOrders([first.id, second.id], ETH);
    expect(exchange.openOrders()).toMatchObject([{ price: 251_200 }]);
    await client.cancelAllOrders(ETH);
    expect(exchange.openOrders()).toEqual([]);

    await client.createOrder(ETH, 'limit', 'sell', 6, 2499, { timeInForce: 'IOC' });
    expect(exchange.position('ETHUSDT')).toBe('-5');
    expect((await client.fetchBalance()).USDT.total).toBe(Number(server.sim.exchange.ledger.equity()));
  });

  it('reads funding, fee rates and the liquidation price', async () => {
    const server = await startServer(kind);
    const client = await connectCcxt(server);
    const { ledger } = server.sim.exchange;
    ledger.setBalance('1000');
    await client.createOrder(ETH, 'limit', 'buy', 2, 2501);
    ledger.payFunding('ETHUSDT', '0.0002');
    expect(await client.fetchFundingRate(ETH)).toMatchObject({ fundingRate: 0.0002 });
    expect(await client.fetchFundingHistory(ETH)).toMatchObject([{ code: 'USDT', amount: -1 }]);
    expect(await client.fetchTradingFee(ETH)).toMatchObject({ maker: 0.0002, taker: 0.0006 });
    const liquidationPrice = Number(ledger.liquidationPrice('ETHUSDT'));
    expect(await client.fetchPositions([ETH])).toMatchObject([{ liquidationPrice }]);
  });

  it('opens and closes a position in hedge mode', async () => {
    const server = await startServer(kind, { positionMode: 'hedge_mode' });
    const client = await connectCcxt(server);
    await client.createOrder(ETH, 'limit', 'buy', 2, 2501, { hedged: true });
    await client.createOrder(ETH, 'limit', 'sell', 0.5, 2499, { hedged: true, reduceOnly: true });
    await client.createOrder(ETH, 'limit', 'sell', 1, 2499, { hedged: true });
    expect(await client.fetchPositions([ETH])).toMatchObject([
      { side: 'long', contracts: 1.5, hedged: true },
      { side: 'short', contracts: 1, hedged: true },
    ]);
    expect(server.sim.exchange.position('ETHUSDT')).toBe('0.5');
  });

  it('follows the book and the trades', async () => {
    const server = await startServer(kind);
    const client = await connectCcxt(server);
    const book = await client.watchOrderBook(ETH);
    const trades = client.watchTrades(ETH);
    await server.subscribed(kind === 'classic' ? 'trade' : 'publicTrade');
    server.setBook(250_100, 250_210);
    server.sim.exchange.outsideTrade('ETHUSDT', 'buy', 125);
    expect([...(await trades)]).toMatchObject([{ side: 'buy', price: 2502.1, amount: 1.25 }]);
    const levels = () => [book.bids, book.asks].map((side) => Array.from(side, (level) => level.slice(0, 2)));
    await vi.waitFor(() => expect(levels()).toEqual([[[2501, 5]], [[2502.1, 3.75]]]), WAIT);
  });

  it('understands the refusals', async () => {
    const server = await startServer(kind);
    const client = await connectCcxt(server);
    server.sim.failNext({ code: '429' });
    await expect(client.fetchOpenOrders(ETH)).rejects.toBeInstanceOf(ccxt.DDoSProtection);
    client.secret = 'another-secret';
    await expect(client.fetchOpenOrders(ETH)).rejects.toBeInstanceOf(ccxt.AuthenticationError);
  });

  it('detects the kind of account by itself', async () => {
    const server = await startServer(kind);
    const client = await connectCcxt(server, { uta: undefined });
    await client.createOrder(ETH, 'limit', 'buy', 1, 2490);
    expect(server.requests.map(({ path }) => path)).toContain('/api/v3/account/settings');
    expect(server.requests.at(-1).path).toBe(
      kind === 'classic' ? '/api/v2/mix/order/place-order' : '/api/v3/trade/place-order',
    );
  });
});

it('stops a client that turns to a server which the test has not allowed', async () => {
  const server = await startServer('classic');
  guard.allowed.clear();
  await expect(connectCcxt(server)).rejects.toThrow('is not a server of this test');
  expect(server.requests).toEqual([]);
  expect(new Set(guard.blocked.splice(0))).toEqual(new Set([server.host.hostAndPort]));
});
