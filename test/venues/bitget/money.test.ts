import { pino } from 'pino';
import { describe, expect, it } from 'vitest';
import { Recorder } from '../../../src/journal/recorder.js';
import { allInstruments, SetupError } from '../../../src/venues/adapter.js';
import { createDesk } from '../../contract/desk.js';
import { MemoryStore } from '../../support/memory-journal.js';
import type { Fault, WireMessage } from '../../support/virtual-network.js';
import {
  createRig,
  KINDS,
  type Kind,
  pass,
  type RigOptions,
  startRig,
  until,
  useVirtualClock,
} from './rig.js';
import { BTCUSDT } from './samples.js';

const DAY_MS = 86_400_000;
const MONEY_PATHS = /account\/(accounts|assets|bill|financial-records|fee-rate)|trade-rate/;

const asks = ({ direction, connection }: WireMessage, path: RegExp) =>
  direction === 'to-server' && path.test(connection.request?.path ?? '');
const refusal = (code: string): Fault => ({
  kind: 'respond',
  status: 400,
  body: JSON.stringify({ code, msg: 'refused', data: null }),
});

/** 1,000 USDT at 10× leverage, and long 2 ETH from 2,490. */
async function longRig(kind: Kind, setup: RigOptions = {}) {
  const rig = await startRig(kind, setup);
  rig.sim.exchange.ledger.setBalance('1000');
  await rig.place('2490', '2');
  rig.fill(200);
  await pass(5000);
  return rig;
}

useVirtualClock();

describe.each(KINDS)('margin on %s', (kind) => {
  it("follows the venue's ledger, resting orders and withdrawals included", async () => {
    const rig = await longRig(kind);
    const { ledger } = rig.sim.exchange;
    await rig.place('2400', '0.5');
    ledger.deposit('-100');
    await pass(5000);
    const { equity, free, maintenanceMargin } = ledger.figures();
    const margin = rig.eventsOf('margin').at(-1);
    expect(margin).toMatchObject({ pool: 'USDT', currency: 'USDT', symbols: ['ETHUSDT'] });
    expect(margin?.equity).toBeCloseTo(Number(equity));
    expect(margin?.free).toBeCloseTo(Number(free));
    // Unified counts the resting order too.
    expect(margin?.maintenance).toBeCloseTo(Number(maintenanceMargin) * (kind === 'classic' ? 1 : 1.24));
    expect(rig.eventsOf('leverage').at(-1)).toMatchObject({
      leverage: 10,
      liquidationPrice: Number(ledger.liquidationPrice('ETHUSDT')),
    });
  });

  it('is known, with the leverage of a flat market, before the first snapshot', async () => {
    const rig = createRig(kind);
    const market = rig.market('ETHUSDT');
    await until(rig.adapter.open());
    await until(rig.adapter.instruments([market]));
    rig.adapter.watch(market);
    await until(rig.adapter.snapshot(['ETHUSDT'], undefined));
    expect(rig.eventsOf('margin')).toHaveLength(1);
    expect(rig.eventsOf('leverage')).toMatchObject([{ leverage: 10, liquidationPrice: undefined }]);
  });

  it('judges an isolated position by its own margin', async () => {
    const rig = await longRig(kind, { switches: { isolatedSymbols: ['ETHUSDT'] } });
    const { pool, equity = 0, maintenance = 0 } = rig.eventsOf('margin').at(-1) ?? {};
    const needed = 5000 * Number(rig.sim.exchange.market('ETHUSDT').maintenanceRate);
    expect(pool).toBe('ETHUSDT');
    expect(maintenance / equity).toBeCloseTo(needed / (500 + 20), 6);
  });

  it('gives the mark price and the coming funding', async () => {
    const rig = await startRig(kind, { access: 'market-data', settings: { account: kind } });
    await pass(600);
    expect(rig.eventsOf('ticker').at(-1)).toMatchObject({
      markPrice: 2500,
      funding: { rate: 0.0001, intervalMs: 8 * 3_600_000, dueAtMs: 1_760_025_600_000 },
    });
  });
});

