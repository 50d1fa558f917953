import type { Config } from '../../config/config.js';
import { isTraded } from '../../core/settings.js';
import type { FlattenReply, FlattenResult } from './api.js';
import { type EngineView, marketIds, summarise } from './views.js';

const NOT_STARTED = 'it has not started, so its position is unknown; flatten it again once it has';
const NO_ATTEMPT = 'it was resumed or has started since; flatten it again';
const NOT_TRADED = 'it may not trade without a risk.maxPosition; set one, or close the position on the venue';

/** How far getting flat has come, on one market or on all. Those that only give prices are left out. */
export function flattenProgress(
  config: Config,
  engine: EngineView,
  market: string | undefined,
): FlattenReply {
  const ids = market === undefined ? marketIds(config, engine) : [market];
  const markets = ids.flatMap((id): FlattenResult[] => {
    const settings = config.markets.find((one) => one.id === id);
    const trades = !settings || isTraded(settings);
    const status = engine.markets.get(id)?.status(0);
    if (!status) return trades ? [{ id, state: 'stopped', detail: NOT_STARTED }] : [];
    if (!trades && Number(status.position) === 0) return [];
    const { mode, position, sizeUnit } = summarise(status);
    const attempt = status.flatten ?? { state: 'stopped', detail: trades ? NO_ATTEMPT : NOT_TRADED };
    return [{ id, ...attempt, mode, position, sizeUnit }];
  });
  return { flat: markets.every(({ state }) => state === 'flat'), markets };
}
