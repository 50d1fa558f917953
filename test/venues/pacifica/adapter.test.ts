import { base58 } from '@scure/base';
import { describe, expect, it, vi } from 'vitest';
import type { OrderReport } from '../../../src/core/venue/events.js';
import { createPacificaSim, pacificaSwitches } from '../../../src/sim/pacifica/venue.js';
import { SetupError } from '../../../src/venues/adapter.js';
import { CreditReports } from '../../../src/venues/pacifica/credits.js';
import { pacifica } from '../../../src/venues/pacifica/index.js';
import { createDesk, pass, settled, startDesk } from './desk.js';

const refTo = ({ clientId, venueId }: OrderReport) => ({ clientId, venueId, ageMs: 1000 });
const { account, privateKey } = createPacificaSim().credentials;

describe.each(Object.entries(pacificaSwitches))('on a venue with %s', (_, switches) => {
  it('follows a quote through a fill, an amend, a crossing amend and a cancel', async () => {
    const desk = await startDesk({ switches });
    const lookup = async (order: OrderReport) =>
      (await settled(desk.adapter.lookup('ETH', [refTo(order)]))).orders;
    expect(desk.links()).toEqual([true]);
    expect(desk.eventsOf('book').at(-1)).toMatchObject({ bids: [[1999, 10]], asks: [[2001, 10]] });

    const first = await desk.place('bid', '1990');
    desk.fill(first, 2000);
    const amended = await desk.amend(first, '1991');
    const second = desk.reports().findLast(({ price }) => price === '1991') ?? first;
    expect(amended).toEqual({ kind: 'accepted', venueId: second.venueId });
    const size = switches.editAmount === 'total' ? '0.8' : '1';
    expect(second).toMatchObject({ clientId: first.clientId, status: 'open', size, filled: '0' });
    expect(await lookup(first)).toEqual([{ ...first, status: 'closed', filled: '0.2' }]);

    await desk.amend(second, '2005');
    const kept = switches.crossingEdit === 'refused-original-kept';
    expect(await lookup(second)).toMatchObject([{ status: kept ? 'open' : 'closed' }]);
    expect(desk.reports()).not.toContainEqual(expect.objectContaining({ price: '2005', status: 'open' }));
    expect(await desk.cancel(second)).toMatchObject(kept ? { kind: 'accepted' } : { reason: 'not-found' });

    const ask = await desk.place('ask', '2010');
    desk.fill(ask, 5000);
    expect(await desk.cancel(ask)).toEqual({ kind: 'accepted' });
    await pass(500);
    const snapshot = await settled(desk.adapter.snapshot(['ETH'], undefined));
    expect(snapshot).toMatchObject({ orders: [], positions: [{ symbol: 'ETH', size: '-0.3' }] });
    const fills = [...desk.eventsOf('fill').map(({ fill }) => fill), ...snapshot.fills];
    const booked = [...new Map(fills.map((fill) => [fill.id, fill])).values()];
    const position = booked.reduce(
      (sum, fill) => sum + Number(fill.size) * (fill.side === 'bid' ? 1 : -1),
      0,
    );
    expect(position).toBeCloseTo(-0.3, 9);
    expect(desk.eventsOf('resync')).toEqual([]);
    expect(desk.sim.counters.rateLimited).toBe(0);
  });
});

describe('opening', () => {
  const stranger = base58.encode(new Uint8Array(32).fill(9));

  it("reads the market's rules and the account's fees", async () => {
    const rules = { tick: '0.1', lot: '0.0001', minNotional: '10', makerFeeBps: 1.5, takerFeeBps: 4 };
    expect(await createDesk().start()).toMatchObject([rules]);
  });

  it.each([
    ['no credentials', undefined, 'needs credentials.account'],
    [
      'a key that is no agent of the account',
      { account, privateKey: stranger },
      'bind it as an agent wallet',
    ],
    ['an unknown account', { account: stranger, privateKey }, 'does not know account'],
  ])('gives the remedy for %s', async (_, credentials, remedy) => {
    const error = await settled(createDesk({ settings: { credentials } }).adapter.open()).catch((e) => e);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toContain(remedy);
  });

  it.each([-60_000, 60_000])("signs by the venue's clock when it is %i ms from ours", async (skewMs) => {
    const desk = await startDesk({ now: () => Date.now() + skewMs });
    expect(Math.abs((desk.adapter.facts().clockOffsetMs ?? 0) - skewMs)).toBeLessThan(5);
    expect(Date.now() - (desk.eventsOf('book').at(-1)?.timeMs ?? 0)).toBeLessThan(300);
    expect(await desk.place('bid', '1990')).toMatchObject({ status: 'open' });
  });
});