it('gives the margin of a coin future in its coin', async () => {
  const rig = await startRig('unified', { symbol: 'ETHUSD_CM', settings: { product: 'COIN-FUTURES' } });
  const assets = { effEquity: '5000', imr: '1250', mmr: '250', mgnRatio: '0' };
  const data = { ...assets, assets: [{ coin: 'ETH', equity: '2', usdValue: '5000' }] };
  const body = JSON.stringify({ code: '00000', data });
  rig.network.onMessage = (message) =>
    asks(message, /assets/) ? { kind: 'respond', status: 200, body } : undefined;
  await pass(10_000);
  expect(rig.eventsOf('margin').at(-1)).toMatchObject({
    currency: 'ETH',
    equity: 2,
    free: 1.5,
    maintenance: 0.1,
  });
});

describe.each(KINDS)('a %s account whose money cannot be read', (kind) => {
  it.each([
    ['refused', refusal('40014')],
    ['missing', { kind: 'respond', status: 404, body: 'Not Found' }],
    ['blank', { kind: 'respond', status: 200, body: '{"code":"00000","data":[{"marginCoin":"USDT"}]}' }],
    ['unanswered', { kind: 'drop' }],
  ] as const)('quotes on when it is %s, and says so once', async (_name, fault) => {
    const rig = createRig(kind);
    rig.network.onMessage = (message) => (asks(message, MONEY_PATHS) ? fault : undefined);
    const market = rig.market('ETHUSDT');
    await until(rig.adapter.open());
    const startedAtMs = Date.now();
    expect(await until(rig.adapter.instruments([market]))).toMatchObject([{ makerFeeBps: 2 }]);
    expect(Date.now() - startedAtMs).toBeLessThan(300);
    rig.adapter.watch(market);
    for (let round = 0; round < 2; round++) {
      const error = await until(
        rig.adapter.funding?.(['ETHUSDT'], Date.now()).catch((e) => e) as Promise<Error>,
      );
      expect([error instanceof Error, error instanceof SetupError]).toEqual([true, false]);
      await pass(11_000);
      await until(rig.adapter.instruments([market]));
    }
    expect(await rig.place('2490')).toMatchObject({ status: 'open' });
    expect([rig.eventsOf('margin'), rig.eventsOf('alert'), rig.reconnects]).toEqual([[], [], []]);
    expect(rig.logs.filter((line) => line.includes('"remedy"'))).toHaveLength(3);
  });

  it('keeps its book when there is no ticker channel', async () => {
    const rig = createRig(kind);
    rig.network.onMessage = ({ direction, data }) =>
      direction === 'to-server' ? { kind: 'replace', data: data.replace('"ticker"', '"none"') } : undefined;
    const market = rig.market('ETHUSDT');
    await until(rig.adapter.open());
    await until(rig.adapter.instruments([market]));
    rig.adapter.watch(market);
    await pass(2000);
    expect([rig.eventsOf('book').length, rig.eventsOf('ticker'), rig.reconnects]).toEqual([1, [], []]);
    expect(rig.logs.filter((line) => line.includes('funding rates cannot be read'))).toHaveLength(1);
  });
});

describe.each(KINDS)('fee rates on %s', (kind) => {
  it("are the account's own, and those read late ask for the rules again", async () => {
    const instruments = Array.from({ length: 7 }, (_, index) => ({
      ...BTCUSDT,
      symbol: `C${index}USDT`,
      makerFeeBps: -0.5,
    }));
    const rig = createRig(kind, { instruments, switches: { listedFeeBps: { maker: 2, taker: 6 } } });
    let asked = 0;
    rig.context.onRulesChanged = () => void asked++;
    const markets = instruments.map(({ symbol }) => rig.market(symbol));
    const rates = async () =>
      (await until(allInstruments(rig.adapter, markets))).map((one) => one.makerFeeBps);
    await until(rig.adapter.open());
    expect(await rates()).toEqual([-0.5, -0.5, -0.5, 2, 2, 2, 2]);
    await pass(3000);
    expect([asked, rig.sim.counters.rateLimited]).toEqual([1, 0]);
    expect(await rates()).toEqual(Array(7).fill(-0.5));
  });
});

describe.each(KINDS)('funding on %s', (kind) => {
  it('is listed through every page and slice, with its sign, and without transfers', async () => {
    let agoMs = 80 * DAY_MS;
    const rig = createRig(kind, { now: () => Date.now() - agoMs, switches: { billAmounts: 'absolute' } });
    const { exchange } = rig.sim;
    exchange.forceFill(exchange.placeManual('ETHUSDT', 'buy', '2490', '1').id, 100);
    const paid = [];
    for (let index = 0; index < 320; index++, agoMs -= DAY_MS / 4) {
      paid.push(exchange.ledger.payFunding('ETHUSDT', index % 3 ? '0.0001' : '-0.0002')?.amount);
    }
    exchange.ledger.deposit('5');
    await until(rig.adapter.open());
    const list = async (afterMs: number, symbol = 'ETHUSDT') =>
      (await until(rig.adapter.funding?.([symbol], afterMs) ?? Promise.reject()))
        .sort((a, b) => a.timeMs - b.timeMs)
        .map(({ amount }) => amount);
    const afterMs = Date.now() - 85 * DAY_MS;
    expect(await list(afterMs)).toEqual(paid);
    expect(await list(Date.now() - DAY_MS, 'BTCUSDT')).toEqual([]);
  });
});

