import type { Instrument } from '../../src/core/venue/instrument.js';
import {
  bitgetClassicSwitches,
  bitgetUnifiedSwitches,
  createBitgetClassicSim,
  createBitgetUnifiedSim,
} from '../../src/sim/bitget/venue.js';
import { createDeribitSim, deribitSwitches } from '../../src/sim/deribit/venue.js';
import { createDeribitJsonRpcSim, deribitJsonRpcSwitches } from '../../src/sim/deribit-json-rpc/venue.js';
import { createFinerySim, finerySwitches } from '../../src/sim/finery/venue.js';
import { createPacificaSim, pacificaSwitches } from '../../src/sim/pacifica/venue.js';
import type { SimKind, SimOptions, SimVenue } from '../../src/sim/venue.js';
import type { VenuePlan } from './plan.js';

export type Role = 'maker' | 'taker';
type Block = Record<string, unknown>;

/** What the simulator needs to know about a kind of venue. */
interface Profile {
  readonly listing: Pick<Instrument, 'symbol' | 'quote'>;
  readonly inverse?: Partial<Instrument>;
  readonly hasMinNotional: boolean;
  /** Whether the bot can learn of a cap on open orders that is lower than the usual one. */
  readonly settableCap: boolean;
  readonly readings: Readonly<Record<string, object>>;
  create(options: SimOptions, plan: VenuePlan, role: Role): SimVenue;
  /** The venue's block in the config. Its rate limits are exactly the server's. */
  settings(plan: VenuePlan, role: Role): Block;
}

export const KINDS: readonly SimKind[] = [
  'finery',
  'bitget',
  'bitget-unified',
  'pacifica',
  'deribit',
  'deribit-json-rpc',
];

function fineryRate({ roomy }: VenuePlan): number {
  return roomy ? 40 : 10;
}

function bitgetSettings({ readings, roomy, instrument }: VenuePlan): Block {
  return {
    type: 'bitget',
    product: instrument.kind === 'inverse' ? 'COIN-FUTURES' : 'USDT-FUTURES',
    batches: roomy && !readings.includes('batch-spends-per-order'),
    rateLimit: {
      modifyCountsAsCancelAndPlace: readings.includes('modify-spends-place-and-cancel'),
      ...(readings.includes('batch-modify-costs-each-order') && { batchModifyCost: 'per-order' }),
    },
  };
}

/** Where pings cost credits and the venue does not report them, the operator has to leave some over. */
function pacificaSettings({ readings }: VenuePlan): Block {
  if (!readings.includes('costly-reads-and-pings')) return { type: 'pacifica' };
  const keyless = readings.includes('no-api-key') || readings.includes('signed-credits-apart');
  return {
    type: 'pacifica',
    rateLimit: keyless ? { queryCredits: 12, creditsPerMinute: 70 } : { queryCredits: 4 },
  };
}

export const PROFILES: Readonly<Record<SimKind, Profile>> = {
  finery: {
    listing: { symbol: 'ETH-USD', quote: 'USD' },
    hasMinNotional: true,
    settableCap: false,
    readings: finerySwitches,
    create: (options, plan, role) =>
      createFinerySim({ ...options, role, requestsPerSecond: fineryRate(plan) }),
    settings: (plan, role) => ({ type: 'finery', role, rateLimit: { requestsPerSecond: fineryRate(plan) } }),
  },
  bitget: {
    listing: { symbol: 'ETHUSDT', quote: 'USDT' },
    hasMinNotional: true,
    settableCap: true,
    readings: bitgetClassicSwitches,
    create: createBitgetClassicSim,
    settings: bitgetSettings,
  },
  'bitget-unified': {
    listing: { symbol: 'ETHUSDT', quote: 'USDT' },
    inverse: { symbol: 'ETHUSD_CM', kind: 'inverse', quote: 'USD', lot: '10', minSize: '10' },
    hasMinNotional: true,
    settableCap: true,
    readings: bitgetUnifiedSwitches,
    create: createBitgetUnifiedSim,
    settings: (plan) => ({ ...bitgetSettings(plan), account: 'unified', amendPartlyFilled: plan.roomy }),
  },
  pacifica: {
    listing: { symbol: 'ETH', quote: 'USD' },
    hasMinNotional: true,
    settableCap: false,
    readings: pacificaSwitches,
    create: createPacificaSim,
    settings: pacificaSettings,
  },
  deribit: {
    listing: { symbol: 'ETH_USDC-PERPETUAL', quote: 'USDC' },
    inverse: { symbol: 'ETH-PERPETUAL', kind: 'inverse', quote: 'USD', lot: '10', minSize: '10' },
    hasMinNotional: false,
    settableCap: true,
    readings: deribitSwitches,
    create: (options, { roomy }) =>
      createDeribitSim({ ...options, switches: { ...options.switches, tier: roomy ? 2 : 4 } }),
    settings: ({ roomy, instrument }) => ({
      type: 'deribit',
      rateLimit: { tier: roomy ? 2 : 4 },
      maxOrders: instrument.maxOrders,
    }),
  },
  'deribit-json-rpc': {
    listing: { symbol: 'ETH_USDC-PERPETUAL', quote: 'USDC' },
    inverse: { symbol: 'ETH-PERPETUAL', kind: 'inverse', quote: 'USD', lot: '10', minSize: '10' },
    hasMinNotional: false,
    settableCap: true,
    readings: deribitJsonRpcSwitches,
    create: (options, { roomy }) =>
      createDeribitJsonRpcSim({ ...options, switches: { ...options.switches, tier: roomy ? 2 : 4 } }),
    settings: ({ instrument }) => ({ type: 'deribit', maxOrders: instrument.maxOrders }),
  },
};
