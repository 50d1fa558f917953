import { describe, expect, it } from 'vitest';
import { bitgetClassicSwitches, bitgetUnifiedSwitches } from '../../../src/sim/bitget/venue.js';
import { createRig, pass, startRig, until, useVirtualClock } from './rig.js';

useVirtualClock();

describe('amends on Classic', () => {
  it('finds the replacement by lookup when its push is lost', async () => {
    const rig = await startRig('classic');
    const old = await rig.place('2490');
    rig.sim.switches.losePushEvery = 1;
    const { newClientId } = await rig.amend(old, '2491', '2');
    const refs = [
      { ...old, ageMs: 0 },
      { clientId: newClientId, ageMs: 0 },
    ];
    expect((await until(rig.adapter.lookup('ETHUSDT', refs))).orders).toMatchObject([
      { status: 'closed', venueId: old.venueId },
      { status: 'open', clientId: newClientId, price: '2491', size: '2' },
    ]);
  });

  const presets = {
    options: { takeProfitBps: 100, stopLossBps: 200 },
    switches: { modifyKeepsPresets: false },
  };

  it("sets the presets again around the replacement's price", async () => {
    const rig = await startRig('classic', presets);
    await rig.amend(await rig.place('2490'), '2400');
    expect(Object.values(rig.sim.exchange.openOrders()[0]?.tags ?? {}).map(Number)).toEqual(
      expect.arrayContaining([2424, 2352]),
    );
    expect(rig.eventsOf('order').some(({ report }) => report.unsafe)).toBe(false);
  });

  it('reports a replacement as unsafe when its presets are refused', async () => {
    const rig = await startRig('classic', presets);
    rig.network.onMessage = ({ data }) =>
      void (data.includes('newPreset') && rig.sim.failNext({ code: '40017' }));
    expect((await rig.amend(await rig.place('2490'), '2400')).report).toMatchObject({
      status: 'open',
      unsafe: true,
    });
  });

  it('holds budget for the presets, and frees it when no replacement comes', async () => {
    const rig = await startRig('classic', { ...presets, switches: { failModifyEvery: 1 } });
    const left = () => rig.context.budget.gauges().find(({ name }) => name === 'modify')?.left;
    await rig.amend(await rig.place('2490'), '2400');
    expect(left()).toBe(9);
    await pass(3000);
    expect(left()).toBe(10);
  });

  it.each([
    ['USDC-FUTURES', 'ETHPERP'],
    ['SUSDT-FUTURES', 'SETHSUSDT'],
    ['SUSDC-FUTURES', 'SETHPERP'],
  ])('trades %s in the base coin, with the fee in the quote coin', async (product, symbol) => {
    const rig = await startRig('classic', { symbol, settings: { product } });
    await rig.amend(await rig.place('2490'), '2500');
    rig.fill(40);
    const { fills, positions } = await until(rig.adapter.snapshot([symbol], undefined));
    expect([fills, positions]).toMatchObject([[{ size: '0.4', fee: '0.2' }], [{ size: '0.4' }]]);
  });
});

describe('amends on Unified', () => {
  it('shows an amend that has not landed as a report that is no newer, though a fill came meanwhile', async () => {
    const rig = await startRig('unified', { switches: { modifyDelayMs: 5000 } });
    const order = await rig.place('2490');
    expect((await rig.amend(order, '2491')).outcome).toEqual({ kind: 'accepted' });
    rig.fill(10);
    const { orders } = await until(rig.adapter.lookup('ETHUSDT', [{ ...order, ageMs: 0 }]));
    expect(orders).toEqual([{ ...order, filled: '0.1' }]);
  });

  it.each(['total', 'remaining'] as const)(
    'never rests too much when qty is the %s, and learns which',
    async (modifyQuantity) => {
      const rig = await startRig('unified', {
        switches: { modifyQuantity },
        settings: { amendPartlyFilled: true },
      });
      const rested: number[] = [];
      rig.sim.exchange.onOrder(
        ({ kind, order }) => kind === 'amended' && rested.push(order.size - order.filled),
      );
      const order = await rig.place('2490', '10');
      rig.fill(200);
      await pass(50);
      for (const price of ['2491', '2492']) await rig.amend(order, price, '10');
      expect(rested).toEqual([modifyQuantity === 'total' ? 800 : 1000, 1000]);
    },
  );

  it('sizes a coin future in USD, and cancels where it cannot modify', async () => {
    const rig = await startRig('unified', { symbol: 'ETHUSD_CM', settings: { product: 'COIN-FUTURES' } });
    const order = await rig.place('2500', '1000');
    rig.fill(rig.sim.exchange.market('ETHUSD_CM').sizes.steps('500'));
    expect((await rig.amend(order, '2491', '1000')).report).toMatchObject({
      status: 'closed',
      filled: '500',
    });
    expect(rig.eventsOf('fill')[0]?.fill).toMatchObject({ size: '500', fee: '0.00004' });
    expect(rig.instrument?.kind).toBe('inverse');
  });

  it('refuses presets while batches would drop them', async () => {
    await expect(startRig('unified', { options: { stopLossBps: 50 } })).rejects.toThrow(/`batches: false`/);
  });
});

