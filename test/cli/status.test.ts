import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import Database from 'libsql';
import { expect, it, onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { Bot } from '../../src/cli/bot.js';
import { register } from '../../src/cli/ctl.js';
import { loadConfig } from '../../src/config/load.js';
import { journalFile } from '../../src/journal/file.js';
import { createRig } from '../support/rig.js';
import { scratchFolder } from '../support/scratch-folder.js';

async function runningBot() {
  const rig = await createRig({ venues: { fm: 'finery' }, transport: 'loopback' });
  const text = stringify({ ...rig.document, http: { port: 0 } });
  const file = scratchFolder().save('bot.yaml', text);
  const config = await loadConfig(file);
  const load = { pollMs: 5, settleMs: 5 };
  const bot = new Bot({ config, file, load, logTo: { write: () => undefined } });
  const ending = new AbortController();
  const ended = bot.run(
    new Promise((resolve) => (ending.signal.onabort = () => resolve({ reason: 'SIGTERM' }))),
  );
  const stop = () => {
    ending.abort();
    return ended;
  };
  onTestFinished(stop);
  await rig.until(() => rig.sim().exchange.openOrders().length === 6);

  const ctl = async (...args: string[]) => {
    const program = new Command();
    register(program);
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    try {
      await program.parseAsync(['ctl', ...args, '-c', file], { from: 'user' });
      return write.mock.calls.map(([output]) => output).join('');
    } finally {
      write.mockRestore();
    }
  };
  return { ctl, file, text, stop, config };
}

it('shows a refused config until the file is mended, even where its YAML is broken', async () => {
  const { ctl, file, text } = await runningBot();
  expect(await ctl('status')).toMatch(/^\S+: ready, quoting\n/);
  writeFileSync(file, `${text}\toops: [\n`);
  await expect
    .poll(() => ctl('status'))
    .toMatch(/^\S+: quoting on old settings\n\nConfig refused .*\n.*bot.yaml:/);
  expect(await ctl('status', '--market', 'fm')).toContain('Config refused');
  await expect(ctl('resume')).rejects.toThrow('give --url');
  writeFileSync(file, text);
  await expect.poll(() => ctl('status')).not.toContain('Config refused');
});

it('says that a halted bot is not quoting, and why, while it stays ready for probes', async () => {
  const { ctl, stop, config } = await runningBot();
  await ctl('halt', '--reason', 'rate\ndecision \x1b[2J');
  const why = 'halted by an operator at 127.0.0.1: rate decision [2J';
  await expect.poll(() => ctl('status')).toContain(`halted: ${why}`);
  expect(await ctl('status')).toMatch(/^\S+: not quoting\n[\s\S]*BUDGET USED/);
  expect(JSON.parse(await ctl('status', '--json'))).toMatchObject({
    ready: true,
    health: { level: 'bad', quoting: 0, expected: 1 },
  });
  await stop();
  const journal = new Database(journalFile(config.dataDir));
  const rows = journal.prepare("SELECT detail FROM events WHERE kind IN ('control', 'mode')").all();
  journal.close();
  expect(rows.map(({ detail }) => JSON.parse(detail).why)).toEqual([why, why]);
});
