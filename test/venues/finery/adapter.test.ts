import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Command } from '../../../src/core/venue/commands.js';
import type { OrderReport } from '../../../src/core/venue/events.js';
import { createFinerySim, type FinerySimOptions, finerySwitches } from '../../../src/sim/finery/venue.js';
import { SetupError } from '../../../src/venues/adapter.js';
import { finery } from '../../../src/venues/finery/index.js';
import { createHarness, type HarnessOptions } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';

const SYMBOL = 'ETH-USD';
const RULES = {
  tick: '0.01',
  lot: '0.0001',
  minSize: '0.0001',
  makerFeeBps: 0,
  takerFeeBps: 0,
  tradable: true,
};
const spot = (base: string) =>
  ({ symbol: `${base}-USD`, kind: 'linear', base, quote: 'USD', ...RULES }) as const;
const LOTS = 10_000;
const advance = (ms: number) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function settled<Value>(promise: Promise<Value>): Promise<Value> {
  let done = false;
  void Promise.allSettled([promise]).then(() => (done = true));
  for (let steps = 0; steps < 1_000 && !done; steps++) await advance(20);
  return promise;
}

async function start(options: FinerySimOptions = {}, block: object = {}, access?: HarnessOptions['access']) {
  const sim = createFinerySim({ instruments: [spot('ETH')], ...options });
  const network = new VirtualNetwork();
  network.listen('venue:80', sim.server);
  const setBook = (bid: number, ask: number) =>
    sim.exchange.setOutsideBook(SYMBOL, {
      bids: [{ price: bid, size: LOTS }],
      asks: [{ price: ask, size: LOTS }],
    });
  setBook(249_000, 251_000);
  const { credentials } = sim;
  const settings = {
    environment: 'test',
    endpoints: sim.endpoints('venue:80'),
    credentials,
    role: options.role,
  };
  const harness = createHarness(finery, { network, settings: { ...settings, ...block }, access });
  const { adapter } = harness;
  await settled(adapter.open());
  const market = harness.market(SYMBOL, { makerFeeBps: 1 });
  const instruments = await settled(adapter.instruments([market]));
  adapter.watch(market);
  await advance(300);

  let lastId = 0;
  const send = async (command: object) => {
    adapter.send([{ id: ++lastId, symbol: SYMBOL, side: 'bid', ...command } as Command]);
    await advance(300);
    return harness.outcomeOf(lastId);
  };
  const reportOf = (clientId: string) => {
    const reports = harness
      .eventsOf('order')
      .flatMap(({ report }) => (report.clientId === clientId ? report : []));
    return (reports.find(({ status }) => status === 'closed') ?? reports.at(-1)) as OrderReport;
  };
  const place = async (size = '10', price = '2495', intent = 'quote') => {
    const clientId = adapter.newClientId();
    const outcome = await send({ action: 'place', intent, clientId, price, size });
    return { ...reportOf(clientId), clientId, outcome };
  };
  const amend = async ({ clientId, venueId }: OrderReport, size: string, price = '2496') => {
    const newClientId = adapter.newClientId();
    const outcome = await send({ action: 'amend', clientId, venueId, newClientId, price, size });
    return { ...reportOf(newClientId), outcome };
  };
  const cancel = ({ clientId, venueId }: OrderReport) => send({ action: 'cancel', clientId, venueId });
  const fill = (lots: number) => sim.exchange.forceFill(sim.exchange.openOrders()[0]?.id ?? 0, lots);
  const lookup = ({ clientId, venueId }: { clientId: string; venueId?: string }) =>
    settled(adapter.lookup(SYMBOL, [{ clientId, venueId, ageMs: 5_000 }]));
  const links = () => harness.eventsOf('link').map(({ up }) => up);
  return {
    ...harness,
    sim,
    network,
    instruments,
    setBook,
    reportOf,
    place,
    amend,
    cancel,
    fill,
    lookup,
    links,
  };
}

describe('under every reading of the venue', () => {
  it.each(Object.entries({ default: {}, ...finerySwitches }))(
    '%s: keeps 10 resting through fills',
    async (_, switches) => {
      const bot = await start({ switches });
      const first = await bot.place();
      bot.fill(2 * LOTS);
      const second = await bot.amend(first, '12');
      bot.fill(3 * LOTS);
      const third = await bot.amend(second, '13');
      expect(bot.sim.exchange.openOrders()).toMatchObject([{ size: 10 * LOTS, filled: 0 }]);
      expect(third).toMatchObject({ status: 'open', size: '10', filled: '0', price: '2496' });

      bot.sim.failNextMod();
      await bot.amend(third, '10');
      expect([first, second, third].map(({ clientId }) => bot.reportOf(clientId))).toMatchObject(
        ['2', '3', '0'].map((filled) => ({ status: 'closed', filled })),
      );

      bot.sim.outage(1_000);
      await advance(4_000);
      expect(bot.links()).toEqual([true, false, true]);
      expect(await bot.cancel(await bot.place())).toEqual({ kind: 'accepted' });
      const snapshot = await settled(bot.adapter.snapshot([SYMBOL], undefined));
      expect(snapshot).toMatchObject({
        orders: [],
        positions: [{ size: '5' }],
        fills: [{ size: '2' }, { size: '3' }],
      });
      expect(bot.eventsOf('fill').map(({ fill }) => fill)).toEqual(snapshot.fills);
      expect([...bot.eventsOf('alert'), ...bot.eventsOf('resync')]).toEqual([]);
    },
  );
});

