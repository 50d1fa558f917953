import type { BookEvent, BookLevel } from '../../core/venue/events.js';
import { type JsonObject, MalformedMessage, readArray, readInteger, readLevel } from '../transport/json.js';

type Levels = Pick<BookEvent, 'snapshot' | 'bids' | 'asks'>;

/** Follows one book's chain of changes. The levels themselves are kept by the core. */
export class BookChain {
  /** Undefined until a snapshot comes. */
  private changeId: number | undefined;
  /** The best bid and ask of the last snapshot, while no change has followed it. */
  private top: string | undefined;

  get live(): boolean {
    return this.changeId !== undefined;
  }

  /** Undefined for a change with no snapshot before it. Throws on a gap. */
  apply(data: JsonObject): Levels | undefined {
    const snapshot = data.type === 'snapshot';
    if (!snapshot && !this.live) return undefined;
    if (!snapshot && data.prev_change_id !== this.changeId) throw new MalformedMessage('a change was missed');
    const bids = readArray(data.bids, 'the bids').map(readChange);
    const asks = readArray(data.asks, 'the asks').map(readChange);
    this.changeId = readInteger(data.change_id, 'change_id');
    this.top = snapshot ? String([bids[0] ?? [0, 0], asks[0] ?? [0, 0]]) : undefined;
    return { snapshot, bids, asks };
  }

  /** A quiet book sends nothing, but a ticker that shows the same best prices and sizes vouches for it. */
  agreesWith(ticker: JsonObject): boolean {
    if (this.top === undefined) return false;
    const top = [
      ticker.best_bid_price,
      ticker.best_bid_amount,
      ticker.best_ask_price,
      ticker.best_ask_amount,
    ];
    return this.top === String(top.map((value) => value ?? 0));
  }

  clear(): void {
    this.changeId = undefined;
    this.top = undefined;
  }
}

function readChange(row: unknown): BookLevel {
  const change = readArray(row, 'a level');
  return readLevel(change[1], change[0] === 'delete' ? 0 : change[2]);
}
