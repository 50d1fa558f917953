import { describe, expect, it, vi } from 'vitest';
import type { VenueEvent } from '../../../src/core/venue/events.js';
import { createBitgetClassicSim } from '../../../src/sim/bitget/venue.js';
import { SetupError } from '../../../src/venues/adapter.js';
import { bitget } from '../../../src/venues/bitget/index.js';
import { createHarness } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';
import { createRig, KINDS, pass, startRig, until, useVirtualClock } from './rig.js';
import { BTCUSDT } from './samples.js';

useVirtualClock();

describe.each(KINDS)('opening a %s account', (kind) => {
  const other = kind === 'classic' ? 'unified' : 'classic';

  it('finds the kind, reads the rules, links up, and leaves nothing behind on close', async () => {
    const rig = await startRig(kind, { switches: { key: 'demo' } });
    expect(rig.dialect.amend.identity).toBe(kind === 'classic' ? 'new-ids' : 'same-ids');
    expect(rig.instrument).toMatchObject(rig.sim.exchange.market('ETHUSDT').instrument);
    expect(rig.eventsOf('link')).toMatchObject([{ up: true }]);

    await until(rig.adapter.close());
    await pass(100);
    expect(rig.network.openSockets()).toBe(0);
    rig.sim.close();
    rig.network.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  it.each([
    ['hedge mode', { switches: { positionMode: 'hedge_mode' as const } }, /one-way mode/],
    ['the other kind pinned', { settings: { account: other } }, /set `account`/],
    [
      'a wrong secret',
      { settings: { credentials: { key: 'test-key', secret: 'wrong', passphrase: 'test-pass' } } },
      /Check the key/,
    ],
    ['no credentials', { settings: { credentials: undefined } }, /needs `credentials`/],
    [
      'a countdown that the account lacks',
      { settings: { countdownSeconds: 10 } },
      /emove `countdownSeconds`/,
    ],
  ])('refuses %s with the remedy', async (_name, setup, remedy) => {
    const opening = until(createRig(kind, setup).adapter.open());
    await expect(opening).rejects.toThrow(SetupError);
    await expect(opening).rejects.toThrow(remedy);
  });

  it('names a symbol that the product lacks', async () => {
    const rig = await startRig(kind);
    expect(
      await until(rig.adapter.instruments([rig.market('ETH-USD'), rig.market('ETHUSDT')])),
    ).toMatchObject([
      { kind: 'unlisted', message: expect.stringMatching(/no ETH-USD in USDT-FUTURES/) },
      { tradable: true },
    ]);
  });

  it("signs by the venue's clock, through a step of ours or of the venue's", async () => {
    let skewMs = 90_000;
    const startMs = Date.now() - performance.now();
    const rig = await startRig(kind, { now: () => Math.floor(startMs + performance.now() + skewMs) });
    expect(rig.adapter.facts().clockOffsetMs).toBeCloseTo(90_000, -1);
    vi.setSystemTime(Date.now() - 3_600_000);
    expect((await rig.place('2490')).status).toBe('open');
    skewMs = 0;
    expect(await rig.send([rig.draft('2491')])).toMatchObject([{ kind: 'refused', reason: 'expired' }]);
    expect((await rig.place('2492')).status).toBe('open');
  });

  it('reads books and trades with no credentials, and sends no order', async () => {
    const rig = await startRig(kind, {
      access: 'market-data',
      settings: { account: kind, credentials: undefined },
    });
    rig.sim.exchange.outsideTrade('ETHUSDT', 'buy', 10);
    expect(await rig.send([rig.draft('2490')])).toMatchObject([{ reason: 'offline' }]);
    expect(rig.eventsOf('book')[0]).toMatchObject({ snapshot: true, bids: [[2499, 5]], asks: [[2501, 5]] });
    expect(rig.eventsOf('trade')).toMatchObject([{ trade: { price: 2501, size: 0.1, side: 'bid' } }]);
  });
});

it('sends the demo header with every request but the one for the time', async () => {
  const sim = createBitgetClassicSim({ switches: { key: 'demo' } });
  const network = new VirtualNetwork();
  network.listen('venue:9000', sim.server);
  const http = network.http('http://venue:9000');
  const request = vi.spyOn(http, 'request');
  vi.spyOn(network, 'http').mockReturnValue(http);
  const { credentials } = sim;
  const settings = { environment: 'test', endpoints: sim.endpoints('venue:9000'), credentials };
  await until(createHarness(bitget, { network, settings }).adapter.open());

  const live = request.mock.calls.filter(([{ headers }]) => !headers.paptrading).map(([{ path }]) => path);
  expect(new Set(live)).toEqual(new Set(['/api/v2/public/time']));
});

describe('an account of unclear kind', () => {
  it('is not taken for Classic when the key may not read its settings', async () => {
    const rig = createRig('unified', { switches: { managementPermission: false } });
    await expect(until(rig.adapter.open())).rejects.toThrow(/read account management/);
  });

  it('can be opened again once its upgrade is over', async () => {
    const rig = createRig('unified', { switches: { accountMode: 'upgrading' } });
    await expect(until(rig.adapter.open())).rejects.not.toBeInstanceOf(SetupError);
    rig.sim.switches.accountMode = 'unified';
    expect((await until(rig.adapter.open())).amend.identity).toBe('same-ids');
  });
});

describe.each(KINDS)('orders on %s', (kind) => {
  it('places and cancels in batches, with an outcome for each order', async () => {
    const rig = await startRig(kind);
    const drafts = [rig.draft('2490'), rig.draft('2491.001'), rig.draft('2492')];
    expect(await rig.send(drafts)).toMatchObject([
      { kind: 'accepted' },
      { reason: 'bad-price' },
      { kind: 'accepted' },
    ]);
    const cancels = drafts.map(({ clientId }) => ({
      action: 'cancel',
      clientId,
      venueId: rig.reportOf(clientId)?.venueId,
    }));
    expect(await rig.send(cancels)).toMatchObject([
      { kind: 'accepted' },
      { reason: 'not-found' },
      { kind: 'accepted' },
    ]);
    expect(rig.sim.exchange.openOrders()).toEqual([]);
    expect(rig.sim.counters.orderRequests).toBe(2);
  });

  it('takes up to a price and rests nothing', async () => {
    const rig = await startRig(kind);
    const report = await rig.place('2501', '6', { intent: 'take' });
    expect(report).toMatchObject({ status: 'closed', filled: '5' });
    expect(rig.eventsOf('fill')[0]?.fill).toMatchObject({
      size: '5',
      fee: '7.503',
      maker: false,
      clientId: report.clientId,
    });
    expect((await rig.amend(await rig.place('2490'), '2491')).outcome?.kind).toBe('accepted');
  });

  it('reports a crossing quote as closed', async () => {
    const rig = await startRig(kind);
    expect(await rig.place('2502')).toMatchObject({ status: 'closed', filled: '0' });
  });

  it("reports a person's fills but never the order", async () => {
    const rig = await startRig(kind);
    rig.sim.exchange.placeManual('ETHUSDT', 'sell', '2510', '1', 'by-hand');
    rig.fill(30);
    await pass(100);
    expect(rig.eventsOf('order')).toEqual([]);
    expect(rig.eventsOf('fill')[0]?.fill).toMatchObject({ side: 'ask', size: '0.3', clientId: undefined });
    expect(await until(rig.adapter.snapshot(['ETHUSDT'], undefined))).toMatchObject({
      orders: [],
      positions: [{ size: '-0.3' }],
    });
  });

  it('reads the rules by itself for a snapshot that needs them', async () => {
    const rig = createRig(kind);
    rig.sim.exchange.placeManual('ETHUSDT', 'buy', '2500', '1');
    rig.fill(100);
    await until(rig.adapter.open());
    expect((await until(rig.adapter.snapshot(['ETHUSDT'], undefined))).fills).toMatchObject([{ fee: '0.5' }]);
  });

  it('leaves a request with no answer unknown, and finds the order by its client id', async () => {
    const rig = await startRig(kind);
    const draft = rig.draft('2490');
    rig.network.onMessage = ({ direction, connection }) =>
      direction === 'to-client' && connection.request?.method === 'POST' ? { kind: 'cut' } : undefined;
    expect(await rig.send([draft])).toMatchObject([{ kind: 'unknown' }]);
    const refs = [draft.clientId, rig.adapter.newClientId()].map((clientId) => ({ clientId, ageMs: 0 }));
    expect((await until(rig.adapter.lookup('ETHUSDT', refs))).orders).toMatchObject([
      { clientId: draft.clientId, status: 'open' },
    ]);
  });

  it('does not take a failed read for an absent order', async () => {
    const rig = await startRig(kind);
    rig.network.onConnect = () => ({ kind: 'refuse' });
    await expect(until(rig.adapter.lookup('ETHUSDT', [{ clientId: 'a', ageMs: 0 }]))).rejects.toThrow(
      /ECONNREFUSED/,
    );
  });

  it('only cancels while the order stream is down, then links up again', async () => {
    const rig = await startRig(kind);
    const { clientId, venueId } = await rig.place('2490');
    rig.network.stayDown(2000, { kind: 'ws' });
    await pass(10);
    expect(await rig.send([rig.draft('2491')])).toMatchObject([{ reason: 'offline' }]);
    expect(await rig.send([{ action: 'cancel', clientId, venueId }], 5000)).toMatchObject([
      { kind: 'accepted' },
    ]);
    expect(rig.sim.exchange.openOrders()).toEqual([]);
    expect(rig.eventsOf('link').map(({ up }) => up)).toEqual([true, false, true]);
    expect(rig.eventsOf('book').filter(({ snapshot }) => snapshot)).toHaveLength(2);
  });

  it('asks for a resync when a private message cannot be read', async () => {
    const rig = await startRig(kind);
    rig.network.onMessage = ({ data, connection }) =>
      connection.kind === 'ws' && data.includes('orderId')
        ? { kind: 'replace', data: data.slice(0, -9) }
        : undefined;
    expect(await rig.place('2490')).toBeUndefined();
    expect(rig.eventsOf('resync')).toHaveLength(1);
  });

  it.each(['newest-first', 'oldest-first'] as const)(
    'reads every page of orders and fills, %s',
    async (pageOrder) => {
      const rig = await startRig(kind, { switches: { pageOrder } });
      for (let index = 0; index < 105; index++) {
        const clientId = rig.adapter.newClientId();
        rig.sim.exchange.place({
          symbol: 'ETHUSDT',
          side: 'buy',
          type: 'post-only',
          price: 249_000,
          size: 200,
          clientId,
        });
      }
      for (let index = 0; index < 105; index++) rig.fill(1);
      const { orders, fills, positions } = await until(
        rig.adapter.snapshot(['ETHUSDT'], Date.now() - 40 * 86_400_000),
      );
      expect([orders.length, fills.length, positions[0]?.size]).toEqual([105, 105, '1.05']);
    },
  );

  it('cancels and places from the first amend that loses post-only', async () => {
    const rig = await startRig(kind, { switches: { modifyKeepsPostOnly: false } });
    expect((await rig.amend(await rig.place('2490'), '2491')).report.unsafe).toBe(true);
    expect((await rig.amend(await rig.place('2492'), '2493')).outcome).toMatchObject({
      reason: 'not-amendable',
    });
    expect(rig.sim.counters.amends).toBe(1);
  });
});

describe.each(KINDS)('books on %s', (kind) => {
  const apartFromMoney = (events: VenueEvent[]) =>
    events.filter(({ type }) => !['ticker', 'margin', 'leverage'].includes(type));

  it('drops the book at a lost update, until a new snapshot', async () => {
    const rig = await startRig(kind);
    rig.events.length = 0;
    rig.sim.loseNextBookUpdate();
    for (const bid of ['2498', '2497']) {
      rig.setBook(bid, '2501');
      await pass(500);
    }
    expect(apartFromMoney(rig.events)).toMatchObject([
      { type: 'book-lost' },
      { snapshot: true, bids: [[2497, 5]] },
    ]);
  });

  it('confirms a quiet book without subscribing again', async () => {
    const rig = await startRig(kind);
    rig.events.length = 0;
    rig.adapter.refreshBook('ETHUSDT', 'quiet');
    await pass(20_000);
    expect(apartFromMoney(rig.events)).toEqual([{ type: 'book-confirmed', symbol: 'ETHUSDT' }]);
  });

  it('replaces a connection that answers pings and sends no data', async () => {
    const rig = await startRig(kind);
    rig.network.onMessage = ({ data }) =>
      data.includes('"action"') && rig.reconnects.length === 0 ? { kind: 'drop' } : undefined;
    rig.events.length = 0;
    rig.setBook('2498', '2501');
    rig.adapter.refreshBook('ETHUSDT', 'quiet');
    await pass(7000);
    expect(rig.reconnects).toEqual(['public']);
    expect([rig.events[0], rig.events.at(-1)]).toMatchObject([{ type: 'book-lost' }, { snapshot: true }]);
  });

  it('percent-encodes a symbol that is not ASCII in every query', async () => {
    const symbol = '龙虾USDT';
    const rig = await startRig(kind, { symbol, instruments: [{ ...BTCUSDT, symbol }] });
    const { clientId, venueId } = await rig.place('2490');
    const paths: string[] = [];
    rig.network.onMessage = ({ connection }) => void paths.push(connection.request?.path ?? '');
    rig.adapter.refreshBook(symbol, 'quiet');
    const found = await until(rig.adapter.lookup(symbol, [{ clientId, ageMs: 0 }]));
    const snapshot = await until(rig.adapter.snapshot([symbol], undefined));
    expect([found.orders, snapshot.orders]).toMatchObject([[{ venueId }], [{ venueId }]]);
    expect(rig.eventsOf('book-confirmed')).toHaveLength(1);
    expect(paths.filter((path) => /[^!-~]/.test(path))).toEqual([]);
  });

  it('watches 200 markets on eight connections and their tickers on four, within the limits', async () => {
    const instruments = Array.from({ length: 200 }, (_, index) => ({ ...BTCUSDT, symbol: `C${index}USDT` }));
    const rig = await startRig(kind, { instruments });
    const markets = instruments.map(({ symbol }) => rig.market(symbol));
    await until(rig.adapter.instruments(markets));
    for (const market of markets) rig.adapter.watch(market);
    await pass(1000);
    expect(new Set(rig.eventsOf('book').map(({ symbol }) => symbol)).size).toBe(200);
    expect([rig.network.openSockets(), rig.reconnects]).toEqual([13, []]);
  });
});
