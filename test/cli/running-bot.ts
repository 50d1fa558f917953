import { Command } from 'commander';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { Bot } from '../../src/cli/bot.js';
import { register } from '../../src/cli/ctl.js';
import { loadConfig } from '../../src/config/load.js';
import { createRig, type RigOptions } from '../support/rig.js';
import { scratchFolder } from '../support/scratch-folder.js';

/** The whole bot on loopback, once it quotes, and `requote ctl` in this process. */
export async function runningBot(options: RigOptions = { venues: { fm: 'finery' } }) {
  const rig = await createRig({ ...options, transport: 'loopback' });
  const text = stringify({ ...rig.document, http: { port: 0 } });
  const file = scratchFolder().save('bot.yaml', text);
  const config = await loadConfig(file);
  const load = { pollMs: 5, settleMs: 5 };
  const logs: string[] = [];
  const bot = new Bot({ config, file, load, logTo: { write: (line) => logs.push(line) } });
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

  /** What the last command printed, also where it then failed. */
  const printed: string[] = [];
  const ctl = async (...args: string[]) => {
    const program = new Command().exitOverride();
    register(program);
    printed.length = 0;
    const write = vi
      .spyOn(process.stdout, 'write')
      .mockImplementation((text) => printed.push(String(text)) > 0);
    const progress = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    try {
      await program.parseAsync(['ctl', ...args, '-c', file], { from: 'user' });
      return printed.join('');
    } finally {
      write.mockRestore();
      progress.mockRestore();
    }
  };
  return { ctl, file, text, stop, config, rig, bot, printed, logs };
}
