import { pino } from 'pino';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Config } from '../../src/config/config.js';
import { SIM_KINDS, SIMS } from '../../src/sim/catalog.js';
import type { SimKind } from '../../src/sim/venue.js';
import { sweepAll } from '../../src/tools/cancel-all/sweeper.js';
import { targetsOf } from '../../src/tools/cancel-all/targets.js';
import { journalHas } from '../../src/tools/cancel-all/traded.js';
import { Watchdog } from '../../src/tools/watchdog/watchdog.js';
import type { Network } from '../../src/venues/transport/network.js';
import { createRig, type Rig, type RigOptions, startRig } from '../support/rig.js';

vi.mock('../../src/tools/cancel-all/traded.js');

const log = pino({ level: 'silent' });
const ours = (rig: Rig) =>
  rig
    .sim()
    .exchange.openOrders()
    .filter(({ manual }) => !manual);

/** The venue does not notice the crash, as with a frozen process, so it cancels nothing by itself. */
async function frozenBot(kind: SimKind, options: Partial<RigOptions> = {}, orders = 6) {
  const rig = await startRig({ venues: { v: kind }, ...options });
  await rig.until(() => ours(rig).length === orders);
  rig.crash(false);
  return rig;
}

function cancelAll(rig: Rig, config: Config = rig.service.config, timeoutMs = 90_000) {
  const control = new AbortController();
  setTimeout(() => control.abort(), timeoutMs);
  const network = rig.network.client('sweeper');
  return rig.settle(sweepAll(targetsOf(config), { network, log, signal: control.signal }));
}

describe('cancel-all', () => {
  it.each(SIM_KINDS)(
    "clears %s within the rate limit after a busy bot, and leaves a person's order",
    async (kind) => {
      const strategy = { type: 'ladder', levels: 12, offsetBps: 4, stepBps: 2, size: '0.5' };
      const rig = await frozenBot(kind, { market: { strategy } }, 24);
      const { exchange, symbol, counters } = rig.sim();
      const manual = exchange.placeManual(symbol, 'buy', '2000', '1');
      expect(await cancelAll(rig)).toMatchObject([{ venue: 'v', clear: true, found: 24 }]);
      expect(exchange.openOrders()).toEqual([manual]);
      expect(counters.rateLimited).toBe(0);
    },
  );

  it.each(SIM_KINDS)('says within 10 s how to stop a bot that replaces its orders on %s', async (kind) => {
    const rig = await startRig({ venues: { v: kind } });
    await rig.until(() => ours(rig).length === 6);
    const startMs = performance.now();
    expect(await cancelAll(rig)).toMatchObject([
      { clear: false, problem: expect.stringContaining('ctl halt') },
    ]);
    expect(performance.now() - startMs).toBeLessThan(10_000);
  });

  it('clears a market that its options now rule out', async () => {
    const rig = await frozenBot('bitget');
    const { config } = rig.service;
    const markets = config.markets.map((one) => ({ ...one, options: { ...one.options, marginCoin: 'BTC' } }));
    expect(await cancelAll(rig, { ...config, markets })).toMatchObject([{ clear: true, found: 6 }]);
    expect(ours(rig)).toEqual([]);
  });

  it("leaves another instance's orders", async () => {
    const rig = await frozenBot('bitget');
    expect(await cancelAll(rig, { ...rig.service.config, instance: 'rig2' })).toMatchObject([{ found: 0 }]);
    expect(ours(rig)).toHaveLength(6);
  });

  it('clears the other markets when one symbol is unknown, and does not call that clear', async () => {
    const rig = await frozenBot('pacifica');
    const { config } = rig.service;
    const markets = config.markets.flatMap((market) => [{ ...market, symbol: 'NOPE' }, market]);
    expect(await cancelAll(rig, { ...config, markets })).toMatchObject([
      { clear: false, problem: expect.stringContaining('NOPE') },
    ]);
    expect(ours(rig)).toEqual([]);
  });

  it.each(SIM_KINDS)('gives up on %s in time when it cannot be reached, and says so', async (kind) => {
    const rig = await createRig({
      venues: { v: kind },
      edit: ({ venues }) =>
        Object.assign(venues.v ?? {}, { endpoints: SIMS[kind].create().endpoints('down:1') }),
    });
    const startMs = performance.now();
    expect(await cancelAll(rig, undefined, 5000)).toMatchObject([{ clear: false }]);
    expect(performance.now() - startMs).toBeLessThan(7000);
  });

  it('does not report a venue clear when its time runs out first', async () => {
    const rig = await frozenBot('finery');
    expect(await cancelAll(rig, undefined, 500)).toMatchObject([{ clear: false }]);
  });

  it("never arms Bitget's countdown, which would cancel other programs' orders", async () => {
    const rig = await frozenBot('bitget-unified');
    const { config } = rig.service;
    const venues = Object.entries(config.venues).map(([name, venue]) => [
      name,
      { ...venue, settings: { ...(venue.settings as object), countdownSeconds: 5 } },
    ]);
    const [target] = targetsOf({ ...config, venues: Object.fromEntries(venues) });
    expect(target?.venue.settings).toEqual(config.venues.v?.settings);
  });
});

