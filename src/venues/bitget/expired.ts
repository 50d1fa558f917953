import type { Instrument } from '../../core/venue/instrument.js';
import { readObject } from '../transport/json.js';
import { positiveOrUnknown } from '../unknown-figures.js';
import type { RestClient } from './client.js';
import { COSTS } from './dialect.js';
import { forcedBy, readRows } from './messages.js';
import type { QueryRules } from './protocol.js';
import { isCoinProduct } from './settings.js';

const LOOK_BACK_MS = 29 * 86_400_000;
/** Finer than any contract's tick or lot. */
const FINEST = '0.00000001';

/**
 * Stand-in rules for futures that have left the venue's list, so that a delivery made while the bot was down
 * can be booked. The bot has not traded since, so that delivery is among the account's newest fills.
 */
export async function deliveredFutures(
  client: RestClient,
  rules: QueryRules,
  product: string,
): Promise<Instrument[]> {
  const { path, rowsKey } = rules.fills({ startTime: Math.floor(client.clock.nowMs()) - LOOK_BACK_MS });
  const page = readObject(await client.get(path({ limit: 100 }), COSTS.fills), 'the page');
  const inverse = isCoinProduct(product);
  const quote = inverse ? 'USD' : product.replace('-FUTURES', '');
  return readRows(page[rowsKey], rowsKey).flatMap((row): Instrument[] => {
    const symbol = String(row.symbol);
    const base = symbol.slice(0, Math.max(0, symbol.lastIndexOf(quote)));
    const expiresAtMs = positiveOrUnknown(row[rules.fillTimeKey]);
    if (forcedBy(row) !== 'delivery' || base === '' || expiresAtMs === undefined) return [];
    const grid = { tick: FINEST, lot: FINEST, minSize: FINEST };
    const fees = { makerFeeBps: 0, takerFeeBps: 0 };
    const kind = inverse ? 'inverse' : 'linear';
    return [{ symbol, kind, base, quote, ...grid, ...fees, expiresAtMs, tradable: false }];
  });
}
