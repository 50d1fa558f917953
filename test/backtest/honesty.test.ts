import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { addLatencies } from '../../src/backtest/model-venue/latency.js';
import { Blocks, meanInterval, totalInterval } from '../../src/backtest/score/blocks.js';
import { verdict } from '../../src/backtest/sweep/verdict.js';
import { textReport } from '../../src/cli/text/backtest.js';
import { zip } from '../recordings/zip.js';
import { scratchFolder } from '../support/scratch-folder.js';
import {
  configText,
  LADDER,
  type Print,
  type Quote,
  quotesFile,
  runOn,
  START_MS,
  tradesFile,
} from './desk.js';

const instrument = { tick: 0.01, lot: 0.001, makerFeeBps: 0, takerFeeBps: 5 };
const config = configText({ instrument, symbol: 'ETHUSD' });
const steady = (...timesMs: number[]) => quotesFile(timesMs.map((atMs) => [atMs, 1999.99, 2000.01]));
const notesOf = async (files: string[]) => (await runOn(config, files)).result.notes.join('\n');

describe('delays', () => {
  /** The price falls at 1 s, and a seller reaches our old bid 50 ms later. */
  function race(lagsMs: number[]) {
    const quotes = readFileSync(
      quotesFile([
        [0, 1999.99, 2000.01],
        [1000, 1998.49, 1998.51],
      ]),
      'utf8',
    );
    const late = quotes.replace(
      /(\d{16}),\d{16}/g,
      (_, micros) => `${micros},${+micros + 1000 * (lagsMs.shift() ?? 0)}`,
    );
    const trades = `timestamp,side,price,amount\n${START_MS + 1050},sell,1997.5,1`;
    const { save } = scratchFolder();
    return [save('quotes.csv', late), save('trades.csv', trades)];
  }

  it('shows the bot each event when it was recorded to arrive, less the skew of the clock', async () => {
    expect((await runOn(config, race([-1270, -1241]))).result.fills).toBe(0);
    expect((await runOn(config, race([5000, 5000]))).result.fills).toBe(0);
    const { result } = await runOn(config, race([-1270, -1240]));
    expect(result).toMatchObject({ fills: 1, markets: [{ feedDelayMs: 15 }] });
    expect((await runOn(config, race([0, 500]), 20, { feedDelay: false })).result.fills).toBe(0);
  });

  it('takes a round trip for each venue', async () => {
    const run = (text: string) => runOn(config, race([]), 20, addLatencies(text, { latencyMs: 20 }));
    expect((await run('main=50')).result).toMatchObject({ fills: 1, venues: [{ latencyMs: 50 }] });
    expect((await run('90,main=49,other=90')).result.fills).toBe(0);
    await expect(run('mian=5')).rejects.toThrow('mian, which is not a venue');
  });
});

describe('a change of size alone', () => {
  it.each([
    [5.1, 1998],
    [15, 1998.99],
  ])('moves a quote that leans on the imbalance if it is large: a bid size of %d', async (size, bid) => {
    const header = 'timestamp,bid_amount,bid_price,ask_price,ask_amount';
    const rows = [
      [0, 5],
      [1010, size],
      [1040, size],
    ].map(([atMs = 0, shown]) => `${START_MS + atMs},${shown},1999.99,2000.01,5`);
    const file = scratchFolder().save('quotes.csv', [header, ...rows].join('\n'));
    const { traces } = await runOn(configText({ instrument, fairPrice: { imbalanceBps: 10 } }), [file]);
    expect(traces[0]?.samples.at(-1)?.bid).toBe(bid);
  });
});

