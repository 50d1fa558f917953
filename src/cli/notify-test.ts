import type { Command } from 'commander';
import { InputError } from '../input/error.js';
import { configOption } from './config-option.js';

interface NotifyTestFlags {
  readonly config: string;
}

export function register(program: Command): void {
  program
    .command('notify-test')
    .description("send a test message to each of the config's `notify` targets")
    .addOption(configOption())
    .action(notifyTest);
}

async function notifyTest({ config: file }: NotifyTestFlags): Promise<void> {
  const [{ loadConfig }, { Burst }, { post }, { realNetwork }] = await Promise.all([
    import('../config/load.js'),
    import('../ops/notify/burst.js'),
    import('../ops/notify/post.js'),
    import('../venues/transport/real-network.js'),
  ]);
  const config = await loadConfig(file, { purpose: 'offline', sendsAlerts: true });
  if (config.notify.length === 0) {
    throw new InputError(
      `${file} has no \`notify\` target; add one, as in notify: [{ type: slack, url: … }]`,
    );
  }
  const message = new Burst({ event: 'test', text: 'this is a test: alerts will arrive here' }).toMessage(
    config,
  );
  const results = await Promise.all(
    config.notify.map(async (target) => ({
      name: target.name,
      failure: await post(realNetwork, target, message),
    })),
  );
  for (const { name, failure } of results) if (!failure) process.stdout.write(`${name}: delivered\n`);
  const failures = results.flatMap(({ name, failure }) =>
    failure ? `${name}: failed: ${failure.cause}` : [],
  );
  if (failures.length > 0) throw new Error(failures.join('\n'));
}
