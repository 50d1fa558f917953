import type { AdapterContext } from '../adapter.js';
import { type JsonObject, parseJson, readObject } from '../transport/json.js';
import type { ReconnectingSocket } from '../transport/socket.js';
import type { UnknownFigures } from '../unknown-figures.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import { connect } from './connection.js';
import { readFigure, readRows } from './messages.js';
import type { Market, StreamRules } from './protocol.js';
import type { Settings } from './settings.js';
import { Subscriptions } from './subscriptions.js';

/** The venue advises no more channels than this on one connection. */
export const TICKERS_PER_FEED = 50;

/** Mark prices and funding rates. They have a connection of their own, so no fault of theirs can cost a book. */
export class TickerFeed {
  /** Each symbol's subscription. */
  readonly markets = new Map<string, JsonObject>();
  private readonly socket: ReconnectingSocket;
  private subscriptions: Subscriptions | undefined;

  constructor(
    private readonly context: AdapterContext<Settings>,
    private readonly rules: StreamRules,
    private readonly known: ReadonlyMap<string, Market>,
    private readonly unknown: UnknownFigures,
  ) {
    this.socket = connect(context, rules.publicPath, {
      onOpen: () => {
        this.subscriptions = new Subscriptions(this.socket);
        for (const arg of this.markets.values()) this.subscriptions?.request('subscribe', [arg]);
      },
      onMessage: (text) => this.receive(readObject(parseJson(text), 'the message')),
      onMessageError: (error) => this.onFailure(error),
      onClose: () => this.lost(),
    });
  }

  add(symbol: string): void {
    if (this.markets.has(symbol)) return;
    const { instType, channelKey, symbolKey } = this.rules;
    const arg = { instType, [channelKey]: 'ticker', [symbolKey]: symbol };
    this.markets.set(symbol, arg);
    this.subscriptions?.request('subscribe', [arg]);
  }

  remove(symbol: string): void {
    const arg = this.markets.get(symbol);
    this.markets.delete(symbol);
    if (arg) this.subscriptions?.request('unsubscribe', [arg]);
  }

  close(): void {
    this.subscriptions?.close();
    this.markets.clear();
    this.socket.close();
  }

  /** An empty ticker replaces the last one, whose figures are now unknown. */
  private lost(): void {
    this.subscriptions?.close();
    this.subscriptions = undefined;
    for (const symbol of this.markets.keys()) this.context.emit({ type: 'ticker', symbol });
  }

  private onFailure(error: unknown): void {
    this.unknown.onFailure('mark prices and funding rates', 'they count as unknown', error);
  }

  private receive({ event, code, msg, arg, data }: JsonObject): void {
    if (event === 'error') this.onFailure(`${String(code)} ${String(msg)}`);
    if (event !== undefined) return;
    const symbol = String(readObject(arg, 'arg')[this.rules.symbolKey]);
    const row = readRows(data, 'data').at(-1);
    if (!row || !this.markets.has(symbol)) return;

    const intervalMs = this.known.get(symbol)?.fundingIntervalMs;
    const rate = readFigure(row.fundingRate, 'fundingRate');
    const paysFunding = rate !== undefined && intervalMs !== undefined;
    this.context.emit({
      type: 'ticker',
      symbol,
      markPrice: positiveOrUnknown(row.markPrice),
      indexPrice: positiveOrUnknown(row.indexPrice),
      funding: paysFunding
        ? { rate, intervalMs, dueAtMs: positiveOrUnknown(row.nextFundingTime) }
        : undefined,
    });
  }
}
