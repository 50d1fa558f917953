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
  gamma: z.number().positive().describe('γ: risk aversion, per unit of price times size.'),
  ...layerSettings,
  coverFees,
  A: z
    .number()
    .positive()
    .optional()
    .describe('A: takers a second, on one side, that reach the fair price. Estimated from trades if absent.'),
  ...estimateSettings,
});

type Params = z.output<typeof schema>;

function create(params: Params): Strategy {
  const { gamma } = params;
  const delta = Number(params.size);
  const estimates = new Estimates(params);

  function quote(context: StrategyContext): Quotes | Waiting {
    const estimate = estimates.update(context, ['sigma', 'k', 'A']);
    if ('waiting' in estimate) return estimate;
    const { sigma, A, k } = estimate;

    // In logarithms, because `1 + γΔ/k` rounds to 1 for a small γΔ and its power would be lost.
    const logBase = Math.log1p((gamma * delta) / k);
    const c1 = logBase / (gamma * delta);
    const c2 = Math.sqrt((gamma / (2 * A * delta * k)) * Math.exp(logBase * (k / (gamma * delta) + 1)));

    const centre = context.fair - sigma * c2 * context.position;
    const feeBps = params.coverFees ? context.instrument.makerFeeBps : 0;
    return layersAround(centre, c1 + (delta * sigma * c2) / 2, params, feeBps);
  }

  return { quote, onTrade: (trade, context) => estimates.onTrade(trade, context) };
}

/**
 * The model of Guéant, Lehalle and Fernandez-Tapia with no end time. With `Δ` the order size,
 * `c1 = ln(1 + γΔ/k)/(γΔ)` and `c2 = sqrt(γ/(2AΔk) · (1 + γΔ/k)^(k/(γΔ)+1))`, the half spread is
 * `c1 + Δσc2/2` and the centre is `s − σ·c2·q`.
 */
export default defineStrategy({
  name: 'glft',
  schema,
  create,
  ordersPerSide: ({ levels }) => levels,
  sizes: ({ size }) => [size],
});
