// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the config's own variables.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { locate } from '../../src/cli/control/locate.js';
import { loadConfig } from '../../src/config/load.js';
import { ConfigWatcher } from '../../src/config/watch.js';
import { scratchFolder } from '../support/scratch-folder.js';

const CONFIG = `
instance: \${DESK_NAME:-plain}
venues:
  fm: { type: finery, environment: test, credentials: { key: key, secret: "\${DESK_SECRET}" } }
markets: [{ id: eth, venue: fm, symbol: ETH-USD }]
`;

function site(envFile?: string | Buffer) {
  const { save, folder } = scratchFolder();
  if (envFile !== undefined) save('.env', envFile);
  return { save, folder, file: save('bot.yaml', CONFIG) };
}

const secretOf = async (file: string) => (await loadConfig(file)).venues.fm.settings.credentials.secret;

afterEach(() => void vi.unstubAllEnvs());

it.each([
  ['export DESK_SECRET=abc', 'abc'],
  ['# keys\n\nDESK_SECRET = "a b" # the test one', 'a b'],
  ["DESK_SECRET='a#b$c'", 'a#b$c'],
  ['DESK_SECRET=a#b # as a shell reads it', 'a#b'],
  ['DESK_SECRET=#ab', '#ab'],
  ['DESK_SECRET=YQ== # base64', 'YQ=='],
  ['\ufeffDESK_SECRET=a#b\r\nOTHER=1\r\n', 'a#b'],
  [Buffer.from('\ufeffDESK_SECRET=abc\r\n', 'utf16le'), 'abc'],
])('reads %j', async (text, secret) => {
  expect(await secretOf(site(text).file)).toBe(secret);
});

it.each([
  ['DESK_SECRET=“hunter2”', 'curly quotes'],
  ['DESK_SECRET="hunter2', 'not closed'],
  ['DESK_SECRET=${hunter2}', 'names another variable'],
  ['DESK_SECRET= # hunter2', 'which is empty'],
  ['DESK_SECRET=hunter2\n'.repeat(110_000), '.env cannot be read: it is too large'],
])('names the fault in file %#, and not the value', async (text, fault) => {
  const { message } = await loadConfig(site(text).file).catch((error) => error);
  expect(message).toContain(fault);
  expect(message).not.toContain('hunter2');
});

it('lets the real environment win, through NAME_FILE too', async () => {
  const { file, save } = site('DESK_SECRET=from-dotenv');
  vi.stubEnv('DESK_SECRET_FILE', save('secret', 'from-file'));
  expect(await secretOf(file)).toBe('from-file');
  vi.stubEnv('DESK_SECRET', 'real');
  expect(await secretOf(file)).toBe('real');
});

it('is not stopped by a .env that it does not need', async () => {
  vi.stubEnv('DESK_SECRET', 'real');
  expect(await secretOf(site(Buffer.alloc(8)).file)).toBe('real');
  const { file, folder } = site();
  mkdirSync(join(folder, '.env'));
  expect(await secretOf(file)).toBe('real');
});

it('masks only the values that fill secrets, and leaves the process alone', async () => {
  const config = await loadConfig(site('DESK_SECRET=hunter2\nDESK_NAME=night').file);
  expect(config.secrets).toEqual(['key', 'hunter2']);
  expect(config.resolved.instance).toBe('night');
  expect(JSON.stringify(config.resolved)).not.toContain('hunter2');
  expect(process.env.DESK_SECRET).toBeUndefined();
});

it('gives ctl its token', async () => {
  const { file } = site('REQUOTE_TOKEN=from-dotenv');
  expect((await locate({ config: file }, {})).token).toBe('from-dotenv');
});

it('reloads when .env alone is saved', async () => {
  const { file, save } = site('DESK_SECRET=a');
  const seen: string[] = [];
  const watcher = new ConfigWatcher(file, ({ config }) => seen.push(config?.instance), {
    pollMs: 2,
    settleMs: 4,
  });
  onTestFinished(() => watcher.close());
  await watcher.reload();
  save('.env', 'DESK_SECRET=a\nDESK_NAME=night');
  await vi.waitFor(() => expect([seen[0], seen.at(-1)]).toEqual(['plain', 'night']), {
    timeout: 10_000,
    interval: 5,
  });
});
