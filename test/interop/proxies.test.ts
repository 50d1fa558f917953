import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../bench/support/free-port.js';
import { SIM_KINDS } from '../../src/sim/kinds.js';
import { realNetwork } from '../../src/venues/transport/real-network.js';
import { runCli, startCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { simConfig, WAIT } from '../support/sim-config.js';
import { PROXIES, PROXY_EXIT, startProxy } from './support/proxies.js';

const SECURE = { http: 'https', ws: 'wss', tcp: 'tls' };

function makeCertificate() {
  const { folder } = scratchFolder();
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem';
  const certificate = '-subj /CN=venue -days 1 -addext subjectAltName=IP:127.0.0.1 -out cert.pem';
  execFileSync('openssl', `req -x509 ${key} ${certificate}`.split(' '), { cwd: folder, stdio: 'pipe' });
  const file = join(folder, 'cert.pem');
  return { file, key: readFileSync(join(folder, 'key.pem')), cert: readFileSync(file, 'utf8') };
}

async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

/** Puts TLS in front of a port, and notes the address of every caller. */
function secure(port: number, { key, cert }, callers = new Set<string>()) {
  const server = createServer({ key, cert, noDelay: true }, (outer) => {
    const inner = connect({ port, host: '127.0.0.1', noDelay: true });
    outer.pipe(inner).pipe(outer);
    for (const socket of [inner, outer]) {
      socket.on('error', () => undefined).on('close', () => (socket === inner ? outer : inner).end());
    }
  });
  return listen(server.on('connection', (socket: Socket) => callers.add(socket.remoteAddress)));
}

/** Every simulated venue behind TLS, with this `network` block. */
async function venuesVia(network: object, certificate = makeCertificate()) {
  const setup = await simConfig(SIM_KINDS);
  const callers = new Set<string>();
  for (const venue of Object.values(setup.document.venues)) {
    venue.network = network;
    for (const [name, url] of Object.entries(venue.endpoints)) {
      const { protocol, port, pathname } = new URL(url);
      const front = await secure(Number(port), certificate, callers);
      venue.endpoints[name] = `${SECURE[protocol.slice(0, -1)]}://127.0.0.1:${front}${pathname}`;
    }
  }
  Object.assign(setup.document, { log: { level: 'trace' } });
  setup.save();
  const env = { NODE_EXTRA_CA_CERTS: certificate.file };
  const start = (...args: string[]) => startCli([...args, '-c', setup.file], { env });
  const cli = (...args: string[]) => runCli([...args, '-c', setup.file], { env });
  const untilAllAmend = () => {
    const before = setup.sims.map(({ counters }) => counters.amends);
    const idle = () => setup.sims.filter(({ counters }, index) => counters.amends === before[index]);
    return vi.waitFor(() => expect(idle().map(({ kind }) => kind)).toEqual([]), WAIT);
  };
  return { ...setup, callers, env, start, cli, untilAllAmend };
}

function contentsOf(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
}

function expectNoPassword(password: string, outputs: unknown) {
  const forms = [password, encodeURIComponent(password), Buffer.from(`bot:${password}`).toString('base64')];
  const text = JSON.stringify(outputs);
  expect(forms.filter((form) => text.includes(form))).toEqual([]);
}

describe.each(PROXIES)('through %s', (name) => {
  it('runs every command on every venue, outlives the proxy, and shows no password', async () => {
    const proxy = await startProxy(name);
    const venues = await venuesVia({ proxy: proxy.url });
    const { cli, start, folder } = venues;
    const transcript = join(folder, 'transcript.txt');
    const check = await cli('check', '--json');
    const preflight = await cli('preflight', '--transcript', transcript);
    const record = await cli('record', '--out', join(folder, 'recorded'), '--duration', '3s');
    expect([check, preflight, record]).toMatchObject(Array(3).fill({ code: 0 }));
    expect(readFileSync(transcript, 'utf8')).toMatch(
      /(?=[\s\S]* http-\d+ <)(?=[\s\S]* ws-\d+ <)[\s\S]* fix-\d+ </,
    );

    const { bot, url } = await venues.run({ env: venues.env });
    await venues.untilAllAmend();
    await proxy.kill();
    await bot.waitFor(/through the proxy 127.0.0.1:\d+: connect ECONNREFUSED/);
    const paths = ['/', '/metrics', '/api/status', ...SIM_KINDS.map((id) => `/api/market?id=${id}`)];
    const page = await Promise.all(paths.map(async (path) => (await fetch(url + path)).text()));
    await proxy.start();
    await venues.untilAllAmend();

    const watchdog = start('watchdog');
    await watchdog.waitFor(/the service answers/);
    const logs = await bot.kill('SIGKILL');
    for (const kind of SIM_KINDS) await watchdog.waitFor(new RegExp(`"venue":"${kind}".*the venue is clear`));
    const watched = await watchdog.kill('SIGTERM');
    const cancelled = await cli('cancel-all');
    expect(cancelled).toMatchObject({ code: 0 });

    expect([...venues.callers]).toEqual([PROXY_EXIT]);
    const stored = [...contentsOf(venues.dataDir), readFileSync(transcript, 'utf8')];
    expectNoPassword(proxy.password, [check, preflight, record, page, logs, watched, cancelled, stored]);
  });

  it('names a wrong password on every venue, without showing it', async () => {
    const proxy = await startProxy(name);
    const { cli, callers } = await venuesVia({ proxy: proxy.urlWith('bot:planted-wrong@') });
    const [preflight, cancelled] = await Promise.all([
      cli('preflight'),
      cli('cancel-all', '--timeout', '8s'),
    ]);
    for (const { code, stdout, stderr } of [preflight, cancelled]) {
      expect(code).toBe(1);
      const named = (stdout + stderr).split('\n').filter((line) => /^[^{].*refused the login/.test(line));
      expect(named.length, stdout).toBeGreaterThanOrEqual(SIM_KINDS.length);
    }
    expect([...callers]).toEqual([]);
    expectNoPassword('planted-wrong', [preflight, cancelled]);
  });

  it('names a missing login, a closed port and a certificate that is not trusted', async () => {
    const { url, urlWith } = await startProxy(name);
    const failure = async (proxy: string, target) =>
      (await once(realNetwork.via({ proxy }).tcp({ host: '127.0.0.1', ...target }), 'error'))[0];
    const closed = await freePort();
    const certificate = makeCertificate();
    const port = await secure(closed, certificate);
    expect((await failure(urlWith(''), { port })).message).toMatch(/refused the login/);
    expect((await failure(url, { port: closed })).message).toMatch(
      /refused with (HTTP 500|ConnectionRefused)/,
    );
    expect(await failure(url, { port, tls: {} })).toMatchObject({ code: 'DEPTH_ZERO_SELF_SIGNED_CERT' });
    const otherName = { host: 'localhost', port, tls: { ca: certificate.cert } };
    expect(await failure(url, otherName)).toMatchObject({ code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
  });
});

it("names a port that the proxy's rules forbid", async () => {
  const { url } = await startProxy('tinyproxy', ['ConnectPort 443']);
  const socket = realNetwork.via({ proxy: url }).tcp({ host: '127.0.0.1', port: await freePort() });
  expect((await once(socket, 'error'))[0].message).toMatch(/refused with HTTP 403 .*check that it allows/);
});

it('reaches an https:// proxy from the local address', async () => {
  const proxy = await startProxy('tinyproxy');
  const certificate = makeCertificate();
  const callersOfProxy = new Set<string>();
  const port = await secure(proxy.port, certificate, callersOfProxy);
  const network = { proxy: `https://bot:${proxy.password}@127.0.0.1:${port}`, localAddress: '127.0.0.55' };
  const { cli, callers } = await venuesVia(network, certificate);
  expect(await cli('preflight')).toMatchObject({ code: 0 });
  expect([[...callersOfProxy], [...callers]]).toEqual([['127.0.0.55'], [PROXY_EXIT]]);
});

it('quotes on every venue from the local address', async () => {
  const { run, env, callers, untilAllAmend } = await venuesVia({ localAddress: '127.0.0.55' });
  const { bot } = await run({ env });
  await untilAllAmend();
  expect(await bot.kill('SIGTERM')).toMatchObject({ code: 0 });
  expect([...callers]).toEqual(['127.0.0.55']);
});

it("names a local address that is not this machine's, in `run` on every venue and in `record`", async () => {
  const { start, cli, folder, callers } = await venuesVia({ localAddress: '192.0.2.1' });
  const cause = 'network.localAddress 192.0.2.1 is not an address of this machine';
  const bot = start('run');
  for (const kind of SIM_KINDS) await bot.waitFor(new RegExp(`"venue":"${kind}".*${cause}`));
  const record = await cli('record', '--out', join(folder, 'recorded'));
  expect(record).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  expect([...callers]).toEqual([]);
});
