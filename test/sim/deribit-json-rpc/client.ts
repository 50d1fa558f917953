import { createHmac } from 'node:crypto';
import { afterEach, beforeEach, vi } from 'vitest';
import { createDeribitJsonRpcSim } from '../../../src/sim/deribit-json-rpc/venue.js';

export const START_MS = 1_767_225_600_000;
export const ETH = 'ETH_USDC-PERPETUAL';
export const BTC = 'BTC-PERPETUAL';
export const FUTURE = 'BTC-26DEC31';
export const CALL = 'BTC-26DEC31-100000-C';
export const PUT = 'ETH_USDC-26DEC31-3000-P';

const TOUCHES = {
  [ETH]: ['2499', '2501'],
  [BTC]: ['63990', '64010'],
  [FUTURE]: ['63990', '64010'],
  [CALL]: ['0.0005', '0.02'],
  [PUT]: ['90', '110'],
};
let nonces = 0;

export function useVirtualClock() {
  beforeEach(() => void vi.useFakeTimers({ now: START_MS }));
  afterEach(() => void vi.useRealTimers());
}

/** Gives each market a book of one level a side. */
export function openVenue(switches = {}, options = {}) {
  const sim = createDeribitJsonRpcSim({ switches, ...options });
  for (const [symbol, { prices }] of sim.exchange.markets) {
    const [bids, asks] = TOUCHES[symbol].map((price) => [{ price: prices.steps(price), size: 1_000 }]);
    sim.exchange.setOutsideBook(symbol, { bids, asks });
  }
  return sim;
}

export function signed(nonce = `nonce-${++nonces}`, timestamp = Date.now()) {
  const signature = createHmac('sha256', 'dummy-secret-not-real')
    .update(`${timestamp}\n${nonce}\n`)
    .digest('hex');
  return { grant_type: 'client_signature', client_id: 'dummy-id', timestamp, nonce, data: '', signature };
}

/** A socket that keeps every frame. A call's reply is undefined while the server holds it back. */
export class Client {
  texts = [];
  frames = [];
  closedWith = undefined;
  lastId = 0;

  constructor(sim) {
    this.session = sim.server.upgrade({ method: 'GET', path: '/ws/api/v2', headers: {}, body: '' })({
      send: (text) => {
        this.texts.push(text);
        this.frames.push(JSON.parse(text));
      },
      close: (code = 1000) => {
        this.closedWith = code;
      },
    });
  }

  call(method, params = {}) {
    const id = ++this.lastId;
    this.session.receive(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    return this.reply(id);
  }

  reply(id = this.lastId) {
    return this.frames.find((frame) => frame.id === id);
  }

  ask(name, params = {}) {
    const { result, error } = this.call(`private/${name}`, params) ?? {};
    return error?.code ?? result;
  }

  buy(params = {}) {
    return this.ask('buy', { instrument_name: ETH, amount: 0.1, price: 2490, ...params });
  }

  heard(channel) {
    return this.frames.filter(({ params }) => params?.channel === channel).map(({ params }) => params.data);
  }
}

export function logIn(sim, ...channels) {
  const client = new Client(sim);
  client.token = client.call('public/auth', signed())?.result;
  if (channels.length > 0) client.ask('subscribe', { channels });
  return client;
}
