import { writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { Bot } from '../../src/cli/bot.js';
import { haltBot } from '../../src/cli/control/halt-bot.js';
import { loadConfig } from '../../src/config/load.js';
import { createRig } from '../support/rig.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { runningBot } from './running-bot.js';

it('cancels without the core when the core keeps throwing', async () => {
  // Bitget has no cancel-on-disconnect, so only the sweep can clear it.
  const rig = await createRig({ venues: { bg: 'bitget' }, transport: 'loopback' });
  const file = scratchFolder().save('bot.yaml', stringify({ ...rig.document, http: { port: 0 } }));
  const bot = new Bot({ config: await loadConfig(file), file, logTo: { write: () => undefined } });
  const ended = bot.run(new Promise(() => undefined));
  await rig.until(() => rig.sim().exchange.openOrders().length === 6);

  vi.spyOn(bot.service.engine, 'run').mockImplementation(() => {
    throw new Error('a broken core');
  });
  await expect(ended).rejects.toThrow('the core keeps failing: a broken core');
  expect(rig.sim().exchange.openOrders()).toEqual([]);
});

it('is halted for cancel-all, unless that is meant for another instance', async () => {
  const rig = await createRig({ venues: { bg: 'bitget' }, transport: 'loopback' });
  const file = scratchFolder().save('bot.yaml', stringify({ ...rig.document, http: { port: 0 } }));
  const config = await loadConfig(file);
  expect(await haltBot(config, file)).toEqual({ state: 'absent' });
  const bot = new Bot({ config, file, logTo: { write: () => undefined } });
  let stop = (_ending) => undefined;
  const ended = bot.run(new Promise((resolve) => (stop = resolve)));
  await rig.until(() => bot.service.engine.markets.size > 0);
  const mode = () => bot.service.engine.markets.get('bg')?.status(0).mode;

  expect([await haltBot({ ...config, instance: 'other' }, file), mode()]).toEqual([
    { state: 'absent' },
    'quoting',
  ]);
  vi.stubEnv('REQUOTE_TOKEN', 'not-the-token-of-this-bot');
  expect([(await haltBot(config, file)).state, mode()]).toEqual(['running', 'quoting']);
  vi.unstubAllEnvs();
  expect([await haltBot(config, file), mode()]).toEqual([{ state: 'halted' }, 'halted']);
  expect(bot.service.engine.markets.get('bg')?.status(0).modeWhy).toContain('requote cancel-all');
  stop({ reason: 'SIGTERM' });
  await ended;
});

it('warns of each unwise setting once: at the start, or at the reload that brings it', async () => {
  const { ctl, file, text, logs } = await runningBot({ venues: { d: 'deribit' } });
  const reload = async (edited: string) => {
    writeFileSync(file, edited);
    await ctl('reload');
  };
  const counts = () => ['uses FIX', 'has no limit'].map((words) => logs.join().split(words).length - 1);
  expect(counts()).toEqual([1, 0]);

  const unwise = `${text}risk: { onLossLimit: flatten }\n`;
  await reload(unwise);
  expect(counts()).toEqual([1, 1]);
  await reload(`# Every line moves down.\n${unwise}`);
  expect(counts()).toEqual([1, 1]);
  await reload(text);
  await reload(unwise);
  expect(counts()).toEqual([1, 2]);
});