describe('a result', () => {
  it('prices the closing of the position, and warns of a large share of the tape', async () => {
    const { result } = await runOn(config, [steady(0, 2000), tradesFile([[1000, 'sell', 1997, 4]])]);
    // Selling 1 at 1999.99 gives up 0.01 against the mid, and pays 5 bps.
    expect(result).toMatchObject({ pnl: '2', closingCost: '1.009995', markets: [{ tapeShare: 0.25 }] });
    expect(result.notes.join()).toContain('25% of the volume on the tape');
    expect(await notesOf([steady(0, 2000), tradesFile([[1000, 'sell', 1997, 10]])])).toBe('');
  });

  it.each([
    ['5', /^1.01 /],
    ['0.4', /^at least 1.01 /],
  ])(
    'words the cost to close alike for the market and the total, with %s on the book',
    async (shown, cost) => {
      const rows = [0, 2000].map((atMs) => `${START_MS + atMs},${shown},1999.99,2000.01,5`);
      const header = 'timestamp,bid_amount,bid_price,ask_price,ask_amount';
      const quotes = scratchFolder().save('quotes.csv', [header, ...rows].join('\n'));
      const { result } = await runOn(config, [quotes, tradesFile([[1000, 'sell', 1997, 4]])]);
      const printed = textReport(result).match(/(?<=Cost to close +)\S.*/g);
      expect(printed).toEqual([expect.stringMatching(cost), expect.stringMatching(cost)]);
    },
  );

  it('is refused if the strategy threw and never quoted, but not if it threw later', async () => {
    const throwing = (when: string) => {
      const quote = `(c) => { if (${when}) throw new Error('boom'); return { bids: [{ price: 1999, size: 1 }], asks: [] }; }`;
      const module = scratchFolder().save(
        'own.mjs',
        `export default { name: 'own', create: () => ({ quote: ${quote} }) };`,
      );
      return runOn(configText({ instrument, strategy: { module } }), [steady(0, 3000)]);
    };
    await expect(throwing('true')).rejects.toThrow(/never quoted.*boom/);
    expect((await throwing(`c.nowMs > ${START_MS + 500}`)).result.notes[0]).toContain('boom');
  });

  it('is the same from Binance zips, even where a file falls out of order far from its start', async () => {
    const quotes = Array.from(
      { length: 5000 },
      (_, row): Quote => [row * 2, 1999 + (row >> 10), 2000 + (row >> 10)],
    );
    const rows = quotes.map(
      ([atMs, bid, ask], id) => `${id},${bid},5,${ask},5,${START_MS + atMs},${START_MS + atMs}`,
    );
    const mixed = rows.splice(3600).map((_, index, tail) => tail[(index >> 1) + (index % 2) * 700]);
    const { folder, save } = scratchFolder();
    save('ETHUSD-bookTicker-2026-01-01.zip', zip({ 'a.csv': [...rows, ...mixed].join('\n') }));
    save('ETHUSD-aggTrades-2026-01-01.zip', zip({ 'a.csv': `1,1990,30,1,1,${START_MS + 9000},true` }));
    const tardis = await runOn(config, [quotesFile(quotes), tradesFile([[9000, 'sell', 1990, 30]])], 20, {
      feedDelay: false,
    });
    expect(tardis.result.fills).toBe(1);
    expect((await runOn(config, [folder])).result).toEqual(tardis.result);
  });
});

describe('files that do not fit together', () => {
  const quotes = Array.from(
    { length: 60 },
    (_, row): Quote => [row * 700, 2000 + (row % 4) / 10, 2000.01 + (row % 4) / 10],
  );
  const prints = quotes.map(
    ([atMs, bid, ask], row): Print => (row % 3 ? [atMs + 5, 'buy', ask, 1] : [atMs + 5, 'sell', bid, 1]),
  );

  it.each<[RegExp, (print: Print) => Print]>([
    [/^$/, (print) => print],
    [/trade times are cut to whole seconds/, ([atMs, ...rest]) => [atMs - (atMs % 1000), ...rest]],
    [/seem shifted against each other/, ([atMs, ...rest]) => [atMs + 1400, ...rest]],
    [/100% of the trades fall where the data has no book/, ([atMs, ...rest]) => [atMs - 100_000, ...rest]],
    [/swap buy and sell/, ([atMs, side, ...rest]) => [atMs, side === 'buy' ? 'sell' : 'buy', ...rest]],
    [/5.0 bps above the book.*spot and futures/, ([atMs, side, price]) => [atMs, side, price + 1, 1]],
    [/different units/, ([atMs, side, price]) => [atMs, side, price, 1000]],
  ])('are warned of: %s', async (warning, spoil) => {
    expect(await notesOf([quotesFile(quotes), tradesFile(prints.map(spoil))])).toMatch(warning);
  });
});

