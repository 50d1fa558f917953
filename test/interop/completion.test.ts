import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch-folder.js';
import { CLEAN_ENV, exec, ROOT } from './support/checkout.js';
import { Terminal } from './support/terminal.js';

const env = { ...CLEAN_ENV, PATH: `${join(ROOT, 'bin')}:${CLEAN_ENV.PATH}` };

/** What is typed, and what a Tab adds to it. */
const CASES = [
  ['requote back', 'test'],
  ['requote ctl fla', 'tten'],
  ['requote ctl flatten --max-s', 'lippage-bps'],
  ['requote init --venue pac', 'ifica'],
  ['requote run -c nig', 'ht-desk.yaml'],
];

function folderWithConfig(): string {
  const { folder, save } = scratchFolder();
  save('night-desk.yaml', '');
  return folder;
}

describe.each([
  ['bash', 'bash --norc --noprofile +o history', ''],
  ['zsh', 'zsh -f -o promptsubst', 'autoload compinit; compinit -u -D; '],
])('%s', (name, shell, start) => {
  it('completes commands, actions, options, choices and files', async () => {
    const terminal = new Terminal(folderWithConfig(), env, shell);
    // From then on the command only shows its arguments.
    terminal.type(
      `${start}eval "$(requote completion ${name})"; requote() { echo "got $*."; }; requote ready\n`,
    );
    await terminal.until(() => terminal.screen.includes('got ready.'));
    for (const [typed, added] of CASES) {
      terminal.type(`${typed}\t\n`);
      await terminal.until(() => terminal.screen.includes(`${typed.replace('requote', 'got')}${added}.`));
    }
  });
});

it.each(CASES)('fish completes `%s`', async (typed, added) => {
  const script = `requote completion fish | source; complete -C '${typed}'`;
  const offered = await exec(folderWithConfig(), ['fish', '--no-config', '-c', script], { env });
  expect(offered.split(/\s/)[0]).toBe(`${typed.split(' ').at(-1)}${added}`);
});