describe('orders', () => {
  it('takes the smaller size from the reply when a fill races the mod', async () => {
    const bot = await start();
    const order = await bot.place();
    bot.sim.beforeApply(() => bot.fill(4 * LOTS));
    expect(await bot.amend(order, '10')).toMatchObject({ size: '6', filled: '0' });
    expect(bot.reportOf(order.clientId)).toMatchObject({ status: 'closed', filled: '4' });
    expect(bot.eventsOf('fill')).toMatchObject([{ fill: { size: '4', fee: '0.998', maker: true } }]);
  });

  it('raises an alert when a mod breaks the size rule, and reports a half-done one as removed', async () => {
    const bot = await start();
    const order = await bot.place();
    bot.network.onMessage = ({ direction, data }) =>
      direction === 'to-server'
        ? { kind: 'replace', data: data.replace('"size":10', '"size":15') }
        : undefined;
    const replacement = await bot.amend(order, '10');
    expect(bot.eventsOf('alert')).toMatchObject([{ symbol: SYMBOL, detail: expect.stringContaining('15') }]);
    expect(bot.eventsOf('order').some(({ report }) => report.unsafe)).toBe(true);
    bot.sim.failNextMod();
    expect((await bot.amend(replacement, '1')).outcome?.kind).toBe('removed');
  });

  it('carries a size above 2^53 there and back', async () => {
    const bot = await start();
    expect(await bot.place('9007199254.7411')).toMatchObject({ status: 'open', size: '9007199254.7411' });
    expect(bot.sim.exchange.openOrders().at(-1)?.size).toBe(90071992547411);
  });

  it('closes a hedge that fills in part, and refuses one that finds nothing', async () => {
    const bot = await start({ role: 'taker' });
    expect(await bot.place('3', '2510', 'take')).toMatchObject({ status: 'closed', filled: '1' });
    expect(new Set(bot.eventsOf('fill').map(({ fill }) => `${fill.id} ${fill.maker}`)).size).toBe(1);
    expect((await bot.place('3', '2400', 'take')).outcome?.kind).toBe('refused');
  });

  it("reports the fills of a person's order, and never the order", async () => {
    const bot = await start();
    bot.sim.exchange.placeManual(SYMBOL, 'buy', '2495', '1');
    bot.fill(LOTS / 2);
    expect((await settled(bot.adapter.snapshot([SYMBOL], undefined))).orders).toEqual([]);
    expect(bot.eventsOf('order')).toEqual([]);
    expect(bot.eventsOf('fill')).toMatchObject([{ fill: { size: '0.5', clientId: undefined } }]);
  });
});

describe('queries', () => {
  it('finds an order whose reply was lost, and has no report for one never placed', async () => {
    const bot = await start();
    bot.network.onMessage = ({ direction, connection }) =>
      direction === 'to-client' && connection.kind === 'ws' ? { kind: 'drop' } : undefined;
    const { clientId } = await bot.place();
    bot.fill(4 * LOTS);
    expect(await bot.lookup({ clientId })).toMatchObject({
      orders: [{ status: 'open', filled: '4' }],
      fills: [{}],
    });
    expect((await bot.lookup({ clientId: bot.adapter.newClientId() })).orders).toEqual([]);
  });

  it('does not call a vanished order unfilled while its deal is still on the way', async () => {
    const bot = await start();
    const order = await bot.place();
    const visibleAtMs = Date.now() + 2_000;
    bot.network.onMessage = ({ direction, connection }) => {
      if (direction === 'to-server' || Date.now() >= visibleAtMs) return undefined;
      if (connection.kind === 'ws') return { kind: 'drop' };
      return connection.request?.path.endsWith('dealHistory') ? { kind: 'replace', data: '[]' } : undefined;
    };
    bot.fill(10 * LOTS);
    expect((await bot.lookup(order)).orders).toMatchObject([{ status: 'closed', filled: '10' }]);
  });

  it('reads every page of history, and follows a settlement', async () => {
    const bot = await start();
    await bot.place();
    for (let count = 0; count < 520; count++) bot.fill(1);
    bot.sim.settle('ETH', '-1');
    const { fills, positions } = await settled(bot.adapter.snapshot([SYMBOL], undefined));
    const ids = fills.map(({ id }) => Number(id));
    expect(new Set(ids).size).toBe(520);
    expect(ids).toEqual(ids.toSorted((a, b) => a - b));
    expect(positions).toEqual([{ symbol: SYMBOL, size: '-0.948' }]);
  });
});

