import { z } from 'zod';
import type { Level, Quotes } from '../core/strategy.js';
import { positiveDecimal } from '../input/values.js';

const BPS = 1e-4;

/** Keys to spread into a strategy's schema. */
export const layerSettings = {
  size: positiveDecimal.describe("Each quote's size."),
  levels: z.int().min(1).max(500).default(1).describe('Quotes on each side. The model prices the first.'),
  stepBps: z.number().positive().lt(10_000).default(1).describe('From one level to the next.'),
  minSpreadBps: z
    .number()
    .min(0)
    .default(0)
    .describe('The least distance between the first bid and the first ask.'),
};

/** The key `coverFees`, for a strategy that passes its fees to `layersAround`. */
export const coverFees = z
  .boolean()
  .default(false)
  .describe('Adds the maker fee of a buy and a sell to `minSpreadBps`.');

type Settings = z.output<z.ZodObject<typeof layerSettings>>;

/**
 * A bid and an ask `halfSpread` from `centre`, both in price units, with further levels behind them.
 * The least spread grows by `feeBps` on each side.
 */
export function layersAround(centre: number, halfSpread: number, settings: Settings, feeBps = 0): Quotes {
  const { size, levels, stepBps, minSpreadBps } = settings;
  const first = Math.max(halfSpread, centre * (minSpreadBps / 2 + feeBps) * BPS);
  const bids: Level[] = [];
  const asks: Level[] = [];
  for (let level = 0; level < levels; level++) {
    const distance = first + level * centre * stepBps * BPS;
    if (centre - distance > 0) bids.push({ price: centre - distance, size });
    if (centre + distance > 0) asks.push({ price: centre + distance, size });
  }
  return { bids, asks };
}
