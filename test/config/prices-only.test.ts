import { expect, it } from 'vitest';
import { redirected } from '../../src/venues/ccxt/session.js';
import { parse, refusal } from './sample.js';

const configWith = ({ venue = '', lead = '', eth = '' }) => `venues:
  fm: { type: finery, environment: test, credentials: { key: the-key, secret: the-secret } }
  binance: { type: ccxt, exchange: binanceusdm, ${venue} }
markets:
  - { id: lead, venue: binance, symbol: "ETH/USDT:USDT", risk: { maxPosition: 1 }, ${lead} }
  - { id: eth, venue: fm, symbol: ETH-USD, ${eth} }
`;

it.each([
  [{ venue: 'credentials: { key: k }' }, 'a ccxt venue only reads public prices'],
  [
    { lead: 'strategy: { type: ladder, offsetBps: 4, size: 1 }' },
    'only gives prices; quote on another venue',
  ],
  [{ eth: 'hedge: { market: lead }' }, 'only gives prices; hedge on another venue'],
  [{ venue: 'endpoints: { ws: "ws://127.0.0.1:1" }' }, 'endpoints.rest'],
])('refuses %j with a ccxt venue', async (parts, complaint) => {
  const message = await refusal(parse(configWith(parts)));
  expect(message).toContain(complaint);
  expect(message).not.toContain('credentials is missing');
});

it.each([
  ['{ basis: { bps: 2 } }', 'name it in fairPrice.market'],
  ['{ market: lead, basis: {} }', 'needs exactly one of bps'],
  ['{ market: lead, basis: { bps: 2, halfLifeMs: 1000 } }', 'needs exactly one of bps'],
])('refuses the fair price %s', async (block, complaint) => {
  expect(await refusal(parse(configWith({ eth: `fairPrice: ${block}` })))).toContain(complaint);
});

it.each([
  [undefined, 'https://exchange.test/fapi/v1/depth?limit=5'],
  ['http://127.0.0.1:1', 'http://127.0.0.1:1/fapi/v1/depth?limit=5'],
  ['http://127.0.0.1:1/relay', 'http://127.0.0.1:1/relay/fapi/v1/depth?limit=5'],
  ['http://127.0.0.1:1/fapi/v1', 'http://127.0.0.1:1/fapi/v1/depth?limit=5'],
])("puts the exchange's path under the endpoint %s", (endpoint, expected) => {
  expect(redirected('https://exchange.test/fapi/v1/depth?limit=5', endpoint).href).toBe(expected);
});
