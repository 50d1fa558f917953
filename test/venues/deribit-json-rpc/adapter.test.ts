import { describe, expect, it } from 'vitest';
import { venueBlock } from '../../../src/sim/catalog.js';
import { createDeribitJsonRpcSim } from '../../../src/sim/deribit-json-rpc/venue.js';
import { deribit } from '../../../src/venues/deribit/index.js';
import { createDesk, type Desk, ONE_BID, openDesk } from '../../contract/desk.js';
import { createHarness } from '../../support/adapter-harness.js';
import { VirtualNetwork } from '../../support/virtual-network.js';
import { pass, settled, useVirtualClock } from '../deribit/gateway.js';

const KIND = 'deribit-json-rpc';
const LINEAR = 'ETH_USDC-PERPETUAL';
const OPTION = 'BTC-26DEC31-100000-C';
const DAY_MS = 86_400_000;

describe('the JSON-RPC adapter', () => {
  useVirtualClock();

  function createBench({ access = 'trade', settings = {}, ...simOptions } = {}) {
    const sim = createDeribitJsonRpcSim(simOptions);
    const network = new VirtualNetwork();
    network.listen('venue:9000', sim.server);
    const { type: _, ...block } = venueBlock(sim, 'venue:9000');
    const sent: { method: string; params: Record<string, unknown> }[] = [];
    network.onMessage = ({ direction, data }) =>
      void (direction === 'to-client' || sent.push(JSON.parse(data)));
    return {
      sim,
      network,
      sent,
      ...createHarness(deribit, { network, access, settings: { ...block, ...settings } }),
    };
  }

  async function openBench(symbol = LINEAR, options = {}, bench = createBench()) {
    const { adapter, market, sim } = bench;
    await settled(adapter.open());
    const [instrument] = await settled(adapter.instruments([market(symbol, options)]));
    adapter.watch(market(symbol, options));
    await pass(100);
    let id = 0;
    const place = async (price: string, size: string, intent = 'quote') => {
      adapter.send([
        {
          action: 'place',
          id: ++id,
          symbol,
          side: 'bid',
          clientId: adapter.newClientId(),
          intent,
          price,
          size,
        },
      ]);
      await pass(50);
      return bench.outcomeOf(id);
    };
    const setBook = (bid: string, ask: string) => {
      const { prices, sizes } = sim.exchange.market(symbol);
      const side = (price: string) => [{ price: prices.steps(price), size: sizes.steps('100') }];
      sim.exchange.setOutsideBook(symbol, { bids: side(bid), asks: side(ask) });
      return pass(2000);
    };
    return { ...bench, instrument, place, setBook };
  }

  it.each([
    ['account:read_write trade:read', 'trade:read_write'],
    ['account:read trade:read_write', 'account:read_write'],
  ])('names the scope that a key with %s lacks', async (keyScope, missing) => {
    const { adapter, network } = createBench({ switches: { keyScope } });
    await expect(settled(adapter.open())).rejects.toThrow(`lacks the scope ${missing}`);
    await pass(100);
    expect(network.openSockets()).toBe(0);
  });

  it('does not trade without cancel-on-disconnect', async () => {
    const { adapter, events } = createBench({ switches: { cancelOnDisconnectFails: true } });
    await expect(settled(adapter.open())).rejects.toThrow('10049');
    expect(events).toEqual([]);
  });

  it('logs in with a clock that is five minutes off', async () => {
    const { adapter, place } = await openBench(LINEAR, {}, createBench({ now: () => Date.now() + 300_000 }));
    expect(await place('1990', '1')).toMatchObject({ kind: 'accepted' });
    expect(adapter.facts().clockOffsetMs).toBeCloseTo(300_000, -2);
  });

  it('reads public data without a key', async () => {
    const bench = createBench({ access: 'market-data', settings: { credentials: undefined } });
    const { setBook, eventsOf } = await openBench(LINEAR, {}, bench);
    await setBook('1999', '2001');
    expect(eventsOf('book').at(-1)).toMatchObject({ bids: [[1999, 100]], asks: [[2001, 100]] });
  });

  it("reads an option's rules, and books its fill and position in the coin", async () => {
    const { instrument, place, setBook, eventsOf, adapter } = await openBench(OPTION);
    expect(instrument).toMatchObject({
      kind: 'linear',
      quote: 'BTC',
      lot: '0.1',
      tickSteps: [{ above: '0.005', tick: '0.0005' }],
    });
    await setBook('0.0007', '0.0008');
    await place('0.0008', '0.3', 'take');
    expect(eventsOf('fill')[0]?.fill).toMatchObject({
      size: '0.3',
      price: '0.0008',
      fee: '0.00003',
      maker: false,
    });
    expect((await settled(adapter.snapshot([OPTION], undefined))).positions).toMatchObject([{ size: '0.3' }]);
  });

  it("puts a market's options on its orders and on their edits", async () => {
    const { place, adapter, sent, eventsOf } = await openBench(
      LINEAR,
      { postOnly: 'reprice', displaySize: 0.5, mmp: true },
      createBench({ switches: { mmpLimits: { windowS: 1, freezeS: 1, quantity: 100 } } }),
    );
    await place('1990', '1');
    const { clientId, venueId } = eventsOf('order')[0].report;
    adapter.send([
      {
        action: 'amend',
        id: 9,
        symbol: LINEAR,
        side: 'bid',
        clientId,
        newClientId: clientId,
        venueId,
        price: '1991',
        size: '2',
      },
    ]);
    await pass(50);
    const flags = {
      post_only: true,
      reject_post_only: false,
      reduce_only: false,
      display_amount: 0.5,
      mmp: true,
    };
    expect(sent.filter(({ method }) => /buy|edit/.test(method))).toMatchObject([
      { params: flags },
      { params: flags },
    ]);
  });

  it('sends no quote beyond the price band, and stops a hedge at its edge', async () => {
    const bench = createBench({ switches: { priceBandBps: 100, outsideBand: 'clamped' } });
    const { place, setBook, sent } = await openBench(LINEAR, {}, bench);
    await setBook('1950', '2050');
    expect(await place('2030', '1')).toMatchObject({ kind: 'refused', reason: 'bad-price' });
    await place('2060', '1', 'take');
    expect(sent.filter(({ method }) => method === 'private/buy')).toMatchObject([
      { params: { price: 2020 } },
    ]);
  });

  it('reads weeks of fills from both stores, through pages that end within one millisecond', async () => {
    let skewMs = -40 * DAY_MS;
    const bench = createBench({ now: () => Date.now() + skewMs });
    const { exchange } = bench.sim;
    const order = exchange.placeManual(LINEAR, 'buy', '1990', '10');
    for (const [days, fills] of [
      [40, 3],
      [9, 1100],
      [0.5, 2],
      [0, 1],
    ]) {
      skewMs = -days * DAY_MS;
      for (let count = 0; count < fills; count++) exchange.forceFill(order.id, 1);
    }
    const { adapter } = await openBench(LINEAR, {}, bench);
    const { fills, positions } = await settled(adapter.snapshot([LINEAR], Date.now() - 40 * DAY_MS));
    expect([fills.length, new Set(fills.map(({ id }) => id)).size]).toEqual([1106, 1106]);
    expect(positions).toMatchObject([{ size: '1.106' }]);
  });

  it('finds the fills of an order that the venue has forgotten', async () => {
    const bench = createBench({ switches: { closedOrderLookupMs: 0 } });
    const { place, adapter, sim, eventsOf } = await openBench(LINEAR, {}, bench);
    await place('1990', '1');
    const { clientId, venueId } = eventsOf('order')[0].report;
    sim.exchange.forceFill(1);
    await pass(100);
    for (const ref of [{ clientId, venueId }, { clientId }]) {
      const findings = await settled(adapter.lookup(LINEAR, [{ ...ref, ageMs: 200 }]));
      expect(findings).toMatchObject({ orders: [], fills: [{ clientId, venueId, size: '1' }] });
    }
  });

  it("passes over a person's stop order, which has no price", async () => {
    const { adapter } = await openBench(LINEAR, {}, createBench({ switches: { listsManualStop: true } }));
    expect((await settled(adapter.snapshot([LINEAR], undefined))).orders).toEqual([]);
  });

  it('keeps 300 quiet books fresh within the limit on subscriptions', async () => {
    const usual = createDeribitJsonRpcSim().exchange.market(LINEAR).instrument;
    const instruments = Array.from({ length: 300 }, (_, index) => ({
      ...usual,
      base: `C${index}`,
      symbol: `C${index}_USDC-PERPETUAL`,
    }));
    const { adapter, market, eventsOf, events, sim } = createBench({ instruments, access: 'market-data' });
    const markets = instruments.map(({ symbol }) => market(symbol));
    await settled(adapter.open());
    await settled(adapter.instruments(markets));
    for (const spec of markets) adapter.watch(spec);
    await pass(2000);
    events.length = 0;
    for (const { symbol } of markets) {
      adapter.refreshBook(symbol, 'quiet');
      await pass(5);
    }
    await pass(1500);
    expect(new Set(eventsOf('book').map(({ symbol }) => symbol)).size).toBe(300);
    expect([eventsOf('book-lost'), sim.counters.rateLimited]).toEqual([[], 0]);
  });
});