describe('funding', () => {
  function ticker(
    rows: [atMs: number, dueMs: number | '', rate: number | '', mark: number | ''][],
    symbol = 'ETHUSD',
  ) {
    const lines = rows.map(
      ([atMs, dueMs, rate, mark]) =>
        `${symbol},${START_MS + atMs},${dueMs === '' ? '' : START_MS + dueMs},${rate},1,${mark}`,
    );
    const header = 'symbol,timestamp,funding_timestamp,funding_rate,predicted_funding_rate,mark_price';
    return scratchFolder().save('ticker.csv', [header, ...lines].join('\n'));
  }
  const bought = () => [steady(0, 9000), tradesFile([[1000, 'sell', 1997, 40]])];

  it('is charged once for each due time, at the last rate and mark before it, and only within the run', async () => {
    const rates = ticker([
      [-9000, -5000, 0.5, 2000],
      [500, 3000, 0.009, 2000],
      [2000, '', 0.001, 2010],
      [2500, 3000, '', ''],
      [3100, 3000, 0.002, 2020],
      [3200, 6000, -1e-4, 2030],
      [6500, 20_000, 0.5, 2000],
      [90_000, 99_000, 0.5, 2000],
    ]);
    const { result } = await runOn(config, [...bought(), rates]);
    // Long 1: it pays 2010 * 0.001, and receives 2030 * 0.0001.
    expect(result).toMatchObject({
      pnl: '2',
      funding: '-1.807',
      totalPnl: '0.193',
      durationMs: 9000,
      notes: [],
    });
    expect(result.leftOut.join()).not.toContain('Funding');
  });

  it('counts toward the loss limits', async () => {
    const limited = configText({ instrument, risk: { maxPosition: 9, maxDailyLoss: 5 } });
    const notes = async (rate: number) =>
      (await runOn(limited, [...bought(), ticker([[0, 3000, rate, 2000]])])).result.notes.join();
    expect(await notes(0.01)).toContain('eth halted at 2026-01-01T00:00:03');
    expect(await notes(0.001)).not.toContain('halted');
  });

  it('reaches a strategy with the mark price, and no sooner than its row', async () => {
    const quote = '(c) => ({ bids: c.funding?.rate > 0 ? [{ price: c.markPrice, size: 1 }] : [], asks: [] })';
    const module = scratchFolder().save(
      'own.mjs',
      `export default { name: 'own', create: () => ({ quote: ${quote} }) };`,
    );
    const rates = ticker([
      [0, 90_000, -0.001, 1998],
      [4500, 90_000, 0.001, 1999],
    ]);
    const { result, traces } = await runOn(configText({ instrument, strategy: { module } }), [
      steady(0, 9000),
      rates,
    ]);
    expect(traces[0]?.samples.at(-1)?.bid).toBe(1999);
    expect(result.markets[0]?.timeInMarket).toBeGreaterThan(0.35);
    expect(result.markets[0]?.timeInMarket).toBeLessThan(0.5);
  });

  it('is in the base asset on an inverse contract', async () => {
    const inverse = configText({
      instrument: { ...instrument, kind: 'inverse' },
      strategy: { ...LADDER, size: 10 },
    });
    const { result } = await runOn(inverse, [...bought(), ticker([[0, 3000, 0.001, 2000]])]);
    expect(result.funding).toBe('-0.000005');
  });

  it('is unknown without rates, and the result says so', async () => {
    const { result } = await runOn(config, bought());
    expect(result).toMatchObject({ funding: null, totalPnl: '2' });
    expect(result.leftOut[0]).toContain('Funding is not charged on eth');
    expect(await notesOf([...bought(), ticker([[0, '', 0.001, 2000]])])).toContain('no funding_timestamp');
    expect(await notesOf([...bought(), ticker([[1e8, 2e8, 0.001, 2000]])])).toContain(
      'funding may be missed',
    );
  });
});

describe('intervals', () => {
  it("follow Student's t over blocks, and are withheld on too few", () => {
    // The mean is 3 and its standard error 0.7071. With four degrees of freedom t is 2.776.
    expect(totalInterval([1, 2, 3, 4, 5])?.[1]).toBeCloseTo(5 * (3 + 2.776 * Math.SQRT1_2), 1);
    expect(meanInterval([2, 4, 0, 6, 8, 10], [2, 2, 0, 2, 2, 2])?.[0]).toBeCloseTo(
      3 - 2.776 * Math.SQRT1_2,
      1,
    );
    expect(totalInterval([1, 2, 3, 4, 0, 0])).toBeNull();
  });

  it('lengthen their blocks as the run grows', () => {
    const blocks = new Blocks(0);
    for (let minute = 0; minute < 100; minute++) blocks.add(minute * 60_000, 1);
    expect(blocks.sums).toEqual(Array(25).fill(4));
  });

  it('rank a sweep only on a lead beyond the noise, over ten minutes or more', () => {
    const part = (...blocks: number[]) => ({ blocks }) as Parameters<typeof verdict>[0];
    const second = part(-90, 50, 0, 70, -40, 10);
    const clear = part(-88, 53, 2, 73, -38, 13);
    expect(verdict(clear, second, 600_000).warning).toBeUndefined();
    expect(verdict(clear, second, 599_000).warning).toContain('too short to rank');
    expect(verdict(part(-99, 70, -5, 80, -45, 19), second, 600_000).warning).toContain('within the noise');
  });
});
