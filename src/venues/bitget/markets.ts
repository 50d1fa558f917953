import type { Instrument } from '../../core/venue/instrument.js';
import { MarketError, type MarketSpec } from '../adapter.js';
import type { JsonObject } from '../transport/json.js';
import { hasPresets } from './presets.js';
import type { Market, Protocol } from './protocol.js';
import type { Options, Settings } from './settings.js';

/** A market's rules from the venue's list, once its options are known to suit the account. */
export function instrumentOf(
  spec: MarketSpec<Options>,
  rows: readonly JsonObject[],
  known: Market | undefined,
  { kind, queries }: Protocol,
  { product, batches }: Settings,
): Instrument {
  const { symbol, options } = spec;
  const row = rows.find((candidate) => candidate.symbol === symbol);
  if (!row && known) return { ...known.instrument, tradable: false };
  if (!row) {
    const example = typeof rows[0]?.symbol === 'string' ? `, whose symbols look like ${rows[0].symbol}` : '';
    throw new MarketError(
      'unlisted',
      `Bitget has no ${symbol} in ${product}${example}. Check \`symbol\` and \`product\`.`,
    );
  }

  if (options.marginCoin !== undefined) {
    throw new MarketError(
      'unusable',
      `${symbol}: \`marginCoin\` served Classic coin futures, which Bitget has delisted; remove it.`,
    );
  }
  if (kind === 'unified' && batches && hasPresets(options)) {
    throw new MarketError(
      'unusable',
      `${symbol}: a Unified batch carries no take-profit or stop-loss. Set \`batches: false\` on the venue.`,
    );
  }
  return queries.readInstrument(row);
}
