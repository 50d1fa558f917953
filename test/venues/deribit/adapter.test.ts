import { describe, expect, it } from 'vitest';
import type { Command, PlaceCommand } from '../../../src/core/venue/commands.js';
import { createDeribitSim, type DeribitSwitches, deribitSwitches } from '../../../src/sim/deribit/venue.js';
import type { SimOptions } from '../../../src/sim/venue.js';
import { deribit } from '../../../src/venues/deribit/index.js';
import { createHarness } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';
import { INVERSE, LINEAR, pass, settled, useVirtualClock } from './gateway.js';

useVirtualClock();

/** 3000 and 3000.5 on the linear market, 30,000 and 30,005 on the inverse one. */
const OUTSIDE_BOOK = { bids: [{ price: 60_000, size: 500 }], asks: [{ price: 60_010, size: 500 }] };

async function openDesk(simOptions: SimOptions<DeribitSwitches> = {}, options: object = {}) {
  const sim = createDeribitSim(simOptions);
  const network = new VirtualNetwork({ jitterMs: 3 });
  network.listen('venue:9881', sim.server);
  const symbols = [...sim.exchange.markets.keys()];
  for (const symbol of symbols) sim.exchange.setOutsideBook(symbol, OUTSIDE_BOOK);

  const settings = {
    environment: 'test',
    endpoints: sim.endpoints('venue:9881'),
    credentials: sim.credentials,
  };
  const harness = createHarness(deribit, { network, settings });
  const { adapter, market, outcomeOf, eventsOf } = harness;
  await settled(adapter.open());
  const instruments = await settled(adapter.instruments(symbols.map((symbol) => market(symbol, options))));
  for (const symbol of symbols) adapter.watch(market(symbol, options));
  await pass(200);

  let lastId = 0;
  const reportOf = (clientId: string) =>
    eventsOf('order').findLast((e) => e.report.clientId === clientId)?.report;
  const send = async (command: Omit<Command, 'id'>) => {
    const id = ++lastId;
    adapter.send([{ ...command, id } as Command]);
    await pass(400);
    return outcomeOf(id);
  };
  const place = async (terms: Partial<PlaceCommand> = {}) => {
    const order = { symbol: LINEAR, side: 'bid', clientId: adapter.newClientId(), ...terms } as const;
    const outcome = await send({ action: 'place', intent: 'quote', price: '2999', size: '0.01', ...order });
    const named = { ...order, venueId: reportOf(order.clientId)?.venueId };
    return {
      outcome,
      ref: { clientId: order.clientId, venueId: named.venueId, ageMs: 0 },
      report: () => reportOf(order.clientId),
      amend: (price: string, size: string) =>
        send({ ...named, action: 'amend', newClientId: order.clientId, price, size }),
      cancel: () => send({ ...named, action: 'cancel' }),
      fill: async (lots: number) => {
        sim.exchange.forceFill(sim.exchange.orderByClientId(order.clientId)?.id ?? 0, lots);
        await pass(400);
      },
    };
  };
  const fills = () => [...new Map(eventsOf('fill').map(({ fill }) => [fill.id, fill])).values()];
  return { ...harness, sim, network, instruments, place, fills };
}

describe.each(Object.entries(deribitSwitches))('against the simulated venue: %s', (_name, switches) => {
  it('quotes, amends, takes, cancels, finds its orders and recovers from a lost connection', async () => {
    const { adapter, sim, network, place, fills, eventsOf, reconnects } = await openDesk({ switches });
    expect(eventsOf('book')).toMatchObject([
      { symbol: LINEAR, snapshot: true, bids: [[3000, 0.5]], asks: [[3000.5, 0.5]] },
      { symbol: INVERSE, snapshot: true, bids: [[30_000, 5000]] },
    ]);

    const quote = await place();
    await quote.fill(2);
    expect(await quote.amend('2999.5', '0.012')).toMatchObject({ kind: 'accepted' });
    await quote.fill(3);
    expect(quote.report()).toMatchObject({ status: 'open', price: '2999.5', size: '0.012', filled: '0.005' });
    const take = await place({ symbol: INVERSE, side: 'ask', intent: 'take', price: '29990', size: '100' });
    expect(take.report()).toMatchObject({ status: 'closed', filled: '100', averagePrice: '30000' });
    expect(fills()).toMatchObject([
      { price: '2999', size: '0.002', orderFilled: '0.002', maker: true },
      { price: '2999.5', size: '0.003', orderFilled: '0.005' },
      { price: '30000', size: '100', maker: false },
    ]);
    expect(eventsOf('fee').map((event) => event.fillId)).toEqual(fills().map((fill) => fill.id));
    expect(Number(eventsOf('fee')[2]?.fee)).toBeCloseTo((100 / 30_000) * 0.0005, 7);

    sim.exchange.placeManual(LINEAR, 'buy', '2990', '1', 'by-hand');
    expect(await settled(adapter.snapshot([LINEAR, INVERSE], undefined))).toMatchObject({
      orders: [{ clientId: quote.ref.clientId, filled: '0.005' }],
      positions: [{ size: '0.005' }, { size: '-100', entryPrice: '30000' }],
    });
    expect(await quote.cancel()).toMatchObject({ kind: 'accepted' });
    expect(quote.report()).toMatchObject({ status: 'closed', filled: '0.005', averagePrice: '2999.3' });
    expect(await quote.cancel()).toMatchObject({ kind: 'refused', reason: 'not-found' });
    expect(await quote.amend('2999', '0.02')).toMatchObject({ kind: 'refused', reason: 'not-found' });

    const crossing = await place({ price: '3001' });
    expect(
      crossing.outcome?.kind === 'accepted' ? crossing.report()?.status : crossing.outcome?.kind,
    ).toMatch(/closed|refused|unknown/);
    const crossed = await place();
    expect(await crossed.amend('3001', '0.01')).toMatchObject({ reason: 'would-cross' });
    const unsent = { clientId: adapter.newClientId(), ageMs: 0 };
    const refs = [{ ...quote.ref, venueId: undefined }, unsent, crossed.ref, { ...unsent, venueId: '999' }];
    expect((await settled(adapter.lookup(LINEAR, refs))).orders).toMatchObject([
      { status: 'closed', filled: '0.005', averagePrice: '2999.3' },
      { status: 'closed', filled: '0' },
    ]);
    expect([eventsOf('resync'), eventsOf('alert'), eventsOf('book-lost'), reconnects].flat()).toEqual([]);

    const stranded = await place();
    network.silence();
    await stranded.fill(4);
    network.cut();
    await pass(20_000);
    expect(eventsOf('link').map((link) => link.up)).toEqual([true, false, true]);
    expect(eventsOf('book').filter((book) => book.snapshot)).toHaveLength(4);
    expect((await settled(adapter.lookup(LINEAR, [stranded.ref]))).orders).toMatchObject([
      { filled: '0.004' },
    ]);
    expect(sim.counters.rateLimited).toBe(0);
  });
});

