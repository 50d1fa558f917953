import { stringify } from 'yaml';
import { SIM_KINDS, SIMS, venueBlock } from '../../sim/catalog.js';
import type { SimKind } from '../../sim/venue.js';

const FIRST_PORT = 9470;

/** Serves the venues where a starter expects them. */
export const SIM_COMMAND = `requote sim --port ${FIRST_PORT} > /dev/null`;

/** A commented config for one simulated venue. */
export function simStarter(kind: SimKind): string {
  const sim = SIMS[kind].create();
  sim.close();
  const venue = venueBlock(sim, `127.0.0.1:${FIRST_PORT + SIM_KINDS.indexOf(kind)}`);
  return `# A ladder on a simulated venue, whose keys are made up. Start the venue with:
#   ${SIM_COMMAND}
instance: sim # marks our orders
dataDir: ./data/sim # the venue starts flat each time, so remove this folder when you restart it
http: { port: 0 } # any free port; \`run\` prints the status page's address

${stringify({ venues: { sim: venue } }, { lineWidth: 0 })}
markets:
  - id: eth
    venue: sim
    symbol: ${sim.symbol}
    strategy:
      type: ladder
      levels: 3 # orders on each side
      offsetBps: 3 # from the fair price to the first of them; 1 bp is 0.01%
      stepBps: 1 # from one to the next
      size: 0.5 # in ETH
      skewBps: 2 # long by maxPosition, every quote is this much lower
    requote: { toleranceBps: 1 } # how far from its target an order may rest
    risk: { maxPosition: 10, maxDailyLoss: 500 } # in ETH, and in dollars
`;
}