describe('orders', () => {
  it.each([
    ['the socket', 'with-id', 10_000],
    ['the socket', 'with-id', -10_000],
    ['a socket whose errors name no request', 'anonymous', 10_000],
    ['REST', 'with-id', 10_000],
    ['REST', 'with-id', -10_000],
  ] as const)(
    'cancels over %s at the second try after a clock step (%s, %i ms)',
    async (way, socketErrors, stepMs) => {
      let skewMs = 0;
      const desk = await startDesk({ now: () => Date.now() + skewMs, switches: { socketErrors } });
      const order = await desk.place('bid', '1990');
      if (way === 'REST') desk.network.stayDown(5000, { kind: 'ws' });
      await pass(10);
      skewMs = stepMs;
      expect((await desk.cancel(order))?.kind).not.toBe('accepted');
      expect(await desk.cancel(order)).toEqual({ kind: 'accepted' });
    },
  );

  it('takes up to a price and leaves nothing resting', async () => {
    const desk = await startDesk();
    const clientId = desk.adapter.newClientId();
    await desk.send({ action: 'place', intent: 'take', clientId, side: 'bid', price: '2002', size: '12' });
    expect(desk.reports().at(-1)).toMatchObject({ status: 'closed', filled: '10' });
    expect(desk.eventsOf('fill')).toMatchObject([
      { fill: { clientId, price: '2001', size: '10', maker: false } },
    ]);
  });

  it("reports the fills of a person's order, but never the order", async () => {
    const desk = await startDesk();
    desk.sim.exchange.forceFill(desk.sim.exchange.placeManual('ETH', 'sell', '2020', '1').id, 1000);
    const snapshot = await settled(desk.adapter.snapshot(['ETH', 'BTC'], undefined));
    expect([...desk.reports(), ...snapshot.orders]).toEqual([]);
    expect(desk.eventsOf('fill')).toMatchObject([
      { fill: { clientId: undefined, side: 'ask', size: '0.1' } },
    ]);
    expect(snapshot.positions.map(({ size }) => size)).toEqual(['-0.1', '0']);
  });

  it('cannot be amended by a request that arrives after its lifetime', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    desk.network.onMessage = ({ data }) =>
      data.includes('"params":{"edit') ? { kind: 'reorder', ms: 5010 } : undefined;
    expect(await desk.amend(order, '1991', '1', 5100)).toMatchObject({ kind: 'refused', reason: 'expired' });
    expect(desk.sim.exchange.openOrders()).toMatchObject([{ price: 19_900 }]);
  });

  it('finds a replacement that was never named, open or closed, and not the order that it replaced', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    const ref = { clientId: order.clientId, replaces: order.venueId, ageMs: 1000 };
    const lookup = async () => (await settled(desk.adapter.lookup('ETH', [ref]))).orders;
    expect(await lookup()).toEqual([]);
    await desk.amend(order, '1991');
    expect(await lookup()).toMatchObject([{ price: '1991', status: 'open' }]);
    desk.fill(order, 10_000);
    expect(await lookup()).toMatchObject([{ price: '1991', status: 'closed', filled: '1' }]);
  });

  it('tells an order that does not exist from a read that failed', async () => {
    const desk = await startDesk();
    const refs = [{ clientId: desk.adapter.newClientId(), venueId: '424242', ageMs: 0 }];
    expect((await settled(desk.adapter.lookup('ETH', refs))).orders).toEqual([]);
    desk.network.onConnect = ({ request }) =>
      request?.path.includes('by_id') ? { kind: 'refuse' } : undefined;
    await expect(settled(desk.adapter.lookup('ETH', refs))).rejects.toThrow('ECONNREFUSED');
  });

  it.each(['newest-first', 'oldest-first'] as const)(
    'reads every page of a history that is %s',
    async (historyOrder) => {
      const desk = await startDesk({ switches: { historyOrder, maxPageSize: 3 } });
      const order = await desk.place('bid', '1990');
      for (let lots = 1; lots <= 8; lots++) desk.fill(order, lots * 100);
      const { fills, orders } = await settled(desk.adapter.snapshot(['ETH'], undefined));
      expect(fills.map(({ size }) => size).join(' ')).toBe('0.01 0.02 0.03 0.04 0.05 0.06 0.07 0.08');
      expect(orders).toEqual([{ ...order, filled: '0.36' }]);
    },
  );
});

