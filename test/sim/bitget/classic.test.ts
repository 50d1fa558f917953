import { describe, expect, it, vi } from 'vitest';
import { bitgetClassicSwitches } from '../../../src/sim/bitget/venue.js';
import { start } from './client.js';

const MARKET = { symbol: 'ETHUSDT', productType: 'USDT-FUTURES' };
const QUOTE = {
  ...MARKET,
  marginMode: 'crossed',
  marginCoin: 'USDT',
  side: 'buy',
  orderType: 'limit',
  force: 'post_only',
  price: '2490',
  size: '1',
};
const MOVE = { newPrice: '2491', newSize: '2' };
const PRESETS = { presetStopSurplusPrice: '2600', presetStopLossPrice: '2400' };

function classic(switches = {}, options = {}) {
  const venue = start('classic', switches, options);
  const socket = venue.connect('/v2/ws/private');
  socket.login();
  socket.subscribe(
    ...['orders', 'fill'].map((channel) => ({ instType: 'USDT-FUTURES', channel, instId: 'default' })),
  );
  return {
    ...venue,
    socket,
    place: (fields = {}) => venue.post('order/place-order', { ...QUOTE, clientOid: 'q-1', ...fields }),
    modify: (fields) =>
      venue.post('order/modify-order', { ...MARKET, clientOid: 'q-1', newClientOid: 'q-2', ...fields }),
    cancel: (clientOid) => venue.post('order/cancel-order', { ...MARKET, clientOid }),
    detail: (clientOid) => venue.get('order/detail', { ...MARKET, clientOid }).data,
    pushes: () => {
      vi.advanceTimersByTime(100);
      return socket.rows('orders').map(({ clientOid, status }) => `${clientOid} ${status}`);
    },
  };
}

describe('placing', () => {
  it.each([
    [{ price: '2490.005' }, '45115'],
    [{ size: '1.005' }, '22038'],
    [{ size: '0.01', price: '400' }, '45110'],
    [{ size: '9001' }, '45112'],
    [{ price: '2626' }, '22047'],
    [{ side: 'sell', price: '2374' }, '22046'],
    [{ price: 2490 }, '40017'],
    [{ marginCoin: 'usdt' }, '40017'],
    [{ clientOid: 'x'.repeat(33) }, '40017'],
    [{ productType: 'COIN-FUTURES' }, '40034'],
    [{ tradeSide: 'open' }, '40774'],
    [{ reduceOnly: 'YES' }, '22002'],
  ])('refuses %j with %s and pushes nothing', (fields, code) => {
    const { place, pushes } = classic();
    expect(place(fields)).toMatchObject({ status: 400, code, data: null });
    expect(pushes()).toEqual([]);
  });

  it('accepts a crossing post-only order, then cancels it', () => {
    const { place, pushes } = classic();
    expect(place({ price: '2501' }).code).toBe('00000');
    expect(pushes()).toEqual(['q-1 live', 'q-1 canceled']);
  });

  it('takes a client id again once its order has ended', () => {
    const { place, exchange } = classic();
    place();
    expect(place().code).toBe('40786');
    exchange.forceFill(1);
    expect(place().code).toBe('00000');
  });

  it('enforces the cap on a symbol, and the margin', () => {
    const { place, sim } = classic({}, { liftLimits: true });
    for (let index = 0; index < 200; index += 1) place({ clientOid: `q-${index}` });
    expect(place({ clientOid: 'over' }).code).toBe('45118');
    expect(sim.counters.capRefusals).toBe(1);
    const poor = classic({}, { balance: '300' });
    expect([poor.place().code, poor.place({ clientOid: 'q-2' }).code]).toEqual(['00000', '40762']);
  });

  it('cancels older reduce-only orders for a new one, whose reply then has no order id', () => {
    const { place, exchange } = classic();
    place({ force: 'ioc', price: '2501' });
    const reduce = { side: 'sell', price: '2510', size: '0.6', reduceOnly: 'YES' };
    place({ ...reduce, clientOid: 'r-1' });
    expect(place({ ...reduce, clientOid: 'r-2' }).data).toEqual({ clientOid: 'r-2' });
    expect(exchange.openOrders()).toMatchObject([{ clientId: 'r-2' }]);
    place({ side: 'sell', force: 'ioc' });
    expect(exchange.openOrders()).toEqual([]);
  });

  it('sells on buy + close in hedge mode', () => {
    const { place, get, exchange } = classic({ positionMode: 'hedge_mode' });
    expect(place().code).toBe('40774');
    place({ force: 'ioc', price: '2501', tradeSide: 'open' });
    place({ force: 'ioc', size: '0.4', tradeSide: 'close' });
    expect(exchange.position('ETHUSDT')).toBe('0.6');
    expect(get('order/fills', MARKET).data.fillList[0]).toMatchObject({
      side: 'sell',
      tradeSide: 'close',
      profit: '-0.4',
    });
  });

  it('lists no coin futures', () => {
    const answer = classic().get('market/contracts', { productType: 'COIN-FUTURES' });
    expect(answer).toMatchObject({ code: '00000', data: [] });
  });

  it('clears the whole product type on cancel-all, whatever the symbol', () => {
    const { place, post, exchange } = classic();
    place({ symbol: 'BTCUSDT' });
    place({ symbol: 'SETHSUSDT', productType: 'SUSDT-FUTURES', marginCoin: 'SUSDT', clientOid: 'q-2' });
    post('order/cancel-all-orders', MARKET);
    expect(exchange.openOrders()).toMatchObject([{ symbol: 'SETHSUSDT' }]);
  });
});

