import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Command } from '../../src/core/venue/commands.js';
import { withShare } from '../../src/service/limits.js';
import { createDeribitSim } from '../../src/sim/deribit/venue.js';
import { createPacificaSim } from '../../src/sim/pacifica/venue.js';
import { SetupError } from '../../src/venues/adapter.js';
import { bitget } from '../../src/venues/bitget/index.js';
import { createRig, type Rig, type RigDocument, startRig } from '../support/rig.js';

const resting = (rig: Rig, venue?: string, symbol?: string) => rig.sim(venue).exchange.openOrders(symbol);
const commands = (rig: Rig) => rig.noticesOf('command').map(({ command }): Command => command);
const market = (document: RigDocument, index = 0) => document.markets[index] ?? {};
const setStrategy = (document: RigDocument, settings: object) =>
  Object.assign(market(document).strategy as object, settings);

async function quoting(options: Parameters<typeof startRig>[0] = { venues: { fm: 'finery' } }) {
  const rig = await startRig(options);
  await rig.advance(2000);
  rig.notices.length = 0;
  return rig;
}

describe('starting and stopping', () => {
  it('cancels, confirms and leaves no connection or timer behind', async () => {
    const rig = await quoting({ venues: { fm: 'finery', db: 'deribit' } });
    expect([resting(rig, 'fm').length, resting(rig, 'db').length]).toEqual([6, 6]);
    expect(await rig.stop()).toBe(true);
    expect(commands(rig).map(({ action }) => action)).toEqual(Array(12).fill('cancel'));
    expect(rig.service.ready).toBe(false);
    expect(rig.network.connections()).toEqual([]);
    for (const sim of Object.values(rig.sims)) sim.close();
    rig.network.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('gives up after shutdownTimeoutMs when the venue cannot confirm', async () => {
    const rig = await quoting({
      venues: { bg: 'bitget' },
      edit: (document) => Object.assign(document, { shutdownTimeoutMs: 3000 }),
    });
    rig.network.stayDown(60_000);
    const askedAtMs = Date.now();
    expect(await rig.stop()).toBe(false);
    expect(Date.now() - askedAtMs).toBeLessThan(3100);
  });

  it('quotes on one venue while another is down, and on that one when it is back', async () => {
    const rig = await createRig({ venues: { fm: 'finery', pc: 'pacifica' } });
    rig.network.stayDown(5000, { address: 'pc:9000' });
    await rig.start();
    await rig.advance(2000);
    expect([resting(rig, 'fm').length, resting(rig, 'pc').length, rig.service.ready]).toEqual([6, 0, false]);
    await rig.until(() => rig.service.ready && resting(rig, 'pc').length === 6);
  });

  it("does not call a venue clear that never opened, as an earlier run's orders may rest there", async () => {
    const rig = await createRig({ venues: { fm: 'finery' } });
    rig.network.stayDown(60_000);
    await rig.start();
    expect(await rig.stop()).toBe(false);
  });

  it("cancels an earlier run's orders when it is stopped while it starts", async () => {
    const rig = await quoting({ venues: { bg: 'bitget' } });
    rig.crash();
    void (await rig.recreate()).start();
    expect(resting(rig)).toHaveLength(6);
    expect(await rig.stop()).toBe(true);
    expect(resting(rig)).toEqual([]);
  });

  it('rejects a bad key with the name of its venue', async () => {
    const rig = await createRig({
      venues: { fm: 'finery' },
      edit: ({ venues }) =>
        Object.assign(venues.fm ?? {}, { credentials: { key: 'wrong', secret: 'wrong' } }),
    });
    const error = await rig.start().catch((reason: unknown) => reason);
    expect(error).toBeInstanceOf(SetupError);
    expect(String(error)).toContain('venues.fm: ');
  });

  it('takes prices from a venue without credentials', async () => {
    const rig = await quoting({
      venues: { fm: 'finery', bg: 'bitget' },
      edit: (document) => {
        delete document.venues.bg?.credentials;
        delete market(document, 1).strategy;
        market(document).fairPrice = { market: 'bg' };
      },
    });
    rig.setMid(2500.5, 'bg');
    await rig.until(() => rig.status('fm').fair === rig.status('bg').fair && commands(rig).length > 0);
    expect(rig.status('fm').fair).toBeCloseTo(2500.5, 1);
    expect(await rig.stop()).toBe(true);
  });

  it("reads the markets' rules again every five minutes", async () => {
    const reads: number[] = [];
    const rig = await quoting({
      venues: { db: 'deribit' },
      wrapAdapter: (adapter) => {
        const read = adapter.instruments.bind(adapter);
        adapter.instruments = async (markets) => {
          const tradable = reads.push(Date.now()) === 1;
          return (await read(markets)).map((instrument) => ({ ...instrument, tradable }));
        };
        return adapter;
      },
    });
    await rig.advance(301_000);
    expect([reads.length, rig.status().hold?.code, resting(rig)]).toEqual([2, 'not-tradable', []]);
  });

  it('quotes a market that a reload added while it was closed, soon after it opens', async () => {
    const rig = await quoting({ venues: { bg: 'bitget' } });
    const { exchange } = rig.sim();
    exchange.setTrading('BTCUSDT', false);
    await rig.reload((document) =>
      document.markets.push({ ...market(document), id: 'btc', symbol: 'BTCUSDT' }),
    );
    await rig.advance(5000);
    expect(rig.status('btc').instrument.tradable).toBe(false);
    exchange.setTrading('BTCUSDT', true);
    await rig.advance(16_000);
    expect(rig.status('btc').instrument.tradable).toBe(true);
  });

  it.each([
    ['Deribit', () => createDeribitSim({ switches: { rejectedOrderIds: 'none' } })],
    ['Pacifica', () => createPacificaSim({ switches: { socketErrors: 'anonymous' } })],
  ])('reads the rules again after a refusal that names no order, on %s', async (_name, createSim) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const rig = await quoting({
      venues: { venue: createSim() },
    });
    const { exchange, symbol } = rig.sim();
    exchange.changeRules(symbol, { tick: '7' });
    for (const { id } of resting(rig)) exchange.cancel(id, 'by hand');
    await rig.advance(3000);
    expect(rig.status().instrument.tick).toBe('7');
  });
});

describe("Finery's book", () => {
  it('is not bound over and over after the network has repeated one unbind and bind', async () => {
    const rig = await quoting({ venues: { fm: 'finery' }, latencyMs: 5 });
    let binds = 0;
    rig.network.onMessage = ({ data }) => {
      if (!data.includes('bind","feed":"B"')) return undefined;
      return ++binds <= 2 ? { kind: 'repeat', afterMs: 1 } : undefined;
    };
    await rig.advance(8000);
    expect(binds).toBeGreaterThanOrEqual(2);
    expect(binds).toBeLessThan(10);
  });
});

describe('the loop', () => {
  it('answers a burst of books with one set of amends, to the last price', async () => {
    const rig = await quoting({ venues: { db: 'deribit' } });
    for (const mid of [2500.2, 2500.4, 2500.6, 2500.75]) rig.setMid(mid);
    await rig.advance(2000);
    expect(commands(rig).length).toBeLessThanOrEqual(6);
    expect(rig.status().coverage).toBe(1);
  });

  it('pulls every quote when an observer throws, and still books the fill', async () => {
    const observe = (notice: { type: string }) => {
      if (notice.type === 'fill' || notice.type === 'mode') throw new Error('a broken observer');
    };
    const rig = await quoting({ venues: { fm: 'finery' }, observe });
    rig.sim().exchange.forceFill(resting(rig)[0]?.id ?? 0);
    await rig.advance(3000);
    expect(resting(rig)).toEqual([]);
    expect(rig.status()).toMatchObject({ mode: 'halted', position: rig.sim().exchange.position('ETH-USD') });
    expect(rig.logs.join('')).toContain('a broken observer');
  });

  it('pulls every quote when the core throws once, and fails when it keeps throwing', async () => {
    const rig = await quoting();
    const fault = () => {
      throw new Error('a broken core');
    };
    const run = vi.spyOn(rig.engine, 'run').mockImplementationOnce(fault);
    await rig.advance(2000);
    expect([rig.status().mode, resting(rig)]).toEqual(['halted', []]);
    run.mockImplementation(fault);
    expect((await rig.settle(rig.service.failed)).message).toContain('a broken core');
  });
});

describe('reloading', () => {
  it('amends only the orders that a change affects', async () => {
    const rig = await quoting({ venues: { fm: 'finery', db: 'deribit' } });
    const result = await rig.reload((document) => setStrategy(document, { ask: { size: '0.7' } }));
    await rig.advance(2000);
    expect(result).toMatchObject({ changes: [{ path: 'markets.fm.strategy.ask.size', to: '0.7' }] });
    expect(commands(rig)).toMatchObject(
      Array(3).fill({ action: 'amend', symbol: 'ETH-USD', side: 'ask', size: '0.7' }),
    );
  });

  it('adds one market and drops another, whose orders it cancels', async () => {
    const rig = await quoting();
    rig.setMid(60_000, 'fm', 'BTC-USD');
    await rig.reload((document) => Object.assign(market(document), { id: 'btc', symbol: 'BTC-USD' }));
    await rig.until(() => !rig.engine.markets.has('fm') && resting(rig, 'fm', 'BTC-USD').length === 6);
    expect([resting(rig, 'fm', 'ETH-USD'), rig.service.ready]).toEqual([[], true]);
  });

  it.each<[string, (document: RigDocument) => void, RegExp]>([
    ['needs a restart', (document) => Object.assign(document, { instance: 'other' }), /instance.*restart/],
    [
      'names a symbol that the venue lacks',
      (document) => document.markets.push({ ...market(document), id: 'new', symbol: 'NOPE-USD' }),
      /NOPE-USD/,
    ],
    ['renames a running market', (document) => Object.assign(market(document), { id: 'new' }), /clashes/],
  ])('refuses a good change that comes with one that %s', async (_name, edit, reason) => {
    const rig = await quoting();
    const before = rig.service.config;
    const result = await rig.reload((document) => {
      setStrategy(document, { size: '0.7' });
      edit(document);
    });
    await rig.advance(1000);
    expect(result).toMatchObject({ kind: 'refused', reason: expect.stringMatching(reason) });
    expect(rig.service.config).toBe(before);
    expect(commands(rig)).toEqual([]);
  });

  it('changes a rate limit and a share while it runs', async () => {
    const rig = await quoting();
    await rig.reload(({ venues }) =>
      Object.assign(venues.fm ?? {}, { share: 0.5, rateLimit: { requestsPerSecond: 40 } }),
    );
    expect(rig.engine.accounts.get('fm')?.status().budget).toMatchObject([{ capacity: 20 }]);
  });
});

it('leaves room for one request in the smallest share of a limit', () => {
  const whole = bitget.dialect(bitget.settings.parse({ environment: 'test' }));
  const capacities = new Map(withShare(whole, 0.01).limits.map(({ name, capacity }) => [name, capacity]));
  expect([capacities.get('modify'), capacities.get('ip')]).toEqual([1, 60]);
});
