import type { VenueType } from '../venues/adapter.js';

/** Each is imported only when a config uses it, so that no one pays for another venue's libraries. */
export const VENUE_TYPES: ReadonlyMap<string, () => Promise<VenueType>> = new Map<
  string,
  () => Promise<VenueType>
>([
  ['finery', async () => (await import('../venues/finery/index.js')).finery],
  ['bitget', async () => (await import('../venues/bitget/index.js')).bitget],
  ['pacifica', async () => (await import('../venues/pacifica/index.js')).pacifica],
  ['deribit', async () => (await import('../venues/deribit/index.js')).deribit],
  ['ccxt', async () => (await import('../venues/ccxt/index.js')).ccxt],
]);
