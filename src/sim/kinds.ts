import type { SimKind } from './venue.js';

/** Apart from the catalog, so that listing the servers does not load them. */
export const SIM_KINDS: readonly SimKind[] = [
  'finery',
  'bitget',
  'bitget-unified',
  'pacifica',
  'deribit',
  'deribit-json-rpc',
];
