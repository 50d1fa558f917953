import { pino } from 'pino';
import { describe, expect, it, vi } from 'vitest';
import type { SimKind } from '../../../src/sim/venue.js';
import { sweepAll } from '../../../src/tools/cancel-all/sweeper.js';
import { targetsOf } from '../../../src/tools/cancel-all/targets.js';
import { expectVenuesPnl, FUNDED, longOne, MARGINED } from './trader.js';

const CLOSES = [
  ['liquidate', 'liquidation'],
  ['deleverage', 'deleveraging'],
];

describe.each(FUNDED)('a position on %s', (kind) => {
  describe.each(['running', 'down'])('while the bot is %s', (state) => {
    it.each(CLOSES)(
      'that the venue chooses to %s in part is booked as %s, and halts',
      async (action, name) => {
        const { desk, trader, exchange, symbol } = await longOne(kind);
        if (state === 'down') trader.kill();
        const { fee } = exchange[action](symbol, { size: '0.4', price: '1950' });
        await desk.pass(5000);
        if (state === 'down') await trader.start();
        await desk.pass(70_000);

        expect(trader.store.fills.map(({ fill }) => fill).slice(1)).toMatchObject([
          { forced: name, side: 'ask', size: '0.4', price: '1950', fee },
        ]);
        expect(desk.status).toMatchObject({ mode: 'halted', position: '0.6' });
        expect(desk.status.hold.detail).toContain(name);
        expect(trader.alerts.filter(({ event }) => event === 'halted')).toHaveLength(1);
        expect(desk.resting()).toEqual([]);
        expectVenuesPnl(desk);
      },
    );
  });
});

describe('a liquidation on Deribit over FIX', () => {
  it('is booked as one, with its fee, and halts', async () => {
    const { desk, trader, exchange, symbol } = await longOne('deribit');
    exchange.liquidate(symbol, { size: '0.4', price: '1950' });
    await desk.pass(5000);
    expect(trader.store.fills.at(-1).fill.forced).toBe('liquidation');
    expect([desk.status.mode, desk.status.position, desk.resting()]).toEqual(['halted', '0.6', []]);
    expectVenuesPnl(desk);
  });

  it('that the bot was down for shows in the position alone, and halts', async () => {
    const { desk, trader, exchange, symbol } = await longOne('deribit', { risk: { maxPosition: 3 } });
    trader.kill();
    exchange.liquidate(symbol, { size: '0.4' });
    await trader.start();
    await desk.pass(30_000);
    expect([desk.status.mode, desk.status.position, desk.resting()]).toEqual(['halted', '0.6', []]);
  });
});

it.each(MARGINED)(
  "a quote on %s that somebody else's liquidation fills is an ordinary fill",
  async (kind) => {
    const { desk, trader, exchange } = await longOne(kind);
    exchange.forceFill(desk.best('buy').id, undefined, { againstLiquidation: true });
    await desk.pass(35_000);
    await desk.settled();
    expect(trader.store.fills.map(({ fill }) => fill.forced)).toEqual([undefined, undefined]);
    expect([desk.status.mode, trader.alerts.filter(({ event }) => event !== 'fill')]).toEqual([
      'quoting',
      [],
    ]);
  },
);

const EXPIRY_MS = Date.UTC(2026, 0, 9, 8);
const FUTURE = 'ETH_USDC-9JAN26';
const OPTION = 'ETH_USDC-9JAN26-4000-P';
const DATED: [SimKind, string][] = [
  ['bitget', 'ETHUSDT'],
  ['bitget-unified', 'ETHUSDT'],
  ['deribit-json-rpc', FUTURE],
  ['deribit-json-rpc', OPTION],
  ['deribit', FUTURE],
  ['deribit', OPTION],
];

describe.each(DATED)('on %s, %s', (kind, name) => {
  it.each(['running', 'down'])('expires with a position open and the bot %s', async (state) => {
    vi.useFakeTimers({ now: EXPIRY_MS - 60_000 });
    const { desk, trader, exchange, symbol } = await longOne(
      kind,
      kind.startsWith('deribit') ? { instrument: { symbol: name } } : {},
      ({ market }) => {
        market.expiresAtMs = EXPIRY_MS;
      },
    );
    if (state === 'down') await trader.stop();
    await desk.pass(EXPIRY_MS - Date.now());
    expect(desk.resting()).toEqual([]);
    exchange.expire(symbol, { price: '2100' });
    await desk.pass(120_000);
    if (state === 'down') await trader.start();
    await desk.pass(60_000);

    const expectDelivered = () => {
      if (kind === 'deribit') {
        // FIX reports no delivery. A running bot closes at its last price, and a later one cannot read the market.
        const [{ ledger }] = trader.store.states.values();
        expect([ledger.position, ledger.realised]).toEqual(state === 'running' ? ['0', '10'] : ['1', '0']);
        return;
      }
      expect(desk.status).toMatchObject({ position: '0', realised: '110', mode: 'quoting' });
      expect(trader.store.fills.slice(1)).toMatchObject([{ fill: { forced: 'delivery', price: '2100' } }]);
      expectVenuesPnl(desk);
    };
    expectDelivered();
    await trader.stop();
    await trader.start();
    await desk.pass(40_000);
    expectDelivered();
    await trader.stop();

    const { rig } = desk;
    const network = rig.network.client('sweeper');
    const hasTraded = async () => trader.store.fills.length > 0;
    const parts = {
      hasTraded,
      network,
      log: pino({ level: 'silent' }),
      signal: new AbortController().signal,
    };
    expect(await rig.settle(sweepAll(targetsOf(rig.service.config), parts))).toMatchObject([{ clear: true }]);
  });
});
