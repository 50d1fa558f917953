import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { SIMS } from '../../src/sim/catalog.js';
import { hostStillMarket } from '../support/hosted-sim.js';
import { copyCheckout, exec, ROOT } from './support/checkout.js';
import { expectDemoToWork } from './support/demo.js';
import { buildInFolders, readStages, USER } from './support/dockerfile.js';

const WAIT = { timeout: 60_000, interval: 50 };
const final = Object.fromEntries(readStages(ROOT).at(-1));
const [entrypoint] = JSON.parse(final.ENTRYPOINT);

let folder: string;
let image: Awaited<ReturnType<typeof buildInFolders>>;

beforeAll(async () => {
  const checkout = await copyCheckout();
  folder = checkout.folder;
  image = await buildInFolders(checkout.source, folder);
}, 600_000);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

function inImage(command: string[], env = {}) {
  return exec(image.cwd, command, { env: { ...image.env, ...env }, ...USER });
}

it('holds production dependencies only, and no source', () => {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const installed = (name: string) => existsSync(join(image.cwd, 'node_modules', name));
  expect(Object.keys(dependencies).filter((name) => !installed(name))).toEqual([]);
  expect(Object.keys(devDependencies).filter(installed)).toEqual([]);
  expect(existsSync(join(image.cwd, 'src'))).toBe(false);
  expect(final.USER).toMatch(/^[1-9]\d*:/);
});

it('runs the demo on every dialect, and init', async () => {
  await expectDemoToWork([entrypoint], { cwd: image.cwd, env: image.env, ...USER });
  expect(await inImage([entrypoint, 'init', '-c', join(image.root, 'data/starter.yaml')])).toContain('Wrote');
});

it('runs the mounted config, is healthy, and cancels its orders on SIGTERM', async () => {
  const sim = SIMS.bitget.create();
  const host = await hostStillMarket(sim, { bid: 2499.5, ask: 2500.5, size: 500 });

  const config = parse(readFileSync(join(ROOT, 'deploy/config/requote.yaml'), 'utf8'));
  config.venues.bitget.endpoints = sim.endpoints(host.hostAndPort);
  const dataDir = join(image.root, config.dataDir);
  mkdirSync(join(image.root, 'config'));
  const mounted = { ...config, dataDir, http: { host: '127.0.0.1', port: 0 } };
  writeFileSync(join(image.root, 'config/requote.yaml'), stringify(mounted));
  const { key, secret, passphrase } = sim.credentials;
  const secretFile = join(image.root, 'secret');
  writeFileSync(secretFile, secret);
  const env = {
    ...image.env,
    BITGET_KEY: key,
    BITGET_SECRET_FILE: secretFile,
    BITGET_PASSPHRASE: passphrase,
  };

  const args = JSON.parse(final.CMD).map((arg: string) =>
    arg.startsWith('/') ? join(image.root, arg) : arg,
  );
  const bot = spawn(entrypoint, args, {
    cwd: image.cwd,
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
    ...USER,
  });
  const exited = once(bot, 'exit');
  onTestFinished(() => void bot.kill('SIGKILL'));
  await vi.waitFor(() => expect(sim.exchange.openOrders()).toHaveLength(10), WAIT);

  const { port } = new URL(readFileSync(join(dataDir, 'http-address'), 'utf8'));
  const healthCheck = () => inImage(JSON.parse(final.HEALTHCHECK.split('CMD')[1]), { HEALTH_PORT: port });
  await healthCheck();
  expect((await fetch(`http://127.0.0.1:${port}/assets/uplot.js`)).status).toBe(200);

  bot.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
  expect(sim.exchange.openOrders()).toEqual([]);
  await expect(healthCheck()).rejects.toThrow(/ECONNREFUSED/);
});
