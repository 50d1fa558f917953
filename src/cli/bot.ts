import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { Config } from '../config/config.js';
import { describeChange } from '../config/diff.js';
import type { LoadedConfig, LoadOptions } from '../config/load.js';
import { newWarnings } from '../config/warnings.js';
import { ConfigWatcher, type Reload } from '../config/watch.js';
import type { Mode } from '../core/mode.js';
import { errorMessage, InputError } from '../input/error.js';
import { Journal } from '../journal/journal.js';
import { Activity } from '../ops/http/activity.js';
import type { HeldSummary, RefusedConfig } from '../ops/http/api.js';
import { type HttpServer, startHttp } from '../ops/http/server.js';
import { createLogger, type LogOptions, logNotices, scrub } from '../ops/log.js';
import { Metrics } from '../ops/metrics/metrics.js';
import { Monitor } from '../ops/notify/monitor.js';
import { Notifier } from '../ops/notify/notifier.js';
import { watch } from '../ops/notify/watch.js';
import { type Applied, CoreFailure, Service, type ServiceOptions } from '../service/service.js';
import { Leftovers } from '../tools/cancel-all/leftovers.js';
import { sweepAll } from '../tools/cancel-all/sweeper.js';
import { targetsOf } from '../tools/cancel-all/targets.js';
import { journalHas } from '../tools/cancel-all/traded.js';
import { SetupError } from '../venues/adapter.js';
import type { Network } from '../venues/transport/network.js';
import { realNetwork } from '../venues/transport/real-network.js';
import type { Ending } from './signals.js';

const UNCONFIRMED =
  'the venues did not confirm that every order is gone; run `requote cancel-all`, or check on the venue';

const MENDED = 'config mended: the file and the running settings agree';

/** The longest that a venue which is down may keep the others from starting. */
const LEFTOVERS_MS = 20_000;

export interface BotOptions extends Pick<ServiceOptions, 'wrapAdapter' | 'paperAdapter'> {
  readonly config: LoadedConfig;
  /** Warnings about `config` that are not to be logged. */
  readonly knownWarnings?: readonly string[] | undefined;
  /** Where `config` came from and how it was loaded, for reloads. */
  readonly file: string;
  readonly load?: LoadOptions | undefined;
  readonly network?: Network | undefined;
  readonly logTo: LogOptions['destination'];
  /** Takes the place of the config's, so that a paper run leaves the live bot's files alone. */
  readonly dataDir?: string | undefined;
}

/** The service with its journal, metrics, alerts, HTTP server and reloads: all that `run` and `demo` share. */
export class Bot {
  readonly service: Service;
  readonly log: Logger;
  private readonly network: Network;
  private readonly journal: Journal;
  private readonly leftovers: Leftovers;
  private readonly metrics: Metrics;
  private readonly notifier: Notifier;
  private readonly monitor: Monitor;
  private readonly activity = new Activity();
  /** Those of every config that was loaded, applied or not. */
  private secrets: readonly string[];
  /** Those of the running config. */
  private warnings: readonly string[];
  private refusal: RefusedConfig | undefined;
  private watcher: ConfigWatcher | undefined;
  private http: HttpServer | undefined;
  /** A reload may open a venue, so it waits for this as the start does. */
  private leftoversTried: Promise<void> | undefined;
  private lastReload: Promise<Applied> | undefined;

  constructor(private readonly options: BotOptions) {
    const { config, logTo, dataDir = config.dataDir, wrapAdapter, paperAdapter } = options;
    this.secrets = config.secrets;
    this.network = options.network ?? realNetwork;
    const log = createLogger({ level: config.log.level, secrets: () => this.secrets, destination: logTo });
    const currentConfig = (): Config => this.service.config;
    const journal = Journal.open(dataDir, {
      get config(): Config {
        return currentConfig();
      },
      log,
    });
    const metrics = new Metrics();
    const logNotice = logNotices(log);
    this.notifier = new Notifier(config.notify, {
      network: this.network,
      log,
      sender: () => ({ instance: config.instance, secrets: this.secrets, paper: paperAdapter !== undefined }),
    });
    this.monitor = new Monitor((alert) => this.notifier.send(alert));
    this.service = new Service({
      config,
      network: this.network,
      log,
      archive: journal,
      observe: (notice) => {
        journal.observe(notice);
        metrics.observe(notice);
        this.activity.observe(notice);
        this.monitor.observe(notice);
        logNotice(notice);
      },
      onReconnect: (venue, connection) => metrics.onReconnect(venue, connection),
      wrapAdapter,
      paperAdapter,
    });
    journal.attach(this.service.engine);
    metrics.attach(this.service.engine, () => this.held());
    this.log = log;
    this.journal = journal;
    this.leftovers = new Leftovers(journal, { network: this.network, log });
    this.metrics = metrics;
    this.warnings = options.knownWarnings ?? [];
    this.warnOf(config);
  }

