import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { deribitJsonRpcSwitches } from '../../src/sim/deribit-json-rpc/venue.js';
import { BTC, CALL, ETH, logIn, openVenue, useVirtualClock } from '../sim/deribit-json-rpc/client.js';

const METHODS =
  `buy sell edit edit_by_label cancel cancel_by_label cancel_all cancel_all_by_instrument subscribe
  get_open_orders get_order_state get_order_state_by_label get_order_history_by_instrument get_positions
  get_user_trades_by_instrument get_user_trades_by_order get_account_summary get_transaction_log
  get_settlement_history_by_currency set_mmp_config reset_mmp`.split(/\s+/);
const SOUND = {
  instrument_name: [ETH, BTC, CALL],
  amount: [0.1, 10, 20],
  price: [0.02, 2490, 2501, 63_990, 64_010],
  order_id: ['1', '2', 'USDC-1'],
  label: ['a', 'b'],
  currency: ['BTC', 'USDC'],
  type: ['limit', 'market', undefined],
  post_only: [true, false],
  reject_post_only: [true, false],
  reduce_only: [false, false, true],
  mmp: [undefined, true],
  channels: [['user.changes.any.any.raw', 'user.portfolio.any', `book.${ETH}.raw`, `ticker.${CALL}.100ms`]],
  start_timestamp: [0],
  end_timestamp: [2e12],
};
const sound = fc.record(
  Object.fromEntries(Object.entries(SOUND).map(([name, values]) => [name, fc.constantFrom(...values)])),
);
const junk = fc.dictionary(
  fc.constantFrom(...Object.keys(SOUND), 'contracts', 'continuation', 'count'),
  fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom(1e308, 5e-324, -1, 0, { toString: 1 })),
  { maxKeys: 1 },
);
const calls = fc.array(fc.tuple(fc.constantFrom('buy', 'sell', ...METHODS), sound, junk), {
  minLength: 30,
  maxLength: 40,
});

useVirtualClock();

it.each(Object.entries(deribitJsonRpcSwitches))(
  'answers every call exactly once under "%s"',
  (_, switches) => {
    const property = fc.property(calls, (steps) => {
      const sim = openVenue(switches, { liftLimits: true });
      const client = logIn(sim);
      vi.advanceTimersByTime(100);
      const { access_token } = client.reply(1).result;
      for (const [method, params, spoilt] of steps)
        client.ask(method, { access_token, ...params, ...spoilt });
      vi.advanceTimersByTime(1_500);
      const ids = client.frames.flatMap(({ id }) => id ?? []);
      expect(ids.toSorted((a, b) => a - b)).toEqual(Array.from({ length: client.lastId }, (_, i) => i + 1));
      sim.close();
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  },
);

it('accounts in its log for every change of equity, and for all funding', () => {
  const step = fc.tuple(
    fc.constantFrom(ETH, BTC, CALL),
    fc.constantFrom('buy', 'buy', 'sell', 'sell', 'payFunding', 'deleverage', 'liquidate', 'settle'),
    fc.integer({ min: 1, max: 50 }),
  );
  const property = fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
    const sim = openVenue({ linearLiquidation: 'off-book' }, { balance: '10000' });
    const { exchange } = sim;
    for (const [symbol, action, size] of steps) {
      if (action === 'buy' || action === 'sell')
        exchange.place({
          symbol,
          side: action,
          size,
          type: 'ioc',
          price: exchange.market(symbol).best(action === 'buy' ? 'sell' : 'buy') ?? 1,
        });
      else if (action === 'settle') sim.settle();
      else if (action !== 'payFunding') exchange[action](symbol);
      else if (symbol !== CALL) exchange.ledger.payFunding(symbol);
    }
    exchange.expire(CALL, { price: '0.03' });
    sim.settle();
    for (const [currency, symbol] of [
      ['USDC', ETH],
      ['BTC', BTC],
    ]) {
      const { logs } = logIn(sim).ask('get_transaction_log', {
        currency,
        start_timestamp: 0,
        end_timestamp: Date.now(),
        count: 250,
      });
      const total = (field) => logs.reduce((sum, row) => sum + row[field], 0);
      expect(total('change')).toBeCloseTo(Number(exchange.ledger.equity(currency)) - 10_000, 6);
      expect(total('interest_pl')).toBeCloseTo(Number(exchange.ledger.fundingReceived(symbol)), 10);
    }
    sim.close();
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
