import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, onTestFinished, vi } from 'vitest';
import { register } from '../../src/cli/init.js';
import { loadConfig } from '../../src/config/load.js';
import { SIM_KINDS, SIMS } from '../../src/sim/catalog.js';
import { scratchFolder } from '../support/scratch-folder.js';

async function init(...args: string[]) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const program = new Command().exitOverride();
  register(program);
  await program.parseAsync(['init', ...args], { from: 'user' });
  return write.mock.calls.join('');
}

it.each(SIM_KINDS)('writes a config for %s that loads once the printed variables are set', async (kind) => {
  const file = join(scratchFolder().folder, 'bot.yaml');
  const printed = await init('--venue', kind, '-c', file);
  const sim = SIMS[kind].create();
  sim.close();
  const values = {
    PACIFICA_ACCOUNT: sim.credentials.account,
    PACIFICA_PRIVATE_KEY: sim.credentials.privateKey,
  };
  const env = Object.fromEntries(
    [...printed.matchAll(/(\w+)=\.\.\./g)].map(([, name]) => [name, values[name] ?? 'value']),
  );

  await expect(loadConfig(file, { env: {} })).rejects.toThrow(/environment variable/);
  const { venues, markets } = await loadConfig(file, { env });
  for (const { risk } of markets) expect(risk.maxDailyLoss).toBeDefined();
  expect(Object.values(venues)).toMatchObject([{ type: SIMS[kind].type, environment: 'test' }]);
  expect(readFileSync(file, 'utf8')).not.toContain('-c config/');
});

it.each(SIM_KINDS)('writes a config for the simulated %s that needs no variable', async (kind) => {
  const file = join(scratchFolder().folder, 'bot.yaml');
  await init('--sim', '--venue', kind, '-c', file);
  const config = await loadConfig(file, { env: {} });
  expect(JSON.stringify(config.resolved)).toContain(`127.0.0.1:${9470 + SIM_KINDS.indexOf(kind)}`);
  expect(config.markets[0].risk.maxDailyLoss).toBeDefined();
});

it('never overwrites a file', async () => {
  const file = scratchFolder().save('bot.yaml', 'mine');
  await expect(init('-c', file)).rejects.toThrow(/exists already/);
  expect(readFileSync(file, 'utf8')).toBe('mine');
});
