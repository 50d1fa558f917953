import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { start as startBitget } from './bitget/client.js';
import { BTC, start as startDeribit, story } from './deribit/client.js';
import { bid, ONE, setUp as startFinery } from './finery/client.js';
import { BID, START_MS, signed, start as startPacifica } from './pacifica/client.js';

const DAY_MS = 86_400_000;
const CLASSIC = { symbol: 'ETHUSDT', productType: 'USDT-FUTURES', marginCoin: 'USDT' };
const UNIFIED = { symbol: 'ETHUSDT', category: 'USDT-FUTURES' };
const QUOTE = {
  side: 'buy',
  orderType: 'limit',
  price: '2400.01',
  size: '1',
  qty: '1',
  marginMode: 'crossed',
};

beforeEach(() => void vi.useFakeTimers({ now: START_MS }));
afterEach(() => void vi.useRealTimers());

function bitget(kind, switches = {}, options = {}) {
  const venue = startBitget(kind, switches, options);
  const [path, market] = kind === 'classic' ? ['order', CLASSIC] : ['trade', UNIFIED];
  const place = (fields = {}) => venue.post(`${path}/place-order`, { ...market, ...QUOTE, ...fields }).code;
  return { ...venue, place };
}

function buy(exchange, symbol, price, size) {
  exchange.forceFill(exchange.placeManual(symbol, 'buy', price, size).id);
}

describe("the exchange's controls", () => {
  it.each([
    ['margin', (exchange) => exchange.setMarginLimit(1), '40762 25203 Insufficient 79 not_enough_funds'],
    ['a band', (exchange, symbol) => exchange.setPriceBand(symbol, 1), '22046 25205 Price 71 price_too_low'],
    [
      'a tick',
      (exchange, symbol) => exchange.changeRules(symbol, { tick: '7' }),
      '45115 25244 Price 71 price_wrong_tick',
    ],
    [
      'maintenance',
      (exchange, symbol) => exchange.setTrading(symbol, false),
      '40844 25101 Trading 84 book_closed',
    ],
    ['a delisting', (exchange, symbol) => exchange.delist(symbol), '40309 25104 Book 34 unknown_symbol'],
  ])("word a refusal over %s in each venue's way", (_, change, expected) => {
    const changed = (venue, symbol = venue.sim.symbol) => {
      change(venue.sim.exchange, symbol);
      return venue;
    };
    const answers = [
      changed(bitget('classic')).place(),
      changed(bitget('unified')).place(),
      changed(startPacifica())
        .act('create_order', { ...BID, price: '2400' })[0]
        .err.split(' ')[0],
      changed(startFinery())
        .connect()
        .call('add', bid({ price: 2_400 * ONE })).error,
      changed(startDeribit(), BTC).bid()[0][58],
    ];
    expect(answers.join(' ')).toBe(expected);
  });

  it('show new rules in the instrument lists', async () => {
    const [classic, unified, pacifica, finery, deribit] = [
      bitget('classic'),
      bitget('unified'),
      startPacifica(),
      startFinery(),
      startDeribit(),
    ];
    for (const { sim } of [classic, unified, pacifica, finery, deribit]) {
      sim.exchange.changeRules(sim.symbol, { tick: '0.5', lot: '0.1' });
    }
    expect(classic.get('market/contracts', CLASSIC).data).toMatchObject([
      { pricePlace: '1', priceEndStep: '5', sizeMultiplier: '0.1', minTradeNum: '0.1' },
    ]);
    expect(unified.get('market/instruments', UNIFIED).data).toMatchObject([
      { priceMultiplier: '0.5', quantityMultiplier: '0.1' },
    ]);
    expect((await pacifica.get('/info')).json.data[0]).toMatchObject({ tick_size: '0.5', lot_size: '0.1' });
    expect(
      finery
        .connect()
        .call('instruments')[0]
        .map((row) => row[2]),
    ).toEqual([ONE / 2, ONE / 10, 1]);
    expect(deribit.send('x', '320=r|559=4')[0]).toMatchObject({ 969: '0.5,0.5', 562: '100.0,1.0' });
  });

  it("put a proxy's page in front of some paths, until it is undone", async () => {
    const { sim, get } = startPacifica();
    const undo = sim.serveErrorPage('/info');
    const page = sim.server.http({ method: 'GET', path: '/api/v1/info', headers: {}, body: '' });
    expect(page).toMatchObject({ status: 502, body: expect.stringContaining('<html>') });
    expect((await get('/orders')).status).toBe(200);
    undo();
    expect((await get('/info')).status).toBe(200);
  });
});

