import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { Config } from '../../config/config.js';
import type { SendAlert } from '../../ops/notify/alert.js';
import { pause } from '../../service/pause.js';
import type { Network } from '../../venues/transport/network.js';
import { type Sweep, Sweeper } from '../cancel-all/sweeper.js';
import { mergeTargets, type Target, targetsOf } from '../cancel-all/targets.js';
import { journalHas } from '../cancel-all/traded.js';
import { isAlive, serviceUrl } from './probe.js';

export interface WatchdogOptions {
  readonly config: Config;
  readonly network: Network;
  readonly log: Logger;
  readonly alert?: SendAlert | undefined;
  /** How long the service may go without answering. */
  readonly silenceMs: number;
  /** The service's address, where the config's own does not reach it. */
  readonly url?: string | undefined;
}

const POLL_MS = 250;
/** Even one that starts late gets this long, so that a stall of our own is not blamed on the service. */
const MIN_PROBE_MS = 500;
const OUTAGE_PROBE_MS = 2000;
/** The waits between sweeps. The first three outlast every venue's request validity, at a low cost. */
const SWEEP_PAUSES_MS = [3000, 9000, 27_000];
const LAST_SWEEP_PAUSE_MS = 60_000;

interface Outage {
  readonly control: AbortController;
  readonly sweeping: Promise<unknown>;
}

/** Keeps the venues clear of the service's orders for as long as the service does not answer. */
export class Watchdog {
  private config: Config;
  private targets: readonly Target[];
  /** It goes on being asked: a new address in the config takes effect only when the service restarts. */
  private answeredUrl: string | undefined;
  private outage: Outage | undefined;
  private targetsChanged = false;

  constructor(private readonly options: WatchdogOptions) {
    this.config = options.config;
    this.targets = targetsOf(options.config);
  }

  configure(config: Config): void {
    this.targetsChanged ||= JSON.stringify(config.resolved) !== JSON.stringify(this.config.resolved);
    this.config = config;
    this.targets = mergeTargets(this.targets, targetsOf(config));
  }

  /** Watches until the signal. */
  async run(signal: AbortSignal): Promise<void> {
    const { log, silenceMs } = this.options;
    let deadlineMs = performance.now() + silenceMs;
    log.info({ url: this.urls()[0], silenceMs }, 'watching the service');
    while (!signal.aborted) {
      const leftMs = Math.ceil(deadlineMs - performance.now());
      const url = await this.probe(this.outage ? OUTAGE_PROBE_MS : Math.max(MIN_PROBE_MS, leftMs));
      if (url !== undefined) {
        if (this.outage || url !== this.answeredUrl) log.info({ url }, 'the service answers');
        if (this.outage)
          this.options.alert?.({ event: 'watchdog-ended', text: 'watchdog: the service answers again' });
        this.answeredUrl = url;
        await this.endOutage();
        deadlineMs = performance.now() + silenceMs;
      } else if (
        performance.now() >= deadlineMs &&
        (!this.outage || this.targetsChanged) &&
        !signal.aborted
      ) {
        const isNew = !this.outage;
        await this.endOutage();
        this.outage = this.beginOutage(isNew);
      }
      await pause(POLL_MS, signal);
    }
    await this.endOutage();
  }

  private urls(): string[] {
    const configured = this.options.url ?? serviceUrl(this.config);
    return [...new Set([configured, this.answeredUrl])].filter((url) => url !== undefined);
  }

  /** Resolves to the address that answered, if one did. */
  private probe(timeoutMs: number): Promise<string | undefined> {
    const answers = this.urls().map(async (url) => {
      if (await isAlive(this.options.network, url, timeoutMs)) return url;
      throw new Error(`${url} did not answer`);
    });
    return Promise.any(answers).catch(() => undefined);
  }

  private beginOutage(isNew: boolean): Outage {
    const message =
      this.answeredUrl === undefined
        ? 'the service has never answered; clearing its orders. If it is running, correct --url'
        : 'the service has stopped answering; clearing its orders';
    this.options.log.warn({ url: this.urls()[0] }, message);
    if (isNew) this.options.alert?.({ event: 'watchdog-acting', text: `watchdog: ${message}` });
    this.targetsChanged = false;
    const control = new AbortController();
    setMaxListeners(0, control.signal);
    const sweeping = Promise.all(this.targets.map((target) => this.keepClear(target, control.signal)));
    return { control, sweeping };
  }

  private async endOutage(): Promise<void> {
    this.outage?.control.abort();
    await this.outage?.sweeping;
    this.outage = undefined;
  }

  /** A request that the service sent before it died can place an order after the first sweep. */
  private async keepClear(target: Target, signal: AbortSignal): Promise<void> {
    const { network, log } = this.options;
    const sweeper = new Sweeper(target, {
      network,
      log,
      signal,
      hasTraded: (venue, symbol) => journalHas(this.config.dataDir, venue, symbol),
    });
    let quietSweeps = 0;
    let wasClear: boolean | undefined;
    while (!signal.aborted) {
      const sweep = await sweeper.sweep();
      if (signal.aborted) break;
      if (sweep.found > 0) quietSweeps = 0;
      if (!sweep.clear) log.error(sweep, 'the venue could not be cleared');
      else if (quietSweeps === 0) log.info(sweep, 'the venue is clear');
      if (sweep.clear !== wasClear || (sweep.clear && sweep.found > 0)) this.tell(sweep);
      wasClear = sweep.clear;
      await pause(SWEEP_PAUSES_MS[quietSweeps++] ?? LAST_SWEEP_PAUSE_MS, signal);
    }
    await sweeper.close();
  }

  private tell(sweep: Sweep): void {
    const { venue, found } = sweep;
    this.options.alert?.(
      sweep.clear
        ? { event: 'watchdog-cleared', venue, text: `the watchdog left no order of ours; it found ${found}` }
        : {
            event: 'watchdog-failed',
            venue,
            text: `the watchdog could not clear our orders: ${sweep.problem}`,
          },
    );
  }
}