describe('the connection', () => {
  it('names the remedy for a wrong secret, and not the secret', async () => {
    const credentials = { key: createFinerySim().credentials.key, secret: 'hunter2' };
    const error = await start({}, { credentials }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toMatch(/^(?!.*hunter2).*check `credentials`/);
  });

  it('notices a silent socket, and then finds how the order ended', async () => {
    const bot = await start();
    const order = await bot.place();
    bot.network.cut({ kind: 'ws' }, 'server');
    const lost = await bot.place();
    await advance(11_000);
    expect(lost.outcome).toBeUndefined();
    expect(bot.outcomeOf(2)?.kind).toBe('unknown');
    expect(bot.links()).toEqual([true, false, true]);
    expect((await bot.lookup(order)).orders).toMatchObject([{ status: 'closed', filled: '0' }]);
  });

  it('cancels over REST while the socket is down, and keeps nothing else for later', async () => {
    const bot = await start({}, { maker: { cancelOnDisconnect: false } });
    const order = await bot.place();
    bot.network.stayDown(2_000, { kind: 'ws' });
    await advance(10);
    expect((await bot.place()).outcome).toMatchObject({ reason: 'offline' });
    expect(await bot.cancel(order)).toEqual({ kind: 'accepted' });
    await advance(5_000);
    expect(bot.reportOf(order.clientId).status).toBe('closed');
    expect(bot.sim.counters.adds).toBe(1);
  });

  it('stays up through a long quiet spell, and leaves nothing behind when closed', async () => {
    const bot = await start({ switches: { pingResetsIdle: false } }, {}, 'market-data');
    await advance(200_000);
    bot.adapter.refreshBook(SYMBOL, 'quiet');
    await advance(6_000);
    expect(bot.links()).toEqual([true]);
    expect(bot.eventsOf('book')).toMatchObject(
      Array(2).fill({ snapshot: true, bids: [[2490, 1]], asks: [[2510, 1]] }),
    );
    await bot.adapter.close();
    await advance(10);
    bot.sim.close();
    expect([bot.network.openSockets(), vi.getTimerCount()]).toEqual([0, 0]);
  });

  it('fetches a new book after a broken frame, and reconnects when none comes', async () => {
    const bot = await start();
    bot.events.length = 0;
    bot.network.onMessage = ({ data }) =>
      data.includes('"M"') ? { kind: 'replace', data: data.slice(0, 20) } : undefined;
    bot.setBook(248_000, 250_000);
    await advance(300);
    expect(bot.events).toMatchObject([{ type: 'book-lost' }, { snapshot: true, bids: [[2480, 1]] }]);

    bot.network.onMessage = ({ data }) => (data.startsWith('["B"') ? { kind: 'drop' } : undefined);
    bot.adapter.refreshBook(SYMBOL, 'quiet');
    await advance(5_100);
    expect(bot.reconnects).toEqual(['trading']);
  });

  it('carries 200 markets on one socket', async () => {
    const others = Array.from({ length: 199 }, (_, index) => spot(`C${index}`));
    const bot = await start({ instruments: [spot('ETH'), ...others] });
    expect(bot.instruments).toMatchObject([{ tick: '0.01', lot: '0.0001', minSize: '0.0001', base: 'ETH' }]);
    for (const { symbol } of others) bot.adapter.watch(bot.market(symbol));
    await advance(300);
    expect(bot.eventsOf('book')).toHaveLength(200);
    expect([bot.network.openSockets(), bot.sim.counters.rateLimited]).toEqual([1, 0]);
  });
});

describe('credit', () => {
  it.each(['objects', 'arrays', 'arrays-of-2021'])('follows limits whose rows are %s', async (limitRows) => {
    const { sim, eventsOf } = await start({ switches: { limitRows } });
    sim.setCreditLimit('5000', { counterpartyId: 77 });
    await advance(100);
    const { lines } = eventsOf('credit').at(-1);
    expect(lines.map(({ counterparty }) => counterparty)).toEqual(['42', '77', '103']);
    expect(lines[1]).toMatchObject({ enabled: true, limit: { currency: 'USD', size: 5000, used: 0 } });
  });

  it('marks a liquidation, on the feed and in history', async () => {
    const { sim, adapter, eventsOf } = await start();
    sim.exchange.forceFill(sim.exchange.placeManual(SYMBOL, 'buy', '2400', '1').id, LOTS);
    sim.exchange.liquidate(SYMBOL);
    await advance(5000);
    const { fills } = await settled(adapter.snapshot([SYMBOL], undefined));
    expect(fills.map(({ forced }) => forced)).toEqual([undefined, 'liquidation']);
    expect(eventsOf('fill').map(({ fill }) => fill)).toEqual(fills);
  });
});
