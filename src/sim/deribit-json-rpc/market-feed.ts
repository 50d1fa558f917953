import { diffDepth } from '../book-diff.js';
import type { Market } from '../exchange/market.js';
import type { Depth, Level, Trade } from '../exchange/types.js';
import type { Unsubscribe } from '../listeners.js';
import { toJson } from './json.js';
import { levelRow } from './market-rows.js';
import { intervalMs, Pace } from './pace.js';
import type { Parts } from './parts.js';
import type { Feed, Publish, Stream } from './subscriptions.js';

const QUIET_TICKER_MS = 5_000;
const FIRST_CHANGE_ID = 70_000_000_000;
const NO_LEVELS: Depth = { bids: [], asks: [] };

interface BookVersion {
  readonly change_id: number;
  /** Of the last change, however long ago that was. */
  readonly timestamp: number;
}

/** The public channels. */
export class MarketFeed implements Feed {
  private readonly versions = new Map<Market, BookVersion>();
  private readonly firstVersion: BookVersion;

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'listing' | 'platform' | 'marketRows'>,
    private readonly internalDelayMs: number | undefined,
  ) {
    const { base } = parts;
    this.firstVersion = { change_id: FIRST_CHANGE_ID, timestamp: base.now() };
    base.exchange.onBook((market) => {
      // Ids rise, but not one at a time.
      const change_id = this.version(market).change_id + base.random.integer(2, 9);
      this.versions.set(market, { change_id, timestamp: base.now() });
    });
  }

  stream(channel: string): Stream | undefined {
    if (channel.startsWith('instrument.state.'))
      return this.states(channel.slice('instrument.state.'.length));
    const [topic, symbol = '', ...rest] = channel.split('.');
    const market = this.parts.base.exchange.markets.get(symbol);
    if (!market) return undefined;
    if (topic === 'quote' && rest.length === 0) return (publish) => this.quotes(market, publish);
    // A ticker keeps its interval, or a once-a-second channel would send with every change of the book.
    const periodMs = intervalMs(rest.at(-1), topic === 'ticker' ? undefined : this.internalDelayMs);
    if (periodMs === undefined) return undefined;
    if (topic === 'book' && /^none\.(1|10|20)\.(100ms|agg2)$/.test(rest.join('.'))) {
      return (publish) => this.tops(market, Number(rest[1]), periodMs, publish);
    }
    if (rest.length !== 1) return undefined;
    if (topic === 'book') return (publish) => this.changes(market, periodMs, publish);
    if (topic === 'ticker') return (publish) => this.tickers(market, periodMs, publish);
    return topic === 'trades' ? (publish) => this.trades(market, periodMs, publish) : undefined;
  }

  private version(market: Market): BookVersion {
    return this.versions.get(market) ?? this.firstVersion;
  }

  /** Calls `send` now, and again after the book has changed. */
  private followBook(market: Market, periodMs: number, send: () => void): Unsubscribe {
    const { exchange, timers } = this.parts.base;
    const pace = new Pace<void>(timers, periodMs, send);
    send();
    const stop = exchange.onBook((changed) => changed === market && pace.add());
    return () => {
      stop();
      pace.stop();
    };
  }

  private changes(market: Market, periodMs: number, publish: Publish): Unsubscribe {
    const { losesEveryNthBookChange } = this.parts.switches;
    let last: { readonly depth: Depth; readonly changeId: number } | undefined;
    let sent = 0;
    return this.followBook(market, periodMs, () => {
      const [before, depth] = [last?.depth ?? NO_LEVELS, market.depth()];
      const { bids, asks } = diffDepth(before, depth);
      if (last && bids.length + asks.length === 0) return;
      const version = this.version(market);
      const data = {
        type: last ? 'change' : 'snapshot',
        instrument_name: market.symbol,
        ...version,
        prev_change_id: last?.changeId,
        bids: changeRows(market, before.bids, bids),
        asks: changeRows(market, before.asks, asks),
      };
      const isLost = last !== undefined && ++sent % losesEveryNthBookChange === 0;
      last = { depth, changeId: version.change_id };
      if (!isLost) publish(data);
    });
  }

  private tops(market: Market, levels: number, periodMs: number, publish: Publish): Unsubscribe {
    const read = (): object => ({
      instrument_name: market.symbol,
      ...this.parts.marketRows.top(market, levels),
    });
    return this.followView(market, periodMs, read, (view) => publish({ ...view, ...this.version(market) }));
  }

  private quotes(market: Market, publish: Publish): Unsubscribe {
    const read = (): object => this.parts.marketRows.touch(market);
    const send = (view: object): void => publish({ ...view, timestamp: this.version(market).timestamp });
    return this.followView(market, 0, read, send);
  }

  /** Sends a view of the book only when it differs from the last one sent. */
  private followView(
    market: Market,
    periodMs: number,
    read: () => object,
    send: (view: object) => void,
  ): Unsubscribe {
    let last = '';
    return this.followBook(market, periodMs, () => {
      const view = read();
      const text = toJson(view, 'plain');
      if (text === last) return;
      last = text;
      send(view);
    });
  }

  private tickers(market: Market, periodMs: number, publish: Publish): Unsubscribe {
    const { base, platform, marketRows } = this.parts;
    const send = (): void => publish(marketRows.ticker(market));
    const stops = [
      this.followBook(market, periodMs, send),
      platform.stateChanges.add((changed) => changed === market && send()),
      base.timers.every(QUIET_TICKER_MS, send),
    ];
    return () => {
      for (const stop of stops) stop();
    };
  }

  private trades(market: Market, periodMs: number, publish: Publish): Unsubscribe {
    const { base, marketRows } = this.parts;
    const pace = new Pace<Trade>(base.timers, periodMs, (trades) =>
      publish(trades.map((trade) => marketRows.trade(trade))),
    );
    const stop = base.exchange.onTrade((trade) => trade.symbol === market.symbol && pace.add(trade));
    return () => {
      stop();
      pace.stop();
    };
  }

  private states(kindAndCurrency: string): Stream | undefined {
    const { base, listing, platform } = this.parts;
    const markets = kindAndCurrency.includes('.') ? listing.inChannel(kindAndCurrency) : undefined;
    if (!markets) return undefined;
    return (publish) =>
      platform.stateChanges.add((market) => {
        if (!markets.includes(market)) return;
        publish({ instrument_name: market.symbol, state: platform.state(market), timestamp: base.now() });
      });
  }
}

function changeRows(market: Market, before: readonly Level[], changes: readonly Level[]): unknown[] {
  const known = new Set(before.map(({ price }) => price));
  return changes.map((level) => {
    const action = level.size === 0 ? 'delete' : known.has(level.price) ? 'change' : 'new';
    return [action, ...levelRow(market, level)];
  });
}
