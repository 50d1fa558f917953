import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { allInstruments, SetupError } from '../../../src/venues/adapter.js';
import { deribit } from '../../../src/venues/deribit/index.js';
import { gatewayOf } from '../../../src/venues/deribit/settings.js';
import {
  CREDENTIALS,
  createBench,
  INVERSE,
  LINEAR,
  type Line,
  openBench,
  pass,
  settled,
  useVirtualClock,
  valueIn,
} from './gateway.js';

useVirtualClock();

describe('settings', () => {
  const parse = (more: object) =>
    deribit.settings.parse({ protocol: 'fix', environment: 'live', credentials: CREDENTIALS, ...more });

  it('default to TLS and the lowest tier', () => {
    expect(gatewayOf(parse({}))).toEqual({ host: 'fix.deribit.com', port: 9883, tls: true });
    expect(deribit.dialect(parse({})).limits[0]).toMatchObject({ capacity: 20, perSecond: 5 });
    expect(deribit.dialect(parse({ rateLimit: { tier: 1 }, validForMs: 800 }))).toMatchObject({
      limits: [{ capacity: 100, perSecond: 30 }, { capacity: 80 }, { capacity: 8 }],
      requestLifetimeMs: 800,
    });
  });

  it.each(['https://host:1', 'tls://host', 'host:9883', 'nonsense'])('refuse the endpoint %s', (fix) => {
    expect(() => parse({ endpoints: { fix } })).toThrow(/must/);
  });
});

describe('logon', () => {
  it('arms cancel-on-disconnect for orders alone, with timestamps that rise across connections', async () => {
    const { gateway } = await openBench();
    const logons = gateway.lines.map((line) => line.received[0]);
    expect(logons.map((logon) => [49, 9001, 9009].map((tag) => valueIn(logon, tag)))).toEqual([
      ['REQUOTE-QUERIES', 'N', 'Y'],
      ['REQUOTE-ORDERS', 'Y', undefined],
      ['REQUOTE-MARKET-DATA', 'N', 'Y'],
    ]);
    const stamps = logons.map((logon) => Number.parseInt(valueIn(logon, 96) ?? '', 10));
    expect([...new Set(stamps)].sort()).toEqual(stamps);
  });

  it('names the remedy for a bad key, without repeating what the venue echoed', async () => {
    const { gateway, adapter, network } = createBench();
    gateway.refuseLogon = (logon) => `invalid_credentials ${valueIn(logon, 554)}`;
    const error = await settled(adapter.open()).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toContain('(invalid_credentials ***); check clientId and clientSecret');
    expect(network.openSockets()).toBe(0);
  });

  it("recovers from a refused timestamp by taking the venue's time", async () => {
    const bench = createBench();
    bench.gateway.clockAheadMs = 3_600_000;
    bench.gateway.refuseLogon = (logon) =>
      Number.parseInt(valueIn(logon, 96) ?? '', 10) < Date.now() + 3_590_000
        ? 'invalid_credentials'
        : undefined;
    const { adapter } = await openBench({}, bench);
    expect(adapter.facts().clockOffsetMs).toBeCloseTo(3_600_000, -1);
  });

  it('can be tried again after a passing failure', async () => {
    const { gateway, adapter } = createBench();
    gateway.refuseLogon = () => 'system_maintenance';
    expect(await settled(adapter.open()).catch((thrown) => thrown)).not.toBeInstanceOf(SetupError);
    gateway.refuseLogon = () => undefined;
    expect(await settled(adapter.open())).toMatchObject({ hasFillHistory: false });
  });

  it('keeps the echo out of logs and events, even a damaged one', async () => {
    const bench = createBench();
    let damaged = 0;
    bench.network.onMessage = ({ data }) =>
      data.includes('56=X') && data.includes('9001=Y') && damaged++ === 0
        ? { kind: 'replace', data: data.replace('108=10', '108=11') }
        : undefined;
    const { gateway, logs, events } = await openBench({}, bench);
    await pass(1000);

    const written = logs.join() + JSON.stringify(events);
    expect(written).toContain('checksum');
    const proofs = gateway.lines.flatMap(({ received }) =>
      [96, 553, 554].map((tag) => valueIn(received[0], tag)),
    );
    for (const secret of [CREDENTIALS.clientSecret, ...proofs]) expect(written).not.toContain(secret);
  });
});

