/** What passes between the bot and the reader, the process in which ccxt runs. All of it is JSON. */
import type { Instrument, VenueEvent } from '../../core/venue/index.js';
import type { Route } from '../transport/network.js';
import type { Settings } from './settings.js';

export type MarketEvent = Extract<VenueEvent, { type: 'book' | 'book-confirmed' | 'book-lost' | 'trade' }>;

/** A symbol's rules, or why it has none. */
export type Listing = Instrument | { readonly unlisted: string };

export type ToReader =
  /** Always the first. It is no argument of the process, because a proxy's URL may hold a password. */
  | { readonly type: 'start'; readonly settings: Settings; readonly route: Route }
  | { readonly type: 'list'; readonly id: number; readonly symbols: readonly string[] }
  | { readonly type: 'watch'; readonly symbol: string; readonly depth: number }
  | { readonly type: 'unwatch' | 'check'; readonly symbol: string };

export type FromReader =
  | { readonly type: 'events'; readonly events: readonly MarketEvent[] }
  | { readonly type: 'listed'; readonly id: number; readonly listings: readonly Listing[] }
  /** `lasting` where trying again cannot help. */
  | { readonly type: 'not-listed'; readonly id: number; readonly detail: string; readonly lasting: boolean }
  | { readonly type: 'crashed'; readonly detail: string }
  | { readonly type: 'alive' };
