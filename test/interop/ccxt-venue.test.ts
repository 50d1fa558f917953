import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { SIMS, venueBlock } from '../../src/sim/catalog.js';
import { hostOnLoopback } from '../../src/sim/loopback.js';
import { GeneratedMarket } from '../../src/sim/market/generator.js';
import { type CliProcess, startCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { frames, HAS_FRAMES, startBinance } from './support/binance.js';
import { NO_TAKERS, resting, until } from './support/processes.js';
import { PROXIES, PROXY_EXIT, startProxy } from './support/proxies.js';

/** Near the recorded prices, and far enough from them to tell which of the two a quote follows. */
const LOCAL_PRICE = 2684;

async function simulate(kind: 'bitget' | 'pacifica') {
  const sim = SIMS[kind].create({ liftLimits: true });
  const host = await hostOnLoopback(sim.server, {});
  const settings = { ...NO_TAKERS, updatesPerSecond: 4, startPrice: LOCAL_PRICE, volatilityBps: 0 };
  const generator = new GeneratedMarket(sim.exchange, sim.symbol, settings);
  onTestFinished(async () => {
    generator.stop();
    sim.close();
    await host.close();
  });
  return { sim, block: venueBlock(sim, host.hostAndPort) };
}

/** The example config on loopback, with one more market that does not read the leader. */
async function createDesk() {
  const { folder, save } = scratchFolder();
  const [binance, led, other] = await Promise.all([startBinance(), simulate('bitget'), simulate('pacifica')]);
  const config = parse(readFileSync('config/led-by-binance.yaml', 'utf8'));
  Object.assign(config, { dataDir: 'data', http: { port: 0 } });
  Object.assign(config.venues, { bitget: led.block, pacifica: other.block });
  config.venues.binance.endpoints = binance.endpoints;
  const [lead, eth] = config.markets;
  config.markets.push({ ...eth, id: 'other', venue: 'pacifica', symbol: other.sim.symbol, fairPrice: {} });

  const escapes = save('escapes.txt', '');
  onTestFinished(() => expect(readFileSync(escapes, 'utf8')).toBe(''));
  const guard = resolve('test/interop/support/loopback-only.cjs');
  const env = { NODE_OPTIONS: `--require "${guard}"`, ESCAPES_FILE: escapes };
  const file = () => save('bot.yaml', stringify(config));
  const start = (...command: string[]) => startCli([...command, '-c', file()], { env });
  const counts = () => `${resting(led.sim).length} ${resting(other.sim).length}`;
  return { folder, binance, config, lead, eth, led: led.sim, env, file, start, counts };
}

function readerOf({ child }: CliProcess): number {
  return Number(execFileSync('pgrep', ['-P', String(child.pid)], { encoding: 'utf8' }));
}

/** A process that has ended may linger as a zombie, which has no command line. */
function isRunning(pid: number): boolean {
  try {
    return readFileSync(`/proc/${pid}/cmdline`).length > 0;
  } catch {
    return false;
  }
}

function recorded(folder: string, kind: string): string[][] {
  const name = readdirSync(folder).find((one) => one.includes(kind)) ?? kind;
  const lines = gunzipSync(readFileSync(join(folder, name)))
    .toString()
    .trim()
    .split('\n');
  return lines.slice(1).map((line) => line.split(','));
}

describe.runIf(HAS_FRAMES)('a ccxt venue, on frames recorded from Binance', () => {
  it('leads a market, which alone holds while the feed stalls, drops or crashes', async () => {
    const { binance, led, eth, start, counts } = await createDesk();
    eth.fairPrice = { market: 'lead' };
    binance.play();
    const bot = start('run');
    await until(bot, () => counts() === '6 6');
    // Around the venue's own price, the best bid would be above 2682.9.
    const bids = resting(led).filter(({ side }) => side === 'buy');
    expect(Math.max(...bids.map(({ price }) => Number(price) / 100))).toBeCloseTo(2680.5, -0.5);

    binance.stall();
    await until(bot, () => counts() === '0 6', 5000);
    binance.play();
    await until(bot, () => counts() === '6 6');

    for (const fail of [binance.dropConnections, () => process.kill(readerOf(bot), 'SIGKILL')]) {
      fail();
      await until(bot, () => counts().startsWith('0'), 5000);
      expect(counts()).toBe('0 6');
      await until(bot, () => counts() === '6 6');
    }

    const reader = readerOf(bot);
    process.kill(reader, 'SIGSTOP');
    expect((await bot.kill('SIGTERM')).code).toBe(0);
    expect([counts(), isRunning(reader)]).toEqual(['0 0', false]);
  });

  it('replaces a reader that hangs', async () => {
    const { binance, start, counts } = await createDesk();
    binance.play();
    const bot = start('run');
    await until(bot, () => counts() === '6 6');
    const hung = readerOf(bot);
    process.kill(hung, 'SIGSTOP');
    await until(bot, () => counts() === '0 6', 5000);
    await until(bot, () => counts() === '6 6', 60_000);
    expect(isRunning(hung)).toBe(false);
  });

  it('keeps quoting on a quiet book that the exchange confirms', async () => {
    const { binance, start, counts } = await createDesk();
    const [ticker] = frames('bookTicker');
    binance.state.book = { lastUpdateId: 1, bids: [[ticker.b, ticker.B]], asks: [[ticker.a, ticker.A]] };
    const bot = start('run');
    await until(bot, () => binance.isSubscribed('bookTicker'));
    binance.send('bookTicker', ticker);
    await until(bot, () => binance.visits.filter(({ path }) => path.includes('/depth')).length >= 3);
    expect(counts()).toBe('6 6');

    const reader = readerOf(bot);
    await bot.kill('SIGKILL');
    await until(bot, () => !isRunning(reader));
  });

  it('holds up neither the start, the shutdown nor cancel-all while the exchange does not answer', async () => {
    const { binance, start, counts } = await createDesk();
    binance.state.answers = false;
    const first = start('run');
    await until(first, () => counts() === '0 6' && binance.visits.length > 0);
    expect((await first.kill('SIGTERM')).code).toBe(0);
    binance.visits.length = 0;
    expect((await start('cancel-all').exited).code).toBe(0);
    expect(binance.visits).toEqual([]);

    const second = start('run');
    await until(second, () => counts() === '0 6' && binance.visits.length > 0);
    binance.state.answers = true;
    binance.dropConnections();
    binance.play();
    await until(second, () => counts() === '6 6');
  });

  it('leads a paper run', async () => {
    const { binance, start, counts } = await createDesk();
    binance.play();
    const bot = start('run', '--paper');
    const [, url] = await bot.waitFor(/"url":"([^"]+)"/);
    const orders = async () => (await (await fetch(`${url}/api/status`)).json()).markets.find(isLed)?.orders;
    const isLed = ({ id }) => id === 'eth';
    await expect.poll(orders, { timeout: 40_000 }).toEqual({ bid: 3, ask: 3 });
    expect(counts()).toBe('0 0');
    expect((await bot.kill('SIGTERM')).code).toBe(0);
  });

  it('records every trade, and the last book of a burst', async () => {
    const { binance, folder, start } = await createDesk();
    const [tickers, trades] = [frames('bookTicker'), frames('trade')];
    const recorder = start('record', '--market', 'lead', '--out', join(folder, 'out'));
    await until(recorder, () => binance.isSubscribed('bookTicker') && binance.isSubscribed('trade'));
    for (const ticker of tickers) binance.send('bookTicker', ticker);
    for (const trade of trades) binance.send('trade', trade);
    await sleep(4000);
    expect((await recorder.kill('SIGINT')).code).toBe(0);

    const { b, B, a, A } = tickers.at(-1);
    const levels = recorded(join(folder, 'out'), 'book').map((row) => row.slice(-2).map(Number));
    expect(levels.slice(-2).flat()).toEqual([b, B, a, A].map(Number));
    expect(recorded(join(folder, 'out'), 'trades').map((row) => row.slice(-3).join())).toEqual(
      trades.filter(({ q }) => q > 0).map(({ m, p, q }) => [m ? 'sell' : 'buy', +p, +q].join()),
    );
  });

  it('builds a deeper book from its changes', async () => {
    const { binance, folder, lead, start } = await createDesk();
    lead.options = { depth: 5 };
    const changes = frames('depthUpdate');
    binance.state.book = { lastUpdateId: changes[0].U, bids: [], asks: [] };
    const recorder = start('record', '--market', 'lead', '--out', join(folder, 'out'));
    await until(recorder, () => binance.isSubscribed('depth'));
    for (const change of changes) binance.send('depth', change);
    await sleep(4000);
    await recorder.kill('SIGINT');

    const best = (side: 'b' | 'a', sign: number) =>
      [
        ...new Map<number, number>(
          changes.flatMap((change) => change[side].map((level) => level.map(Number))),
        ),
      ]
        .filter(([, size]) => size > 0)
        .sort(([one], [other]) => sign * (one - other))
        .slice(0, 5);
    const levels = recorded(join(folder, 'out'), 'book').map((row) => row.slice(-2).map(Number));
    expect(levels.slice(-10)).toEqual([...best('b', -1), ...best('a', 1)]);
  });

  it.each([...PROXIES, 'localAddress' as const])('passes a preflight by way of %s', async (way) => {
    const { binance, config, lead, folder, start } = await createDesk();
    config.markets = [lead];
    config.venues.binance.network =
      way === 'localAddress' ? { localAddress: PROXY_EXIT } : { proxy: (await startProxy(way)).url };
    binance.play();
    const { code, stdout } = await start('preflight', '--transcript', join(folder, 'transcript')).exited;
    expect(stdout).toContain('ETH/USDT:USDT, linear, tick 0.01, lot 0.001');
    expect(stdout).toMatch(/268\d[.\d]* \/ 268\d/);
    expect(code).toBe(0);
    expect(new Set(binance.visits.map(({ from }) => from))).toEqual(new Set([PROXY_EXIT]));
  });

  it('names the remedy for a symbol or an exchange that ccxt does not know', async () => {
    const { config, lead, start } = await createDesk();
    config.markets = [{ ...lead, symbol: 'ETHUSDT' }];
    expect((await start('run').exited).stderr).toContain(
      'does not list ETHUSDT; did you mean ETH/USDT:USDT?',
    );
    config.venues.binance.exchange = 'binanceusd';
    expect((await start('run').exited).stderr).toMatch(/no exchange named binanceusd; choose from: .*okx/);
  });

  it('gives the install command where ccxt is absent', async () => {
    const { folder, file, env } = await createDesk();
    for (const part of ['dist', 'package.json']) cpSync(part, join(folder, part), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of readdirSync('node_modules').filter((one) => one !== 'ccxt')) {
      symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
    }
    const args = [join(folder, 'dist/src/cli/main.js'), 'record', '--market', 'lead', '-c', file()];
    expect(() => execFileSync(process.execPath, args, { env, stdio: 'pipe' })).toThrow('`npm install ccxt`');
  });
});
