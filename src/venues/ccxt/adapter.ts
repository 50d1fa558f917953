import { createRequire } from 'node:module';
import type { Dialect, Findings, Instrument, Snapshot } from '../../core/venue/index.js';
import {
  type AccountFacts,
  type Adapter,
  type AdapterContext,
  MarketError,
  type MarketSpec,
  type OpenOrder,
  SetupError,
} from '../adapter.js';
import type { MarketEvent } from './messages.js';
import { ReaderProcess } from './reader-process.js';
import type { Options, Settings } from './settings.js';

/** Each start costs a second or more of a core, so a reader that keeps crashing must not take it all. */
const RESTART_MS = 3000;
const NO_ORDERS = 'a ccxt venue only gives prices, and sends no order';

/** No order is ever sent, so only `bookShowsOwnOrders` says anything. */
export const DIALECT: Dialect = {
  amend: {
    identity: 'same-ids',
    size: 'open',
    racingFill: 'on-top',
    partlyFilled: false,
    shrinkKeepsQueue: false,
    unsupported: true,
  },
  limits: [],
  costs: { place: {}, amend: {}, cancel: {} },
  requestLifetimeMs: 0,
  hasFillHistory: true,
  settlesPositions: false,
  bookShowsOwnOrders: false,
};

/** Another exchange's public books and trades. ccxt is never imported here: the reader process runs it. */
export class CcxtAdapter implements Adapter<Options> {
  private reader: ReaderProcess | undefined;
  private restart: NodeJS.Timeout | undefined;
  /** The depth of each symbol that is watched. */
  private readonly watched = new Map<string, number>();
  /** The symbols whose books are arriving. The link is up while there is one. */
  private readonly live = new Set<string>();
  private linkUp: boolean | undefined;
  private closed = false;

  constructor(private readonly context: AdapterContext<Settings>) {}

  async open(): Promise<Dialect> {
    requireInstalled();
    await this.running().list([]);
    return DIALECT;
  }

  async instruments(markets: readonly MarketSpec[]): Promise<(Instrument | MarketError)[]> {
    const listings = await this.running().list(markets.map(({ symbol }) => symbol));
    return listings.map((one) => ('unlisted' in one ? new MarketError('unlisted', one.unlisted) : one));
  }

  watch({ symbol, options: { depth } }: MarketSpec<Options>): void {
    this.watched.set(symbol, depth);
    this.reader?.send({ type: 'watch', symbol, depth });
  }

  unwatch(symbol: string): void {
    this.watched.delete(symbol);
    this.live.delete(symbol);
    this.reader?.send({ type: 'unwatch', symbol });
  }

  refreshBook(symbol: string): void {
    this.reader?.send({ type: 'check', symbol });
  }

  newClientId(): string {
    throw new Error(NO_ORDERS);
  }

  send(): void {
    throw new Error(NO_ORDERS);
  }

  async lookup(): Promise<Findings> {
    return { orders: [], fills: [] };
  }

  /** There is no account to ask, so a shutdown never waits for the exchange. */
  async snapshot(symbols: readonly string[]): Promise<Snapshot> {
    const positions = symbols.map((symbol) => ({ symbol, size: '0' }));
    return { takenAtMs: Date.now(), orders: [], positions, fills: [] };
  }

  async openOrders(): Promise<OpenOrder[]> {
    return [];
  }

  facts(): AccountFacts {
    return { account: `prices only, from ${this.context.settings.exchange}`, clockOffsetMs: undefined };
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.restart);
    this.reader?.kill('the venue is closed');
  }

  private running(): ReaderProcess {
    if (this.closed) throw new Error('the venue is closed');
    if (this.reader) return this.reader;
    clearTimeout(this.restart);
    const { settings, network } = this.context;
    this.reader = new ReaderProcess({
      onEvent: (event) => this.onEvent(event),
      onEnd: (detail) => this.onReaderEnd(detail),
    });
    this.reader.send({ type: 'start', settings, route: network.route ?? {} });
    for (const [symbol, depth] of this.watched) this.reader.send({ type: 'watch', symbol, depth });
    return this.reader;
  }

  private onEvent(event: MarketEvent): void {
    const { symbol } = event.type === 'trade' ? event.trade : event;
    if (!this.watched.has(symbol)) return;
    if (event.type === 'book') {
      this.live.add(symbol);
      this.reportLink('prices are arriving');
    } else if (event.type === 'book-lost') {
      if (this.live.delete(symbol)) this.context.onReconnect('market-data');
      this.reportLink(event.detail);
    }
    this.context.emit(event);
  }

  private onReaderEnd(detail: string): void {
    this.reader = undefined;
    this.restart = setTimeout(() => this.running(), RESTART_MS);
    for (const symbol of this.watched.keys()) this.onEvent({ type: 'book-lost', symbol, detail });
  }

  private reportLink(detail: string): void {
    const up = this.live.size > 0;
    if (up === this.linkUp) return;
    this.linkUp = up;
    this.context.emit({ type: 'link', up, detail });
  }
}

function requireInstalled(): void {
  try {
    createRequire(import.meta.url).resolve('ccxt');
  } catch {
    throw new SetupError(
      '`type: ccxt` needs the optional package ccxt; run `npm install ccxt` where Requote is installed',
    );
  }
}
