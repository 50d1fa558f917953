/** Most rows of a recording change only a size. Running the core on each would double a backtest's time. */
import type { LoadedMarket } from '../config/market-block.js';
import { readsSizes } from '../core/book/fair-price.js';
import type { Market } from '../core/market/market.js';

/** What reads the sizes in a book: nothing, only fair prices, or possibly anything. */
export type SizeReaders = 'none' | 'fair-prices' | 'any';

/** These read the fair price and the position alone. */
const BLIND_TO_SIZES: ReadonlySet<string | undefined> = new Set(['ladder', 'avellaneda-stoikov', 'glft']);
/** A smaller move of the fair price waits for the core's next run, which is at most 100 ms away. */
const SHARE_OF_TOLERANCE = 0.25;

export function sizeReadersOf(markets: readonly LoadedMarket[]): SizeReaders {
  // A cool-down ends with the first update after it, whatever that changes.
  const isOpaque = ({ strategy, requote }: LoadedMarket): boolean =>
    Boolean(requote.cooldownMs) || (strategy !== undefined && !BLIND_TO_SIZES.has(strategy.type));
  if (markets.some(isOpaque)) return 'any';
  return markets.some(({ fairPrice }) => readsSizes(fairPrice)) ? 'fair-prices' : 'none';
}

/** Whether some market's fair price has moved enough since its last quote to be worth quoting again now. */
export function hasFairPriceMoved(markets: Iterable<Market>): boolean {
  for (const { prices, settings } of markets) {
    const before = prices.fair ?? 0;
    const movedBy = Math.abs((prices.read()?.fair ?? 0) - before);
    if (movedBy > (before * settings.requote.toleranceBps * SHARE_OF_TOLERANCE) / 10_000) return true;
  }
  return false;
}
