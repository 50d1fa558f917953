import { diffDepth } from '../book-diff.js';
import type { Depth, Trade } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import type { CancelTimer } from '../timers.js';
import type { Account } from './account.js';
import type { Contract } from './contracts.js';
import type { Channel } from './sockets.js';
import { timeText } from './wire-text.js';

const USUAL_FIRST_SEQUENCE = 1_000_000_000_000n;
const HUGE_FIRST_SEQUENCE = 1_300_000_000_000_000_001n;
const TRADES_KEPT = 20;
const TICKER_INTERVAL_MS = 500;

interface BookFormat {
  readonly levels: number;
  readonly intervalMs: number;
  /** After its first snapshot the channel sends changes, not further snapshots. */
  readonly updates: boolean;
  /** Nothing is sent until the book changes. */
  readonly opensSilently?: boolean;
  readonly firstUpdateOverlaps?: boolean;
  /** A frame's item, less its sequence numbers. `book` is the client's view after this frame. */
  item(levels: Depth, book: Depth): object;
}

interface Feed {
  /** Rises in jumps with each change of the book. */
  advance: number;
  readonly changes: Listeners<void>;
  readonly trades: Listeners<Trade>;
  readonly recentTrades: Trade[];
}

/** Books and trades for any number of subscribers. A quiet book sends nothing. */
export class MarketFeed {
  private readonly feeds = new Map<string, Feed>();
  private losesNextUpdate = false;
  private resets = 0;

  constructor(
    private readonly account: Account,
    private readonly intervalOverrideMs: number | undefined,
  ) {
    account.exchange.onBook(({ symbol }) => {
      const feed = this.feedOf(symbol);
      feed.advance += account.base.random.integer(2, 40);
      feed.changes.emit();
    });
    account.exchange.onTrade((trade) => {
      const { trades, recentTrades } = this.feedOf(trade.symbol);
      if (recentTrades.unshift(trade) > TRADES_KEPT) recentTrades.pop();
      trades.emit(trade);
    });
  }

  loseNextUpdate(): void {
    this.losesNextUpdate = true;
  }

  /** As after maintenance: each subscriber's next update has `pseq` 0 and a lower `seq`. */
  resetSequence(): void {
    this.resets += 1;
    for (const feed of this.feeds.values()) feed.advance = 0;
  }

  trades(symbol: string, item: (trade: Trade) => object): Channel {
    return (push) => {
      const { trades, recentTrades } = this.feedOf(symbol);
      if (this.account.switches.tradeSnapshot) push('snapshot', JSON.stringify(recentTrades.map(item)));
      return trades.add((trade) => push('update', JSON.stringify([item(trade)])));
    };
  }

  /** Sent on subscribing, and then on a beat if it has changed. */
  ticker(item: () => object): Channel {
    const { base } = this.account;
    return (push) => {
      let sent = '';
      const publish = (): void => {
        const fields = item();
        if (JSON.stringify(fields) === sent) return;
        sent = JSON.stringify(fields);
        push('snapshot', JSON.stringify([{ ...fields, ts: timeText(base.now()) }]));
      };
      publish();
      return base.timers.every(TICKER_INTERVAL_MS, publish);
    };
  }

  book(contract: Contract, format: BookFormat): Channel {
    const { timers } = this.account.base;
    const intervalMs = this.intervalOverrideMs ?? format.intervalMs;
    return (push) => {
      const nextFrame = this.framesOf(contract, format);
      let cancelPause: CancelTimer | undefined;
      const publish = (): void => {
        cancelPause = undefined;
        const frame = nextFrame();
        if (frame === undefined) return;
        if (frame.action === 'update' && this.losesNextUpdate) this.losesNextUpdate = false;
        else push(frame.action, frame.data);
        if (intervalMs > 0) cancelPause = timers.after(intervalMs, publish);
      };
      if (!format.opensSilently) publish();
      // A channel of snapshots notes the present book, so that changes below its depth keep it silent.
      else if (!format.updates) nextFrame();
      const unsubscribe = this.feedOf(contract.symbol).changes.add(() => {
        if (cancelPause === undefined) publish();
      });
      return () => {
        unsubscribe();
        cancelPause?.();
      };
    };
  }

  /** Each call gives the frame that brings one subscriber up to date, if it needs one. */
  private framesOf(
    { symbol, market, coinMargined }: Contract,
    format: BookFormat,
  ): () => { action: 'snapshot' | 'update'; data: string } | undefined {
    const first =
      coinMargined || this.account.switches.hugeSequence ? HUGE_FIRST_SEQUENCE : USUAL_FIRST_SEQUENCE;
    let sent: { book: Depth; nextPseq: bigint; resets: number } | undefined;
    return () => {
      const book = market.depth(format.levels);
      const changes = sent && diffDepth(sent.book, book);
      if (changes?.bids.length === 0 && changes.asks.length === 0) return undefined;
      const update = format.updates ? changes : undefined;
      const seq = first + BigInt(this.feedOf(symbol).advance);
      const pseq = update && sent?.resets === this.resets ? sent.nextPseq : 0n;
      sent = { book, nextPseq: !update && format.firstUpdateOverlaps ? seq - 1n : seq, resets: this.resets };
      const fields = JSON.stringify(format.item(update ?? book, book)).slice(1, -1);
      return { action: update ? 'update' : 'snapshot', data: `[{${fields},"seq":${seq},"pseq":${pseq}}]` };
    };
  }

  private feedOf(symbol: string): Feed {
    let feed = this.feeds.get(symbol);
    if (feed === undefined) {
      feed = { advance: 0, changes: new Listeners(), trades: new Listeners(), recentTrades: [] };
      this.feeds.set(symbol, feed);
    }
    return feed;
  }
}
