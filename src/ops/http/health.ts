import type { Config } from '../../config/config.js';
import type { Health, MarketSummary, Overview } from './api.js';

/** Judges the bot by the orders that rest. `ready` alone would pass one whose every market is halted. */
export function healthOf(
  config: Pick<Config, 'markets'>,
  { ready, venues, markets, refusedConfig }: Pick<Overview, 'ready' | 'venues' | 'markets' | 'refusedConfig'>,
): Health {
  const withStrategy = new Set(config.markets.filter(({ strategy }) => strategy).map(({ id }) => id));
  const active = markets.filter((market) => withStrategy.has(market.id) && isQuoting(market));
  const counts = { quoting: active.length, expected: withStrategy.size };
  if (active.length === 0) return { level: 'bad', text: 'Not quoting', ...counts };
  if (active.length < withStrategy.size) {
    return { level: 'warn', text: `${active.length} of ${withStrategy.size} quoting`, ...counts };
  }
  if (!ready || markets.some(({ mode, heldBack }) => mode !== 'quoting' || heldBack)) {
    return { level: 'warn', text: 'Partly quoting', ...counts };
  }
  if (refusedConfig) return { level: 'warn', text: 'Quoting on old settings', ...counts };
  if (venues.some(({ warnings }) => warnings.length > 0)) {
    return { level: 'warn', text: 'Quoting, with a warning', ...counts };
  }
  return { level: 'good', text: 'Quoting', ...counts };
}

function isQuoting({ hold, orders }: MarketSummary): boolean {
  return !hold && orders.bid + orders.ask > 0;
}
