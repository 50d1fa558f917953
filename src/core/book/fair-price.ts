import type { FairPriceSettings } from '../settings.js';
import type { BookLevel } from '../venue/index.js';
import type { BookSide } from './book.js';

/** What is left of a level after float subtraction of our own size, as a share of the level. */
const DUST = 1e-9;

/** A fair price, and the best bid and ask that it comes from. */
export interface PriceReading {
  readonly fair: number;
  readonly bid: number;
  readonly ask: number;
}

/** The best `depth` levels that hold someone else's orders, less our own size. */
export function withoutOwn(
  levels: BookSide,
  depth: number,
  ownSize: (price: number, shown: number) => number,
): BookLevel[] {
  const others: BookLevel[] = [];
  for (let rank = 0; rank < levels.depth && others.length < depth; rank++) {
    const price = levels.priceAt(rank);
    const size = levels.sizeAt(rank);
    const left = size - ownSize(price, size);
    if (left > size * DUST) others.push([price, left]);
  }
  return others;
}

export type BookFormula = Pick<FairPriceSettings, 'method' | 'imbalanceBps'>;

export function fairPrice({ method, imbalanceBps }: BookFormula, bid: BookLevel, ask: BookLevel): number {
  const size = bid[1] + ask[1];
  const price = method === 'mid' ? (bid[0] + ask[0]) / 2 : (bid[0] * ask[1] + ask[0] * bid[1]) / size;
  return imbalanceBps ? price * (1 + ((imbalanceBps / 10_000) * (bid[1] - ask[1])) / size) : price;
}

/** Whether the price can change when only a size does. */
export function readsSizes({ method, imbalanceBps }: BookFormula): boolean {
  return method !== 'mid' || Boolean(imbalanceBps);
}
