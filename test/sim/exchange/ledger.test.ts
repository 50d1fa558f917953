import { afterEach, describe, expect, it, vi } from 'vitest';
import { Exchange } from '../../../src/sim/exchange/exchange.js';
import { INVERSE, LINEAR } from './instruments.js';

afterEach(() => void vi.useRealTimers());

/** A market with no maker fee, and a mid of 2000. */
function setUp(instrument = LINEAR, balance = '1000') {
  const instruments = [{ ...instrument, makerFeeBps: 0 }];
  const exchange = new Exchange({ instruments, now: () => Date.now(), balance });
  const { symbol } = instrument;
  const market = exchange.market(symbol);
  const moveTo = (mid) => {
    const ticks = market.prices.steps(mid);
    const [bids, asks] = [ticks - 1, ticks + 1].map((price) => [{ price, size: 1_000 }]);
    exchange.setOutsideBook(symbol, { bids, asks });
  };
  const rest = (side, price, size) => exchange.placeManual(symbol, side, price, size);
  const trade = (side, size) => exchange.forceFill(rest(side, market.markPrice(), size).id);
  moveTo('2000');
  return { exchange, ledger: exchange.ledger, market, moveTo, rest, trade };
}

describe('the ledger', () => {
  it('values a linear position at the mark, and keeps transfers out of its profit', () => {
    const { ledger, moveTo, trade, rest } = setUp();
    trade('buy', '2');
    moveTo('2100');
    trade('sell', '0.5');
    rest('buy', '2000', '1');
    ledger.deposit('-100');
    expect(ledger.figures()).toEqual({
      balance: '950',
      unrealised: '150',
      equity: '1100',
      initialMargin: '515',
      maintenanceMargin: '15.75',
      free: '585',
    });
    expect([ledger.profit('ETH'), ledger.profit('ETH', '2000')]).toEqual(['200', '50']);
  });

  it('keeps an inverse position, its fee and its funding in the coin', () => {
    const { exchange, ledger, moveTo, trade } = setUp(INVERSE, '1');
    trade('buy', '10000');
    moveTo('2500');
    expect(ledger.figures('BTC')).toMatchObject({ equity: '2', balance: '1', initialMargin: '0.4' });
    expect(ledger.payFunding('BTC', '0.001')).toMatchObject({ amount: '-0.004', currency: 'BTC' });
    expect(exchange.liquidate('BTC', { size: '5000' })).toMatchObject({ fee: '0.015' });
    expect([ledger.equity(), exchange.position('BTC')]).toEqual(['1.981', '5000']);
  });

  it('refuses what the margin does not cover, but not what closes the position', () => {
    const { exchange, trade, rest } = setUp();
    trade('buy', '4');
    const accepts = (side, size) => exchange.wouldAccept('ETH', side, '2000', size);
    expect([accepts('buy', '1'), accepts('buy', '1.01')]).toEqual([true, false]);
    expect([accepts('sell', '5'), accepts('sell', '5.01')]).toEqual([true, false]);
    const { id } = rest('buy', '1000', '2');
    expect(exchange.amend(id, { price: 100_001, size: 200, keepPriority: false }).reason).toBe('no-margin');
    expect(exchange.amend(id, { price: 99_999, size: 200, keepPriority: false }).kind).toBe('accepted');
  });

  it.each([
    [LINEAR, '1000', 'buy', '4', '1758.79397', '1758.8', '1758.79'],
    [LINEAR, '1000', 'sell', '4', '2238.80597', '2238.8', '2238.81'],
    [INVERSE, '1', 'buy', '10000', '1675', '1675', '1674.5'],
    [INVERSE, '1', 'sell', '10000', '2487.5', '2487.5', '2488'],
  ])(
    'liquidates just past the price that it shows (%#)',
    (instrument, balance, side, size, shown, safe, past) => {
      const { exchange, ledger, moveTo, trade } = setUp(instrument, balance);
      trade(side, size);
      expect(ledger.liquidationPrice(instrument.symbol)).toBe(shown);
      moveTo(safe);
      expect(exchange.fills()).toHaveLength(1);
      moveTo(past);
      expect(exchange.fills().at(-1)).toMatchObject({
        order: { forced: 'liquidation' },
        position: { size: 0 },
      });
    },
  );

  it('pays funding on the interval, and only once one is set', () => {
    vi.useFakeTimers({ now: 500 });
    const { ledger, trade } = setUp();
    trade('sell', '1');
    vi.advanceTimersByTime(10_000);
    ledger.setFundingInterval(4_000);
    vi.advanceTimersByTime(6_000);
    expect(ledger.bills.map(({ atMs, amount }) => `${atMs} ${amount}`)).toEqual(['12000 0.2', '16000 0.2']);
    expect([ledger.fundingReceived('ETH'), ledger.equity()]).toEqual(['0.4', '1000.4']);
  });

  it('deleverages a part, and delivers the rest at a price between ticks', () => {
    const { exchange, ledger, trade, rest } = setUp();
    trade('buy', '2');
    const { id } = rest('buy', '1900', '1');
    exchange.deleverage('ETH', { size: '0.5', price: '2010' });
    expect(exchange.order(id).cancelReason).toBe('deleverage');
    exchange.expire('ETH', { price: '1990.123' });
    expect([ledger.equity(), exchange.position('ETH'), exchange.markets.size]).toEqual(['990.1845', '0', 0]);
  });
});

describe('the controls', () => {
  it.each([
    ['a margin limit', (exchange) => exchange.setMarginLimit(1_900), 'no-margin'],
    ['a band', (exchange) => exchange.setPriceBand('ETH', 200), 'below-band'],
    ['a coarser tick', (exchange) => exchange.changeRules('ETH', { tick: '0.1' }), 'bad-price'],
    ['a coarser lot', (exchange) => exchange.changeRules('ETH', { lot: '0.1' }), 'bad-size'],
    ['a higher minimum', (exchange) => exchange.changeRules('ETH', { minSize: '2' }), 'below-min-size'],
    ['maintenance', (exchange) => exchange.setTrading('ETH', false), 'not-tradable'],
    ['a delisting', (exchange) => exchange.delist('ETH'), 'unknown-symbol'],
  ])('refuses after %s what it accepted before', (_, change, reason) => {
    const { exchange, rest } = setUp();
    expect(exchange.wouldAccept('ETH', 'buy', '1950.05', '1.01')).toBe(true);
    change(exchange);
    expect(exchange.wouldAccept('ETH', 'buy', '1950.05', '1.01')).toBe(false);
    expect(() => rest('buy', '1950.05', '1.01')).toThrow(reason);
  });

  it('can give each side the whole margin limit', () => {
    const { exchange, rest } = setUp();
    exchange.setMarginLimit(2_100, 'each-side');
    rest('buy', '1999', '1');
    expect(['buy', 'sell'].map((side) => exchange.wouldAccept('ETH', side, '2000', '1'))).toEqual([
      false,
      true,
    ]);
  });
});