  /** Set from a refused edit of the config file until one is accepted. */
  get refusedConfig(): RefusedConfig | undefined {
    return this.refusal;
  }

  /**
   * Quotes until `ending`, then cancels. Rejects unless the ending was asked for and the venues confirmed
   * that no order is left. `onListening` runs before any venue is opened.
   */
  async run(ending: Promise<Ending>, onListening?: (http: HttpServer) => void): Promise<void> {
    const stopWatching = watch(this.monitor, this.service, () => this.held(), this.log);
    void ending.then(stopWatching);
    try {
      this.http = await this.listen();
      onListening?.(this.http);
      this.notifier.send({ event: 'started', text: 'started' });
      const reason = await this.quote(ending);
      this.notifier.send({ event: 'stopped', text: `stopped (${reason}), with its orders cancelled` });
    } catch (error) {
      const message = scrub(errorMessage(error), this.secrets);
      this.notifier.send({ event: 'stopped', text: `stopped with a failure: ${message}` });
      throw error instanceof InputError ? new InputError(message) : new Error(message);
    } finally {
      stopWatching();
      this.watcher?.close();
      this.service.abandon();
      this.metrics.close();
      await this.http?.close();
      await this.journal.close();
      await this.notifier.close();
      process.off('SIGHUP', this.onHangUp);
    }
  }

  private async listen(): Promise<HttpServer> {
    const { service, metrics, activity, log } = this;
    const { dataDir, paperAdapter } = this.options;
    const http = await startHttp({
      get config(): Config {
        return dataDir === undefined ? service.config : { ...service.config, dataDir };
      },
      engine: service.engine,
      paper: paperAdapter !== undefined,
      ready: () => service.ready,
      held: () => this.held(),
      refusedConfig: () => this.refusal,
      control: {
        setMode: (...change) => this.setMode(...change),
        flatten: (...request) => this.flatten(...request),
        reload: (reason) => this.reloadNow(reason),
      },
      metrics,
      activity,
      log,
    });
    log.info({ instance: service.config.instance, url: http.url }, 'started');
    return http;
  }

  /** Resolves to the reason for a clean stop. */
  private async quote(ending: Promise<Ending>): Promise<string> {
    const { service, log, options } = this;
    this.watcher = new ConfigWatcher(options.file, (reload) => this.onReload(reload), options.load);
    process.on('SIGHUP', this.onHangUp);
    this.leftoversTried = this.cancelLeftovers(ending);
    await this.leftoversTried;
    const failure = service.start().then(
      () => service.failed,
      (error: unknown) => error,
    );
    const end = await Promise.race([ending, failure.then((error): Ending => ({ reason: 'failure', error }))]);

    this.watcher.close();
    const plan = service.engine.markets.size > 0 ? ': cancelling our orders' : '';
    if ('error' in end) log.error(failureFields(end.error), `stopping after a failure${plan}`);
    else log.info({ reason: end.reason }, `stopping${plan}`);
    const doubt = await this.stop('error' in end && end.error instanceof CoreFailure);
    if ('error' in end) throw end.error;
    if (doubt !== undefined) throw new Error(doubt);
    return end.reason;
  }

  private async cancelLeftovers(ending: Promise<Ending>): Promise<void> {
    if (this.options.paperAdapter) return;
    const { config } = this.service;
    const control = new AbortController();
    setMaxListeners(0, control.signal);
    const deadline = setTimeout(() => control.abort(), Math.min(config.shutdownTimeoutMs, LEFTOVERS_MS));
    void ending.then(() => control.abort());
    try {
      await this.leftovers.cancel(config, control.signal);
    } finally {
      clearTimeout(deadline);
    }
  }

