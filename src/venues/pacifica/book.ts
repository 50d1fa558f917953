import type { BookLevel } from '../../core/venue/events.js';
import {
  type JsonObject,
  malformed,
  readArray,
  readInteger,
  readLevel,
  readLevels,
} from '../transport/json.js';

export interface Depth {
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
  /** The venue's time of the book's last change, which on a quiet book is long ago. */
  readonly changedAtMs: number;
}

interface Top {
  readonly bid: BookLevel | undefined;
  readonly ask: BookLevel | undefined;
  readonly changedAtMs: number;
}

const FALLING = -1;
const RISING = 1;
/** No frame is this late, so a touch that still seems newer than one has a wrong time. */
const MAX_FRAME_DELAY_MS = 10_000;

/**
 * One market's book from two channels. `book` has depth but comes only four times a second, and `bbo`
 * comes at once but has only the touch, so the newest touch is laid over the newest depth. Frames are
 * ordered by `t` and then by arrival. Their `li` looks like a sequence number, but it also falls.
 */
export class MergedBook {
  private depth: Depth | undefined;
  private top: Top | undefined;
  private topHeardAtMs = 0;

  applyBook(data: JsonObject): Depth {
    const [bids, asks] = readArray(data.l, "a book's levels");
    this.depth = { bids: readSide(bids, FALLING), asks: readSide(asks, RISING), changedAtMs: readTime(data) };
    if (performance.now() - this.topHeardAtMs > MAX_FRAME_DELAY_MS) this.top = undefined;
    const { depth, top } = this;
    return top && top.changedAtMs > depth.changedAtMs ? overlay(depth, top) : depth;
  }

  /** Undefined before the first `book` frame, and for a touch that the last frame has overtaken. */
  applyBbo(data: JsonObject): Depth | undefined {
    const top = {
      bid: readTouch(data.b, data.B),
      ask: readTouch(data.a, data.A),
      changedAtMs: readTime(data),
    };
    this.top = top;
    this.topHeardAtMs = performance.now();
    return this.depth && top.changedAtMs >= this.depth.changedAtMs ? overlay(this.depth, top) : undefined;
  }

  /** True when there was a book to lose. */
  clear(): boolean {
    const hadBook = this.depth !== undefined;
    this.depth = undefined;
    this.top = undefined;
    return hadBook;
  }
}

function overlay(depth: Depth, { bid, ask, changedAtMs }: Top): Depth {
  return {
    bids: bid ? [bid, ...depth.bids.filter((level) => level[0] < bid[0])] : [],
    asks: ask ? [ask, ...depth.asks.filter((level) => level[0] > ask[0])] : [],
    changedAtMs,
  };
}

function readTime(data: JsonObject): number {
  return readInteger(data.t, "a book's time");
}

function readSide(value: unknown, direction: number): BookLevel[] {
  const levels = readLevels(value, 'a side of the book', 'p', 'a').filter((level) => level[1] > 0);
  let previous: number | undefined;
  for (const [price] of levels) {
    if (previous !== undefined && (price - previous) * direction <= 0) {
      throw malformed("a level's price", `further from the touch than ${previous}`, price);
    }
    previous = price;
  }
  return levels;
}

/** How the venue writes an empty side is not documented, so each likely way is accepted. */
function readTouch(price: unknown, size: unknown): BookLevel | undefined {
  if (price === null || price === '' || price === '0') return undefined;
  const level = readLevel(price, size);
  return level[1] > 0 ? level : undefined;
}
