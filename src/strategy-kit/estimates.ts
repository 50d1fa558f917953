import { z } from 'zod';
import { Volatility } from '../core/book/volatility.js';
import type { StrategyContext, Waiting } from '../core/strategy.js';
import type { Trade } from '../core/venue/events.js';
import { Intensity } from './intensity.js';

/** Takers a second. Below this the market is dead, and a model that divides by `A` would quote nonsense. */
const MIN_RATE = 1e-4;

/** Keys to spread into a strategy's schema. */
export const estimateSettings = {
  sigma: z
    .number()
    .min(0)
    .optional()
    .describe(
      "σ: the standard deviation of the price's change over one second, in price units. Estimated if absent.",
    ),
  k: z
    .number()
    .positive()
    .optional()
    .describe(
      'k: how fast fills thin out with distance, per unit of price. Estimated from trades if absent.',
    ),
  halfLifeMs: z.int().min(1000).default(60_000).describe('The half-life of the estimates.'),
  warmUpMs: z
    .int()
    .min(1000)
    .default(10_000)
    .describe('How long to watch before quoting, if anything is estimated.'),
  warmUpTrades: z
    .int()
    .min(1)
    .default(10)
    .describe('How many takers to see before quoting on what trades tell.'),
};

type Settings = z.output<z.ZodObject<typeof estimateSettings>> & { readonly A?: number | undefined };

export interface Estimate {
  readonly sigma: number;
  readonly A: number;
  readonly k: number;
}

/** σ, `A` and `k` for one market: each as the config fixes it, or else estimated after a warm-up. */
export class Estimates {
  private readonly volatility: Volatility;
  private readonly intensity: Intensity;

  constructor(private readonly settings: Settings) {
    this.volatility = new Volatility(settings.halfLifeMs);
    this.intensity = new Intensity(settings.halfLifeMs);
  }

  onTrade(trade: Trade, { fair, nowMs }: StrategyContext): void {
    this.intensity.observe(trade, fair, nowMs);
  }

  /** Call it on every `quote`. Only the `needed` values are waited for. */
  update({ fair, nowMs }: StrategyContext, needed: readonly (keyof Estimate)[]): Estimate | Waiting {
    const { settings, volatility, intensity } = this;
    volatility.observe(fair, nowMs);
    intensity.advance(nowMs);
    const estimate = {
      sigma: settings.sigma ?? volatility.sigma,
      A: settings.A ?? intensity.rate,
      k: settings.k ?? intensity.decay,
    };
    for (const name of needed) {
      if (settings[name] !== undefined) continue;
      if (volatility.observedMs < settings.warmUpMs) return { waiting: `warming up the estimate of ${name}` };
      if (name !== 'sigma' && (intensity.takers < settings.warmUpTrades || intensity.rate < MIN_RATE)) {
        return { waiting: `too few public trades to estimate ${name}; wait, or fix it in the config` };
      }
    }
    return estimate;
  }
}
