import type { Instrument } from '../../core/venue/instrument.js';
import { MarketError, type MarketSpec } from '../adapter.js';
import { type Listing, readListing } from './messages.js';
import { type FineryOptions, type FinerySettings, takesQuoteStreams } from './settings.js';
import { fromUnits } from './units.js';

/** The venue's instruments. One that it has delisted keeps its last listing. */
export class Catalogue {
  /** The last answer to `instruments`. */
  answer: unknown;
  private readonly known = new Map<string, Listing>();

  find(symbol: string): Listing & { readonly listed: boolean } {
    const current = readListing(this.answer, symbol);
    const listing = current ?? this.known.get(symbol);
    if (!listing) {
      throw new MarketError(
        'unlisted',
        `Finery lists no instrument ${symbol}; write it as ASSET-CURRENCY, such as ETH-USD`,
      );
    }
    this.known.set(symbol, listing);
    return { ...listing, listed: current !== undefined };
  }

  /** The currency in which a position is counted. It outlasts a listing that can no longer be read. */
  assetOf(symbol: string): string {
    return (this.known.get(symbol) ?? this.find(symbol)).base;
  }
}

/** Finery gives no tick, lot or minimum, so they follow the currencies' steps unless the user sets them. */
export function toInstrument(
  { symbol, options }: MarketSpec<FineryOptions>,
  catalogue: Catalogue,
  settings: FinerySettings,
): Instrument {
  const listing = catalogue.find(symbol);
  const lot = options.lot ?? fromUnits(listing.baseStep);
  return {
    symbol,
    kind: 'linear',
    base: listing.base,
    quote: listing.quote,
    tick: options.tick ?? fromUnits(listing.quoteStep),
    lot,
    minSize: options.minSize ?? lot,
    ...(options.minNotional === undefined ? {} : { minNotional: options.minNotional }),
    makerFeeBps: options.makerFeeBps,
    takerFeeBps: options.takerFeeBps,
    tradable: listing.listed,
    ...(takesQuoteStreams(settings) ? { tradesOffBook: true } : {}),
  };
}
