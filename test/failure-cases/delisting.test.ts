import { describe, expect, it, vi } from 'vitest';
import { SIM_KINDS } from '../../src/sim/catalog.js';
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
