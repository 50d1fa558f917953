import avellanedaStoikov from '../../strategies/avellaneda-stoikov.js';
import crossVenue from '../../strategies/cross-venue.js';
import glft from '../../strategies/glft.js';
import ladder from '../../strategies/ladder.js';
import type { StrategyDefinition } from '../strategy-kit/definition.js';

const BUILT_IN: readonly StrategyDefinition[] = [ladder, avellanedaStoikov, glft, crossVenue];

/** The built-in strategies, by the name that `strategy.type` gives. */
export const STRATEGY_TYPES: ReadonlyMap<string, StrategyDefinition> = new Map(
  BUILT_IN.map((definition) => [definition.name, definition]),
);
