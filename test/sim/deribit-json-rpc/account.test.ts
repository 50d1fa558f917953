import { describe, expect, it, vi } from 'vitest';
import { BTC, CALL, ETH, FUTURE, logIn, openVenue, START_MS, useVirtualClock } from './client.js';

const CHANGES = 'user.changes.any.any.raw';
const PORTFOLIO = 'user.portfolio.usdc';

useVirtualClock();

/** Starts with 1,000 in each currency, and buys as a maker. */
function holding([symbol, price, size], switches = {}) {
  const sim = openVenue(switches, { balance: '1000' });
  const buy = () => sim.exchange.forceFill(sim.exchange.placeManual(symbol, 'buy', price, size).id);
  buy();
  const client = logIn(sim, CHANGES, PORTFOLIO, 'user.liquidation', 'instrument.state.any.any');
  const currency = sim.exchange.ledger.currencyOf(symbol);
  const read = (name, params = {}) => logIn(sim).ask(name, { currency, instrument_name: symbol, ...params });
  const log = (params = {}) =>
    read('get_transaction_log', { start_timestamp: START_MS, end_timestamp: Date.now(), ...params });
  return { sim, exchange: sim.exchange, client, buy, read, log };
}

const LONG_ETH = [ETH, '2400', '1'];

describe('the account', () => {
  it("pays fees at once, and gets a future's profit as cash at 08:00", () => {
    const { read } = holding(LONG_ETH);
    const margins = {
      equity: 1099.64,
      initial_margin: 250,
      maintenance_margin: 12.5,
      available_funds: 849.64,
    };
    expect(read('get_account_summary')).toMatchObject({ ...margins, balance: 999.64, session_upl: 100 });
    vi.setSystemTime(START_MS + 8 * 3_600_000);
    expect(read('get_account_summary')).toMatchObject({ ...margins, balance: 1099.64, session_upl: 0 });
    // At this price, equity of 999.64 + (price - 2400) is the maintenance margin of 0.5%.
    expect(read('get_position')).toMatchObject({
      average_price: 2400,
      estimated_liquidation_price: 1407.396985,
    });
  });

  it('pays for an option at once', () => {
    const { read } = holding([CALL, '0.01', '2']);
    expect(read('get_account_summary')).toMatchObject({ balance: 999.9794, options_value: 0.0206 });
  });

  it("reports the whole account's margin in each currency under cross collateral", () => {
    const { read } = holding(LONG_ETH, { crossCollateral: true });
    expect(read('get_account_summary')).toMatchObject({ equity: 1099.64, margin_balance: 64_001_099.64 });
    expect(read('get_account_summary', { currency: 'BTC' }).initial_margin).toBe(0.00390625);
  });

  it('has its discounted fees only in the summary', () => {
    const { client, read } = holding(LONG_ETH, { feeDiscountBps: 0.5 });
    expect(client.call('public/get_instrument', { instrument_name: ETH }).result.maker_commission).toBe(
      0.0002,
    );
    expect(read('get_account_summary', { extended: true }).fees[0]).toEqual({
      index_name: 'eth_usdc',
      kind: 'perpetual',
      value: { default: { type: 'fixed', maker: 0.00015, taker: 0.00035 } },
    });
  });

  it('is pushed when it changes, until the feed stops', () => {
    const { sim, exchange, client, read, log } = holding(LONG_ETH);
    for (const feed of ['live', 'down']) {
      sim.setBalanceFeed(feed);
      exchange.ledger.deposit('-100');
      vi.advanceTimersByTime(3_000);
    }
    expect(client.heard(PORTFOLIO).map(({ equity }) => equity)).toEqual([1099.64, 999.64]);
    expect(read('get_account_summary')).toBe(13_028);
    expect(log().logs[0]).toMatchObject({ type: 'withdrawal', change: -100, interest_pl: null });
  });
});

it('shows funding only on the next trade or settlement, newest first and in pages', () => {
  const { exchange, buy, read, log } = holding(LONG_ETH);
  exchange.ledger.payFunding(ETH, '0.001');
  expect(log().logs).toMatchObject([{ type: 'trade', interest_pl: 0 }]);
  buy();
  exchange.ledger.payFunding(ETH);
  expect(read('get_position').realized_funding).toBe(-7.5);
  vi.advanceTimersByTime(1_000);
  expect(read('get_position').realized_funding).toBe(0);
  const { logs, continuation } = log({ count: 2 });
  expect(logs).toMatchObject([
    { type: 'settlement', interest_pl: -5, change: 192.5, balance: 1191.78 },
    { type: 'trade', interest_pl: -2.5, change: -0.36, balance: 999.28 },
  ]);
  expect(log({ continuation })).toMatchObject({ logs: [{ balance: 999.64 }], continuation: null });
  expect(read('get_settlement_history_by_currency').settlements).toMatchObject([
    { funding: -7.5, position: 2 },
  ]);
});

