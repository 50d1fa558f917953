/** The public API: all that a strategy needs. */
export { Decimal } from 'decimal.js';
export { z } from 'zod';
export { Volatility } from './core/book/volatility.js';
export type {
  Balance,
  Funding,
  Level,
  MarketView,
  OwnFill,
  Quotes,
  Strategy,
  StrategyContext,
  Waiting,
} from './core/strategy.js';
export type { Side } from './core/venue/commands.js';
export type { BookLevel, Trade } from './core/venue/events.js';
export type { Instrument } from './core/venue/instrument.js';
export { decimal, positiveDecimal } from './input/values.js';
export { defineStrategy, type StrategyDefinition } from './strategy-kit/definition.js';
export { type Estimate, Estimates, estimateSettings } from './strategy-kit/estimates.js';
export { Intensity } from './strategy-kit/intensity.js';
export { coverFees, layerSettings, layersAround } from './strategy-kit/layers.js';