describe('modifying', () => {
  it("takes the official page's example, and creates the new order only later", () => {
    const { place, post, cancel, detail, exchange } = classic();
    const { orderId } = place().data;
    const example = {
      orderId,
      newClientOid: '1212112121223',
      symbol: 'ETHUSDT',
      productType: 'usdt-futures',
      marginCoin: 'USDT',
      newSize: '0.04',
      newPrice: '1800.00',
    };
    expect(post('order/modify-order', example).data).toEqual({ orderId: null, clientOid: '1212112121223' });
    vi.advanceTimersByTime(2);
    expect(exchange.openOrders()).toEqual([]);
    expect(cancel('1212112121223').code).toBe('40768');
    vi.advanceTimersByTime(3);
    expect(detail('1212112121223')).toMatchObject({
      state: 'live',
      price: '1800',
      size: '0.04',
      force: 'post_only',
    });
    expect(detail('1212112121223').orderId).not.toBe(orderId);
  });

  it.each([
    [{ newPrice: '2491' }, '40925'],
    [{ newPrice: '2490', newSize: '1' }, '40923'],
    [{ ...MOVE, newClientOid: '' }, '22003'],
    [{ ...MOVE, newClientOid: 'q-1' }, '40786'],
    [{ ...MOVE, clientOid: '' }, '40924'],
    [{ ...MOVE, orderId: '1400000000000000009' }, '43001'],
  ])('refuses %j with %s and leaves the order', (fields, code) => {
    const { place, modify, pushes } = classic();
    place();
    expect(modify(fields).code).toBe(code);
    expect(pushes()).toEqual(['q-1 live']);
  });

  it.each([
    'reply-cancelled-live',
    ...Object.keys(bitgetClassicSwitches).filter((name) => /^((reply|live|cancelled)-?){3}$/.test(name)),
  ])('delivers in the order %s', async (name) => {
    const { place, modify, pushes, socket } = classic(bitgetClassicSwitches[name]);
    place();
    pushes();
    void Promise.resolve(modify(MOVE)).then(() =>
      socket.frames.push({ arg: { channel: 'orders' }, data: [{ status: 'reply' }] }),
    );
    await vi.advanceTimersByTimeAsync(100);
    const heard = socket.rows('orders').map(({ status }) => status.replace('canceled', 'cancelled'));
    expect(heard.slice(1).join('-')).toBe(name);
  });

  it('loses the order in silence when the create fails', () => {
    const { place, modify, pushes } = classic({ failModifyEvery: 1 });
    place();
    expect(modify(MOVE).code).toBe('00000');
    expect(pushes()).toEqual(['q-1 live', 'q-1 canceled']);
  });

  it.each([
    ['refused', '40922', [{ clientId: 'q-1', filled: 30 }]],
    ['abandoned', '00000', [{ clientId: 'q-1', filled: 30 }]],
    ['replaced', '00000', [{ clientId: 'q-2', filled: 0, size: 200 }]],
  ])('is %s when a fill races it', (racingFill, code, resting) => {
    const { place, modify, sim, exchange } = classic({ racingFill });
    place();
    sim.beforeApply(({ orderId }) => exchange.forceFill(orderId, 30));
    expect(modify(MOVE).code).toBe(code);
    vi.advanceTimersByTime(10);
    expect(exchange.openOrders()).toMatchObject(resting);
  });

  it('lets a replacement that has lost post-only take liquidity', () => {
    const { place, modify, pushes } = classic({ modifyKeepsPostOnly: false });
    place();
    modify({ newPrice: '2501', newSize: '1' });
    expect(pushes().at(-1)).toBe('q-2 filled');
  });

  it.each([
    [{}, { ...MOVE, newPresetStopLossPrice: '2300' }, '2600', '2400'],
    [{ modifyKeepsPresets: false }, { ...MOVE, newPresetStopLossPrice: '2300' }, '', ''],
    [{}, { newPresetStopLossPrice: '2300' }, '', '2300'],
    [{ lonePresetDeletesOther: false }, { newPresetStopLossPrice: '2300' }, '2600', '2300'],
    [{}, { newPresetStopSurplusPrice: '2700', newPresetStopLossPrice: '0' }, '2700', ''],
  ])('under %j leaves the presets after %j at "%s" and "%s"', (switches, fields, takeProfit, stopLoss) => {
    const { place, modify, detail } = classic(switches);
    const { orderId } = place(PRESETS).data;
    modify(fields);
    vi.advanceTimersByTime(10);
    expect(detail('q-2')).toMatchObject({
      presetStopSurplusPrice: takeProfit,
      presetStopLossPrice: stopLoss,
    });
    expect(detail('q-2').orderId === orderId).toBe(!('newPrice' in fields));
  });
});