describe('Pacifica', () => {
  it("repeats a quiet book with the time of its last change, and lets the book's li fall", () => {
    const { sim, subscribe, frames } = startPacifica();
    subscribe({ source: 'book', symbol: 'ETH', agg_level: 1 });
    const books = () => frames.splice(0).flatMap(({ channel, data }) => (channel === 'book' ? [data] : []));
    vi.advanceTimersByTime(1_000);
    expect(books().map(({ t }) => t)).toEqual(Array(5).fill(START_MS));
    for (let change = 0; change < 10; change += 1) {
      sim.exchange.outsideTrade('ETH', 'buy', 1);
      vi.advanceTimersByTime(250);
    }
    expect(books().some(({ t, li }, index, all) => t > all[index - 1]?.t && li < all[index - 1].li)).toBe(
      true,
    );
  });

  it('refuses a wrong signature with bare text, and a range of over 30 days', async () => {
    const { sim, get } = startPacifica();
    const body = JSON.stringify({ ...signed(sim.credentials, 'create_order', BID), price: '1' });
    const request = {
      method: 'POST',
      path: '/api/v1/orders/create',
      headers: { 'content-type': 'application/json' },
      body,
    };
    expect(await sim.server.http(request)).toEqual({ status: 400, body: 'Verification failed' });
    const since = async (days) =>
      (await get('/trades/history', `&start_time=${START_MS - days * DAY_MS}`)).status;
    expect([await since(30), await since(31)]).toEqual([200, 400]);
  });

  it('shows the ledger, its funding and a liquidation', async () => {
    const { sim, get, subscribe, frames, account } = startPacifica({}, { balance: '1000' });
    subscribe({ source: 'account_info', account });
    buy(sim.exchange, 'ETH', '2500', '2');
    sim.exchange.ledger.payFunding('ETH', '0.001');
    sim.setBillListing({ twice: true, lagMs: 250 });
    expect((await get('/funding/history')).json.data).toEqual([]);
    vi.advanceTimersByTime(250);
    expect(frames.at(-1).data).toMatchObject({ ae: '994.25', mu: '100', cm: '50', as: '894.25' });
    expect((await get('/funding/history')).json.data).toMatchObject(
      Array(2).fill({ history_id: 1, side: 'bid', payout: '-5' }),
    );
    sim.exchange.liquidate('ETH', { size: '1' });
    expect((await get('/trades/history')).json.data[0]).toMatchObject({
      cause: 'market_liquidation',
      client_order_id: null,
      fee: '18.75',
    });
    sim.setBalanceFeed('down');
    frames.length = 0;
    vi.advanceTimersByTime(250);
    expect([frames, (await get('/account')).status]).toEqual([[], 500]);
  });
});

