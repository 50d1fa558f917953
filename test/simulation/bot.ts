import { pino } from 'pino';
import type { Config } from '../../src/config/config.js';
import type { Observer } from '../../src/core/notice.js';
import type { MarketStatus } from '../../src/core/status.js';
import { Recorder } from '../../src/journal/recorder.js';
import { Service, type ServiceOptions } from '../../src/service/service.js';
import type { VirtualClient, VirtualNetwork } from '../support/virtual-network.js';
import type { Disk } from './disk.js';
import type { Trace } from './trace.js';
import { sleep } from './virtual-time.js';

const RELOAD_AGAIN_MS = 2_000;
const SILENT = pino({ level: 'silent' }, { write: () => undefined });

export interface BotOptions {
  readonly config: Config;
  readonly network: VirtualNetwork;
  readonly disk: Disk;
  readonly observe: Observer;
  onStartFailed(error: unknown): void;
  readonly wrapAdapter: ServiceOptions['wrapAdapter'];
  readonly trace: Trace | undefined;
}

/** One life of the bot's process: the real service and journal, started at once. */
export class Bot {
  private readonly client: VirtualClient;
  private readonly journal: Recorder;
  private readonly service: Service;
  private ended = false;

  constructor(private readonly options: BotOptions) {
    const { config, network, disk, observe, wrapAdapter, trace } = options;
    const log = trace ? pino({ base: null }, { write: (line) => trace.line('log', line.trim()) }) : SILENT;
    this.client = network.client('bot');
    this.journal = new Recorder(disk.open(), { config, log });
    this.service = new Service({
      config,
      network: this.client,
      log,
      archive: this.journal,
      wrapAdapter,
      observe: (notice) => {
        if (this.ended) return;
        this.journal.observe(notice);
        observe(notice);
      },
    });
    this.journal.attach(this.service.engine);
    this.service.start().catch((error: unknown) => {
      if (!this.ended) options.onStartFailed(error);
    });
  }

  status(marketId: string): MarketStatus | undefined {
    return this.service.engine.markets.get(marketId)?.status(0);
  }

  /** After a halt, or a flatten that has ended. It is asked too often to build a whole status. */
  awaitsPerson(marketId: string): boolean {
    const control = this.service.engine.markets.get(marketId)?.control;
    return control?.hold !== undefined && !control.closing;
  }

  resume(marketId: string): void {
    this.service.engine.setMode(marketId, 'quoting', 'resumed by a person');
    this.service.wake();
  }

  flatten(marketId: string | undefined, slippageBps: number): void {
    if (this.ended) return;
    this.service.engine.flatten(marketId, 'flattened by a person', slippageBps);
    this.service.wake();
  }

  /** A reload that adds a market fails while the venue cannot be reached, so the person tries again. */
  async reload(config: Config): Promise<void> {
    while (!this.ended && (await this.service.apply(config)).kind === 'refused') await sleep(RELOAD_AGAIN_MS);
  }

  /** Resolves to whether the bot says that none of its orders is left. */
  async stop(): Promise<boolean> {
    const clear = await this.service.stop();
    await this.journal.close();
    this.ended = true;
    this.client.crash();
    return clear;
  }

  crash(machineVanishes: boolean): void {
    this.ended = true;
    this.client.crash(!machineVanishes);
    this.options.disk.crash();
    this.journal.abandon();
    this.service.abandon();
  }
}
