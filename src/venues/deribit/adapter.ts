import type { Command } from '../../core/venue/commands.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import {
  type AccountFacts,
  type Adapter,
  type AdapterContext,
  type MarketError,
  type MarketSpec,
  type OpenOrder,
  SetupError,
} from '../adapter.js';
import { dialect } from './dialect.js';
import { MarketData } from './market-data.js';
import { Orders } from './orders.js';
import { createParts, type Parts } from './parts.js';
import { Queries } from './queries.js';
import { QueryLine } from './query-line.js';
import { KEY_REMEDY, reasonOfText } from './refusals.js';
import type { Ending } from './session.js';
import type { Options, Settings } from './settings.js';

/** One Deribit account, over three FIX connections: orders, market data and queries. */
export class DeribitAdapter implements Adapter<Options> {
  private readonly parts: Parts;
  private readonly orders: Orders;
  private readonly marketData: MarketData;
  private readonly line: QueryLine;
  private readonly queries: Queries;
  private opened = false;
  private closed = false;

  constructor(context: AdapterContext<Settings>) {
    this.parts = createParts({
      ...context,
      emit: (event) => {
        if (!this.closed) context.emit(event);
      },
    });
    this.orders = new Orders(this.parts);
    this.marketData = new MarketData(this.parts);
    this.line = new QueryLine(this.parts);
    this.queries = new Queries(this.parts, this.line);
  }

  async open(): Promise<Dialect> {
    const { context, dialer } = this.parts;
    if (this.opened) return dialect(context.settings);

    dialer.prepare();
    let failure = await this.line.connection.attempt();
    // The timestamp may be to blame rather than the key: our clock, or another program's later logon.
    if (failure?.cause === 'refused') failure = await this.line.connection.attempt();
    if (failure) throw errorOf(failure);

    this.opened = true;
    if (context.access === 'trade') this.orders.connection.start();
    this.marketData.connection.start();
    return dialect(context.settings);
  }

  instruments(markets: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    return this.queries.instruments(markets);
  }

  watch(market: MarketSpec<Options>): void {
    this.parts.markets.setOptions(market);
    this.marketData.watch(market.symbol);
    this.orders.watch(market.symbol);
  }

  unwatch(symbol: string): void {
    this.marketData.unwatch(symbol);
  }

  refreshBook(symbol: string, cause: 'quiet' | 'crossed'): void {
    this.marketData.refresh(symbol, cause);
  }

  newClientId(): string {
    return this.parts.ids.next();
  }

  send(commands: readonly Command[]): void {
    for (const command of commands) this.orders.send(command);
  }

  lookup(symbol: string, orders: readonly OrderRef[]): Promise<Findings> {
    return this.queries.lookup(symbol, orders);
  }

  snapshot(symbols: readonly string[]): Promise<Snapshot> {
    return this.queries.snapshot(symbols);
  }

  openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    return this.queries.openOrders(symbols);
  }

  facts(): AccountFacts {
    const { context, clock } = this.parts;
    const account = `FIX 4.4, cancel-on-disconnect, rate tier ${context.settings.rateLimit.tier} as configured`;
    return { account, clockOffsetMs: clock.offsetMs() };
  }

  async close(): Promise<void> {
    this.closed = true;
    this.parts.pacer.close();
    await Promise.all([this.orders.connection.close(), this.marketData.close(), this.line.close()]);
  }
}

function errorOf({ cause, detail }: Ending): Error {
  if (cause === 'certificate') {
    return new SetupError(
      `Deribit's certificate was not accepted (${detail}); check the host in endpoints.fix, or name its authority in caFile`,
    );
  }
  if (cause === 'refused' && reasonOfText(detail) === 'not-authorised') {
    return new SetupError(`Deribit refused the logon (${detail}); ${KEY_REMEDY}`);
  }
  return new Error(`could not log on to Deribit: ${detail}`);
}
