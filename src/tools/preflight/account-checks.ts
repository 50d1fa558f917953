import type { MarketConfig } from '../../config/config.js';
import { absQty, parseQty } from '../../core/units/qty.js';
import type { Snapshot } from '../../core/venue/queries.js';
import { errorMessage } from '../../input/error.js';
import { SetupError } from '../../venues/adapter.js';
import { type Check, fail, pass, skip, warn } from './report.js';

const NOTICEABLE_SKEW_MS = 1000;
/** The shortest time for which a venue keeps a signed request valid by default. */
const HARMFUL_SKEW_MS = 5000;

export const REACH_REMEDY =
  'check the network, `environment` and `endpoints`; `--transcript` shows the exchange';

/** A `SetupError` carries its own remedy. */
export function failure(name: string, detail: string, error: unknown): Check {
  return error instanceof SetupError
    ? fail(name, detail, error.message)
    : fail(name, `${detail}: ${errorMessage(error)}`, REACH_REMEDY);
}

export function checkClock(offsetMs: number | undefined): Check {
  if (offsetMs === undefined) return skip('clock', 'the venue did not tell the time');
  const skewMs = Math.abs(offsetMs);
  const detail = `${Math.round(skewMs)} ms ${offsetMs > 0 ? 'behind' : 'ahead of'} the venue`;
  if (skewMs <= NOTICEABLE_SKEW_MS) return pass('clock', `no skew over ${NOTICEABLE_SKEW_MS} ms was seen`);
  const remedy = "synchronise this machine's clock, for example with chrony or systemd-timesyncd";
  return (skewMs > HARMFUL_SKEW_MS ? fail : warn)('clock', detail, remedy);
}

/** What the bot would find when it starts. */
export function checkHoldings({ orders, positions }: Snapshot, markets: readonly MarketConfig[]): Check[] {
  const checks: Check[] = [];
  if (orders.length > 0) {
    const remedy = 'stop the bot that has this `instance`, or clear them with `requote cancel-all`';
    checks.push(warn('holdings', `${orders.length} of this instance's orders are open`, remedy));
  }
  for (const { id, symbol, risk } of markets) {
    const size = positions.find((position) => position.symbol === symbol)?.size;
    if (size === undefined) {
      checks.push(fail('holdings', `the venue gave no position for ${id}`, REACH_REMEDY));
      continue;
    }
    if (absQty(parseQty(size)) <= parseQty(risk.maxPosition)) continue;
    const detail = `${id} holds ${size}, beyond its limit of ${risk.maxPosition}, so it would only reduce`;
    checks.push(warn('holdings', detail, 'reduce the position, or raise risk.maxPosition'));
  }
  return checks.length > 0
    ? checks
    : [pass('holdings', 'no order of this instance, no position over its limit')];
}
