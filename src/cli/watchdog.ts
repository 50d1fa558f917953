import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Reload } from '../config/watch.js';
import { parseDuration } from './arguments.js';
import { configOption } from './config-option.js';
import { logDestination } from './outputs.js';
import { exitSoon, untilStopped } from './signals.js';

interface WatchdogFlags {
  readonly config: string;
  readonly url?: string;
  readonly timeout: number;
}

const SILENCE_MS = 5000;

export function register(program: Command): void {
  program
    .command('watchdog')
    .description('watch a running service, and cancel its orders whenever it stops answering')
    .addOption(configOption("the service's config file"))
    .option('--url <url>', "the service's address, if the config's `http` does not reach it", parseUrl)
    .addOption(
      new Option('--timeout <time>', 'how long the service may be silent')
        .argParser(parseDuration)
        .default(SILENCE_MS, '5s'),
    )
    .addOption(new Option('--live', 'accepted and not needed: cancelling is always allowed').hideHelp())
    .action(watch);
}

async function watch({ config: file, url, timeout }: WatchdogFlags): Promise<void> {
  const [{ loadConfig }, { ConfigWatcher }, { createLogger }, { Notifier }, { realNetwork }, { Watchdog }] =
    await Promise.all([
      import('../config/load.js'),
      import('../config/watch.js'),
      import('../ops/log.js'),
      import('../ops/notify/notifier.js'),
      import('../venues/transport/real-network.js'),
      import('../tools/watchdog/watchdog.js'),
    ]);
  const config = await loadConfig(file);
  let { secrets } = config;
  const destination = await logDestination();
  const log = createLogger({ level: config.log.level, secrets: () => secrets, destination });
  const notifier = new Notifier(config.notify, {
    network: realNetwork,
    log,
    sender: () => ({ instance: config.instance, secrets }),
  });
  const alert = notifier.send.bind(notifier);
  const watchdog = new Watchdog({ config, network: realNetwork, log, alert, silenceMs: timeout, url });
  const watcher = new ConfigWatcher(file, (reload: Reload): void => {
    if (reload.kind === 'refused') {
      log.error({ problems: reload.error.message.split('\n') }, 'config refused: the old settings stay');
      return;
    }
    secrets = [...new Set([...secrets, ...reload.config.secrets])];
    notifier.configure(reload.config.notify);
    watchdog.configure(reload.config);
  });
  process.on('SIGHUP', () => void watcher.reload());

  const control = new AbortController();
  const ending = untilStopped().finally(() => control.abort());
  try {
    await watchdog.run(control.signal);
    const end = await ending;
    if ('error' in end) throw end.error;
  } finally {
    watcher.close();
    await notifier.close();
    exitSoon();
  }
}

function parseUrl(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give an address such as http://127.0.0.1:9464.');
}
