import type { z } from 'zod';
import type { Strategy } from '../core/strategy.js';

/** What a strategy file exports by default. */
export interface StrategyDefinition<Params = unknown> {
  readonly name: string;
  /** Checks the market's `strategy` block, less `type` or `module`. */
  readonly schema: z.ZodType<Params>;
  create(params: Params): Strategy;
  /** The most orders it wants on one side, so that a venue's cap can be checked offline. */
  ordersPerSide?(params: Params): number;
  /** The sizes that it quotes when flat, so that a preflight can check them against the minimums. */
  sizes?(params: Params): readonly (number | string)[];
  /** The ids of the other markets that it reads. */
  markets?(params: Params): readonly string[];
}

export function defineStrategy<Params>(definition: StrategyDefinition<Params>): StrategyDefinition<Params> {
  return definition;
}
