import type { Instrument } from '../../core/venue/instrument.js';
import { SimBase, type SimOptions, type SimVenue } from '../venue.js';
import type { WireServer } from '../wire.js';
import { AccountFeed } from './account-feed.js';
import { AccountRows } from './account-rows.js';
import { Balance } from './balance.js';
import { Credits } from './credits.js';
import { Gateway } from './gateway.js';
import { Ledger } from './ledger.js';
import { MarketFeed } from './market-feed.js';
import type { Parts } from './parts.js';
import { carriesKey, PacificaRest, REST_PREFIX } from './rest.js';
import { AGENT, API_KEY, OWNER } from './signatures.js';
import { PacificaSocket } from './socket.js';
import { DEFAULT_SWITCHES, type PacificaSwitches, withInternalDelay } from './switches.js';
import { Topics } from './topics.js';

export { type PacificaSwitches, pacificaSwitches } from './switches.js';

const SOCKET_PATH = '/ws';
const MAX_SOCKETS = 300;
const DEFAULT_HISTORY_LIMIT = 50_000;

const INSTRUMENTS = [perpetual('ETH', '0.1', '0.0001'), perpetual('BTC', '1', '0.00001')];

function perpetual(symbol: string, tick: string, lot: string): Instrument {
  return {
    symbol,
    kind: 'linear',
    base: symbol,
    quote: 'USD',
    tick,
    lot,
    minSize: lot,
    minNotional: '10',
    maxNotional: '5000000',
    makerFeeBps: 1.5,
    takerFeeBps: 4,
    tradable: true,
  };
}

export function createPacificaSim(options: SimOptions<PacificaSwitches> = {}): SimVenue {
  const parts = assemble(options);
  const { signer, withApiKey } = parts.switches;
  return parts.base.venue({
    kind: 'pacifica',
    server: serve(parts),
    credentials: {
      account: OWNER.address,
      privateKey: (signer === 'agent' ? AGENT : OWNER).privateKey,
      ...(withApiKey && { apiKey: API_KEY }),
    },
    endpoints: (hostAndPort) => ({
      rest: `http://${hostAndPort}${REST_PREFIX}`,
      ws: `ws://${hostAndPort}${SOCKET_PATH}`,
    }),
  });
}

function assemble(options: SimOptions<PacificaSwitches>): Parts {
  const switches = withInternalDelay({ ...DEFAULT_SWITCHES, ...options.switches }, options.internalDelayMs);
  const historyLimit = options.historyLimit ?? DEFAULT_HISTORY_LIMIT;
  const base = new SimBase({ ...options, historyLimit }, INSTRUMENTS);
  const topics = new Topics();
  const ledger = new Ledger(base, switches, historyLimit);
  const rows = new AccountRows(base.exchange, ledger, switches);
  const accountFeed = new AccountFeed(base, switches, ledger, rows, topics);
  const marketFeed = new MarketFeed(base, switches, ledger, topics);
  const credits = new Credits(base, switches, options.liftLimits ?? false);
  const gateway = new Gateway(base, switches, credits, accountFeed);
  const balance = new Balance(base, switches, topics);
  return { base, switches, balance, topics, ledger, rows, accountFeed, marketFeed, credits, gateway };
}

function serve(parts: Parts): WireServer {
  const rest = new PacificaRest(parts);
  let sockets = 0;
  const countSocket = (change: number): void => {
    sockets += change;
    parts.marketFeed.setActive(sockets > 0);
  };
  return {
    http: (request) => rest.handle(request),
    upgrade: (request) => {
      if (request.path !== SOCKET_PATH) return { status: 404, body: 'Not found' };
      if (sockets >= MAX_SOCKETS) return { status: 429, body: 'Too many connections' };
      return (peer) => {
        countSocket(1);
        return new PacificaSocket(parts, peer, carriesKey(request), () => countSocket(-1));
      };
    },
  };
}
