import { chmodSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { callApi } from '../../../src/cli/control/client.js';
import { locate } from '../../../src/cli/control/locate.js';
import { parseConfig } from '../../../src/config/load.js';
import type { MarketStatus } from '../../../src/core/status.js';
import { InputError } from '../../../src/input/error.js';
import { Activity } from '../../../src/ops/http/activity.js';
import { type HttpOptions, startHttp } from '../../../src/ops/http/server.js';
import { createLogger } from '../../../src/ops/log.js';
import { scratchFolder } from '../../support/scratch-folder.js';

const TOKEN = 'a-token-for-tests';
const SECRET = 'quo"ted\\secret';
const BEARER = { authorization: `Bearer ${TOKEN}` };

function marketView(id: string, mode = 'quoting', detail?: string) {
  const side = { book: [], targets: [], orders: [] };
  const market = {
    mode,
    mark: 2500,
    status: () =>
      ({
        id,
        mode: market.mode,
        hold: detail && { code: 'venue-alert', detail },
        instrument: { symbol: 'ETH-USD', kind: 'linear', base: 'ETH', quote: 'USD', tick: '0.01' },
        realised: '0.3',
        unrealised: '-0.1',
        fees: '0.05',
        funding: '0',
        sides: { bid: side, ask: side },
      }) as unknown as MarketStatus,
  };
  return [id, market] as const;
}

async function serve(
  http: object = { token: TOKEN },
  parts: Partial<HttpOptions> = {},
  scratch = scratchFolder(),
) {
  const document = {
    http: { port: 0, ...http },
    venues: { fm: { type: 'finery', environment: 'test', credentials: { key: `\${KEY}`, secret: SECRET } } },
    markets: [{ id: 'eth', venue: 'fm', symbol: 'ETH-USD' }],
  };
  const file = scratch.save('bot.yaml', JSON.stringify(document));
  const config = await parseConfig(JSON.stringify(document), { file, env: { KEY: 'the-api-key' } });
  const markets = new Map([marketView('eth'), marketView('btc')]);
  const setMode = vi.fn((id: string | undefined, mode: string) => {
    for (const [name, market] of markets) if (id === undefined || id === name) market.mode = mode;
  });
  const server = await startHttp({
    config,
    engine: { markets, accounts: new Map(), status: () => ({ counted: 0, uncounted: [] }) },
    ready: () => true,
    metrics: { contentType: 'text/plain', render: async () => 'requote_up 1\n' },
    activity: new Activity(),
    control: { setMode, reload: async () => ['log.level: "info" -> "debug"'] },
    log: createLogger({ level: 'silent' }),
    ...parts,
  });
  onTestFinished(() => server.close());

  const send = (method: string, path: string, headers = {}, body?: string) =>
    new Promise<{ status?: number; text: string; headers: object }>((resolve, reject) => {
      const sent = request(server.url, { method, path, headers, agent: false }, async (response) => {
        const text = (await response.toArray()).join('');
        resolve({ status: response.statusCode, text, headers: response.headers });
      });
      sent.on('error', reject).end(body);
    });
  const statusOf = async (...call: Parameters<typeof send>) => (await send(...call)).status;
  return { ...server, send, statusOf, setMode, markets, file, scratch, dataDir: config.dataDir };
}

describe('health and metrics', () => {
  it('answer by any name and without a token, off loopback too', async () => {
    const { send, statusOf } = await serve({ host: '0.0.0.0' });
    const headers = { host: 'bot.trading.svc:9464' };
    expect(await statusOf('GET', '/healthz', headers)).toBe(200);
    expect(await statusOf('HEAD', '/readyz?probe=1', headers)).toBe(200);
    expect((await send('GET', '/metrics', headers)).text).toBe('requote_up 1\n');
  });

  it('tell a bot that is alive from one that is ready', async () => {
    const { statusOf } = await serve({}, { ready: () => false });
    expect([await statusOf('GET', '/healthz'), await statusOf('GET', '/readyz')]).toEqual([200, 503]);
  });

  it('keep the cause of a failure out of the reply, and go on serving', async () => {
    const render = () => Promise.reject(new Error('inner detail'));
    const { send, statusOf } = await serve({}, { metrics: { contentType: 'text/plain', render } });
    expect(await send('GET', '/metrics')).toMatchObject({
      status: 500,
      text: expect.not.stringMatching(/inner/),
    });
    expect(await statusOf('GET', '/healthz')).toBe(200);
  });
});

describe('the guards', () => {
  it('let loopback read freely, but change nothing without the token', async () => {
    const { statusOf, setMode } = await serve();
    expect(await statusOf('GET', '/api/status')).toBe(200);
    for (const action of ['pause', 'resume', 'reduce-only', 'halt', 'reload']) {
      expect(await statusOf('POST', `/api/${action}`)).toBe(401);
      expect(await statusOf('POST', `/api/${action}`, { authorization: `Bearer ${TOKEN}x` })).toBe(401);
      expect(await statusOf('GET', `/api/${action}`, BEARER)).toBe(405);
    }
    expect(setMode).not.toHaveBeenCalled();
  });

  it('want the token for reading off loopback, and through a proxy', async () => {
    const open = await serve({ token: TOKEN, host: '0.0.0.0' });
    const proxied = await serve({ token: TOKEN, allowedHosts: ['Bot.Example'] });
    for (const path of ['/', '/api/status', '/api/market?id=eth']) {
      expect(await open.statusOf('GET', path)).toBe(401);
      expect(await open.statusOf('GET', path, BEARER)).toBe(200);
      expect(await proxied.statusOf('GET', path, { host: 'bot.example' })).toBe(401);
      expect(await proxied.statusOf('GET', path, { host: 'bot.example', ...BEARER })).toBe(200);
    }
  });

  it('refuse a foreign host name, token or not', async () => {
    const { statusOf } = await serve();
    for (const host of [
      'other.example',
      'localhost.example',
      '127.0.0.1.example',
      'other.example@localhost',
    ]) {
      expect(await statusOf('GET', '/', { host })).toBe(403);
      expect(await statusOf('POST', '/api/halt', { host, ...BEARER })).toBe(403);
    }
    for (const host of ['localhost:8000', '[::1]:1']) expect(await statusOf('GET', '/', { host })).toBe(200);
  });

  it("refuse another site's requests, but let its links open the page", async () => {
    const { statusOf, url, setMode } = await serve();
    const sites = [
      { origin: 'http://localhost:3000' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
    ];
    for (const site of sites) {
      expect(await statusOf('POST', '/api/halt', { ...site, ...BEARER })).toBe(403);
      expect(await statusOf('GET', '/api/status', site)).toBe(403);
    }
    expect(setMode).not.toHaveBeenCalled();
    expect(await statusOf('POST', '/api/halt', { origin: url, ...BEARER })).toBe(200);
    expect(await statusOf('GET', '/', { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' })).toBe(
      200,
    );
  });

  it('refuse an oversized body, whether or not it states its length', async () => {
    const { statusOf, setMode } = await serve();
    const body = `{"market":"eth"}${' '.repeat(5000)}`;
    expect(await statusOf('POST', '/api/halt', BEARER, body)).toBe(413);
    expect(await statusOf('POST', '/api/halt', { ...BEARER, 'transfer-encoding': 'chunked' }, body)).toBe(
      413,
    );
    expect(setMode).not.toHaveBeenCalled();
  });

  it("serve the page's own files alone, under a strict content policy", async () => {
    const { send, statusOf } = await serve();
    expect((await send('GET', '/')).headers).toMatchObject({
      'content-security-policy': expect.stringMatching(/^default-src 'none'; script-src 'self';/),
    });
    expect(await statusOf('GET', '/assets/uplot.js')).toBe(200);
    for (const name of ['../page/index.html', 'tsconfig.json', 'absent.js', '']) {
      expect(await statusOf('GET', `/assets/${name}`)).toBe(404);
    }
  });

  it("mask secrets in a venue's text", async () => {
    const { send, markets } = await serve();
    markets.set(...marketView('eth', 'quoting', `bad login ${SECRET} ${TOKEN} the-api-key`));
    const { hold, pnl } = JSON.parse((await send('GET', '/api/status')).text).markets[0];
    expect([hold.detail, pnl]).toEqual(['bad login [secret] [secret] [secret]', '0.15']);
  });
});

describe('control', () => {
  it('changes one market, or all', async () => {
    const target = { url: (await serve()).url, token: TOKEN };
    expect(await callApi(target, '/api/reduce-only', { market: 'btc' })).toEqual({
      markets: [{ id: 'btc', mode: 'reduce-only' }],
      waiting: [],
    });
    expect(await callApi(target, '/api/status')).toMatchObject({
      markets: [{ mode: 'quoting' }, { mode: 'reduce-only' }],
      venues: [{ id: 'fm', type: 'finery', linkUp: false }],
    });
    expect(await callApi(target, '/api/halt', {})).toMatchObject({
      markets: [{ mode: 'halted' }, { mode: 'halted' }],
    });
  });

  it('never takes a badly named market to mean all of them', async () => {
    const { statusOf, setMode } = await serve();
    for (const body of ['{"markte":"eth"}', '{"market":null}', '"eth"', 'market=eth']) {
      expect(await statusOf('POST', '/api/resume', BEARER, body)).toBe(400);
    }
    expect(await statusOf('POST', '/api/resume?market=eth', BEARER)).toBe(400);
    expect(await statusOf('POST', '/api/resume', BEARER, '{"market":""}')).toBe(404);
    expect(setMode).not.toHaveBeenCalled();
  });

  it('takes a change for a market that has not started, and says so', async () => {
    const { url, markets, setMode } = await serve();
    const target = { url, token: TOKEN };
    markets.delete('eth');
    expect(await callApi(target, '/api/halt', { market: 'eth' })).toEqual({ markets: [], waiting: ['eth'] });
    expect(setMode).toHaveBeenCalledWith('eth', 'halted', 'halted by an operator at 127.0.0.1');
    expect(await callApi(target, '/api/status')).toMatchObject({
      markets: [{ id: 'btc' }],
      waiting: ['eth'],
    });
  });

  it("passes on a refused config's problems as bad input", async () => {
    const reload = () => Promise.reject(new InputError('bot.yaml:3: wrong'));
    const { url } = await serve({ token: TOKEN }, { control: { setMode: vi.fn(), reload } });
    await expect(callApi({ url, token: TOKEN }, '/api/reload', {})).rejects.toStrictEqual(
      new InputError('bot.yaml:3: wrong'),
    );
  });

  it('gives way to quoting while it lists 200 markets', async () => {
    const { send, markets } = await serve();
    let sinceTurn = 0;
    let most = 0;
    for (let index = 0; index < 200; index++) {
      const [id, market] = marketView(`m${index}`);
      const status = () => {
        most = Math.max(most, ++sinceTurn);
        setImmediate(() => {
          sinceTurn = 0;
        });
        return market.status();
      };
      markets.set(id, { ...market, status });
    }
    expect(JSON.parse((await send('GET', '/api/status')).text).markets).toHaveLength(202);
    expect(most).toBeLessThanOrEqual(10);
  });
});

describe('finding a bot', () => {
  it('generates a token that only the owner can read, and keeps it over a restart', async () => {
    const first = await serve({});
    const file = join(first.dataDir, 'control-token');
    const token = readFileSync(file, 'utf8').trim();
    expect([token.length, statSync(file).mode & 0o777]).toEqual([48, 0o600]);
    await first.close();
    expect(existsSync(join(first.dataDir, 'http-address'))).toBe(false);
    chmodSync(file, 0o644);
    const second = await serve({}, {}, first.scratch);
    expect([second.link, statSync(file).mode & 0o777]).toEqual([`${second.url}/#token=${token}`, 0o600]);
  });

  it("needs neither a fixed port, nor the venues' variables, nor the rest of the config to be right", async () => {
    const { file, url } = await serve({});
    writeFileSync(file, readFileSync(file, 'utf8').replace('"symbol"', '"symbl"'));
    const target = await locate({ config: file }, {});
    expect(target.url).toBe(url);
    expect(await callApi(target, '/api/reload', {})).toEqual({ changes: ['log.level: "info" -> "debug"'] });
  });

  it('takes the token from a variable or its file, and says what is missing', async () => {
    const { save } = scratchFolder();
    const config = save('bot.yaml', `http: { port: 0, token: "\${BOT_TOKEN}" }`);
    const url = 'http://127.0.0.1:1';
    expect(await locate({ url: `${url}/` }, { REQUOTE_TOKEN_FILE: save('token', 'abc\n') })).toEqual({
      url,
      token: 'abc',
    });
    expect(await locate({ config, url }, { REQUOTE_TOKEN: 'abc' })).toEqual({ url, token: 'abc' });
    await expect(locate({ config }, {})).rejects.toThrow(/needs the environment variable BOT_TOKEN/);
    await expect(locate({ config }, { BOT_TOKEN: 'abc' })).rejects.toThrow(/no bot is running/);
    await expect(locate({}, {})).rejects.toThrow(/-c FILE or --url/);
    await expect(locate({ url: 'localhost:9464' }, {})).rejects.toThrow(/--url must be like/);
  });

  it('finds a paper run when asked to or when it is alone, and never takes a trading bot for it', async () => {
    const trading = await serve({});
    const { file: config, dataDir, scratch } = trading;
    await expect(locate({ config, paper: true }, {})).rejects.toThrow(/no paper run/);

    const loaded = await parseConfig(readFileSync(config, 'utf8'), { file: config, env: { KEY: 'key' } });
    const paperDir = join(dataDir, 'paper', '20260101T000000000Z');
    const paper = await serve({}, { paper: true, config: { ...loaded, dataDir: paperDir } }, scratch);
    const target = await locate({ config, paper: true }, {});
    expect(`${target.url}/#token=${target.token}`).toBe(paper.link);
    expect(await callApi(target, '/api/status')).toMatchObject({ venues: [{ environment: 'paper' }] });
    expect(await locate({ config, url: paper.url }, {})).toEqual(target);
    expect((await locate({ config }, {})).url).toBe(trading.url);
    await trading.close();
    expect(await locate({ config }, {})).toEqual(target);
  });

  it('will not start with a token that no client could send', async () => {
    await expect(serve({ token: 'пароль' })).rejects.toThrow(/use printable ASCII/);
  });

  it('names a port that is taken, and a bot that has stopped', async () => {
    const { url, close } = await serve();
    await expect(serve({ port: Number(new URL(url).port) })).rejects.toThrow(/the port is in use/);
    await close();
    await expect(callApi({ url, token: TOKEN }, '/api/status')).rejects.toThrow(/is the bot running/);
  });
});
