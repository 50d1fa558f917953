import type { Instrument } from '../../src/core/venue/instrument.js';
import { Random } from '../../src/sim/random.js';
import type { SimKind } from '../../src/sim/venue.js';
import { drawFaults, type FaultPlan } from './fault-plan.js';
import { drawMoney, type MoneyPlan } from './money-plan.js';
import { KINDS, PROFILES } from './profiles.js';

/** Everything that a seed decides beforehand, as plain data. */
export interface Plan {
  readonly seed: number;
  readonly quoting: VenuePlan;
  readonly hedge: HedgePlan | undefined;
  readonly ladder: LadderPlan;
  /** The ladder that a reload brings. */
  readonly nextLadder: LadderPlan | undefined;
  /** A second market with the same ladder and limits, on the same account. */
  readonly neighbour: 'from-the-start' | 'by-reload' | undefined;
  /** On each quoted market, as a share of what one level is worth. */
  readonly lossLimit: { readonly name: 'maxDrawdown' | 'maxDailyLoss'; readonly share: number } | undefined;
  readonly startMs: number;
  /** Sizes here are in lots of the quoted instrument. */
  readonly maxPosition: number;
  /** A person's own order on the account, and the position that the bot finds at its first start. */
  readonly personsOrder: { readonly side: 'buy' | 'sell'; readonly size: number } | undefined;
  readonly openingPosition: number;
  readonly market: MarketPlan;
  readonly reconcileIntervalMs: number;
  readonly backoffMs: number;
  readonly faults: FaultPlan;
  readonly money: MoneyPlan;
}

export interface VenuePlan {
  readonly kind: SimKind;
  readonly instrument: Instrument;
  /** Names of the simulated venue's readings of behaviour that is not documented. */
  readonly readings: readonly string[];
  /** Picks between a tight rate limit and a roomier one, and other settings that come in pairs. */
  readonly roomy: boolean;
}

export interface HedgePlan extends VenuePlan {
  readonly maxUnhedged: number;
}

export interface LadderPlan {
  readonly levels: number;
  readonly size: number;
  readonly offsetBps: number;
  readonly stepBps: number;
  readonly toleranceBps: number;
  readonly afterFill: 'refill' | 'remainder';
}

export interface MarketPlan {
  readonly volatilityBps: number;
  readonly fillsPerSecond: number;
  /** The chance that an order fills just before an amend or a cancel reaches it. */
  readonly raceChance: number;
}

const NOON_MS = Date.UTC(2026, 0, 5, 12);
const MIDNIGHT_MS = Date.UTC(2026, 0, 6);

export function drawPlan(seed: number): Plan {
  // Neighbouring seeds would otherwise start on neighbouring states of the generator.
  const random = new Random(Math.imul(seed + 1, 0x9e3779b1));
  const kind = KINDS[seed % KINDS.length] ?? 'finery';
  const hedged = random.chance(0.25);
  const ladder = { ...drawLadder(random), ...drawLattice(seed) };
  const quoting = drawVenue(random, kind, !hedged);
  const capped = !hedged && PROFILES[kind].settableCap && ladder.levels > 1 && random.chance(0.15);
  const maxOrders = random.integer(2, 2 * ladder.levels - 1);
  const maxPosition = Math.round(
    ladder.size * (random.chance(0.6) ? random.between(1, ladder.levels + 1) : 50),
  );
  const person = !hedged && !capped && random.chance(0.25);
  const reloads = random.chance(0.25);
  const faults = drawFaults(random, reloads);
  const neighbour = reloads && random.chance(0.5) ? 'by-reload' : 'from-the-start';
  const lossLimit = {
    name: random.pick(['maxDrawdown', 'maxDailyLoss'] as const),
    share: random.pick([0.01, 0.03]),
  };
  return {
    seed,
    quoting: capped ? { ...quoting, instrument: { ...quoting.instrument, maxOrders } } : quoting,
    hedge: hedged ? drawHedge(random, ladder) : undefined,
    ladder,
    nextLadder: reloads ? { ...drawLadder(random), afterFill: ladder.afterFill } : undefined,
    neighbour: !capped && random.chance(0.2) ? neighbour : undefined,
    lossLimit: random.chance(0.5) ? lossLimit : undefined,
    startMs: random.chance(0.25) ? MIDNIGHT_MS - random.integer(0, faults.durationMs) : NOON_MS,
    maxPosition,
    personsOrder: person ? { side: random.pick(['buy', 'sell'] as const), size: ladder.size } : undefined,
    openingPosition: !hedged && random.chance(0.2) ? random.pick([-1, 1]) * ladder.size : 0,
    market: {
      volatilityBps: random.pick([0.5, 1.5, 3]),
      fillsPerSecond: random.pick([0.3, 1, 2]),
      raceChance: random.pick([0, 0.1, 0.3]),
    },
    reconcileIntervalMs: random.pick([10_000, 30_000]),
    backoffMs: random.pick([1_000, 1_000, 10_500]),
    faults,
    money: drawMoney(random, faults.durationMs),
  };
}

function drawLadder(random: Random): LadderPlan {
  return {
    levels: random.pick([1, 1, 2, 2, 3, 3, 5]),
    size: random.integer(20, 60),
    offsetBps: random.pick([2, 4, 8]),
    stepBps: random.pick([2, 4]),
    toleranceBps: random.pick([0, 0.5, 0.8]),
    afterFill: random.chance(0.6) ? 'refill' : 'remainder',
  };
}

/**
 * A step of at most two tolerances, which puts a ladder of several levels on the scheduler's lattice. It has a
 * generator of its own, so that it shifts none of a seed's other draws.
 */
function drawLattice(seed: number): Partial<LadderPlan> {
  const random = new Random(Math.imul(seed + 1, 0x85ebca77));
  // Five ladders in seven have several levels, so this comes to one seed in eight.
  if (!random.chance(0.175)) return {};
  return random.pick([
    { stepBps: 1, toleranceBps: 0.5 },
    { stepBps: 2, toleranceBps: 1 },
    { stepBps: 2, toleranceBps: 1.5 },
  ]);
}

function drawVenue(random: Random, kind: SimKind, mayBeInverse: boolean): VenuePlan {
  const profile = PROFILES[kind];
  const names = Object.keys(profile.readings);
  const linear: Instrument = {
    ...profile.listing,
    kind: 'linear',
    base: 'ETH',
    tick: '0.1',
    ...random.pick([
      { lot: '0.01', minSize: '0.01' },
      { lot: '0.001', minSize: '0.001' },
    ]),
    ...(profile.hasMinNotional && { minNotional: random.pick(['10', '30']) }),
    makerFeeBps: 0,
    takerFeeBps: 5,
    tradable: true,
  };
  const inverse = mayBeInverse && random.chance(0.2) ? profile.inverse : undefined;
  const readings = Array.from({ length: random.pick([0, 1, 1, 2, 3]) }, () => random.pick(names));
  const roomy = random.chance(0.5);
  const makerFeeBps = roomy ? -0.5 : 2;
  return { kind, instrument: { ...linear, ...inverse, makerFeeBps }, readings, roomy };
}

function drawHedge(random: Random, ladder: LadderPlan): HedgePlan {
  const venue = drawVenue(random, random.pick(KINDS), false);
  return { ...venue, maxUnhedged: Math.round(ladder.size * random.between(1.5, ladder.levels + 2)) };
}