describe('queries', () => {
  it.each(['newest-first', 'oldest-first'])('pages through every fill once, %s', (pageOrder) => {
    const { place, get, exchange } = classic({ pageOrder });
    place({ size: '3' });
    for (let count = 0; count < 230; count += 1) exchange.forceFill(1, 1);
    const pages = [get('order/fills', MARKET).data];
    for (let count = 0; count < 3; count += 1)
      pages.push(get('order/fills', { ...MARKET, idLessThan: pages.at(-1).endId }).data);
    expect(pages.pop()).toEqual({ fillList: null, endId: null });
    expect(pages.map(({ fillList }) => fillList.length)).toEqual([100, 100, 30]);
    expect(new Set(pages.flatMap(({ fillList }) => fillList.map(({ tradeId }) => tradeId))).size).toBe(230);
    expect(pages[0].fillList[0]).not.toHaveProperty('clientOid');
  });

  it('can lag behind an order, and leave partly filled ones out of the pending list', () => {
    const { place, get, detail, exchange } = classic({ readLagMs: 200, pendingOmitsPartlyFilled: true });
    place();
    exchange.forceFill(1, 10);
    expect(detail('q-1')).toBeNull();
    vi.advanceTimersByTime(200);
    expect(detail('q-1')).toMatchObject({ state: 'partially_filled', baseVolume: '0.1', fee: '-0.0498' });
    expect(get('order/orders-pending', MARKET).data.entrustedList).toBeNull();
    expect(
      get('order/orders-pending', { ...MARKET, status: 'partially_filled' }).data.entrustedList,
    ).toHaveLength(1);
  });

  it('lists a tick that is not a power of ten', () => {
    const { data } = classic().get('market/contracts', { ...MARKET, symbol: 'BTCUSDT' });
    expect(data).toMatchObject([{ pricePlace: '1', priceEndStep: '5', sizeMultiplier: '0.001' }]);
  });
});
