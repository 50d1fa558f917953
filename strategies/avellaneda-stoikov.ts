import {
  coverFees,
  defineStrategy,
  Estimates,
  estimateSettings,
  layerSettings,
  layersAround,
  type Quotes,
  type Strategy,
  type StrategyContext,
  type Waiting,
  z,
} from '../src/index.js';

const schema = z.strictObject({
  gamma: z
    .number()
    .positive()
    .describe('γ: risk aversion. The higher, the further a position moves the quotes.'),
  horizonMs: z.int().positive().default(60_000).describe('τ: how long a position is expected to be held.'),
  horizon: z
    .enum(['rolling', 'countdown'])
    .default('rolling')
    .describe('Keeps τ at `horizonMs`, or runs it down to 0 and starts again.'),
  ...layerSettings,
  coverFees,
  ...estimateSettings,
});

type Params = z.output<typeof schema>;

function create(params: Params): Strategy {
  const { gamma, horizonMs } = params;
  const delta = Number(params.size);
  const estimates = new Estimates(params);
  let startMs: number | undefined;

  function quote(context: StrategyContext): Quotes | Waiting {
    const estimate = estimates.update(context, ['sigma', 'k']);
    if ('waiting' in estimate) return estimate;
    const { sigma, k } = estimate;

    startMs ??= context.nowMs;
    const spentMs = params.horizon === 'countdown' ? (context.nowMs - startMs) % horizonMs : 0;
    const tau = (horizonMs - spentMs) / 1000;

    const risk = gamma * sigma ** 2 * tau;
    const centre = context.fair - context.position * risk;
    const spread = delta * risk + (2 / (gamma * delta)) * Math.log1p((gamma * delta) / k);
    const feeBps = params.coverFees ? context.instrument.makerFeeBps : 0;
    return layersAround(centre, spread / 2, params, feeBps);
  }

  return { quote, onTrade: (trade, context) => estimates.onTrade(trade, context) };
}

/**
 * Avellaneda and Stoikov's model, for orders of size `Δ` where the paper has one share. The centre is
 * `s − qγσ²τ` and the full spread `γΔσ²τ + (2/(γΔ))·ln(1 + γΔ/k)`.
 */
export default defineStrategy({
  name: 'avellaneda-stoikov',
  schema,
  create,
  ordersPerSide: ({ levels }) => levels,
  sizes: ({ size }) => [size],
});
