import { describe, expect, it } from 'vitest';
import { parseConfig } from '../../../src/config/load.js';
import { estimateFee } from '../../../src/core/position/fee.js';
import { parseQty } from '../../../src/core/units/qty.js';
import { sign } from '../../../src/venues/deribit-json-rpc/login.js';
import { readNumber, readSize } from '../../../src/venues/deribit-json-rpc/numbers.js';
import { optionFeeOf } from '../../../src/venues/deribit-json-rpc/option-fee.js';

async function load(...lines: string[]) {
  const text = [
    'markets: [{ id: m, venue: d, symbol: BTC-PERPETUAL }]',
    'venues:',
    '  d:',
    ...['type: deribit', 'environment: test', ...lines].map((line) => `    ${line}`),
  ].join('\n');
  return (await parseConfig(text, { file: 'bot.yaml', env: {} })).venues.d;
}

const FIX = 'endpoints: { fix: "tcp://127.0.0.1:1" }';
const WS = 'endpoints: { ws: "ws://127.0.0.1:1/ws/api/v2" }';

describe("Deribit's protocol", () => {
  it.each([[[]], [[WS]], [['rateLimit: { tier: 2 }']], [['protocol: json-rpc', 'heartbeatSeconds: 5']]])(
    'is JSON-RPC with %j',
    async (lines) => {
      expect(await load(...lines)).toMatchObject({ settings: { protocol: 'json-rpc' }, warning: undefined });
    },
  );

  it.each([
    [FIX, ' and remove endpoints.fix'],
    ['caFile: ca.pem', ' and remove caFile'],
    ['heartbeatSeconds: 10', ''],
    ['protocol: fix', ''],
  ])('stays FIX with %s, and warns at that line', async (line, more) => {
    expect(await load(line)).toMatchObject({
      settings: { protocol: 'fix', heartbeatSeconds: 10 },
      warning: `bot.yaml:6: venues.d uses FIX, which Deribit plans to retire on 2 February 2027; set \`protocol: json-rpc\`${more}`,
    });
  });

  it.each([
    ['json-rpc', FIX, 'endpoints.fix is for FIX'],
    ['json-rpc', 'caFile: ca.pem', 'caFile is for FIX'],
    ['fix', WS, 'endpoints.ws is for JSON-RPC'],
  ])('as %s does not pass over %s', async (protocol, line, complaint) => {
    await expect(load(`protocol: ${protocol}`, line)).rejects.toThrow(`bot.yaml:7: venues.d.${complaint}`);
  });
});

it('signs a login as the venue expects', () => {
  expect(sign('dummy-secret-not-real', 1_767_225_600_000, 'n0nce-01')).toBe(
    'e5078181a89f89b30315f935fece379d7fba7623b9eab8078722de9b42060378',
  );
});

it("reads the venue's floats exactly, and a summed size without its noise", () => {
  const floats = JSON.parse('[6.4e4, 5.0e-8, 10.0, -1.2345678e-7, 1e21]');
  expect(floats.map(readNumber)).toEqual([
    '64000',
    '0.00000005',
    '10',
    '-0.00000012345678',
    `1${'0'.repeat(21)}`,
  ]);
  expect([0.1 + 0.2, 0.7 - 0.4, -(1000.1 + 0.2)].map(readSize)).toEqual(['0.3', '0.3', '-1000.3']);
});

it.each([
  ['BTC-25DEC26-90000-C', undefined, '0.08', '0.0006'],
  ['BTC-25DEC26-90000-C', 64_000, '0.0008', '0.0002'],
  ['ETH_USDC-25DEC26-3000-P', 2500, '400', '1.5'],
  ['XRP_USDC-5JAN27-2d5-C', undefined, '0.1', '0.0015'],
  ['ETH_USDC-PERPETUAL', 2500, '2500', '2.5'],
])(
  'estimates the fee on 2 of %s, with the underlying at %s and a price of %s',
  (symbol, index, price, fee) => {
    const instrument = { kind: 'linear', makerFeeBps: 0, takerFeeBps: 5, ...optionFeeOf(symbol, index) };
    expect(estimateFee(instrument, parseQty('2'), price, false)).toBe(fee);
  },
);
