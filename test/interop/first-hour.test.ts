/** A new user's first hour, in a copy with nothing installed. The commands are taken from the docs themselves. */
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { CLEAN_ENV, copyCheckout, exec, ROOT } from './support/checkout.js';
import { Terminal } from './support/terminal.js';

/** The whole suite has a run of its own. One file shows that `npm test` sets itself up. */
const SHORTENED = { 'npm test': 'npm test -- test/cli/init.test.ts' };
const KEEPS_RUNNING = 'requote run';

let folder: string;
let source: string;

beforeAll(async () => {
  ({ folder, source } = await copyCheckout());
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Fenced blocks. A word after the language says where a block is typed, or that it needs a network. */
function blocksOf(page: string) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)\n```$/gm);
  return [...blocks].map(([, language, mark, body]) => ({ language, mark, lines: body.split('\n') }));
}

/** Figures differ from run to run, and with them the widths of columns. */
function wordsOf(text: string): string {
  return text
    .replace(/-?\d[\d.,]*/g, '0')
    .replace(/ +/g, ' ')
    .trim();
}

/** Types each command, and waits for each line of output that the page shows. Resolves to the commands. */
async function follow(page: string): Promise<string[]> {
  const [first, second] = [new Terminal(source, CLEAN_ENV), new Terminal(source, CLEAN_ENV)];
  const typed: string[] = [];
  let seen = [0, 0];
  for (const { language, mark, lines } of blocksOf(page)) {
    if (mark === 'ctrl-c') await first.finish('\x03');
    if (language === 'sh' && mark !== 'network') {
      seen = [first.screen.length, second.screen.length];
      const terminal = mark === 'second-terminal' ? second : first;
      for (const line of lines) {
        if (line === KEEPS_RUNNING) terminal.type(`${line}\n`);
        else await terminal.finish(`${SHORTENED[line] ?? line}\n`);
        typed.push(line);
      }
    }
    for (const line of language === 'text' ? lines : []) {
      const shown = () => wordsOf(`${first.screen.slice(seen[0])}\n${second.screen.slice(seen[1])}`);
      await vi.waitFor(() => expect(shown()).toContain(wordsOf(line)), { timeout: 90_000, interval: 100 });
    }
  }
  return typed;
}

it('installs and builds for the demo, and leaves standard output to its JSON', async () => {
  const output = await exec(
    source,
    'npm run -s demo -- --json --duration 2s --venue finery --port 0'.split(' '),
  );
  expect(JSON.parse(output).venues).toMatchObject([{ type: 'finery', openOrdersAtExit: 0 }]);
});

it('builds again only when a source has changed', async () => {
  const setUp = () => exec(source, ['sh', '-c', 'node scripts/set-up.js 2>&1']);
  expect(await setUp()).toBe('');
  appendFileSync(join(source, 'src/index.ts'), '\n');
  expect(await setUp()).toBe('Building Requote...\n');
});

it('never installs through a linked node_modules', async () => {
  const other = await copyCheckout();
  onTestFinished(() => rmSync(other.folder, { recursive: true, force: true }));
  const shared = join(other.folder, 'shared');
  mkdirSync(shared);
  writeFileSync(join(shared, 'theirs'), '');
  symlinkSync(shared, join(other.source, 'node_modules'));
  await expect(exec(other.source, ['node', 'scripts/set-up.js'])).rejects.toThrow('is a link');
  expect(existsSync(join(other.source, 'node_modules/theirs'))).toBe(true);
});

it('runs the commands of the README, from nothing', async () => {
  for (const name of ['node_modules', 'dist']) rmSync(join(source, name), { recursive: true, force: true });
  expect(await follow('README.md')).toContain('npm test');
}, 600_000);

it('runs the commands of the tutorial, which print what it shows', async () => {
  expect(await follow('docs/tutorial.md')).toContain('requote ctl flatten');
}, 600_000);
