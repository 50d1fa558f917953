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

/** Finery has no funding, and Deribit's FIX has no way to read it. */
export function listsFunding(kind: SimKind): boolean {
  return kind !== 'finery' && kind !== 'deribit';
}
