import type { Trade } from '../../core/venue/events.js';
import type { AdapterContext } from '../adapter.js';
import {
  describeError,
  type JsonObject,
  readEnum,
  readInteger,
  readLevels,
  readObject,
} from '../transport/json.js';
import type { ReconnectingSocket } from '../transport/socket.js';
import { parseFrame, readSequence } from './book-chain.js';
import type { RestClient } from './client.js';
import { connect } from './connection.js';
import { COSTS } from './dialect.js';
import { readName, readRows } from './messages.js';
import type { Protocol, StreamRules } from './protocol.js';
import type { Settings } from './settings.js';
import { Subscriptions } from './subscriptions.js';
import { type Sides, WatchedBook } from './watched-book.js';

/** Two channels a market, and the venue advises no more than 50 on one connection. */
export const MARKETS_PER_FEED = 25;
/** Long enough for a check that has budget to go out, and for one ping to serve many books. */
const VOUCH_DELAY_MS = 500;

/** One public connection, with the books and trades of some markets. */
export class Feed {
  readonly markets = new Map<string, WatchedBook>();
  private readonly rules: StreamRules;
  private readonly socket: ReconnectingSocket;
  private subscriptions: Subscriptions | undefined;
  private frames = 0;
  private vouchTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: AdapterContext<Settings>,
    private readonly client: RestClient,
    private readonly protocol: Protocol,
  ) {
    this.rules = protocol.streams;
    this.socket = connect(context, this.rules.publicPath, {
      onOpen: () => this.opened(),
      onMessage: (text) => this.receive(parseFrame(text)),
      onPong: () => this.vouch(),
      onClose: (reason) => this.lost(reason),
    });
  }

  add(symbol: string, channel: string): void {
    if (this.markets.get(symbol)?.channel === channel) return;
    this.remove(symbol);
    const book: WatchedBook = new WatchedBook(symbol, channel, {
      firstUpdateOverlaps: this.rules.firstUpdateOverlaps,
      frames: () => this.frames,
      resubscribe: () => this.resubscribe(book),
      reconnect: (reason) => this.socket.reconnect(reason),
      fetch: (onSend) => this.fetch(symbol, onSend),
      emit: this.context.emit,
    });
    this.markets.set(symbol, book);
    this.subscribe(book);
  }

  remove(symbol: string): void {
    const book = this.markets.get(symbol);
    if (!book) return;
    book.onOffline();
    this.markets.delete(symbol);
    this.subscriptions?.request('unsubscribe', this.argsOf(book));
  }

  refresh(symbol: string, cause: 'quiet' | 'crossed'): void {
    const book = this.markets.get(symbol);
    if (cause === 'crossed') {
      book?.drop('the book is crossed');
      return;
    }
    book?.checkQuiet();
    this.vouchTimer ??= setTimeout(() => {
      this.vouchTimer = undefined;
      if ([...this.markets.values()].some((other) => other.needsVouching)) this.socket.send('ping');
    }, VOUCH_DELAY_MS);
  }

  close(): void {
    this.stopWaiting();
    this.markets.clear();
    this.socket.close();
  }

  private opened(): void {
    this.subscriptions = new Subscriptions(this.socket);
    for (const book of this.markets.values()) this.subscribe(book);
  }

  private lost(detail: string): void {
    this.stopWaiting();
    this.context.onReconnect('public');
    for (const symbol of this.markets.keys()) this.context.emit({ type: 'book-lost', symbol, detail });
  }

  private stopWaiting(): void {
    this.subscriptions?.close();
    this.subscriptions = undefined;
    clearTimeout(this.vouchTimer);
    this.vouchTimer = undefined;
    for (const book of this.markets.values()) book.onOffline();
  }

  private argsOf({ symbol, channel }: WatchedBook): [book: JsonObject, trades: JsonObject] {
    const { instType, channelKey, symbolKey, tradeChannel } = this.rules;
    const arg = (name: string): JsonObject => ({ instType, [channelKey]: name, [symbolKey]: symbol });
    return [arg(channel), arg(tradeChannel)];
  }

  private subscribe(book: WatchedBook): void {
    if (!this.subscriptions) return;
    book.onSubscribed();
    this.subscriptions.request('subscribe', this.argsOf(book));
  }

  private resubscribe(book: WatchedBook): void {
    const [arg] = this.argsOf(book);
    this.subscriptions?.request('unsubscribe', [arg]);
    this.subscriptions?.request('subscribe', [arg]);
  }

  /** Routine reads have a queue of their own, so hundreds of them hold up no lookup of an order. */
  private async fetch(symbol: string, onSend: () => void): Promise<Sides> {
    const path = this.protocol.queries.depthPath(symbol);
    const data = await this.client.getPublic(path, COSTS.depth, { urgency: 'routine', onSend });
    return this.readSides(readObject(data, 'the book'));
  }

  /** REST can check only so many books a second. A `pong` shows that no push is stuck on the way to the rest. */
  private vouch(): void {
    for (const { symbol, needsVouching } of this.markets.values()) {
      if (needsVouching) this.context.emit({ type: 'book-confirmed', symbol });
    }
  }

  private acknowledged(arg: JsonObject): void {
    const book = this.markets.get(String(arg[this.rules.symbolKey]));
    if (book && book.channel === arg[this.rules.channelKey]) book.onAcknowledged();
  }

  /** A frame that names no market throws, which replaces the connection: any book may have missed it. */
  private receive(message: JsonObject): void {
    if (message.event !== undefined) {
      if (message.event === 'error') this.warn(`${String(message.code)} ${String(message.msg)}`);
      if (message.event === 'subscribe') this.acknowledged(readObject(message.arg ?? {}, 'arg'));
      return;
    }
    const arg = readObject(message.arg, 'arg');
    const book = this.markets.get(readName(arg[this.rules.symbolKey], 'the symbol'));
    if (!book) return;
    const channel = readName(arg[this.rules.channelKey], 'the channel');
    try {
      if (channel === book.channel) this.receiveBook(book, message);
      else if (channel === this.rules.tradeChannel) this.receiveTrades(book.symbol, message);
    } catch (error) {
      if (channel === book.channel) book.drop(describeError(error));
      else this.warn(describeError(error));
    }
  }

  private receiveBook(book: WatchedBook, message: JsonObject): void {
    const snapshot = readEnum(message.action, ['snapshot', 'update'], 'action') === 'snapshot';
    this.frames += 1;
    for (const row of readRows(message.data, 'data')) {
      const { bids, asks } = this.readSides(row);
      const frame = { snapshot, bids, asks, seq: readSequence(row.seq), pseq: readSequence(row.pseq) };
      book.onFrame(frame, this.onOurClock(readInteger(row.ts, 'ts')));
    }
  }

  /** A snapshot holds trades from before the subscription. A frame lists its newest trade first. */
  private receiveTrades(symbol: string, message: JsonObject): void {
    if (message.action !== 'update') return;
    const trades: Trade[] = readRows(message.data, 'data').map((row) => this.rules.readTrade(row, symbol));
    for (const trade of trades.reverse().sort((a, b) => a.timeMs - b.timeMs)) {
      this.context.emit({ type: 'trade', trade: { ...trade, timeMs: this.onOurClock(trade.timeMs) } });
    }
  }

  private readSides(row: JsonObject): Sides {
    return {
      bids: readLevels(row[this.rules.bidsKey], 'bids'),
      asks: readLevels(row[this.rules.asksKey], 'asks'),
    };
  }

  private onOurClock(venueMs: number): number {
    return this.client.clock.toWallMs(venueMs);
  }

  private warn(reason: string): void {
    this.context.log.warn(
      { reason: this.client.describe(reason) },
      'the public feed sent an error or a bad trade',
    );
  }
}
