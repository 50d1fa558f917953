import type { Logger } from 'pino';
import type { MarketConfig, VenueConfig } from '../../config/config.js';
import { Budget } from '../../core/budget/budget.js';
import type { VenueEvent } from '../../core/venue/events.js';
import { errorMessage, InputError } from '../../input/error.js';
import type { MarketRecord } from '../../recordings/records.js';
import { RecordingWriter } from '../../recordings/writer.js';
import { systemClock } from '../../service/clock.js';
import { withShare } from '../../service/limits.js';
import { type Adapter, allInstruments } from '../../venues/adapter.js';
import { type Network, routed } from '../../venues/transport/network.js';

export interface RecorderOptions {
  readonly instance: string;
  readonly venueId: string;
  readonly venue: VenueConfig;
  readonly markets: readonly MarketConfig[];
  readonly folder: string;
  readonly network: Network;
  readonly log: Logger;
  /** A file could not be written. Nothing more is recorded. */
  onFailure(error: unknown): void;
}

/** Writes one venue's books and trades to files that a backtest can read. */
export class Recorder {
  private readonly adapter: Adapter;
  private readonly writer: RecordingWriter;
  private readonly log: Logger;
  private ended = false;

  constructor(private readonly options: RecorderOptions) {
    const { instance, venueId, venue, folder, network } = options;
    const dialect = withShare(venue.driver.dialect(venue.settings), venue.share);
    this.log = options.log.child({ venue: venueId });
    this.writer = new RecordingWriter(folder, venueId);
    this.adapter = venue.driver.create({
      instance,
      settings: venue.settings,
      access: 'market-data',
      network: routed(network, venue.network),
      budget: new Budget(systemClock, dialect, venue.budget),
      log: this.log,
      emit: (event) => this.onEvent(event),
      onReconnect: (connection) => this.log.warn({ connection }, 'reconnecting'),
    });
  }

  async start(): Promise<void> {
    const { venueId, markets, folder } = this.options;
    try {
      await this.adapter.open();
      await allInstruments(this.adapter, markets);
    } catch (error) {
      const message = `venues.${venueId} cannot be recorded: ${errorMessage(error)}`;
      throw error instanceof InputError ? new InputError(message) : new Error(message);
    }
    if (this.ended) return;
    for (const market of markets) this.adapter.watch(market);
    this.log.info({ symbols: markets.map(({ symbol }) => symbol), folder }, 'recording');
  }

  /** Gives the paths of the finished files. */
  async close(): Promise<string[]> {
    this.ended = true;
    const [files] = await Promise.all([this.writer.close(), this.adapter.close()]);
    return files;
  }

  private onEvent(event: VenueEvent): void {
    if (this.ended) return;
    if (event.type === 'trade') {
      this.write({ type: 'trade', ...event.trade });
    } else if (event.type === 'book') {
      this.write({ ...event, timeMs: event.timeMs ?? Date.now() });
    } else if (event.type === 'book-lost') {
      this.log.warn(
        { symbol: event.symbol, detail: event.detail },
        'the recording has a gap until the next snapshot',
      );
    }
  }

  private write(record: MarketRecord): void {
    try {
      this.writer.write(record, Date.now());
    } catch (error) {
      this.ended = true;
      this.options.onFailure(error);
    }
  }
}
