import type { Market } from '../market/market.js';
import { Flatten, type Remainder } from '../risk/flatten.js';
import { isTraded } from '../settings.js';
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
  for (const market of markets.filter(({ settings }) => isTraded(settings))) {
    const { id } = market.settings;
    const { position } = market.records.holdings;
    const goal = offsetting.has(id) ? 'unhedged' : 'position';
    market.control.begin(new Flatten(goal, slippageBps, nowMs, market, () => remainder(market, goal)));
    market.invalidate('quotes');
    if (!makers.includes(market) || offsetting.has(id) || position === 0n) continue;
    const advice = 'set the market to reduce-only so that its quotes work the position off, or settle it';
    const why = `${formatQty(position)} is left: a maker account cannot take liquidity; ${advice}`;
    market.control.closing?.stop(why);
  }
}

function remainder(market: Market, goal: Flatten['goal']): Remainder {
  const { records, hedging, life, prices } = market;
  const amount = goal === 'position' ? records.holdings.position : hedging.unhedged;
  const groupBusy = goal === 'unhedged' && hedging.stillClosing;
  const mayFill = groupBusy || records.orders.all.length > 0 || records.lastRunMayTrade;
  // A market with nothing to close needs no price, only a position that the venue has confirmed.
  const hold = amount === 0n && life.trading ? undefined : market.obstacle()?.detail;
  return { amount, fair: prices.fair, waitingFor: hold ?? (mayFill ? 'an order may still fill' : undefined) };
}
