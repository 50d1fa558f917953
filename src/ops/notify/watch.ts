import type { Logger } from 'pino';
import type { Config } from '../../config/config.js';
import type { HeldSummary } from '../http/api.js';
import { type EngineView, summariseMarkets } from '../http/views.js';
import type { Monitor } from './monitor.js';

const CHECK_MS = 5000;

export interface Watched {
  readonly config: Config;
  readonly engine: EngineView;
}

/** Shows the monitor what the status page would, every few seconds. Returns the way to stop. */
export function watch(
  monitor: Monitor,
  service: Watched,
  held: () => HeldSummary[],
  log: Logger,
): () => void {
  const check = async (): Promise<void> => {
    const { config, engine } = service;
    if (config.notify.length === 0) return;
    const markets = await summariseMarkets(config, engine);
    const up = [...engine.accounts].filter(([, account]) => account.status().linkUp);
    monitor.check({
      configured: config.markets,
      venuesUp: new Set(up.map(([id]) => id)),
      markets,
      held: held(),
    });
  };
  // A defect here must not stop the trading that it watches.
  const onDefect = (error: unknown): void => log.error({ err: error }, 'the check for alerts failed');
  const timer = setInterval(() => check().catch(onDefect), CHECK_MS).unref();
  return () => clearInterval(timer);
}
