import { describe, expect, it } from 'vitest';
import { MarketError, SetupError } from '../../src/venues/adapter.js';
import { createDesk, openDesk } from '../contract/desk.js';
import type { WireMessage } from '../support/virtual-network.js';
import { createRig, KINDS, pass, startRig, until, useVirtualClock } from '../venues/bitget/rig.js';
import { BTCUSDT } from '../venues/bitget/samples.js';

const DAY_MS = 86_400_000;
const PAGE = `<!DOCTYPE html>\n<html><head><style>${'p { margin: 0 }\n'.repeat(40)}</style></head>
<body><h1>Upstream\n unreachable</h1></body></html>`;

const pathOf = ({ connection }: WireMessage) => connection.request?.path ?? '';
const asks = (message: WireMessage, path: RegExp) =>
  message.direction === 'to-server' && message.connection.kind === 'http' && path.test(pathOf(message));
const answer = (status: number, body: unknown) =>
  ({ kind: 'respond', status, body: typeof body === 'string' ? body : JSON.stringify(body) }) as const;
const refusal = (code: string) => answer(400, { code, msg: 'refused', data: null });

describe.each(KINDS)('the adapter on a %s account', (kind) => {
  useVirtualClock();

  describe('an answer that is not JSON', () => {
    it.each([502, 200, 403])(
      "leaves an order unknown under status %i, with the page's words",
      async (status) => {
        const rig = await startRig(kind);
        rig.network.onMessage = (message) =>
          asks(message, /place-order/) ? answer(status, PAGE) : undefined;
        expect(await rig.send([rig.draft('2490')])).toEqual([
          { kind: 'unknown', detail: `HTTP ${status}: Upstream unreachable` },
        ]);
      },
    );

    it("does not take a gateway's own code for a refusal by the venue", async () => {
      const rig = await startRig(kind);
      const timeout = answer(200, { code: '504', msg: 'Gateway Timeout' });
      rig.network.onMessage = (message) => (asks(message, /place-order/) ? timeout : undefined);
      expect(await rig.send([rig.draft('2490')])).toMatchObject([{ kind: 'unknown' }]);
    });

    it("fails the account check with the page's words", async () => {
      const rig = createRig(kind);
      rig.network.onMessage = (message) => (asks(message, /account/) ? answer(403, PAGE) : undefined);
      await expect(until(rig.adapter.open())).rejects.toThrow(/HTTP 403: Upstream unreachable/);
    });
  });

  describe('history after weeks', () => {
    /** Serves 250 fills over 40 days, 50 a page and a week a query, in place of the venue's own history. */
    it.each(['newest-first', 'newest-page-reversed', 'oldest-first'])(
      'is read whole when it runs %s',
      async (order) => {
        const rig = await startRig(kind);
        const sinceMs = Date.now() - 40 * DAY_MS;
        const all = Array.from({ length: 250 }, (_, index) => ({
          id: String(1000 + index),
          timeMs: sinceMs + (index < 200 ? index * 1000 : (index - 199) * 0.75 * DAY_MS),
        }));
        let requests = 0;
        rig.network.onMessage = (message) => {
          if (!asks(message, /fills/)) return undefined;
          requests++;
          const query = new URL(pathOf(message), 'http://venue').searchParams;
          const [from, to] = [Number(query.get('startTime')), Number(query.get('endTime') ?? Date.now())];
          if (to - from > 7 * DAY_MS) return refusal('40017');
          const below = Number(query.get('idLessThan') ?? query.get('cursor') ?? 9999);
          const found = all.filter(({ id, timeMs }) => timeMs >= from && timeMs <= to && Number(id) < below);
          const page = order === 'oldest-first' ? found.slice(0, 50) : found.slice(-50);
          if (order === 'newest-first') page.reverse();
          const rows = page.map(({ id, timeMs }) => ({
            ...{ symbol: 'ETHUSDT', orderId: '7', side: 'buy', tradeScope: 'maker' },
            ...{ tradeId: id, price: '2500', baseVolume: '1', cTime: String(timeMs) },
            ...{ execId: id, execPrice: '2500', execQty: '1', createdTime: String(timeMs) },
          }));
          const last = page.at(-1)?.id ?? null;
          return answer(200, {
            code: '00000',
            data: { fillList: rows, endId: last, list: rows, cursor: last },
          });
        };
        const { fills } = await until(rig.adapter.snapshot(['ETHUSDT'], sinceMs));
        expect(fills.map(({ id }) => id)).toEqual(all.map(({ id }) => id));
        expect(requests).toBeLessThan(70);
      },
    );
  });

  describe('a refusal that can never succeed', () => {
    it('fails the start on 40099, naming the environment', async () => {
      const opening = until(createRig(kind, { switches: { key: 'misplaced' } }).adapter.open());
      await expect(opening).rejects.toThrow(SetupError);
      await expect(opening).rejects.toThrow(/`environment: test` \(40099.*other environment/);
    });

    it.each([
      ['40099', true],
      ['25008', false],
    ])('fails a later query on %s, as one that no retry can mend: %s', async (code, isFinal) => {
      const rig = await startRig(kind);
      rig.network.onMessage = (message) => (asks(message, /order/) ? refusal(code) : undefined);
      const queries = [
        rig.adapter.snapshot(['ETHUSDT'], undefined),
        rig.adapter.lookup('ETHUSDT', [{ clientId: 'a', ageMs: 0 }]),
      ];
      const results = await until(Promise.allSettled(queries));
      expect(results.map((result) => result.reason instanceof SetupError)).toEqual([isFinal, isFinal]);
      expect(results[0].reason.message).toContain(code);
    });

    it('fails the start on a path that the venue does not know', async () => {
      const rig = createRig(kind);
      rig.network.onMessage = (message) => (asks(message, /account/) ? refusal('40404') : undefined);
      await expect(until(rig.adapter.open())).rejects.toThrow(SetupError);
    });

    it.each([
      ['40099', undefined, /other environment/],
      ['40018', undefined, /IP address/],
      ['25008', undefined, /liquidation/],
      ['25223', 'ETHUSDT', /leverage/],
      ['25105', 'ETHUSDT', /closed to opening/],
      ['40716', 'ETHUSDT', /margin mode/],
    ])('halts on %s, with the remedy, what it is about: %s', async (code, symbol, remedy) => {
      const rig = await startRig(kind);
      rig.network.onMessage = (message) => (asks(message, /place-order/) ? refusal(code) : undefined);
      await rig.send([rig.draft('2490')]);
      expect(rig.eventsOf('alert')).toEqual([
        { type: 'alert', symbol, detail: expect.stringMatching(remedy) },
      ]);
    });
  });

  it('gives a market with malformed rules an error of its own', async () => {
    const rig = createRig(kind, { instruments: [BTCUSDT, { ...BTCUSDT, symbol: 'SOLUSDT' }] });
    rig.network.onMessage = (message) => {
      if (message.direction !== 'to-client' || !/contracts|instruments/.test(pathOf(message)))
        return undefined;
      const reply = JSON.parse(message.data);
      const [first, second] = reply.data;
      const data = [null, { ...first, baseCoin: null }, second];
      return { kind: 'replace', data: JSON.stringify({ ...reply, data }) };
    };
    await until(rig.adapter.open());
    const rules = await until(rig.adapter.instruments([rig.market('BTCUSDT'), rig.market('SOLUSDT')]));
    expect(rules[0]).toBeInstanceOf(MarketError);
    expect(rules).toMatchObject([
      { kind: 'unreadable', message: expect.stringMatching(/BTCUSDT.*baseCoin/) },
      { symbol: 'SOLUSDT', tradable: true },
    ]);
  });

  it('sends no order until it has read the margin mode, and says why', async () => {
    const rig = createRig(kind);
    const market = rig.market('ETHUSDT');
    await until(rig.adapter.open());
    const mend = rig.sim.serveErrorPage('/account/');
    await until(rig.adapter.instruments([market]));
    rig.adapter.watch(market);
    await pass(2000);
    expect(await rig.send([rig.draft('2490')], 0)).toMatchObject([
      { kind: 'refused', detail: expect.stringMatching(/margin mode of ETHUSDT is not known.*502/) },
    ]);
    mend();
    await pass(2000);
    expect((await rig.place('2490')).status).toBe('open');
  });
});

describe('Classic coin futures', () => {
  useVirtualClock();

  it.each(['trade', 'market-data'] as const)('are refused as delisted, for %s', async (access) => {
    const opening = until(
      createRig('classic', { access, settings: { product: 'COIN-FUTURES' } }).adapter.open(),
    );
    await expect(opening).rejects.toThrow(SetupError);
    await expect(opening).rejects.toThrow(/delisted coin futures on Classic/);
  });
});

describe.each(['bitget', 'bitget-unified'] as const)('the bot on %s', (kind) => {
  const isolated = { switches: { isolatedSymbols: ['ETHUSDT'] } };
  const withPosition = async (options: object) => {
    const desk = await createDesk(kind, { ...isolated, ...options });
    desk.sim.exchange.placeManual('ETHUSDT', 'buy', '1990', '1');
    desk.sim.exchange.forceFill(desk.sim.exchange.openOrders()[0]?.id ?? 0, 100);
    return desk;
  };

  it('quotes a symbol that has an isolated position in that mode, however long the ladder', async () => {
    const desk = await withPosition({ strategy: { levels: 8, stepBps: 20 } });
    await desk.start();
    expect(desk.resting()).toHaveLength(16);
    await desk.finish();
  });

  it('leaves an idle isolated symbol in its mode', async () => {
    const desk = await createDesk(kind, isolated);
    const modes = new Set();
    desk.rig.network.onMessage = (message) => {
      if (asks(message, /place/)) modes.add(JSON.parse(message.data).marginMode);
      return undefined;
    };
    await desk.start();
    expect([...modes]).toEqual(['isolated']);
  });

  it('fails to start where `marginMode` differs from that of the position, naming both', async () => {
    const desk = await withPosition({ venue: { marginMode: 'crossed' } });
    await expect(desk.rig.start()).rejects.toThrow(
      /position in isolated margin mode, and `marginMode` is crossed/,
    );
  });

  it('follows a margin mode that a person changed while it was paused', async () => {
    const desk = await openDesk(kind);
    await desk.withdraw();
    Object.assign(desk.sim.switches, isolated.switches);
    desk.sim.exchange.placeManual('ETHUSDT', 'buy', '1900', '1');
    desk.setMode('quoting');
    await desk.settled();
    await desk.finish();
  });

  it('refills a level within 5 s of an add that was answered with 45001', async () => {
    const desk = await openDesk(kind);
    let faults = 1;
    desk.rig.network.onMessage = (message) =>
      asks(message, /place/) && faults-- > 0 ? refusal('45001') : undefined;
    desk.fill(desk.best('buy'), '1');
    await desk.until('the level', () => desk.resting('buy').length === 2, 5000);
    expect(desk.rig.noticesOf('outcome').filter(({ outcome }) => outcome.kind === 'unknown')).toHaveLength(1);
  });

  it.each(['45129', '25113', '25114', '25572', '25573', '25653'])(
    'takes %s for a race: it counts no reject, and repeats a cancel',
    async (code) => {
      const desk = await openDesk(kind, {
        risk: { maxRejects: { count: 1, intervalMs: 10_000 } },
        venue: { batches: false },
      });
      let races = 3;
      desk.rig.network.onMessage = (message) =>
        asks(message, /modify|cancel/) && races-- > 0 ? refusal(code) : undefined;
      desk.nudge();
      await desk.until('the races', () => races <= 0);
      await desk.pass(50);
      expect([desk.status.mode, desk.status.hold]).toEqual(['quoting', undefined]);
      await desk.settled();
      races = 3;
      await desk.withdraw();
      await desk.finish();
    },
  );
});