describe('credits', () => {
  it("takes the venue's lower count from a reply and from a header, and warns once", async () => {
    const desk = await startDesk({ settings: { rateLimit: { tier: 'tier-3' } } });
    expect(desk.creditsLeft()).toBe(296);
    await pass(61_000);
    await desk.place('bid', '1990');
    expect(desk.creditsLeft()).toBe(298);
    expect(desk.logs.filter((line) => line.includes('fewer credits'))).toHaveLength(1);
  });

  it("does not hold orders to the smaller quota that an IP address's queries report", () => {
    const desk = createDesk({ settings: { rateLimit: { tier: 'tier-3' } } });
    const reports = new CreditReports(desk.context.budget, 1200, desk.context.log);
    const answer = (left: number, quota: number) => ({
      status: 200,
      body: '',
      headers: { ratelimit: `"credits";r=${left};t=41`, 'ratelimit-policy': `"credits";q=${quota};w=60` },
    });
    reports.readReply({ r: 11_990, q: 12_000 });
    reports.readHeaders(answer(880, 1000));
    expect(desk.creditsLeft()).toBe(1199);
    reports.readHeaders(answer(11_000, 12_000));
    expect(desk.creditsLeft()).toBe(1100);
  });

  it("ignores another caller's figures on a cached answer", async () => {
    expect((await startDesk({ switches: { cachesInfo: true } })).creditsLeft()).toBe(296);
  });

  it.each([30, 150])(
    'amends flat out for %i s on the lowest tier, and shuts down at once',
    async (seconds) => {
      const desk = await startDesk({ switches: { withApiKey: false, reportsCredits: 'with-key' } });
      const { costs } = pacifica.dialect(desk.context.settings);
      const snapshot = () => settled(desk.adapter.snapshot(['ETH'], undefined));
      await snapshot();
      const quotes: OrderReport[] = [];
      for (let level = 0; level < 5; level++) {
        quotes.push(await desk.place('bid', `${1990 - level}`), await desk.place('ask', `${2010 + level}`));
      }
      const current = (quote: OrderReport) =>
        desk.reports().findLast(({ clientId, status }) => clientId === quote.clientId && status === 'open') ??
        quote;
      for (let step = 1; step <= seconds * 4; step++) {
        const quote = quotes[step % quotes.length];
        if (step % 240 === 0) await snapshot();
        if (quote && desk.context.budget.waitMs(costs.amend, 'urgent') === 0)
          await desk.amend(current(quote), quote.price);
        else await pass(250);
      }

      const stoppedAtMs = Date.now();
      for (const quote of quotes) {
        expect(desk.context.budget.waitMs(costs.cancel, 'cancel')).toBe(0);
        await desk.cancel(current(quote));
      }
      expect((await snapshot()).orders).toEqual([]);
      expect(Date.now() - stoppedAtMs).toBeLessThan(3000);
      expect(desk.sim.counters).toMatchObject({ rateLimited: 0 });
      expect(desk.sim.counters.amends).toBeGreaterThan(seconds * 0.7);
    },
  );
});