describe('against the simulated venue', () => {
  it('has a late amend expire, leaving the order as it was', async () => {
    const { place, network, outcomeOf, sim } = await openDesk();
    const quote = await place();
    network.onMessage = ({ data }) =>
      data.includes('\x0135=G\x01') ? { kind: 'delay', ms: 5100 } : undefined;
    await quote.amend('2998', '0.01');
    await pass(4690);
    network.onMessage = undefined;
    await pass(1000);
    expect(outcomeOf(2)).toMatchObject({ reason: 'expired' });
    expect(sim.exchange.openOrders()).toMatchObject([{ price: 59_980 }]);
  });

  it('reports the price to which the venue moved a crossing amend', async () => {
    const quote = await (await openDesk({}, { postOnly: 'reprice' })).place();
    expect(await quote.amend('3001', '0.01')).toMatchObject({ kind: 'accepted' });
    expect(quote.report()).toMatchObject({ status: 'open', price: '3000.45' });
  });

  it('pauses when market maker protection trips', async () => {
    const switches = { mmpLimits: { windowS: 10, freezeS: 5, quantity: 3 } };
    const { place, eventsOf } = await openDesk({ switches }, { mmp: true });
    const quote = await place();
    await quote.fill(4);
    expect(quote.report()).toMatchObject({ status: 'closed', filled: '0.004' });
    expect(eventsOf('alert')).toMatchObject([{ symbol: LINEAR, pauseMs: 30_000 }]);
  });

  it('halts when inverse orders are reported in USD', async () => {
    const { place, eventsOf } = await openDesk({ switches: { inverseReports: 'usd' } });
    const quote = await place({ symbol: INVERSE, price: '29990', size: '100' });
    expect(quote.report()).toMatchObject({ size: '100', unsafe: true });
    expect(eventsOf('alert')).toMatchObject([{ symbol: INVERSE }]);
  });

  it('subscribes to 200 markets and looks up 150 orders without a breach', async () => {
    const [template] = (await openDesk()).instruments;
    const instruments = Array.from({ length: 200 }, (_, index) => ({
      ...(template as NonNullable<typeof template>),
      symbol: `C${index}_USDC-PERPETUAL`,
      base: `C${index}`,
    }));
    const { adapter, sim, eventsOf, reconnects } = await openDesk({ instruments });
    const refs = Array.from({ length: 150 }, () => ({ clientId: adapter.newClientId(), ageMs: 0 }));
    expect((await settled(adapter.lookup('C0_USDC-PERPETUAL', refs))).orders).toEqual([]);
    await pass(25_000);
    expect(eventsOf('book')).toHaveLength(200);
    expect([sim.counters.rateLimited, reconnects]).toEqual([0, []]);
  });
});

describe('closing a position', () => {
  it('keeps a reduce-only order from opening one, and marks a liquidation', async () => {
    const { sim, place, fills } = await openDesk();
    await place({ intent: 'take', price: '3000.5', reduceOnly: true });
    expect(sim.exchange.position(LINEAR)).toBe('0');
    await place({ intent: 'take', price: '3000.5' });
    sim.exchange.liquidate(LINEAR);
    await pass(400);
    expect(fills().map(({ forced }) => forced)).toEqual([undefined, 'liquidation']);
  });

  it('gives a future its expiry, and a perpetual none', async () => {
    const perpetual = createDeribitSim().exchange.market(INVERSE).instrument;
    const { instruments } = await openDesk({
      instruments: [perpetual, { ...perpetual, symbol: 'BTC-26DEC31' }],
    });
    expect(instruments.map(({ expiresAtMs }) => expiresAtMs)).toEqual([undefined, Date.UTC(2031, 11, 26, 8)]);
  });
});
