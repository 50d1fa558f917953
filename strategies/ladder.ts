import {
  coverFees,
  Decimal,
  decimal,
  defineStrategy,
  type Funding,
  type Level,
  positiveDecimal,
  type Quotes,
  type Strategy,
  type StrategyContext,
  z,
} from '../src/index.js';

const BPS = 1e-4;
/** Whatever digits a product must lose, a size is never rounded up. */
const Size = Decimal.clone({ precision: 40, rounding: Decimal.ROUND_DOWN });

const levels = z.int().min(0).max(500);
const distanceBps = z.number().min(0).lt(10_000);
const stepBps = z.number().positive().lt(10_000);

const side = z.strictObject({
  levels: levels.optional().describe('Replaces `levels` on this side. 0 leaves the side out.'),
  offsetBps: distanceBps.optional().describe('Replaces `offsetBps` on this side.'),
  stepBps: stepBps.optional().describe('Replaces `stepBps` on this side.'),
  size: positiveDecimal.optional().describe('Replaces `size` on this side.'),
});

const schema = z.strictObject({
  levels: levels.min(1).default(1).describe('Quotes on each side.'),
  offsetBps: distanceBps.describe('From the fair price to the first level.'),
  stepBps: stepBps.default(1).describe('From one level to the next.'),
  size: positiveDecimal.describe("The first level's size."),
  sizeGrowth: positiveDecimal.prefault(1).describe("Each level's size is the one before it times this."),
  bid: side.prefault({}).describe('What differs for bids.'),
  ask: side.prefault({}).describe('What differs for asks.'),
  targetPosition: decimal.prefault(0).describe('The position that both skews lean toward.'),
  skewBps: distanceBps
    .default(0)
    .describe('How far all quotes move down when the position is `risk.maxPosition` above its target.'),
  sizeSkew: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('The share of their size that quotes on the adding side have lost by that point.'),
  fundingSkew: z
    .number()
    .min(0)
    .default(0)
    .describe(
      'By the time that longs pay funding, all quotes have moved down by this many times the payment.',
    ),
  minSpreadBps: distanceBps
    .default(0)
    .describe('The least distance between the first bid and the first ask.'),
  coverFees,
  priceFloor: z.number().positive().optional().describe('Never sells below this price.'),
  priceCeiling: z.number().positive().optional().describe('Never buys above this price.'),
});

type Params = z.output<typeof schema>;

interface Rungs {
  readonly offsetBps: number;
  readonly stepBps: number;
  readonly sizes: readonly string[];
}

function rungsOf(params: Params, own: Params['bid']): Rungs {
  const first = new Size(own.size ?? params.size);
  return {
    offsetBps: own.offsetBps ?? params.offsetBps,
    stepBps: own.stepBps ?? params.stepBps,
    sizes: Array.from({ length: own.levels ?? params.levels }, (_, level) =>
      first.times(Size.pow(params.sizeGrowth, level)).toFixed(),
    ),
  };
}

function shrink(sizes: readonly string[], share: number): readonly string[] {
  if (share <= 0) return sizes;
  // Rounded, so that a float's last digit cannot cost a whole lot.
  const kept = new Size(1 - share).toDecimalPlaces(12, Decimal.ROUND_HALF_UP);
  return sizes.map((size) => kept.times(size).toFixed());
}

/** The coming payment, weighted by how near it is: a fill is then more likely to be held through it. */
function owedBps(funding: Funding | undefined, nowMs: number): number {
  if (!funding) return 0;
  const { rate, intervalMs, dueAtMs } = funding;
  if (dueAtMs === undefined) return rate / BPS;
  return nowMs > dueAtMs ? 0 : (rate / BPS) * Math.max(0, 1 - (dueAtMs - nowMs) / intervalMs);
}

class Ladder implements Strategy {
  private readonly bid: Rungs;
  private readonly ask: Rungs;
  private readonly target: number;
  /** Sizes change only with the position, so a book update does no decimal arithmetic. */
  private sized: { lean: number; bids: readonly string[]; asks: readonly string[] };

  constructor(private readonly params: Params) {
    this.bid = rungsOf(params, params.bid);
    this.ask = rungsOf(params, params.ask);
    this.target = Number(params.targetPosition);
    this.sized = { lean: 0, bids: this.bid.sizes, asks: this.ask.sizes };
  }

  quote({ fair, position, maxPosition, instrument, funding, nowMs }: StrategyContext): Quotes {
    const { params, bid, ask } = this;
    const { priceFloor = 0, priceCeiling = Infinity } = params;
    const lean = maxPosition > 0 ? Math.max(-1, Math.min(1, (position - this.target) / maxPosition)) : 0;
    if (lean !== this.sized.lean) this.resize(lean);

    const minSpreadBps = params.minSpreadBps + (params.coverFees ? 2 * instrument.makerFeeBps : 0);
    const paddingBps = Math.max(0, minSpreadBps - bid.offsetBps - ask.offsetBps) / 2;
    const centreBps = -lean * params.skewBps - params.fundingSkew * owedBps(funding, nowMs);

    const bids: Level[] = [];
    let bidBps = centreBps - paddingBps - bid.offsetBps;
    for (const size of this.sized.bids) {
      const price = fair + fair * bidBps * BPS;
      if (price > 0 && price <= priceCeiling) bids.push({ price, size });
      bidBps -= bid.stepBps;
    }

    const asks: Level[] = [];
    let askBps = centreBps + paddingBps + ask.offsetBps;
    for (const size of this.sized.asks) {
      const price = fair + fair * askBps * BPS;
      if (price >= priceFloor) asks.push({ price, size });
      askBps += ask.stepBps;
    }
    return { bids, asks, maxBid: params.priceCeiling, minAsk: params.priceFloor };
  }

  private resize(lean: number): void {
    const share = lean * this.params.sizeSkew;
    this.sized = { lean, bids: shrink(this.bid.sizes, share), asks: shrink(this.ask.sizes, -share) };
  }
}

/** Evenly spaced quotes on both sides of the fair price, leaning against the position. */
export default defineStrategy({
  name: 'ladder',
  schema,
  create: (params) => new Ladder(params),
  ordersPerSide: ({ bid, ask, levels }) => Math.max(bid.levels ?? levels, ask.levels ?? levels),
  sizes: (params) => [...rungsOf(params, params.bid).sizes, ...rungsOf(params, params.ask).sizes],
});
