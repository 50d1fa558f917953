import type { Instrument } from '../../core/venue/instrument.js';
import { SimBase, type SimOptions, type SimVenue } from '../venue.js';
import type { Peer, Session } from '../wire.js';
import { applyContractTerms } from './contracts.js';
import { CREDENTIALS } from './logon.js';
import { Router } from './router.js';
import { FixSession } from './session.js';
import { DEFAULT_SWITCHES, type DeribitSwitches } from './switches.js';

export { type DeribitSwitches, deribitSwitches } from './switches.js';

const MAX_CONNECTIONS = 32;
const PERPETUAL = { makerFeeBps: 0, takerFeeBps: 5, tradable: true } as const;

/** A contract is one lot, unless `linearLotsPerContract` says otherwise. */
export const PERPETUALS: readonly Instrument[] = [
  {
    ...PERPETUAL,
    symbol: 'ETH_USDC-PERPETUAL',
    kind: 'linear',
    base: 'ETH',
    quote: 'USDC',
    tick: '0.05',
    lot: '0.001',
    minSize: '0.001',
  },
  {
    ...PERPETUAL,
    symbol: 'BTC-PERPETUAL',
    kind: 'inverse',
    base: 'BTC',
    quote: 'USD',
    tick: '0.5',
    lot: '10',
    minSize: '10',
  },
];

/** The server has no delays but those that switches add, so `internalDelayMs` changes nothing. */
export function createDeribitSim(options: SimOptions<DeribitSwitches> = {}): SimVenue {
  const switches = { ...DEFAULT_SWITCHES, ...options.switches };
  const base = new SimBase(options, PERPETUALS);
  applyContractTerms(base.exchange);
  const router = new Router(base, switches, options.liftLimits ?? false);
  let connections = 0;
  let lastSessionId = 0;

  const tcp = (peer: Peer<Buffer>): Session<Buffer> => {
    if (connections >= MAX_CONNECTIONS) {
      peer.close();
      return { receive: () => {}, closed: () => {} };
    }
    connections += 1;
    const session = new FixSession(++lastSessionId, base, switches, router, peer);
    return {
      receive: (chunk) => session.receive(chunk),
      closed: () => {
        connections -= 1;
        session.closed();
      },
    };
  };
  return base.venue({
    kind: 'deribit',
    server: { tcp },
    credentials: CREDENTIALS,
    endpoints: (hostAndPort) => ({ fix: `tcp://${hostAndPort}` }),
  });
}