  /** Logs how it went, and returns what was not confirmed. */
  private async stop(coreFailed: boolean): Promise<string | undefined> {
    const { service, log } = this;
    const clear = (await service.stop()) || (coreFailed && (await this.sweep()));
    const scope = this.leftovers.warn(service.config) ? ' on the configured markets' : '';
    if (clear) {
      log.info(`stopped: no order of ours is left${scope}`);
      return undefined;
    }
    const { unopened, engine } = service;
    if (coreFailed || !engine.clear || unopened.length === 0) {
      log.error(UNCONFIRMED);
      return UNCONFIRMED;
    }
    const unchecked = `${unopened.join(', ')} never started and could not be checked; this run left no order there, and the journal shows none left on the configured markets`;
    log.info(`stopped: ${unchecked}`);
    return unchecked;
  }

  /** Cancels our orders without the core, as `cancel-all` does. */
  private async sweep(): Promise<boolean> {
    if (this.options.paperAdapter) return true;
    const { config } = this.service;
    const signal = AbortSignal.timeout(config.shutdownTimeoutMs);
    const sweeps = await sweepAll(targetsOf(config), {
      network: this.network,
      log: this.log,
      signal,
      hasTraded: (venue, symbol) => journalHas(config.dataDir, venue, symbol),
    });
    return sweeps.every(({ clear }) => clear);
  }

  private held(): HeldSummary[] {
    return this.service.held.map(({ market: { id, venue }, error, lastRun }) => ({
      id,
      venue,
      hold: { code: 'not-tradable', detail: scrub(error.message, this.secrets) },
      position: lastRun?.ledger.position,
    }));
  }

  private setMode(market: string | undefined, mode: Mode, why: string): void {
    this.journal.record('control', { market, mode, why });
    this.service.engine.setMode(market, mode, why);
    this.service.wake();
  }

  private flatten(market: string | undefined, why: string, maxSlippageBps: number | undefined): void {
    this.journal.record('control', { action: 'flatten', market, maxSlippageBps, why });
    this.service.engine.flatten(market, why, maxSlippageBps);
    this.service.wake();
  }

  private async reloadNow(reason: string | undefined): Promise<readonly string[]> {
    this.journal.record('control', { action: 'reload', why: reason });
    const earlier = this.lastReload;
    await this.watcher?.reload();
    if (!this.lastReload || this.lastReload === earlier) throw new InputError('the service is stopping');
    const result = await this.lastReload;
    if (result.kind === 'refused') throw new InputError(result.reason);
    if (reason)
      this.notifier.send({ event: 'config-accepted', text: `config reloaded by an operator: ${reason}` });
    return result.changes.map(describeChange);
  }

  private readonly onHangUp = (): void => void this.watcher?.reload();

  private onReload(reload: Reload): void {
    this.lastReload = this.apply(reload).then((result) => {
      this.report(result);
      if (result.kind === 'applied' && reload.kind === 'loaded') this.warnOf(reload.config);
      return result;
    });
  }

  private async apply(reload: Reload): Promise<Applied> {
    if (reload.kind === 'refused') return { kind: 'refused', reason: reload.error.message };
    this.secrets = [...new Set([...this.secrets, ...reload.config.secrets])];
    await this.leftoversTried;
    return this.service.apply(reload.config);
  }

  private report(result: Applied): void {
    const { log, journal, metrics, service } = this;
    if (result.kind === 'refused') {
      this.onRefused(scrub(result.reason, this.secrets).split('\n'));
      return;
    }
    this.notifier.configure(service.config.notify);
    if (this.refusal) {
      log.info(MENDED);
      this.notifier.send({ event: 'config-accepted', text: MENDED });
    }
    this.refusal = undefined;
    if (result.changes.length > 0) {
      const changes = result.changes.map(describeChange);
      metrics.onReload(true);
      journal.record('config', { changes });
      log.info({ changes }, 'config reloaded');
      log.level = service.config.log.level;
    }
  }

  private warnOf(config: LoadedConfig): void {
    const warnings = config.warnings();
    for (const warning of newWarnings(warnings, this.warnings)) this.log.warn(warning);
    this.warnings = warnings;
  }

  private onRefused(problems: readonly string[]): void {
    const text = problems.join('; ');
    if (text !== this.refusal?.problems.join('; ')) {
      this.notifier.send({
        event: 'config-refused',
        text: `config refused, so the old settings stay: ${text}`,
      });
    }
    this.refusal = { atMs: Date.now(), problems };
    this.metrics.onReload(false);
    this.log.error({ problems }, 'config refused: the old settings stay');
  }
}

/** A stack trace helps with a defect, but would bury a refused key. */
function failureFields(error: unknown): object {
  return error instanceof SetupError ? { detail: error.message } : { err: error };
}