describe('a session', () => {
  it('sends a heartbeat each interval, does not answer the echo, and answers a test request', async () => {
    const { gateway, reconnects } = await openBench();
    const line = gateway.line('QUERIES');
    await pass(35_000);
    expect(line.all('0')).toHaveLength(3);
    line.send('1', '112=ping');
    await pass();
    expect(valueIn(line.last('0'), 112)).toBe('ping');
    expect(reconnects).not.toContain('queries');
  });

  it.each<[string, (line: Line) => unknown, RegExp]>([
    ['a gap', (line) => Object.assign(line, { sequence: 99 }).send('0'), /expected message \d+, received 99/],
    ['a repeated number', (line) => Object.assign(line, { sequence: 1 }).send('0'), /received 1$/],
    ['a resend request', (line) => line.send('2', '7=1|16=0'), /missed some of our/],
    ['a sequence reset', (line) => line.send('4', '36=50'), /skipped/],
    ['a logout', (line) => line.send('5', '58=maintenance'), /logged out: maintenance/],
    ['bytes that are not FIX', (line) => line.peer.send(Buffer.from('HTTP/1.1')), /not the start/],
    ['being called slow', (line) => line.send('3', '373=99|58=connection_too_slow'), /too slow/],
    ['silence', (line) => Object.assign(line, { muted: true }), /did not answer a test request/],
  ])('starts afresh after %s', async (_case, fault, detail) => {
    const { gateway, eventsOf, reconnects } = await openBench();
    fault(gateway.line('ORDERS'));
    await pass(6000);
    expect(eventsOf('link')).toMatchObject([
      { up: true },
      { up: false, detail: expect.stringMatching(detail) },
      { up: true },
    ]);
    expect(gateway.line('ORDERS').all('AD')).toHaveLength(1);
    expect(reconnects).toContain('orders');
  });

  it('sends nothing after a breach of the rate limit until the back-off is over', async () => {
    const { gateway, context } = await openBench();
    const line = gateway.line('ORDERS');
    line.send('3', '45=9|372=G|58=rate_limit_exceeded');
    line.peer.close();
    await pass(900);
    expect(gateway.line('ORDERS')).toBe(line);
    expect(context.budget.gauges()[0]?.left).toBeLessThan(5);
    await pass(300);
    expect(gateway.line('ORDERS')).not.toBe(line);
  });

  it('logs out on close, and leaves no socket, timer or waiting query', async () => {
    const { gateway, adapter, network, events } = await openBench();
    const query = adapter.snapshot([INVERSE], undefined).catch(String);
    gateway.line('ORDERS').muted = true;
    events.length = 0;
    await settled(adapter.close());
    await pass();
    expect(gateway.lines.map((line) => line.all('5').length)).toEqual([1, 1, 1]);
    expect(await query).toMatch(/closed/);
    expect([network.openSockets(), vi.getTimerCount(), events.length]).toEqual([0, 0, 0]);
  });
});

describe('instruments', () => {
  it('are sized in USD when inverse and in the coin otherwise, with tick steps in order', async () => {
    const { adapter, market } = await openBench();
    const symbols = [LINEAR, INVERSE, 'BTC-25DEC26-90000-C'];
    const tickSteps = [
      { above: '0.005', tick: '0.0005' },
      { above: '0.1', tick: '0.001' },
    ];
    expect(await settled(adapter.instruments(symbols.map((symbol) => market(symbol))))).toMatchObject([
      { kind: 'linear', base: 'ETH', quote: 'USDC', tick: '0.05', lot: '0.001' },
      { kind: 'inverse', base: 'BTC', quote: 'USD', tick: '0.5', lot: '10' },
      { kind: 'linear', base: 'BTC', quote: 'BTC', lot: '0.1', tickSteps },
    ]);
  });

  it.each([
    ['BTC-PERP', {}, /lists no instrument/],
    ['BTC_USDC', {}, /type FXSPOT/],
    [INVERSE, { displaySize: 15 }, /multiple of its lot, 10/],
  ])('refuse %s with %o', async (symbol, options, message) => {
    const { adapter, market } = await openBench();
    await expect(settled(allInstruments(adapter, [market(symbol, options)]))).rejects.toThrow(message);
  });
});

describe('market data', () => {
  const LEVELS = '268=2|269=0|270=64000.0|271=120.0|269=1|270=64000.5|271=75.0';

  async function openBook() {
    const bench = await openBench();
    const line = bench.gateway.line('MARKET-DATA');
    const feed = async (type: string, entries: string) => {
      line.send(type, `55=${INVERSE}|231=10.0|262=${valueIn(line.last('V'), 262)}|${entries}`);
      await pass(2);
    };
    await feed('W', LEVELS);
    return { ...bench, line, feed };
  }

  it('gives levels and trades in USD, and is not cleared by a snapshot of trades', async () => {
    const { feed, eventsOf } = await openBook();
    await feed('W', '268=1|269=2|270=63000|271=1|54=1');
    await feed('X', '268=2|279=2|269=0|270=64000.0|279=0|269=2|270=64000.0|271=3|54=2');
    expect(eventsOf('book')).toMatchObject([
      { snapshot: true, bids: [[64000, 1200]], asks: [[64000.5, 750]] },
      { snapshot: false, bids: [[64000, 0]], asks: [] },
    ]);
    expect(eventsOf('trade')).toMatchObject([{ trade: { price: 64000, size: 30, side: 'ask' } }]);
  });

  it('loses the book on an update with any field missing or spoilt, until a new snapshot', async () => {
    const whole = ['268=1', '279=1', '269=0', '270=64000.0', '271=90.0'];
    const { feed, events } = await openBook();
    const spoil = fc.tuple(fc.nat(whole.length - 1), fc.constantFrom('', 'x', '-1', 'NaN', '1e999'));
    const property = fc.asyncProperty(spoil, async ([at, text]) => {
      events.length = 0;
      await feed(
        'X',
        whole.map((field, index) => (index === at ? field.slice(0, 4) + text : field)).join('|'),
      );
      await feed('X', whole.join('|'));
      await pass(600);
      await feed('W', LEVELS);
      expect(events).toMatchObject([{ type: 'book-lost' }, { type: 'book', snapshot: true }]);
    });
    await fc.assert(property, { seed: 44, numRuns: 30 });
  });

  it('reconnects when heartbeats are answered and a refresh is not, leaving orders alone', async () => {
    const { adapter, line, reconnects, eventsOf } = await openBook();
    adapter.refreshBook(INVERSE, 'quiet');
    await pass(5500);
    expect(line.all('V').map((request) => valueIn(request, 263))).toEqual(['1', '2', '1']);
    expect(reconnects).toEqual(['market-data']);
    expect(eventsOf('book-lost')).toHaveLength(1);
    expect(eventsOf('link')).toHaveLength(1);
  });

  it('opens no order session for market data alone', async () => {
    const { gateway, eventsOf } = await openBench({}, createBench({}, 'market-data'));
    expect(gateway.lines).toHaveLength(2);
    expect(eventsOf('link')).toMatchObject([{ up: true }]);
  });
});
