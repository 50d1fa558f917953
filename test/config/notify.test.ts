import { expect, it } from 'vitest';
import { diffConfigs } from '../../src/config/diff.js';
import { parseConfig } from '../../src/config/load.js';

function load(entry: string, options = {}) {
  const text = `notify: [${entry}]
venues: { fm: { type: finery, environment: test, credentials: { key: key-1, secret: secret-1 } } }
markets: [{ id: eth, venue: fm, symbol: ETH-USD }]`;
  return parseConfig(text, { file: 'bot.yaml', env: {}, ...options });
}

it.each([
  ['token: "1:abc", chatId: -1001234567890', 'https://api.telegram.org/bot1:abc/sendMessage'],
  [
    'token: "1:abc", chatId: -1001234567890, url: "http://127.0.0.1:1/"',
    'http://127.0.0.1:1/bot1:abc/sendMessage',
  ],
  [
    'url: "http://h/bot1:abc/sendMessage?chat_id=-1001234567890"',
    'http://h/bot1:abc/sendMessage?chat_id=-1001234567890',
  ],
])("finds Telegram's address in %s, and masks it", async (keys, url) => {
  const config = await load(`{ type: telegram, ${keys} }`);
  expect(config.notify).toMatchObject([{ url, chatId: '-1001234567890' }]);
  expect(JSON.stringify(config.resolved)).not.toContain('1:abc');
});

it.each([
  ['{ type: slack }', 'notify[0].url is missing'],
  ['{ type: slack, url: hooks.example/private }', 'notify[0].url must be an http:// or https:// URL'],
  ['{ type: slack, url:https://h/private }', 'needs a colon and a space'],
  ['{ type: slack, url: "https://h/private", chatId: 1 }', 'is for `type: telegram` only'],
  ['{ type: telegram, token: "1:private" }', 'notify[0].chatId is missing'],
  ['{ type: telegram, chatId: 1 }', 'notify[0].token is missing'],
  ['{ type: email, url: "https://h/private" }', 'must be one of: webhook, slack, discord, telegram'],
])('refuses %s without quoting the secret', async (entry, complaint) => {
  const { message } = await load(entry).catch((error) => error);
  expect(message).toContain(complaint);
  expect(message).not.toContain('private');
});

it('needs its variables only in a command that sends alerts', async () => {
  const entry = `{ type: webhook, url: "\${HOOK_URL}" }`;
  await expect(load(entry)).rejects.toThrow('needs the environment variable HOOK_URL');
  await expect(load(entry, { purpose: 'offline', sendsAlerts: true })).rejects.toThrow('HOOK_URL');
  for (const options of [{ purpose: 'offline' }, { purpose: 'market-data' }, { sendsAlerts: false }]) {
    expect((await load(entry, options)).notify).toEqual([]);
  }
});

it('takes a new URL without a restart, and does not show it', async () => {
  const [before, after] = await Promise.all(
    ['a', 'b'].map((path) => load(`{ type: slack, url: "http://h/${path}" }`)),
  );
  expect(diffConfigs(before, after)).toEqual([
    { path: 'notify', from: '***', to: '***', needsRestart: false },
  ]);
});