it('can list a row of the log late, and twice', () => {
  const { sim, log } = holding(LONG_ETH);
  sim.setBillListing({ lagMs: 500, twice: true });
  expect(log().logs).toEqual([]);
  vi.advanceTimersByTime(500);
  expect(log().logs.map(({ id }) => id)).toEqual([61_001, 61_001]);
});

describe('a forced close', () => {
  const trades = (client) => client.heard(CHANGES).flatMap((frame) => frame.trades);

  it('is a flagged trade on the book, like a fill against the liquidation of somebody else', () => {
    const { exchange, client } = holding([BTC, '63000', '100']);
    const { id } = exchange.placeManual(BTC, 'buy', '60000', '20');
    exchange.forceFill(id, 1, { againstLiquidation: true });
    exchange.liquidate(BTC);
    expect(trades(client)).toMatchObject([
      { liquidity: 'M', liquidation: 'T' },
      { liquidity: 'T', liquidation: 'T', amount: 110 },
    ]);
    expect(
      client
        .heard(CHANGES)
        .slice(2)
        .map(({ orders }) => orders[0]),
    ).toMatchObject([
      { cancel_reason: 'autoliquidation' },
      { is_liquidation: true },
      { is_liquidation: true, order_state: 'filled' },
    ]);
  });

  it.each([
    ['liquidate', 'lsp_transfer', ['LSP commission', 'LSP transfer', 'trade']],
    ['deleverage', 'adl_transfer_received', ['ADL transfer', 'trade']],
  ])('is no trade when the venue moves the position off the book to %s', (action, state, types) => {
    const { exchange, client, read, log } = holding(LONG_ETH, { linearLiquidation: 'off-book' });
    exchange[action](ETH, { size: '0.4', price: '2345.678' });
    expect(client.heard(CHANGES)).toEqual([]);
    expect(read('get_user_trades_by_instrument').trades).toHaveLength(1);
    const notice = client.heard('user.liquidation').find((data) => data.state === state);
    expect(notice).toMatchObject({ direction: 'sell', amount: 0.4, price: 2345.678 });
    expect(log().logs.map(({ type }) => type)).toEqual(types);
    expect(read('get_position').size_currency).toBe(0.6);
  });

  it.each([
    [[FUTURE, '50000', '1000'], '62500', 'delivery', { index_price: 62_500, profit_loss: 0.004 }],
    [[CALL, '0.01', '2'], '0.2', 'exercise', { index_price: 125_000, profit_loss: 0.38 }],
    [[CALL, '0.01', '2'], '0', 'expiry', { profit_loss: -0.02 }],
  ])('of %j at %s is told only by the state and the histories', (bought, price, type, settlement) => {
    const { exchange, client, read, log } = holding(bought);
    exchange.expire(bought[0], { price });
    const states = client.heard('instrument.state.any.any').map(({ state }) => state);
    expect(states).toEqual(['settlement', 'delivered', 'archivized']);
    expect(client.heard(CHANGES)).toEqual([]);
    expect(read('get_settlement_history_by_instrument', { type: 'delivery' }).settlements).toMatchObject([
      { ...settlement, mark_price: Number(price), position: Number(bought[2]) },
    ]);
    expect(log().logs[0]).toMatchObject({ type, position: 0, balance: read('get_account_summary').equity });
    expect(read('buy', { amount: 10, price: 50 })).toBe(13_019);
  });

  it('can show as a trade, and leave an instrument that no call can name', () => {
    const switches = { offBookCloses: 'as-trades', knowsExpired: false };
    const { exchange, client, read } = holding([FUTURE, '50000', '1000'], switches);
    exchange.expire(FUTURE);
    expect(trades(client)).toMatchObject([{ amount: 1000, direction: 'sell' }]);
    expect(read('get_settlement_history_by_instrument')).toBe(-32_602);
    expect(read('get_settlement_history_by_currency').settlements).toHaveLength(1);
  });
});
