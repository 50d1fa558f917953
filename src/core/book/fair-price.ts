import type { FairPriceSettings } from '../settings.js';
import type { BookLevel } from '../venue/index.js';

/** A fair price, and the best bid and ask that it comes from. */
export interface PriceReading {
  readonly fair: number;
  readonly bid: number;
  readonly ask: number;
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