describe('connections', () => {
  it('with the socket down, gives up on a command in flight, refuses a place and cancels over REST', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    const inFlight = desk.amend(order, '1991');
    desk.network.stayDown(3000, { kind: 'ws' });
    expect(await inFlight).toMatchObject({ kind: 'unknown' });
    expect(await desk.placeAs(desk.adapter.newClientId(), 'bid', '1980')).toMatchObject({
      reason: 'offline',
    });
    expect(await desk.cancel(order)).toEqual({ kind: 'accepted' });
    expect(await desk.cancel(order)).toMatchObject({ reason: 'not-found' });
    expect(desk.eventsOf('book-lost')).toHaveLength(1);

    await pass(10_000);
    expect(desk.links()).toEqual([true, false, true]);
    expect(desk.events.findLast(({ type }) => type !== 'ticker')).toMatchObject({ type: 'book' });
    expect(desk.sim.exchange.openOrders()).toEqual([]);
  });

  it('keeps an idle socket alive, and replaces one that swallows a command', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    await pass(70_000);
    expect(desk.reconnects).toEqual([]);
    desk.network.silence({ kind: 'ws' });
    expect(await desk.amend(order, '1991', '1', 6000)).toMatchObject({ kind: 'unknown' });
    expect(desk.links()).toEqual([true, false, true]);
  });

  it('is not up until the fill stream is confirmed', async () => {
    const desk = createDesk();
    desk.network.onMessage = ({ data }) => (data.includes('account_trades') ? { kind: 'drop' } : undefined);
    await desk.start();
    expect(desk.links()).toEqual([]);
    desk.network.onMessage = undefined;
    await pass(10_000);
    expect(desk.links()).toEqual([false, true]);
  });

  it('moves to new sockets before the 24-hour close, without going down', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    const before = desk.network.connections({ kind: 'ws' });
    const monotonicMs = performance.now.bind(performance);
    const aged = vi.spyOn(performance, 'now').mockImplementation(() => monotonicMs() + 23 * 3_600_000);
    await pass(2000);
    desk.fill(order, 1000);
    await pass(35_000);
    aged.mockRestore();

    const after = desk.network.connections({ kind: 'ws' });
    expect(after.map((connection) => before.includes(connection))).toEqual([false, false, false]);
    expect(new Set(desk.eventsOf('fill').map(({ fill }) => fill.id)).size).toBe(1);
    expect([desk.links(), desk.eventsOf('book-lost')]).toEqual([[true], []]);
    expect(await desk.cancel(order)).toEqual({ kind: 'accepted' });
  });

  it('asks for a resync when a fill cannot be read, and drops a book that cannot', async () => {
    const desk = await startDesk();
    const order = await desk.place('bid', '1990');
    desk.network.onMessage = ({ data }) => {
      if (data.includes('"account_trades"'))
        return { kind: 'replace', data: data.replace('open_long', 'new') };
      return data.includes('"book"') ? { kind: 'replace', data: data.slice(0, 30) } : undefined;
    };
    desk.fill(order, 1000);
    await pass(600);
    expect(
      ['fill', 'resync', 'book-lost'].map((type) => desk.events.filter((e) => e.type === type).length),
    ).toEqual([0, 1, 1]);
  });

  it('reopens a socket that answers pings but brings no book, and not one that recovers', async () => {
    const desk = await startDesk();
    desk.adapter.refreshBook('ETH', 'quiet');
    await pass(4000);
    expect(desk.reconnects).toEqual([]);
    desk.network.onMessage = ({ data }) => (data.includes('"channel":"book"') ? { kind: 'drop' } : undefined);
    desk.adapter.refreshBook('ETH', 'quiet');
    await pass(4000);
    expect(desk.reconnects).toEqual(['market-data']);
  });

  it('streams 45 books on three sockets and prices on a fourth, without credentials, and leaves nothing behind', async () => {
    const eth = createPacificaSim().exchange.market('ETH').instrument;
    const symbols = ['ETH', ...Array.from({ length: 44 }, (_, index) => `M${index}`)];
    const instruments = symbols.map((symbol) => ({ ...eth, symbol }));
    const desk = createDesk({ instruments, access: 'market-data', settings: { credentials: undefined } });
    await desk.start(symbols);
    desk.setBook(2000, 2002);
    desk.sim.exchange.outsideTrade('ETH', 'sell', 5000);
    await pass(5);
    expect(new Set(desk.eventsOf('book').map(({ symbol }) => symbol)).size).toBe(45);
    expect(desk.eventsOf('book').at(-1)).toMatchObject({ symbol: 'ETH', asks: [[2002, 10]] });
    expect(desk.eventsOf('trade')).toMatchObject([{ trade: { price: 2000, size: 0.5, side: 'ask' } }]);
    expect([desk.links(), desk.network.openSockets()]).toEqual([[true], 4]);

    await desk.adapter.close();
    await pass(10);
    expect(desk.network.openSockets()).toBe(0);
    await desk.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});