describe.each(KINDS)('forced trades on %s', (kind) => {
  it.each([
    ['liquidate', { size: '1' }, 'liquidation'],
    ['liquidate', {}, 'liquidation'],
    ['deleverage', {}, 'deleveraging'],
    ['expire', {}, 'delivery'],
  ] as const)('marks %s %j on the stream and in history', async (act, terms, forced) => {
    const rig = await longRig(kind);
    const fill = rig.sim.exchange[act]('ETHUSDT', terms);
    await pass(100);
    const expected = { forced, side: 'ask', fee: fill?.fee, clientId: undefined };
    expect(rig.eventsOf('fill').at(-1)?.fill).toMatchObject(expected);
    const { fills } = await until(rig.adapter.snapshot(['ETHUSDT'], undefined));
    expect(fills.map((one) => one.forced)).toEqual([undefined, forced]);
    expect(fills[1]).toMatchObject(expected);
  });

  it('tells when a future expires, and keeps its rules afterwards', async () => {
    const rig = await startRig(kind);
    const expiresAtMs = Date.now() + DAY_MS;
    const read = () => until(rig.adapter.instruments([rig.market('ETHUSDT')]));
    expect(rig.instrument).not.toHaveProperty('expiresAtMs');
    rig.sim.exchange.market('ETHUSDT').expiresAtMs = expiresAtMs;
    expect(await read()).toMatchObject([{ expiresAtMs, tradable: true }]);
    rig.sim.exchange.expire('ETHUSDT');
    expect(await read()).toMatchObject([{ expiresAtMs, tradable: false }]);
  });
});

describe.each(KINDS)('a reduce-only order on %s', (kind) => {
  const closing = { intent: 'take', side: 'ask', reduceOnly: true };

  it('does not go past zero', async () => {
    const rig = await longRig(kind);
    await rig.place('2499', '2', closing);
    expect(rig.sim.exchange.position('ETHUSDT')).toBe('0');
    await rig.place('2499', '2', closing);
    expect(rig.sim.exchange.position('ETHUSDT')).toBe('0');
  });

  it('goes without the flag once a market-maker account has refused it', async () => {
    const rig = await longRig(kind);
    let refusals = 0;
    rig.network.onMessage = (message) =>
      asks(message, /place-order/) && message.data.includes('reduceOnly') && ++refusals
        ? refusal('22057')
        : undefined;
    for (const left of ['1', '0']) {
      expect(await rig.send([{ ...rig.draft('2499'), ...closing }])).toMatchObject([{ kind: 'accepted' }]);
      expect(rig.sim.exchange.position('ETHUSDT')).toBe(left);
    }
    expect(refusals).toBe(1);
  });
});

it.each(['bitget', 'bitget-unified'] as const)('books a delivery made while %s was down', async (kind) => {
  const desk = await createDesk(kind);
  const { rig, sim } = desk;
  const store = new MemoryStore();
  const start = async () => {
    const journal = new Recorder(store, { config: rig.service.config, log: pino({ level: 'silent' }) });
    journal.attach(
      (await rig.recreate({ archive: journal, observe: (notice) => journal.observe(notice) })).engine,
    );
    await rig.start();
    return journal;
  };
  const journal = await start();
  await desk.settled();
  const [order] = desk.resting();
  sim.exchange.forceFill(order.id, order.size);
  await rig.advance(1000);
  await rig.stop();
  await journal.flush();
  journal.abandon();

  await rig.advance(120_000);
  sim.exchange.expire(sim.symbol, { price: '2100' });
  await start();
  await rig.advance(5000);
  expect(desk.status.position).toBe('0');
  const { realised, fees } = desk.status;
  expect(Number(realised) - Number(fees)).toBeCloseTo(Number(sim.exchange.ledger.profit(sim.symbol)), 6);
  expect(desk.reconnects).toBe(0);
});