describe('watchdog', () => {
  /** The service's health is what the test says, by port. */
  function watch(rig: Rig, options = {}) {
    const health = { port: 9464, state: 'up' as 'up' | 'frozen' | 'refusing' };
    const client = rig.network.client('watchdog');
    const network: Network = {
      webSocket: (...target) => client.webSocket(...target),
      tcp: (target) => client.tcp(target),
      via: () => network,
      http: (origin) => {
        if (!origin.startsWith('http://127.0.0.1')) return client.http(origin);
        return {
          close: async () => undefined,
          request: async ({ timeoutMs }) => {
            const state = origin.endsWith(`:${health.port}`) ? health.state : 'refusing';
            if (state === 'up') return { status: 200, headers: {}, body: 'ok' };
            if (state === 'frozen') await new Promise((resolve) => setTimeout(resolve, timeoutMs));
            throw new Error('no answer');
          },
        };
      },
    };
    const watchdog = new Watchdog({ config: rig.service.config, network, log, silenceMs: 5000, ...options });
    const control = new AbortController();
    const running = watchdog.run(control.signal);
    onTestFinished(() => {
      control.abort();
      return rig.settle(running);
    });
    return { health, watchdog };
  }

  it.each(['frozen', 'refusing'] as const)(
    'sits out a short silence and acts on a long one: %s',
    async (state) => {
      const rig = await frozenBot('bitget');
      const { health } = watch(rig);
      await rig.advance(1000);
      health.state = state;
      await rig.advance(4000);
      health.state = 'up';
      await rig.advance(10_000);
      expect(ours(rig)).toHaveLength(6);
      health.state = state;
      await rig.advance(8000);
      expect(ours(rig)).toEqual([]);
    },
  );

  it.each([
    [true, 'watchdog-cleared'],
    [false, 'watchdog-failed'],
  ])('tells a delisted symbol from a typo by the journal (traded: %s)', async (traded, event) => {
    const rig = await frozenBot('pacifica');
    const { config } = rig.service;
    const markets = config.markets.flatMap((market) => [{ ...market, id: 'gone', symbol: 'GONE' }, market]);
    const alert = vi.fn();
    vi.mocked(journalHas).mockResolvedValue(traded);
    watch(rig, { config: { ...config, markets }, alert }).health.state = 'refusing';
    await rig.until(() => alert.mock.calls.length === 2, 120_000);
    expect([alert.mock.calls[1][0].event, ours(rig)]).toEqual([event, []]);
    expect(journalHas).toHaveBeenCalledWith(config.dataDir, 'v', 'GONE');
  });

  it('cancels an order that lands late, and stands down when the service is back', async () => {
    const rig = await frozenBot('bitget');
    const [late] = ours(rig);
    if (!late) throw new Error('no order rests');
    const { health } = watch(rig);
    health.state = 'refusing';
    await rig.advance(30_000);
    rig.sim().exchange.place(late);
    expect(ours(rig)).toHaveLength(1);
    await rig.advance(30_000);
    expect(ours(rig)).toEqual([]);

    health.state = 'up';
    await rig.advance(500);
    rig.sim().exchange.place(late);
    await rig.advance(120_000);
    expect(ours(rig)).toHaveLength(1);
  });

  it('keeps to the address and the instance that still run, after an edit that needs a restart', async () => {
    const rig = await frozenBot('pacifica');
    const { health, watchdog } = watch(rig);
    const { config } = rig.service;
    await rig.advance(1000);
    watchdog.configure({ ...config, instance: 'renamed', http: { ...config.http, port: 9500 } });
    await rig.advance(15_000);
    health.port = 9500;
    await rig.advance(15_000);
    expect(ours(rig)).toHaveLength(6);
    health.state = 'refusing';
    await rig.advance(8000);
    expect(ours(rig)).toEqual([]);
  });
});