describe('Bitget', () => {
  it('says nothing on a Unified top-of-book topic until the top changes', () => {
    const { connect, setBook } = bitget('unified');
    const socket = connect('/v3/ws/public');
    socket.subscribe(
      ...['books', 'books1'].map((topic) => ({ instType: 'usdt-futures', topic, symbol: 'ETHUSDT' })),
    );
    expect([socket.rows('books').length, socket.rows('books1').length]).toEqual([1, 0]);
    setBook(249_940, 250_050);
    expect(socket.rows('books1')).toHaveLength(1);
  });

  it.each(['classic', 'unified'])(
    'refuses the other margin mode only while a %s symbol is in use',
    (kind) => {
      const { place, exchange } = bitget(kind);
      expect([place({ marginMode: 'isolated' }), place()]).toEqual(['00000', '45117']);
      exchange.cancel(1);
      expect(place()).toBe('00000');
    },
  );

  it('keeps history to 90 days, and 30 a Unified query', () => {
    const { get } = bitget('unified');
    const ask = (from, to) =>
      get('trade/fills', { startTime: Date.now() - from * DAY_MS, endTime: Date.now() - to * DAY_MS }).code;
    expect([ask(90, 60), ask(91, 61), ask(31, 0)]).toEqual(['00000', '25200', '25200']);
  });

  it.each([
    ['request', '9'],
    ['ten-of-a-symbol', '8'],
    ['order', '7'],
  ])('charges a batch modify by the %s', (batchModifyCost, remaining) => {
    const { place, connect } = bitget('unified', { batchModifyCost });
    const args = ['ETHUSDT', 'ETHUSDT', 'BTCUSDT'].map((symbol, index) => {
      place({ symbol, price: '2400', clientOid: `q-${index}` });
      return { clientOid: `q-${index}`, price: '2401' };
    });
    const socket = connect('/v3/ws/private');
    socket.login();
    socket.send({ op: 'trade', id: 'r', category: 'usdt-futures', topic: 'batch-modify', args });
    expect(socket.frames.at(-1).rateLimit).toEqual([{ limit: '10', remaining }]);
  });

  it('shows the ledger on Classic', () => {
    const { get, exchange } = bitget('classic', {}, { balance: '1000' });
    buy(exchange, 'ETHUSDT', '2500', '2');
    exchange.ledger.payFunding('ETHUSDT');
    exchange.ledger.deposit('-498.5');
    expect(get('account/account', CLASSIC).data).toMatchObject({
      accountEquity: '500',
      crossedMaxAvailable: '0',
      crossedRiskRate: '0.05',
    });
    expect(get('position/single-position', CLASSIC).data).toMatchObject([
      { liquidationPrice: '2261.306533', totalFee: '-0.5' },
    ]);
    expect(get('account/bill', { ...CLASSIC, businessType: 'contract_settle_fee' }).data.bills).toMatchObject(
      [{ amount: '-0.5' }],
    );
    exchange.liquidate('ETHUSDT', { size: '0.5' });
    exchange.deleverage('ETHUSDT', { size: '0.5' });
    exchange.liquidate('ETHUSDT');
    expect(get('order/fills', CLASSIC).data.fillList.map(({ tradeSide }) => tradeSide)).toEqual([
      'burst_sell_single',
      'dte_sys_adl_sell_in_single_side_mode',
      'reduce_sell_single',
      'buy_single',
    ]);
  });

  it('shows the ledger on Unified, whose stream has other names', () => {
    const { get, exchange, connect, place } = bitget(
      'unified',
      { billAmounts: 'absolute' },
      { balance: '1000' },
    );
    const socket = connect('/v3/ws/private');
    socket.login();
    socket.subscribe({ instType: 'UTA', topic: 'account' });
    buy(exchange, 'ETHUSDT', '2500', '2');
    place({ price: '2400' });
    exchange.ledger.payFunding('ETHUSDT');
    expect(get('account/assets').data).toMatchObject({ accountEquity: '998.5', imr: '740', mmr: '37' });
    expect(socket.rows('account').at(-1)).toMatchObject({ totalEquity: '998.5', coin: [{ coin: 'USDT' }] });
    expect(get('account/financial-records', UNIFIED).data.list).toMatchObject([
      { type: 'CONTRACT_MAIN_SETTLE_FEE_USER_OUT', amount: '0.5' },
    ]);
  });

  it('pushes the ticker when the mark or the funding rate changes', () => {
    const { exchange, connect } = bitget('classic');
    const socket = connect('/v2/ws/public');
    socket.subscribe({ instType: 'USDT-FUTURES', channel: 'ticker', instId: 'ETHUSDT' });
    exchange.setMark('ETHUSDT', '2600');
    vi.advanceTimersByTime(2_000);
    expect(socket.rows('ticker')).toMatchObject([
      { markPrice: '2500', fundingRate: '0.0001' },
      { markPrice: '2600' },
    ]);
  });
});

describe('Finery', () => {
  it('fills a taker from quote streams while the firm book is empty', () => {
    const { call } = startFinery({
      role: 'taker',
      internalDelayMs: 0,
      switches: { firmBook: 'empty' },
    }).connect();
    const take = (qsEnabled) =>
      call('add', bid({ type: 'limitIOC', price: 2_501 * ONE, size: ONE, qsEnabled }));
    expect(call('book', { instrument: 'ETH-USD', tradable: true })).toEqual([[], []]);
    expect([take(false).error, take(true).deals[0].liquiditySource]).toEqual([76, 2]);
  });

  it("tells how much of each limit is used, and hides a maker's orders once nobody has room", () => {
    const { sim, connect } = startFinery();
    const client = connect();
    client.bind('L');
    for (const id of [77, 103]) sim.setCounterpartyTrading(id, false);
    sim.setCreditLimit('2000');
    client.call('add', bid());
    sim.exchange.outsideTrade('ETH-USD', 'sell', 10_000);
    expect(client.take().at(-1)[3]).toMatchObject({
      counterpartyId: 42,
      mutualLimit: { grossLimit: 2_000 * ONE, limitUtilization: 2_500 * ONE },
    });
    sim.exchange.outsideTrade('ETH-USD', 'sell', 10_000);
    expect([sim.exchange.position('ETH-USD'), sim.exchange.openOrders().length]).toEqual(['1', 1]);
  });
});

describe('Deribit', () => {
  it('shows margin, flags a liquidation, and says nothing of a delivery', () => {
    const { sim, send, messages } = startDeribit({}, { balance: '1' });
    buy(sim.exchange, BTC, '64000', '64000');
    expect(send('BE', '923=u|924=4|553=dummy-id')[0]).toMatchObject({
      100001: '1.0',
      100003: '0.1',
      100004: '0.005',
    });
    sim.exchange.liquidate(BTC, { size: '1000' });
    expect(messages.at(-1)).toMatchObject({ 39: '2', 9034: 'Y' });
    messages.length = 0;
    sim.exchange.expire(BTC);
    expect([story(messages), sim.exchange.position(BTC)]).toEqual([[], '0']);
  });
});
