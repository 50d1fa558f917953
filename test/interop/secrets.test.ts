import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { base58 } from '@scure/base';
import sodium from 'sodium-native';
import { expect, it, vi } from 'vitest';
import { SIM_KINDS } from '../../src/sim/kinds.js';
import type { WireServer } from '../../src/sim/wire.js';
import { runCli } from '../support/cli.js';
import { simConfig, WAIT } from '../support/sim-config.js';

const TOKEN = 'planted-control-token';
/** RawData and Password. Together they are enough to guess the secret offline. */
const LOGON_PROOFS = /\|(?:96|554)=([^|]+)/g;

/** Every venue at the most talkative log level, with every secret in a variable. */
async function plant(change = (_key: string, value: string) => value) {
  const fix = { sent: '', received: '' };
  const readable = (data: Buffer) => data.toString('latin1').replaceAll('\x01', '|');
  const tap = (server: WireServer): WireServer => {
    if (!server.tcp) return server;
    return {
      tcp(peer) {
        const send = (data: Buffer) => {
          fix.received += readable(data);
          peer.send(data);
        };
        const session = server.tcp({ send, close: () => peer.close() });
        const receive = (data: Buffer) => {
          fix.sent += readable(data);
          session.receive(data);
        };
        return { receive, closed: () => session.closed() };
      },
    };
  };
  const setup = await simConfig(SIM_KINDS, tap);
  const env: Record<string, string> = { PLANTED_TOKEN: TOKEN };
  Object.assign(setup.document, { log: { level: 'trace' }, http: { port: 0, token: `\${PLANTED_TOKEN}` } });
  for (const [index, { credentials }] of Object.values(setup.document.venues).entries()) {
    for (const key of Object.keys(credentials)) {
      env[`PLANTED_${index}_${key}`] = change(key, credentials[key]);
      credentials[key] = `\${PLANTED_${index}_${key}}`;
    }
  }
  setup.save();

  const expectClean = (outputs: Record<string, unknown>) => {
    const proofs = [...fix.sent.matchAll(LOGON_PROOFS)].map(([, value]) => value);
    const forms = [...Object.values(env), ...proofs].flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
      Buffer.from(secret).toString('base64'),
    ]);
    for (const [name, output] of Object.entries(outputs)) {
      const text = typeof output === 'string' ? output : JSON.stringify(output);
      expect(
        forms.filter((form) => text.includes(form)),
        name,
      ).toEqual([]);
    }
  };
  const stored = () =>
    readdirSync(setup.dataDir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
      .join('\n');
  const cli = (...args: string[]) => runCli([...args, '-c', setup.file], { env });
  return { ...setup, env, fix, expectClean, stored, cli };
}

async function served(url: string) {
  const markets = SIM_KINDS.map((id) => `/api/market?id=${id}`);
  const paths = ['/', '/healthz', '/readyz', '/metrics', '/api/status', ...markets];
  return (await Promise.all(paths.map(async (path) => (await fetch(url + path)).text()))).join('\n');
}

it('shows no secret while trading on all six venues, although the FIX logon is echoed', async () => {
  const { sims, run, env, fix, cli, stored, expectClean, document, save } = await plant();
  const { bot, url } = await run({ env });
  await vi.waitFor(() => expect(sims.filter(({ counters }) => counters.amends === 0)).toEqual([]), WAIT);
  const http = await served(url);
  const paused = await cli('ctl', 'pause', '--json');
  const check = await cli('check', '--json');

  // A secret that is changed, and typed into the file itself, is compared with the old one on reload.
  document.venues.finery.credentials.secret = 'planted-in-the-file';
  save();
  const reload = await cli('ctl', 'reload');
  const journalWhileRunning = stored();
  const logs = await bot.kill('SIGTERM');
  const report = await cli('report', '--json');
  env.PLANTED_IN_FILE = 'planted-in-the-file';

  expect(fix.received).toMatch(/\|35=A\|.*\|554=/);
  expect(logs).toMatchObject({ code: 0, stdout: expect.stringContaining('request sent') });
  expect(http).toMatch(/requote_[\s\S]*"samples"/);
  expect([paused.code, check.code, report.code]).toEqual([0, 0, 0]);
  expect(reload).toMatchObject({ code: 2, stderr: expect.stringContaining('credentials.secret') });
  expect(stored()).toContain('paused by an operator');
  expectClean({ logs, http, paused, check, reload, report, journalWhileRunning, journal: stored() });
});

it.for(SIM_KINDS)('shows no secret when %s refuses the credentials', async (kind) => {
  const keyPair = Buffer.alloc(64);
  sodium.crypto_sign_seed_keypair(Buffer.alloc(32), keyPair, Buffer.alloc(32, 77));
  const wrong = (key: string, value: string) => {
    if (key === 'privateKey') return base58.encode(keyPair);
    return /secret/i.test(key) ? `planted-wrong-${key}` : value;
  };
  const { document, run, env, cli, stored, expectClean } = await plant(wrong);
  document.venues = { [kind]: document.venues[kind] };
  document.markets = document.markets.filter(({ id }) => id === kind);
  // The bot may stop by itself as soon as it is refused.
  const { bot, url } = await run({ env });
  await bot.waitFor(/"level":"(warn|error)".*(credential|signature|not-authorised|agent)/i);
  const http = await served(url).catch(() => 'the bot has stopped');
  const logs = await bot.kill('SIGTERM');
  const preflight = await cli('preflight');
  expect(logs.stdout + logs.stderr).toMatch(/credential|signature|not-authorised|agent/i);
  expectClean({ logs, http, preflight, journal: stored() });
});

it('quotes no secret in the errors of a config', async () => {
  const { document, save, cli, expectClean } = await plant((key, value) =>
    key === 'privateKey' ? 'planted-but-not-base58' : value,
  );
  const { credentials } = document.venues.finery;
  credentials.secrt = credentials.secret;
  save();
  const check = await cli('check', '--json');
  expect(check).toMatchObject({ code: 2, stderr: expect.stringMatching(/secrt[\s\S]*privateKey/) });
  expectClean({ check, run: await cli('run') });
});
