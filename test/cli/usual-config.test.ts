import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';

it.each([
  ['run', 'requote init'],
  ['ctl halt', '--url'],
  ['report', '--data-dir'],
])('`%s` says what to do where there is no requote.yaml', async (command, remedy) => {
  const { code, stderr } = await runCli(command.split(' '), { cwd: scratchFolder().folder });
  expect(code).toBe(2);
  expect(stderr).toContain('there is no requote.yaml in this folder');
  expect(stderr).toContain(remedy);
});