describe('the countdown cancel', () => {
  const armed = { switches: { countdownAllowed: true }, settings: { countdownSeconds: 5 } };

  it('is kept up while the bot runs, and runs out if an order outlives it', async () => {
    const rig = await startRig('unified', armed);
    await rig.place('2490');
    await pass(20_000);
    await until(rig.adapter.close());
    expect(rig.sim.exchange.openOrders()).toHaveLength(1);
    await pass(5000);
    expect(rig.sim.exchange.openOrders()).toEqual([]);
  });

  it('runs out if an order is left on a market whose rules were never read', async () => {
    const rig = createRig('unified', armed);
    await until(rig.adapter.open());
    rig.sim.exchange.placeManual('ETHUSDT', 'buy', '2400', '1', rig.adapter.newClientId());
    expect(await until(rig.adapter.openOrders(['ETHUSDT']))).toHaveLength(1);
    await until(rig.adapter.close());
    await pass(6000);
    expect(rig.sim.exchange.openOrders()).toEqual([]);
  });

  it("is disarmed on a clean close, which spares a person's order", async () => {
    const rig = await startRig('unified', armed);
    rig.sim.exchange.placeManual('ETHUSDT', 'buy', '2400', '1');
    await until(rig.adapter.close());
    await pass(20_000);
    expect(rig.sim.exchange.openOrders()).toHaveLength(1);
    expect(rig.sim.counters.rateLimited).toBe(0);
  });

  it('pauses quoting once it has lapsed', async () => {
    const rig = await startRig('unified', armed);
    rig.network.stayDown(8000, { kind: 'http' });
    await pass(8000);
    expect(rig.eventsOf('alert')[0]).toMatchObject({ pauseMs: 5000 });
  });
});

const READINGS = [
  ...Object.entries(bitgetClassicSwitches).map(([name, switches]) => ['classic', name, switches] as const),
  ...Object.entries(bitgetUnifiedSwitches).map(([name, switches]) => ['unified', name, switches] as const),
];

it.each(READINGS)('follows a %s quote from place to cancel under %s', async (kind, _name, switches) => {
  const rig = await startRig(kind, { switches });
  const { report } = await rig.amend(await rig.place('2490'), '2491', '2');
  expect(report).toMatchObject({ status: 'open', price: '2491', size: '2' });
  rig.fill(50);
  await pass(400);
  const snapshot = await until(rig.adapter.snapshot(['ETHUSDT'], undefined));
  expect(snapshot).toMatchObject({
    orders: [{ venueId: report.venueId, filled: '0.5' }],
    positions: [{ size: '0.5' }],
  });

  await rig.send([{ action: 'cancel', clientId: report.clientId, venueId: report.venueId }]);
  const found = await until(rig.adapter.lookup('ETHUSDT', [{ ...report, ageMs: 0 }]));
  expect([rig.reportOf(report.clientId), ...found.orders]).toMatchObject(
    Array(2).fill({ status: 'closed', filled: '0.5' }),
  );
  const fills = [...rig.eventsOf('fill').map(({ fill }) => fill), ...snapshot.fills, ...found.fills];
  expect(new Set(fills.map(({ id, size, fee }) => `${id} ${size} ${fee}`)).size).toBe(1);
  expect([...rig.eventsOf('resync'), ...rig.eventsOf('book-lost')]).toEqual([]);
});

it('keeps amends and their presets within ten modifies a second, under jitter', async () => {
  const rig = await startRig('classic', { options: { stopLossBps: 200 } });
  const { budget } = rig.context;
  const idle = [];
  for (let level = 0; level < 8; level++) idle.push(await rig.place(`${2400 + level}`));
  rig.network.jitterMs = 25;
  const cost = rig.dialect.costs.amend;
  const inFlight = new Map<number, string>();
  for (let id = 1000; id < 1500; id++) {
    const order = budget.waitMs(cost, 'urgent') === 0 ? idle.shift() : undefined;
    if (order) {
      const newClientId = rig.adapter.newClientId();
      budget.take(cost);
      inFlight.set(id, newClientId);
      rig.adapter.send([{ ...order, id, action: 'amend', newClientId, price: `${2400 + (id % 90)}.5` }]);
    }
    await pass(10);
    for (const [sentId, clientId] of inFlight) {
      if (!rig.outcomeOf(sentId) || !rig.reportOf(clientId)) continue;
      budget.settle(cost);
      inFlight.delete(sentId);
      idle.push(rig.reportOf(clientId));
    }
  }
  expect(rig.sim.modifies.mostInAnySecond).toBe(10);
  expect(rig.sim.modifies.timesMs.length).toBeGreaterThanOrEqual(45);
  expect(rig.eventsOf('order').filter(({ report }) => report.unsafe)).toEqual([]);
});
