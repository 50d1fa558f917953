import type { Market } from '../market/market.js';
import { Flatten } from '../risk/flatten.js';
import { formatQty } from '../units/index.js';

/**
 * Has each of these markets close its position. An account that can only rest orders cannot. If it is hedged,
 * its position stays, and so does the hedge market's that offsets it: both are flat once nothing is unhedged.
 */
export function flatten(markets: readonly Market[], slippageBps: number, nowMs: number): void {
  const makers = markets.filter(({ dialect }) => dialect.makerOnly);
  const offsetting = new Set(
    makers.flatMap(({ settings }) => (settings.hedge ? [settings.id, settings.hedge.market] : [])),
  );
  for (const market of markets.filter(({ trades }) => trades)) {
    const { id } = market.settings;
    const { position } = market.records.holdings;
    market.control.begin(new Flatten(offsetting.has(id) ? 'unhedged' : 'position', slippageBps, nowMs));
    market.invalidate('quotes');
    if (!makers.includes(market) || offsetting.has(id) || position === 0n) continue;
    const advice = 'set the market to reduce-only so that its quotes work the position off, or settle it';
    market.control.update((attempt) =>
      attempt.stop(`${formatQty(position)} is left: a maker account cannot take liquidity; ${advice}`),
    );
  }
}
