import { execFileSync } from 'node:child_process';
import { closeSync, openSync, truncateSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig, parseConfig } from '../../src/config/load.js';
import { scratchFolder } from '../support/scratch-folder.js';

const parse = (text: string) => parseConfig(text, { file: 'bot.yaml', env: {} });
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

function pipe() {
  const file = join(scratchFolder().folder, 'pipe');
  execFileSync('mkfifo', [file]);
  return file;
}

it('refuses a large file, and states the limit', async () => {
  const file = scratchFolder().save('bot.yaml', '# large');
  truncateSync(file, 60_000_000);
  await expect(loadConfig(file)).rejects.toThrow('too large: the limit is 2 MiB');
});

it('refuses a device, as a config and as a secret', async () => {
  await expect(loadConfig('/dev/zero')).rejects.toThrow('it is a device');
  await expect(parse(`http: { token: "\${file:/dev/zero}" }`)).rejects.toThrow('it is a device');
});

it('names a code fence that was pasted with the config', async () => {
  await expect(parse('```yaml\ninstance: a\n```\n')).rejects.toThrow('Markdown code block');
});

it('refuses a pipe that has no writer', async () => {
  await expect(loadConfig(pipe())).rejects.toThrow('a pipe with nothing in it');
});

it('refuses a pipe whose writer never finishes', async () => {
  const file = pipe();
  const writer = openSync(file, 'r+');
  writeSync(writer, 'instance: a\n');
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += 1000));
  onTestFinished(() => {
    clock.mockRestore();
    closeSync(writer);
  });
  await expect(loadConfig(file)).rejects.toThrow('did not end within 3 s');
});

it.each([
  ['brackets', `a: ${'['.repeat(100_000)}`],
  ['dashes', `${'- '.repeat(100_000)}a`],
  ['indentation', lines(1000, (index) => `${' '.repeat(index)}a:`)],
  ['an alias in itself', 'a: &a [*a]'],
])('says that nesting by %s is too deep', async (_name, text) => {
  await expect(parse(text)).rejects.toThrow(
    /^bot.yaml:\d+: the config is nested too deep: the limit is 40 levels/,
  );
});

it.each([
  ['lists', `a0: &a0 [x]\n${lines(9, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`)}`],
  ['a long text', `a: &a ${'x'.repeat(100_000)}\nb: [${'*a,'.repeat(1000)}]`],
])('says that aliases which multiply %s are too large', async (_name, text) => {
  await expect(parse(text)).rejects.toThrow('is too large: the limit is 200000 values');
});
