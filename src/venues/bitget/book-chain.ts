import type { BookLevel } from '../../core/venue/events.js';
import { type JsonObject, malformed, parseJson, readObject } from '../transport/json.js';

/** A bigint only above 2^53, so that equal values always have the same type. */
export type Sequence = number | bigint;

export interface BookFrame {
  readonly snapshot: boolean;
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
  readonly seq: Sequence | undefined;
  readonly pseq: Sequence | undefined;
}

/** From 16 digits on a number may be above 2^53, which `JSON.parse` rounds. */
const LONG_SEQUENCE = /("p?seq"(?<!\\"p?seq")\s*:\s*)([1-9]\d{15,})(?![\d.eE])/g;
/** Several times what the venue sends. A book that outgrows it is fetched afresh. */
const MAX_LEVELS = 10_000;

/** Parses a public frame, keeping every digit of its sequence numbers. */
export function parseFrame(text: string): JsonObject {
  return readObject(parseJson(text.replace(LONG_SEQUENCE, '$1"$2"')), 'the message');
}

export function readSequence(value: unknown): Sequence | undefined {
  if (value === undefined || Number.isSafeInteger(value)) return value as number | undefined;
  if (typeof value !== 'string' || !/^\d{1,30}$/.test(value)) throw malformed('seq', 'a whole number', value);
  return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
}

/** One book from a snapshot on: whether each update follows the last, and the levels that they add up to. */
export class BookChain {
  private readonly bids = new Map<number, number>();
  private readonly asks = new Map<number, number>();
  private seq: Sequence | undefined;

  /** With `mayOverlap`, the first update may begin before the snapshot. */
  constructor(private mayOverlap: boolean) {}

  /** `seq` rises in jumps, so only `pseq` can show a gap. A `pseq` of 0 is a reset. */
  check({ seq, pseq }: BookFrame): 'follows' | 'repeat' | 'gap' {
    if (seq === undefined || !pseq || this.seq === undefined) return 'gap';
    if (this.bids.size + this.asks.size > MAX_LEVELS) return 'gap';
    if (pseq === this.seq) return 'follows';
    if (this.mayOverlap && pseq <= this.seq && this.seq <= seq) return 'follows';
    return seq === this.seq ? 'repeat' : 'gap';
  }

  apply({ snapshot, bids, asks, seq }: BookFrame): void {
    this.seq = seq;
    this.mayOverlap &&= snapshot;
    applyLevels(this.bids, bids);
    applyLevels(this.asks, asks);
  }

  /** Whether another source, best level first, shows the same touch. */
  agreesWith(bids: readonly BookLevel[], asks: readonly BookLevel[]): boolean {
    return isBest(this.bids, bids[0], Math.max) && isBest(this.asks, asks[0], Math.min);
  }
}

function applyLevels(side: Map<number, number>, levels: readonly BookLevel[]): void {
  for (const [price, size] of levels) {
    if (size === 0) side.delete(price);
    else side.set(price, size);
  }
}

function isBest(
  side: ReadonlyMap<number, number>,
  level: BookLevel | undefined,
  better: (a: number, b: number) => number,
): boolean {
  if (!level) return side.size === 0;
  const [price, size] = level;
  return side.get(price) === size && [...side.keys()].every((other) => better(price, other) === price);
}