describe('the bot over JSON-RPC', () => {
  const orderBurst = ({ rig }: Desk) => rig.engine.accounts.get('venue')?.status().budget[0]?.capacity;

  it("follows the account's rate limit up and down, and a setting only lowers it", async () => {
    const desk = await openDesk(KIND, { switches: { tier: 2 } });
    expect(orderBurst(desk)).toBe(50);
    await desk.reconfigure({ venue: { rateLimit: { orderBurst: 40 } } });
    expect(orderBurst(desk)).toBe(40);
    desk.sim.setTier(4);
    await desk.until('the lower limit', () => orderBurst(desk) === 20, 310_000);
    await desk.finish();
  });

  it('renews its token without losing a quote', async () => {
    const switches = { tokenLifeS: 20, tokenInCalls: 'required', onTokenExpiry: 'closes' };
    const desk = await openDesk(KIND, { switches });
    await desk.pass(65_000);
    desk.nudge();
    await desk.settled();
    expect([desk.reconnects, desk.sim.counters.adds]).toEqual([0, 4]);
    await desk.finish();
  });

  it('keeps its socket when a request loses a race with the renewal of its token', async () => {
    const desk = await openDesk(KIND, { switches: { tokenLifeS: 20 } });
    let stage = 'waiting';
    desk.rig.network.onMessage = ({ data }) => {
      if (stage === 'waiting' && data.includes('public/auth')) stage = 'renewing';
      if (stage !== 'renewing' || !data.includes('private/edit')) return undefined;
      stage = 'raced';
      return { kind: 'replace', data: data.replace('"access_token":"', '$&old') };
    };
    await desk.until('the renewal', () => stage === 'renewing');
    desk.nudge();
    await desk.settled();
    const reasons = desk.rig.noticesOf('outcome').flatMap(({ outcome }) => outcome.reason ?? []);
    expect([reasons, desk.reconnects]).toEqual([['expired'], 0]);
    await desk.finish();
  });

  it('replaces orders that have outlived their socket', async () => {
    const desk = await openDesk(KIND, { switches: { cancelOnDisconnectDelayMs: 600_000 } });
    const before = desk.resting().map(({ id }) => id);
    desk.dropConnections();
    await desk.until('new orders', () => desk.resting().every(({ id }) => !before.includes(id)), 10_000);
    await desk.settled();
    await desk.finish();
  });

  it('rides out the daily settlement, which refuses even cancels', async () => {
    const desk = await openDesk(KIND);
    desk.sim.platform.pauseForSettlement(8000);
    desk.nudge();
    await desk.pass(8000);
    const endedAtMs = Date.now();
    await desk.settled();
    expect(Date.now() - endedAtMs).toBeLessThan(10_000);
    await desk.finish();
  });

  it.each([
    ['book', (desk: Desk, on: boolean) => desk.sim.platform.setState(LINEAR, on ? 'locked' : 'open')],
    ['index', (desk: Desk, on: boolean) => desk.sim.platform.lockIndex('eth_usdc', on)],
  ])('pulls its quotes while the %s is locked, and is back as soon as that ends', async (_what, lock) => {
    const desk = await openDesk(KIND);
    lock(desk, true);
    await desk.until('the quotes to go', () => desk.resting().length === 0, 3000);
    lock(desk, false);
    await desk.until('the ladder', () => desk.resting().length === 4, 3000);
    await desk.finish();
  });

  it('pauses when market maker protection trips', async () => {
    const desk = await openDesk(KIND, {
      switches: { mmpLimits: { windowS: 1, freezeS: 5, quantity: 0.5 } },
      options: { mmp: true, mmpPauseMs: 6000 },
    });
    desk.fill(desk.best('buy'), '0.6');
    await desk.pass(5500);
    expect([desk.resting(), desk.status.hold?.detail]).toEqual([[], expect.stringContaining('protection')]);
    await desk.settled();
    await desk.finish();
  });

  it('takes a fill from history when its notification cannot be read', async () => {
    const desk = await openDesk(KIND);
    desk.rig.network.onMessage = ({ data }) =>
      data.includes('user.changes')
        ? { kind: 'replace', data: data.replace(/"fee":[^,]*/, '"fee":null') }
        : undefined;
    desk.fill(desk.best('buy'), '0.4');
    await desk.until('the fill', () => desk.status.position === '0.4', 2000);
    await desk.settled();
    await desk.finish();
  });

  it('halts when its key is revoked', async () => {
    const desk = await createDesk(KIND, { strategy: ONE_BID });
    await desk.start();
    desk.rig.network.onMessage = ({ data }) => ({
      kind: 'replace',
      data: data.replace('"signature":"', '$&0'),
    });
    desk.dropConnections();
    await desk.until('the halt', () => desk.status.mode === 'halted', 5000);
    expect(desk.status.hold?.detail).toContain('check clientId and clientSecret');
  });
});
