import { Decimal } from 'decimal.js';
import type { Market } from '../exchange/market.js';
import type { Level } from '../exchange/types.js';

export function timeText(atMs: number): string {
  return String(Math.floor(atMs));
}

/** A fee in basis points, as a fraction. */
export function rateText(bps: number): string {
  return new Decimal(bps).div(10_000).toFixed();
}

export function negated(amount: string): string {
  if (amount === '0') return amount;
  return amount.startsWith('-') ? amount.slice(1) : `-${amount}`;
}

/** Levels as the streams send them. */
export function levelTexts({ prices, sizes }: Market, levels: readonly Level[]): string[][] {
  return levels.map(({ price, size }) => [prices.padded(price), sizes.text(size)]);
}

/** Levels as REST sends them. */
export function levelNumbers(market: Market, levels: readonly Level[]): number[][] {
  return levelTexts(market, levels).map((level) => level.map(Number));
}
