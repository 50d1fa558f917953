import type { Command } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { VenueEvent } from '../../core/venue/events.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import { systemClock } from '../../service/clock.js';
import {
  type AccountFacts,
  type Adapter,
  type AdapterContext,
  MarketError,
  type MarketSpec,
  type OpenOrder,
  type VenueType,
} from '../../venues/adapter.js';
import { ModelVenue, modelDialect } from '../model-venue/venue.js';

/** The part of a real adapter that paper trading holds. It has no way to send an order. */
type MarketData = Pick<
  Adapter,
  'open' | 'instruments' | 'watch' | 'unwatch' | 'refreshBook' | 'facts' | 'close'
>;

/** A venue's live market data, with the backtest's model in place of the account. */
export class PaperAdapter implements Adapter {
  private readonly data: MarketData;
  private readonly timers = new Set<NodeJS.Timeout>();
  private readonly model: ModelVenue;
  private closed = false;

  constructor(
    driver: VenueType,
    private readonly context: AdapterContext<unknown>,
    private readonly latencyMs: number,
  ) {
    this.data = driver.create({ ...context, access: 'market-data', emit: (event) => this.onData(event) });
    this.model = new ModelVenue(driver.dialect(context.settings), systemClock, (event) =>
      context.emit(event),
    );
  }

  async open(): Promise<Dialect> {
    this.model.dialect = modelDialect(await this.data.open());
    // The model is always there. A lost feed shows as a lost book, which pulls the quotes.
    if (!this.closed) this.context.emit({ type: 'link', up: true, detail: 'paper trading' });
    return this.model.dialect;
  }

  async instruments(markets: readonly MarketSpec[]): Promise<(Instrument | MarketError)[]> {
    const instruments = await this.data.instruments(markets);
    for (const rules of instruments) if (!(rules instanceof MarketError)) this.model.list(rules);
    return instruments;
  }

  watch(market: MarketSpec): void {
    this.data.watch(market);
  }

  unwatch(symbol: string): void {
    this.data.unwatch(symbol);
    this.model.market(symbol)?.depth.lose();
  }

  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void {
    this.data.refreshBook(symbol, cause);
  }

  newClientId(): string {
    return this.model.newClientId();
  }

  send(commands: readonly Command[]): void {
    this.afterLatency(() => {
      for (const command of commands) this.model.execute(command);
    });
  }

  lookup(_symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return new Promise((resolve) => this.afterLatency(() => resolve(this.model.lookup(orders))));
  }

  snapshot(symbols: readonly string[]): Promise<Snapshot> {
    return new Promise((resolve) => this.afterLatency(() => resolve(this.model.snapshot(symbols))));
  }

  async openOrders(symbols: readonly string[]): Promise<readonly OpenOrder[]> {
    return (await this.snapshot(symbols)).orders;
  }

  facts(): AccountFacts {
    return { ...this.data.facts(), account: 'paper: no order is sent' };
  }

  close(): Promise<void> {
    this.closed = true;
    for (const timer of this.timers) clearTimeout(timer);
    return this.data.close();
  }

  /** Only public data passes. Whatever the real account does is none of the paper account's business. */
  private onData(event: VenueEvent): void {
    switch (event.type) {
      case 'book':
        this.model.market(event.symbol)?.onBook(event);
        break;
      case 'trade':
        this.model.market(event.trade.symbol)?.onTrade(event.trade);
        break;
      case 'book-lost':
        this.model.market(event.symbol)?.depth.lose();
        break;
      case 'book-confirmed':
      case 'ticker':
      case 'alert':
        break;
      default:
        return;
    }
    this.context.emit(event);
  }

  private afterLatency(arrive: () => void): void {
    if (this.closed) return;
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      arrive();
    }, this.latencyMs);
    this.timers.add(timer);
  }
}
