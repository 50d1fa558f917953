import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ProgressBar } from '../../src/backtest/progress.js';
import { htmlReport } from '../../src/backtest/report/html.js';
import { sweep } from '../../src/backtest/sweep/sweep.js';
import { Random } from '../../src/sim/random.js';
import { runCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { configText, LADDER, type Print, type Quote, quotesFile, runOn, tradesFile } from './desk.js';

const RULES = { tick: 0.01, lot: 0.001, makerFeeBps: 1.5 };

function story() {
  return [
    quotesFile([
      [0, 1999.99, 2000.01],
      [2500, 2000.99, 2001.01],
      [10_000, 2000.49, 2000.52],
    ]),
    tradesFile([
      [1000, 'sell', 1997, 0.3],
      [2000, 'sell', 1997.5, 4],
      [4000, 'buy', 2004, 0.7],
    ]),
  ];
}

describe('a backtest', () => {
  it('agrees to the last digit with a ledger worked out separately', async () => {
    const { result } = await runOn(configText({ instrument: RULES }), story());

    // The bid is 1998 around 2000. It buys 0.3, is refilled, and buys 1. The ask around 2001 is 2003.001,
    // rounded up to 2003.01, and sells 0.7. The last mid is 2000.505.
    //   cash      -599.4 - 1998 + 1402.107              = -1195.293
    //   held      0.6 * 2000.505                        =  1200.303
    //   fees      (599.4 + 1998 + 1402.107) * 0.00015   =  0.59992605
    //   realised  0.7 * (2003.01 - 1998)                =  3.507
    expect(result).toMatchObject({
      events: 6,
      fills: 3,
      position: '0.6',
      fees: '0.59992605',
      pnl: '4.41007395',
    });
    const [market] = result.markets;
    expect(market).toMatchObject({ realised: '3.507', unrealised: '1.503', bought: '1.3', sold: '0.7' });
    expect(market?.inventory).toEqual({ min: '0', max: '1.3', meanAbsolute: (0.3 + 1.3 * 2 + 0.6 * 6) / 10 });
    // The only fall is the last move of the mid, 0.495, on 0.6.
    expect(result.maxDrawdown).toBe(0.297);
    expect(market?.timeInMarket).toBe(0.998);

    const sale = (0.7 * (2003.01 - 2001)) / 2003.01;
    const [oneSecond, fiveSeconds, thirtySeconds] = market?.markouts ?? [];
    expect(oneSecond?.bps).toBeCloseTo((((0.3 * 2 + 1 * 3) / 1998 + sale) / 2) * 1e4, 5);
    expect(fiveSeconds?.bps).toBeCloseTo((((1.3 * 3) / 1998 + sale) / 2) * 1e4, 5);
    expect(thirtySeconds).toMatchObject({ bps: null, fills: 0 });
  });

  it('books an inverse contract in the base asset, with the kind, grid and fee it inferred', async () => {
    const quotes: Quote[] = [
      [0, 5004.5, 5006, 30],
      [2000, 6249.5, 6250.5, 20],
    ];
    const files = [
      quotesFile(quotes, 'BTC-PERPETUAL'),
      tradesFile([[1000, 'sell', 4999, 500]], 'BTC-PERPETUAL'),
    ];
    const market = { strategy: { ...LADDER, size: 100, ask: { levels: 0 } }, options: { makerFeeBps: -1 } };
    const { result } = await runOn(configText(market, [], 'deribit'), files);

    // 100 USD bought at 5000 is 0.02 BTC, and at 6250 it is 0.016. The rebate is 0.02 * 0.0001.
    expect(result).toMatchObject({ position: '100', pnl: '0.004002', currency: 'BTC' });
    expect(result.markets[0]?.instrument).toMatchObject({ kind: 'inverse', tick: '0.5', lot: '10' });
    expect(result.markets[0]?.inferred).toContain('tick');
  });

  it("charges a Deribit option's fee on its underlying", async () => {
    const symbol = 'BTC-25DEC26-90000-C';
    const files = [quotesFile([[0, 0.0795, 0.0805]], symbol), tradesFile([[1000, 'sell', 0.07, 5]], symbol)];
    const { result } = await runOn(configText({ symbol }, [], 'deribit'), files);
    expect(result).toMatchObject({ position: '1', fees: '0.0003', currency: 'BTC' });
  });

  it('leaves a stale quote to be hit for as long as the latency', async () => {
    const quotes = quotesFile([
      [0, 1999.99, 2000.01],
      [1000, 1998.49, 1998.51],
    ]);
    const files = [quotes, tradesFile([[1030, 'sell', 1997.5, 1]])];
    const config = configText({ instrument: RULES });
    expect((await runOn(config, files, 29)).result.fills).toBe(0);
    expect((await runOn(config, files, 30)).result.fills).toBe(1);
  });

  it('hedges on another market, which takes its own data by symbol', async () => {
    const hedge = {
      id: 'hedge',
      venue: 'other',
      symbol: 'ETHUSDT',
      instrument: RULES,
      risk: { maxPosition: 9 },
    };
    const config = configText({ instrument: RULES, hedge: { market: 'hedge', maxUnhedged: 2 } }, [hedge]);
    const others = [quotesFile([[0, 2000, 2001]], 'ETHUSDT'), quotesFile([[0, 1, 2]], 'UNUSED')];
    const { result } = await runOn(config, [...story(), ...others]);

    // It sells 1.3 at 2000 and buys 0.7 at 2001, paying 6 bps on 4000.7, and marks -0.6 at 2000.5.
    expect(result.markets[1]).toMatchObject({ position: '-0.6', takerFills: 3, pnl: '-3.40042' });
    expect(result).toMatchObject({ position: '0', pnl: '1.00965395' });
    expect(result.notes.join()).toContain('skipped: 1');
  });

  it("runs a user's strategy when only a size changes, even one named like a built-in", async () => {
    const module = scratchFolder().save(
      'own.mjs',
      `export default { name: 'ladder', create: () => ({ quote: (context) => ({
        bids: context.levels('bid', 1)[0][1] > 5 ? [{ price: 1999, size: 1 }] : [], asks: [] }) }) };`,
    );
    const quotes = quotesFile([
      [0, 1999, 2001, 5],
      [1005, 1999, 2001, 6],
    ]);
    const files = [quotes, tradesFile([[1026, 'sell', 1998, 1]])];
    expect((await runOn(configText({ strategy: { module } }), files)).result.position).toBe('1');
  });

  it('pulls its quotes in a gap, and skips a long one', async () => {
    const yearMs = 365 * 86_400_000;
    const quotes = quotesFile([
      [0, 1999.99, 2000.01],
      [yearMs, 1999.99, 2000.01],
    ]);
    const prints = tradesFile([
      [50_000, 'sell', 1990, 0.1],
      [90_000, 'sell', 1990, 0.2],
    ]);
    const { result } = await runOn(configText({ instrument: RULES }), [quotes, prints]);
    expect(result.position).toBe('0.1');
    expect(result.notes[0]).toContain('no data from 2026-01-01T00:01:30.000Z to 2027');
    expect(result.markets[0]?.holds['stale-book']).toBeGreaterThan(0.99);
  });

  it('says when and why a market halted', async () => {
    const config = configText({ instrument: RULES, risk: { maxPosition: 9, maxDrawdown: 0.1 } });
    const files = [...story(), quotesFile([[13_000, 2000.49, 2000.52]])];
    expect((await runOn(config, files)).result.notes[0]).toMatch(/^eth halted at 2026-01-01T00:00:11/);
  });

  it.each(['finery', 'bitget', 'pacifica', 'deribit'])(
    "repeats itself, and stays within %s's limits on a wild market",
    async (type) => {
      const random = new Random(7);
      const quotes: Quote[] = [];
      const prints: Print[] = [];
      for (let atMs = 0, mid = 2000; atMs < 10_000; atMs += 25) {
        mid += random.integer(-1, 1);
        quotes.push([atMs, mid - 0.5, mid + 0.5, 1]);
        const sign = random.pick([-1, 1]);
        prints.push([atMs + 5, sign > 0 ? 'buy' : 'sell', mid + sign * random.integer(1, 3), 0.3]);
      }
      const files = [quotesFile(quotes), tradesFile(prints)];
      const config = configText(
        { strategy: { ...LADDER, levels: 3, stepBps: 5 }, risk: { maxPosition: 4 } },
        [],
        type,
      );
      const { result } = await runOn(config, files);

      expect((await runOn(config, files.toReversed())).result).toEqual(result);
      expect(result.fills).toBeGreaterThan(3);
      const { min, max } = result.markets[0]?.inventory ?? {};
      expect(Math.max(-Number(min), Number(max))).toBeLessThanOrEqual(4);
      expect(Math.max(...Object.values(result.venues[0]?.limitsUsed ?? { none: 2 }))).toBeLessThanOrEqual(1);
    },
  );

  it('tells two venues with one symbol apart by the exchange column, or gives both the one recording', async () => {
    const config = configText({}, [{ id: 'twin', venue: 'other', symbol: 'ETHUSD' }]);
    const recorded = (venue: string, bid: number) => {
      const text = readFileSync(quotesFile([0, 5000].map((atMs) => [atMs, bid, bid + 2])), 'utf8');
      return scratchFolder().save('quotes.csv', text.replace(/^x,/gm, `${venue},`));
    };
    const marks = async (...files: string[]) =>
      (await runOn(config, files)).result.markets.map(({ mark }) => mark);
    expect(await marks(recorded('other', 2999), recorded('main', 1999))).toEqual([2000, 3000]);
    expect(await marks(recorded('other', 2999), recorded('x', 1999))).toEqual([2000, 3000]);
    expect(await marks(recorded('other', 2999))).toEqual([3000, 3000]);
  });

  it.each([
    [/never shows both a bid and an ask/, () => story().slice(1)],
    [/no rows below the header/, () => [quotesFile([])]],
    [/same symbol over the same time/, () => [...story(), ...story()]],
    [/is on ETH-USD, and the data has A, B/, () => ['A', 'B'].map((name) => quotesFile([[0, 1, 2]], name))],
  ])('refuses data that it cannot use: %s', async (message, files) => {
    await expect(runOn(configText(), files())).rejects.toThrow(message);
  });
});

describe('a sweep', () => {
  const options = () => ({
    ...{ configFile: 'bot.yaml', configText: configText({ instrument: RULES }), files: story() },
    ...{ latencyMs: 20, holdOut: 0.7, jobs: 1 },
  });

  it('ranks on the tuned part alone, and shows the held-out part beside it', async () => {
    const { result } = await sweep({
      ...options(),
      sweeps: ['offsetBps=30,10', 'markets.eth.strategy.size=1'],
    });
    // Up to 3 s: 1.3 bought at 1998 and marked at 2001, less 0.38961 of fees.
    expect(result.sweep?.rows).toMatchObject([
      {
        settings: { offsetBps: '10' },
        tuned: { pnl: '3.51039', fills: 2 },
        heldOut: { pnl: '0.89968395', fills: 1 },
      },
      { settings: { offsetBps: '30' }, tuned: { pnl: '0' } },
    ]);
    expect(result.pnl).toBe('4.41007395');
  });

  it.each([
    ['strategy.ofsetBps=1,2', /did you mean offsetBps/],
    ['markets[0].risk.maxPosition=1,-2', /maxPosition=-2 from --sweep/],
    ['markets[3].strategy.size=1', /name a market/],
    ['latencyMs=soon', /not a round trip/],
    ['offsetBps', /write a key and its values/],
    ['offsetBps=1,2 strategy.offsetBps=3,4', /change the same setting/],
  ])('refuses %s', async (sweeps, message) => {
    await expect(sweep({ ...options(), sweeps: sweeps.split(' ') })).rejects.toThrow(message);
  });

  it('gives the same result from the command, on two threads, with a page of charts', async () => {
    const { folder, save } = scratchFolder();
    const { configText: text, files } = options();
    const page = `${folder}/report.html`;
    const sweeps = ['offsetBps=5,10', 'latencyMs=1,50'];
    const { code, stdout, stderr } = await runCli([
      ...['backtest', '-c', save('bot.yaml', text), '--data', ...files, '--json', '--html', page],
      ...['--hold-out', '0.7', '--jobs', '2', ...sweeps.flatMap((one) => ['--sweep', one])],
    ]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(JSON.parse(stdout)).toEqual((await sweep({ ...options(), sweeps })).result);
    expect(readFileSync(page, 'utf8').match(/<svg /g)).toHaveLength(3);
  });
});

describe('the output', () => {
  it('makes a page that loads nothing, and escapes what the data says', async () => {
    const page = htmlReport(await runOn(configText(), [quotesFile([[0, 1, 2]], '<script>')]));
    expect(page).not.toMatch(/<script|src=|href=|url\(|NaN|undefined|Infinity/i);
  });

  it.each([
    [true, `\r[${'#'.repeat(15)}${'-'.repeat(15)}] 50%\r\u001b[K`],
    [false, ''],
  ])('draws progress only on a terminal (%s)', (isTTY, expected) => {
    const written: string[] = [];
    const bar = new ProgressBar({ isTTY, write: (text) => written.push(text) });
    bar.update(500, 1000);
    bar.update(501, 1000);
    bar.clear();
    expect(written.join('')).toBe(expected);
  });
});
