import { pino } from 'pino';
import { describe, expect, it, vi } from 'vitest';
import { Recorder } from '../../src/journal/recorder.js';
import { SIM_KINDS } from '../../src/sim/catalog.js';
import type { SimKind } from '../../src/sim/venue.js';
import { sweepAll } from '../../src/tools/cancel-all/sweeper.js';
import { targetsOf } from '../../src/tools/cancel-all/targets.js';
import { MemoryStore } from '../support/memory-journal.js';
import type { Rig } from '../support/rig.js';
import { createTwoMarkets, editAnswers } from '../support/two-markets.js';
import { substitute, withhold } from './wire.js';

const REFRESH_MS = 5 * 60_000;
const BOOK_DATA = /^\["B"|"(channel|topic)":"(books?"|bbo"|book\.)|\b35=[WX]\b/;
const RULES = /instruments|contracts|\/info$/;

function dropRows(value: unknown, symbol: string): void {
  if (typeof value !== 'object' || value === null) return;
  if (Array.isArray(value)) {
    const index = value.findIndex((row) => (row?.symbol ?? row?.[0]) === symbol);
    if (index >= 0) value.splice(index, 1);
  }
  for (const part of Object.values(value)) dropRows(part, symbol);
}

/** Takes `symbol` off the venue's list of instruments, and has Pacifica refuse to give its book. */
function delist(rig: Rig, symbol: string): void {
  editAnswers(rig, (answer, path) => {
    if (RULES.test(path)) dropRows(answer, symbol);
    if (path.endsWith(`/book?symbol=${symbol}`)) Object.assign(answer as object, { success: false });
  });
  const onHttp = rig.network.onMessage;
  rig.network.onMessage = (message) => {
    const { data } = message;
    if (data.includes('\x0135=y\x01')) {
      return substitute(message, data.replace(`55=${symbol}\x01`, '55=OTHER-PERPETUAL\x01'));
    }
    const asksAboutIt = /get_instrument|get_user_trades/.test(data);
    return asksAboutIt ? substitute(message, data.replace(symbol, 'OTHER-PERPETUAL')) : onHttp?.(message);
  };
}

/** Blanks the tick of the instrument `ETH…`, or on Finery the step of its currency. */
function spoilRules(rig: Rig): void {
  rig.network.onMessage = (message) => {
    const { direction, connection, data } = message;
    if (direction !== 'to-client') return undefined;
    if (!RULES.test(connection.request?.path ?? '') && !/\b35=y\b|min_trade_amount/.test(data))
      return undefined;
    const spoilt = data
      .replace(/(\["ETH",\d+,)\d+/, '$1null')
      .replace(/("symbol":"ETH\w*".*?"(priceEndStep|priceMultiplier|tick_size)":")[^"]*/, '$1')
      .replace(/(?<="instrument_name":"ETH.*)("tick_size":)[^,]*/, '$1null')
      .replace(/(\b55=ETH.*?\b969=)[\d.]+/, '$1');
    return substitute(message, spoilt);
  };
}

describe.each(SIM_KINDS)('a symbol whose rules on %s become unreadable', (kind) => {
  it('stops its own market alone, until they can be read again', async () => {
    const { rig, counts } = await createTwoMarkets(kind);
    await rig.start();
    await rig.until(() => String(counts()) === '6,6');
    const refreshed = vi.spyOn(rig.engine, 'setInstrument');
    spoilRules(rig);
    await rig.advance(REFRESH_MS + 10_000);
    expect(refreshed).toHaveBeenCalledWith('btc', expect.objectContaining({ tradable: true }));
    expect([rig.status('eth').hold?.code, counts()]).toEqual(['not-tradable', [0, 6]]);
    expect(rig.logs.filter((line) => line.includes('rules cannot be read'))).toHaveLength(1);

    rig.network.onMessage = undefined;
    await rig.advance(REFRESH_MS);
    expect(counts()).toEqual([6, 6]);
  });
});

describe.each(SIM_KINDS)('a symbol that %s does not list', (kind) => {
  it('stops its own market alone, until it is listed again', async () => {
    const { rig, eth, counts } = await createTwoMarkets(kind);
    await rig.start();
    await rig.until(() => String(counts()) === '6,6');
    const refreshed = vi.spyOn(rig.engine, 'setInstrument');
    delist(rig, eth);
    await rig.advance(REFRESH_MS + 10_000);
    expect(refreshed).toHaveBeenCalledWith('btc', expect.objectContaining({ tradable: true }));
    expect([rig.status('eth').hold?.code, counts()]).toEqual(['not-tradable', [0, 6]]);
    expect(rig.logs.filter((line) => line.includes('closed or delisted'))).toHaveLength(1);

    rig.notices.length = 0;
    rig.engine.accounts.get('v')?.reconcile();
    await rig.until(() => rig.noticesOf('query').some(({ query }) => query === 'snapshot'));
    expect(rig.noticesOf('query').filter(({ error }) => error !== undefined)).toEqual([]);

    rig.network.onMessage = undefined;
    await rig.advance(REFRESH_MS);
    expect(counts()).toEqual([6, 6]);
  });

  it('is an error at start', async () => {
    const { rig, eth } = await createTwoMarkets(kind);
    delist(rig, eth);
    await expect(rig.start()).rejects.toThrow(new RegExp(`venues.v: .* no .*${eth}`));
  });
});

/** Two markets that have run with a journal, and stopped with a position in `eth`. */
async function afterARun(kind: SimKind, end: 'stop' | 'crash') {
  const desk = await createTwoMarkets(kind);
  const { rig, exchange, eth, counts } = desk;
  const store = new MemoryStore();
  let journal: Recorder | undefined;
  const restart = async () => {
    journal?.abandon();
    const next = new Recorder(store, { config: rig.service.config, log: pino({ level: 'silent' }) });
    journal = next;
    const observe = (notice) => void [rig.notices.push(notice), next.observe(notice)];
    next.attach((await rig.recreate({ archive: next, observe })).engine);
    await rig.start();
  };
  await restart();
  await rig.until(() => String(counts()) === '6,6');
  const [order] = exchange.openOrders(eth);
  exchange.forceFill(order.id, order.size);
  await rig.advance(2000);
  const { position } = rig.status('eth');
  expect(Number(position)).not.toBe(0);
  if (end === 'stop') await rig.stop();
  else rig.crash(false);
  await journal?.flush();
  return { ...desk, restart, position };
}

const FAULTS = { delisted: delist, malformed: spoilRules };

describe.each(SIM_KINDS)('a start on %s', (kind) => {
  it.each(['delisted', 'malformed'])(
    'holds a %s market with its position, quotes the other, and recovers',
    async (fault) => {
      const { rig, eth, counts, restart, position } = await afterARun(kind, 'stop');
      FAULTS[fault](rig, eth);
      await restart();
      await rig.until(() => counts()[1] === 6);
      expect([counts()[0], rig.service.ready]).toEqual([0, true]);
      expect(rig.service.held).toMatchObject([{ market: { id: 'eth' }, lastRun: { ledger: { position } } }]);

      rig.network.onMessage = undefined;
      await rig.until(() => counts()[0] === 6);
      expect([rig.service.held, rig.status('eth').position]).toEqual([[], position]);
    },
  );

  it('holds a malformed market that a reload adds, but refuses a misspelt one', async () => {
    const { rig, counts } = await createTwoMarkets(kind);
    const eth = rig.document.markets.shift();
    await rig.recreate();
    await rig.start();
    spoilRules(rig);
    const add = (market) => rig.reload(({ markets }) => markets.push(market));
    expect(await add({ ...eth, symbol: 'NOPE' })).toMatchObject({ kind: 'refused' });
    expect(await add(eth)).toMatchObject({ kind: 'applied' });
    await rig.until(() => String(counts()) === '0,6');
    rig.network.onMessage = undefined;
    await rig.until(() => String(counts()) === '6,6');
  });
});

describe.each(SIM_KINDS)('a start after a crash on %s', (kind) => {
  it.each(['delisted', 'malformed'])(
    'cancels our orders on a %s market, and books its fill once the rules are back',
    async (fault) => {
      const { rig, exchange, eth, counts, restart } = await afterARun(kind, 'crash');
      const manual = exchange.placeManual(eth, 'buy', '2000', '1');
      const [order] = exchange.openOrders(eth);
      exchange.forceFill(order.id, order.size);
      expect(counts()[0]).toBeGreaterThan(0);
      FAULTS[fault](rig, eth);
      await restart();
      await rig.advance(3000);
      expect(exchange.openOrders(eth)).toEqual([manual]);
      await rig.until(() => counts()[1] === 6);
      expect(await rig.stop()).toBe(true);

      rig.network.onMessage = undefined;
      await restart();
      await rig.until(() => String(counts()) === '6,6');
      expect(rig.noticesOf('fill')).toHaveLength(2);
      expect([rig.status('eth').position, rig.sim().counters.rateLimited]).toEqual([
        exchange.position(eth),
        0,
      ]);
    },
  );
});

it("leaves a market's new orders alone when its rules come back soon after a crash", async () => {
  // Bitget's requests can land for 31 s, so the last run's orders are still being looked for.
  const { rig, exchange, eth, counts, restart } = await afterARun('bitget', 'crash');
  spoilRules(rig);
  await restart();
  rig.network.onMessage = undefined;
  await rig.advance(3000);
  await rig.until(() => String(counts()) === '6,6');
  const quotes = exchange.openOrders(eth).map(({ id }) => id);
  await rig.advance(5000);
  expect(exchange.openOrders(eth).map(({ id }) => id)).toEqual(quotes);
});

describe('a shutdown after a crash', () => {
  it.each(['delisted', 'malformed'])('waits until a %s market is clear', async (fault) => {
    const { rig, eth, counts, restart } = await afterARun('bitget', 'crash');
    FAULTS[fault](rig, eth);
    await restart();
    const askedAtMs = Date.now();
    expect([await rig.stop(), counts()]).toEqual([true, [0, 0]]);
    expect(Date.now() - askedAtMs).toBeLessThan(10_000);
  });

  it('does not call the venue clear while the cancels on such a market fail', async () => {
    const { rig, eth, counts, restart } = await afterARun('bitget', 'crash');
    spoilRules(rig);
    const spoil = rig.network.onMessage;
    rig.network.onMessage = (message) =>
      message.connection.request?.path.includes('cancel') && message.data.includes(eth)
        ? withhold(message)
        : spoil(message);
    await restart();
    expect([await rig.stop(), counts()]).toEqual([false, [6, 0]]);
  });

  it('clears the sound market when a misspelt one fails the start', async () => {
    const { rig, counts, restart } = await afterARun('bitget', 'crash');
    rig.document.markets.push({ ...rig.document.markets[0], id: 'typo', symbol: 'NOPE' });
    await expect(restart()).rejects.toThrow('NOPE');
    expect([await rig.stop(), counts()]).toEqual([true, [0, 0]]);
  });
});

describe.each(SIM_KINDS)('cancel-all on %s', (kind) => {
  it.each(['delisted', 'malformed'])('clears a %s market, and the other one', async (fault) => {
    const { rig, eth, counts } = await createTwoMarkets(kind);
    await rig.start();
    await rig.until(() => String(counts()) === '6,6');
    rig.crash(false);
    FAULTS[fault](rig, eth);
    const parts = {
      network: rig.network.client('sweeper'),
      log: pino({ level: 'silent' }),
      signal: new AbortController().signal,
    };
    const sweeps = await rig.settle(sweepAll(targetsOf(rig.service.config), parts));
    // Without a journal, a symbol that is not listed may be a misspelling of the one that has orders.
    const verdict = fault === 'delisted' ? { clear: false, unchecked: [eth] } : { clear: true };
    expect([sweeps, counts()]).toMatchObject([[verdict], [0, 0]]);

    const hasTraded = async (_: string, symbol: string) => symbol === eth;
    const [known] = await rig.settle(sweepAll(targetsOf(rig.service.config), { ...parts, hasTraded }));
    expect(known.clear).toBe(true);
  });
});

describe.each(SIM_KINDS)('a symbol whose book %s stops sending', (kind) => {
  it('costs the other market its connection once at most, and quotes again when the book is back', async () => {
    const { rig, eth, counts } = await createTwoMarkets(kind);
    const onReconnect = vi.fn();
    await rig.recreate({ onReconnect });
    await rig.start();
    await rig.until(() => String(counts()) === '6,6');
    rig.network.onMessage = (message) =>
      message.direction === 'to-client' && BOOK_DATA.test(message.data) && message.data.includes(eth)
        ? withhold(message)
        : undefined;
    rig.setMid(2501);
    await rig.advance(60_000);
    expect(onReconnect.mock.calls.length).toBeLessThanOrEqual(1);
    expect(counts()).toEqual([0, 6]);

    rig.network.onMessage = undefined;
    await rig.until(() => String(counts()) === '6,6', 120_000);
  });
});
