import type { Random } from '../../src/sim/random.js';
import type { Fault, WireMessage } from '../support/virtual-network.js';

/** By API version. After a `fault` the outcome is unknown, and a `race` has refused a cancel or an amend. */
const BITGET_CODES = [
  { prefix: '/api/v2/', fault: ['45001', '40010', '40725'], race: ['45129'] },
  { prefix: '/api/v3/', fault: ['25000', '25001'], race: ['25113', '25114', '25572', '25573', '25653'] },
];

/** One of the codes that Bitget answers with now and then, for no cause that lasts. */
export function oneOffCode({ connection, direction }: WireMessage, random: Random): Fault | undefined {
  const path = connection.kind === 'http' ? (connection.request?.path ?? '') : '';
  const codes = BITGET_CODES.find(({ prefix }) => path.startsWith(prefix));
  if (!codes) return undefined;
  const races = direction === 'to-server' && /(cancel|modify)-order$/.test(path) && random.chance(0.7);
  const code = random.pick(races ? codes.race : codes.fault);
  return { kind: 'respond', status: 400, body: JSON.stringify({ code, msg: 'try again', data: null }) };
}
