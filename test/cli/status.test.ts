import { writeFileSync } from 'node:fs';
import Database from 'libsql';
import { expect, it } from 'vitest';
import { journalFile } from '../../src/journal/file.js';
import { runningBot } from './running-bot.js';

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
