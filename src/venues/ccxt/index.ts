import type { VenueType } from '../adapter.js';
import { CcxtAdapter, DIALECT } from './adapter.js';
import { type Options, options, type Settings, settings } from './settings.js';

export const ccxt: VenueType<Settings, Options> = {
  settings,
  options,
  pricesOnly: true,
  dialect: () => DIALECT,
  create: (context) => new CcxtAdapter(context),
  assumptions: () => [],
};
