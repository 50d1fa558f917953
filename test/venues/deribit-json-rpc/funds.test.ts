import { describe, expect, it } from 'vitest';
import { venueBlock } from '../../../src/sim/catalog.js';
import { createDeribitJsonRpcSim } from '../../../src/sim/deribit-json-rpc/venue.js';
import { deribit } from '../../../src/venues/deribit/index.js';
import { createHarness } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';
import { pass, settled, useVirtualClock } from '../deribit/gateway.js';

const LINEAR = 'ETH_USDC-PERPETUAL';
const INVERSE = 'BTC-26DEC31';
const OPTION = 'BTC-26DEC31-100000-C';

describe("Deribit's money over JSON-RPC", () => {
  useVirtualClock();

  /** The account is long at the ask. */
  async function openLong(
    switches = {},
    symbol = LINEAR,
    [bid, ask] = ['1999', '2001'],
    size = '2',
    instruments?,
  ) {
    const sim = createDeribitJsonRpcSim({ switches, instruments });
    const network = new VirtualNetwork();
    network.listen('venue:9000', sim.server);
    const { type: _, ...settings } = venueBlock(sim, 'venue:9000');
    const connect = async () => {
      const harness = createHarness(deribit, { network, settings });
      await settled(harness.adapter.open());
      const [instrument] = await settled(harness.adapter.instruments([harness.market(symbol)]));
      harness.adapter.watch(harness.market(symbol));
      const snapshot = (afterMs?: number) => settled(harness.adapter.snapshot([symbol], afterMs));
      return { ...harness, instrument, snapshot };
    };
    const { prices, sizes } = sim.exchange.market(symbol);
    const side = (price: string) => [{ price: prices.steps(price), size: sizes.steps('1000') }];
    sim.exchange.setOutsideBook(symbol, { bids: side(bid), asks: side(ask) });
    const bench = await connect();
    const { adapter } = bench;
    const take = async (terms: object) => {
      const clientId = adapter.newClientId();
      adapter.send([{ action: 'place', intent: 'take', id: 1, symbol, clientId, ...terms }]);
      await pass(100);
    };
    await take({ side: 'bid', price: ask, size });
    await pass(5000);
    await bench.snapshot();
    return { ...bench, sim, network, connect, take, startMs: Date.now() };
  }

  it("reports margin, leverage, the funding rate and the account's own fees", async () => {
    const { sim, eventsOf, instrument } = await openLong({ feeDiscountBps: 1 });
    const { equity, free, maintenanceMargin } = sim.exchange.ledger.figures('USDC');
    const market = sim.exchange.market(LINEAR);
    expect(eventsOf('margin').at(-1)).toMatchObject({
      currency: 'USDC',
      symbols: [LINEAR],
      equity: Number(equity),
      free: Number(free),
      maintenance: Number(maintenanceMargin),
    });
    expect(eventsOf('leverage').at(-1)).toMatchObject({ leverage: market.leverage });
    expect(eventsOf('ticker').at(-1)).toMatchObject({ funding: { rate: Number(market.fundingRate) } });
    expect(instrument.takerFeeBps).toBe(market.instrument.takerFeeBps);
  });

  it('stays connected while the balance cannot be read, and says so once', async () => {
    const { sim, eventsOf, logs } = await openLong();
    sim.setBalanceFeed('down');
    const readings = eventsOf('margin').length;
    await pass(20_000);
    expect([eventsOf('margin').length, eventsOf('link').length]).toEqual([readings, 1]);
    expect(logs.filter((line) => line.includes('margin cannot be read'))).toHaveLength(1);
  });

  it('lists each funding payment once, through every page', async () => {
    const { sim, adapter, startMs } = await openLong({ settlesAfterFundingMs: 0 });
    sim.setBillListing({ twice: true });
    for (let count = 0; count < 260; count++) {
      sim.exchange.ledger.payFunding(LINEAR, '0.001');
      await pass(2);
    }
    const payments = await settled(adapter.funding([LINEAR], startMs));
    expect(payments.map(({ amount }) => amount)).toEqual(Array(260).fill('-4'));
  });

  it.each([
    ['liquidate', 'liquidation', {}],
    ['liquidate', 'liquidation', { linearLiquidation: 'off-book' }],
    ['deleverage', 'deleveraging', {}],
  ])('gives one forced fill when the venue chooses to %s (%s, %j)', async (action, forced, switches) => {
    const { sim, snapshot, connect, startMs } = await openLong(switches);
    const { fee } = sim.exchange[action](LINEAR);
    await pass(100);
    const closes = (await snapshot(startMs)).fills.slice(1);
    expect(closes).toMatchObject([{ forced, side: 'ask', size: '2', fee }]);
    expect((await (await connect()).snapshot(startMs)).fills.slice(1)).toEqual(closes);
  });

  it('marks a transfer that comes as a plain trade too', async () => {
    const { sim, eventsOf } = await openLong({ offBookCloses: 'as-trades' });
    sim.exchange.deleverage(LINEAR);
    await pass(100);
    expect(eventsOf('fill').at(-1).fill).toMatchObject({ forced: 'deleveraging', size: '2' });
    expect(eventsOf('alert')).toMatchObject([{ symbol: LINEAR }]);
  });

  it('waits for the log to list a transfer that has been announced', async () => {
    const { sim, snapshot, startMs, eventsOf } = await openLong();
    sim.setBillListing({ lagMs: 3000 });
    sim.exchange.deleverage(LINEAR);
    await pass(100);
    expect(eventsOf('resync')).toHaveLength(1);
    await expect(snapshot(startMs)).rejects.toThrow('not yet listed');
    await pass(3000);
    expect((await snapshot(startMs)).fills.at(-1)).toMatchObject({ forced: 'deleveraging' });
  });

  it.each([
    ['0.08', 'silent'],
    ['0', 'silent'],
    ['0.08', 'as-trades'],
  ])('delivers an option at %s, once, running or after a restart (%s)', async (price, offBookCloses) => {
    const { sim, adapter, market, snapshot, connect, startMs } = await openLong({ offBookCloses }, OPTION, [
      '0.05',
      '0.06',
    ]);
    const { fee } = sim.exchange.expire(OPTION, { price });
    await settled(adapter.instruments([market(OPTION)]));
    const closes = (await snapshot(startMs)).fills.slice(1);
    expect(closes).toMatchObject([{ forced: 'delivery', side: 'ask', size: '2', price, fee }]);
    const restarted = await connect();
    expect(restarted.instrument).toMatchObject({ tradable: false, expiresAtMs: expect.any(Number) });
    expect((await restarted.snapshot(startMs)).fills.slice(1)).toEqual(closes);
  });

  const openInverse = (switches = {}) => openLong(switches, INVERSE, ['79990', '80000'], '1000');

  it('delivers an inverse future in USD, with its fee in the coin', async () => {
    const { sim, adapter, market, snapshot, connect, startMs } = await openInverse();
    const { fee } = sim.exchange.expire(INVERSE, { price: '81234.56' });
    await settled(adapter.instruments([market(INVERSE)]));
    const { fills, positions } = await snapshot(startMs);
    expect([fills.slice(1), positions]).toMatchObject([
      [{ forced: 'delivery', side: 'ask', size: '1000', price: '81234.56', fee }],
      [{ size: '0' }],
    ]);
    expect((await (await connect()).snapshot(startMs)).fills).toEqual(fills);
  });

  it('delivers a linear future in coins, though the settlement history states its value', async () => {
    const symbol = 'ETH_USDC-26DEC31';
    const { instrument } = createDeribitJsonRpcSim().exchange.market(LINEAR);
    const { sim, network, snapshot, startMs } = await openLong({}, symbol, undefined, '2', [
      { ...instrument, symbol },
    ]);
    network.onMessage = ({ data }) =>
      data.includes('"settlements"')
        ? { kind: 'replace', data: data.replace(/"position":[^,}]*/, '"position":4200') }
        : undefined;
    sim.setBillListing({ lagMs: 3000 });
    sim.exchange.expire(symbol, { price: '2100' });
    expect((await snapshot(startMs)).fills).toHaveLength(1);
    await pass(3000);
    expect((await snapshot(startMs)).fills.slice(1)).toMatchObject([{ forced: 'delivery', size: '2' }]);
  });

  it('gives a delivery once when it came as a trade that can no longer be asked for', async () => {
    const bench = await openInverse({ offBookCloses: 'as-trades', knowsExpired: false });
    bench.sim.exchange.expire(INVERSE, { price: '81000' });
    await settled(bench.adapter.instruments([bench.market(INVERSE)]));
    const listed = (await bench.snapshot(bench.startMs)).fills;
    const streamed = bench.eventsOf('fill').map(({ fill }) => fill);
    const closes = [...streamed, ...listed].filter(({ side }) => side === 'ask');
    expect(new Set(closes.map(({ id }) => id)).size).toBe(1);
  });

  it('gives a transfer once when the log lists it long after its trade', async () => {
    const { sim, connect, startMs } = await openLong({ offBookCloses: 'as-trades' });
    sim.setBillListing({ lagMs: 90_000 });
    sim.exchange.deleverage(LINEAR);
    const { snapshot } = await connect();
    const early = (await snapshot(startMs)).fills;
    await pass(100_000);
    const closes = [...early, ...(await snapshot(Date.now())).fills].filter(({ side }) => side === 'ask');
    expect(new Set(closes.map(({ id }) => id)).size).toBe(1);
  });

  it('takes no daily settlement for a delivery, where the history ignores the type asked for', async () => {
    const { network, connect, take, startMs } = await openInverse();
    await take({ side: 'ask', price: '79990', size: '1000' });
    const row = {
      type: 'settlement',
      instrument_name: INVERSE,
      position: 1000,
      index_price: 8e4,
      timestamp: startMs,
    };
    network.onMessage = ({ data }) => ({
      kind: 'replace',
      data: data.replace('"settlements":[]', `"settlements":[${JSON.stringify(row)}]`),
    });
    const { fills } = await (await connect()).snapshot(startMs);
    expect(fills.map(({ forced }) => forced)).toEqual([undefined, undefined]);
  });

  it("reports the whole account's margin in each currency under cross collateral", async () => {
    const { sim, adapter, market, eventsOf } = await openLong({ crossCollateral: true });
    const { prices, sizes } = sim.exchange.market('BTC-PERPETUAL');
    const side = (price: string) => [{ price: prices.steps(price), size: sizes.steps('100') }];
    sim.exchange.setOutsideBook('BTC-PERPETUAL', { bids: side('79999'), asks: side('80001') });
    await settled(adapter.instruments([market('BTC-PERPETUAL')]));
    adapter.watch(market('BTC-PERPETUAL'));
    await pass(5100);
    const [usdc, btc] = ['USDC', 'BTC'].map((name) =>
      eventsOf('margin').findLast(({ pool }) => pool === name),
    );
    expect([usdc.symbols, btc.symbols]).toEqual([[LINEAR], ['BTC-PERPETUAL']]);
    expect(usdc.equity).toBeGreaterThan(Number(sim.exchange.ledger.figures('USDC').equity));
    expect((btc.equity * 80_000) / usdc.equity).toBeCloseTo(1, 4);
    // The position is in USDC, and holds margin in the coin's figures too.
    expect((btc.maintenance * 80_000) / usdc.maintenance).toBeCloseTo(1, 3);
  });

  it('knows an expired future by its name once the venue has forgotten it', async () => {
    const { adapter, market } = await openLong();
    const [past, coming] = await settled(adapter.instruments([market('BTC-5JAN24'), market('BTC-5JAN99')]));
    expect(past).toMatchObject({ kind: 'inverse', tradable: false, expiresAtMs: Date.UTC(2024, 0, 5, 8) });
    expect(coming).toMatchObject({ kind: 'unlisted' });
  });

  it('does not let a reduce-only order go past zero', async () => {
    const { sim, take } = await openLong();
    await take({ side: 'ask', price: '1999', size: '5', reduceOnly: true });
    expect(sim.exchange.position(LINEAR)).toBe('0');
  });
});
