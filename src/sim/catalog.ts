import {
  bitgetClassicSwitches,
  bitgetUnifiedSwitches,
  createBitgetClassicSim,
  createBitgetUnifiedSim,
} from './bitget/venue.js';
import { createDeribitSim, deribitSwitches } from './deribit/venue.js';
import { createDeribitJsonRpcSim, deribitJsonRpcSwitches } from './deribit-json-rpc/venue.js';
import { createFinerySim, finerySwitches } from './finery/venue.js';
import { createPacificaSim, pacificaSwitches } from './pacifica/venue.js';
import type { SimKind, SimOptions, SimVenue } from './venue.js';

export interface SimEntry {
  /** The venue's `type` in a config. */
  readonly type: string;
  create(options?: SimOptions): SimVenue;
  /** Other readings of the venue's documents, by name. Each is a value for `SimOptions.switches`. */
  readonly switches: Readonly<Record<string, object>>;
}

export const SIMS: Readonly<Record<SimKind, SimEntry>> = {
  finery: { type: 'finery', create: createFinerySim, switches: finerySwitches },
  bitget: { type: 'bitget', create: createBitgetClassicSim, switches: bitgetClassicSwitches },
  'bitget-unified': { type: 'bitget', create: createBitgetUnifiedSim, switches: bitgetUnifiedSwitches },
  pacifica: { type: 'pacifica', create: createPacificaSim, switches: pacificaSwitches },
  deribit: { type: 'deribit', create: createDeribitSim, switches: deribitSwitches },
  'deribit-json-rpc': { type: 'deribit', create: createDeribitJsonRpcSim, switches: deribitJsonRpcSwitches },
};

export { SIM_KINDS } from './kinds.js';

/** The block under `venues` that points a bot at a server hosted at, say, `127.0.0.1:9000`. */
export function venueBlock(sim: SimVenue, hostAndPort: string): Record<string, unknown> {
  return {
    type: SIMS[sim.kind].type,
    environment: 'test',
    endpoints: sim.endpoints(hostAndPort),
    credentials: sim.credentials,
  };
}
