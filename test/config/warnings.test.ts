import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { loadConfig, parseConfig } from '../../src/config/load.js';

async function warningsOf({ strategy = {}, risk = {}, top = {}, venue = {}, ...market }) {
  const text = stringify({
    venues: { v: { type: 'bitget', environment: 'test', ...venue } },
    markets: [
      {
        id: 'eth',
        venue: 'v',
        symbol: 'ETHUSDT',
        strategy: { ...(strategy.type ? {} : { type: 'ladder', offsetBps: 4 }), size: 1, ...strategy },
        risk: { maxPosition: 10, ...risk },
        ...market,
      },
      { id: 'other', venue: 'v', symbol: 'BTCUSDT', risk: { maxPosition: 10 } },
    ],
    ...top,
  });
  return (await parseConfig(text, { file: 'bot.yaml', purpose: 'offline', env: {} })).warnings();
}

const hedge = { market: 'other', maxUnhedged: 5 };

it.each([
  [{ strategy: { size: 11 } }, 'bot.yaml:12: markets[0].strategy.size is 11, above risk.maxPosition of 10'],
  [{ strategy: { ask: { size: 3 } }, risk: { maxOrderSize: 2 } }, 'ask.size is 3, above risk.maxOrderSize'],
  [{ strategy: { type: 'glft', gamma: 1, size: 6 }, hedge }, 'above hedge.maxUnhedged of 5'],
  [{ instrument: { lot: 2 } }, 'rounds to nothing'],
  [{ strategy: { offsetBps: 1.5 } }, "spread of 3 bps, inside two maker fees of 2 bps (bitget's base tier"],
  [{ instrument: { makerFeeBps: 5 } }, 'inside two maker fees of 5 bps (as configured)'],
  [{ strategy: { levels: 3, stepBps: 300 } }, 'reaches 604 bps'],
  [{ strategy: { bid: { levels: 0 }, ask: { levels: 0 } } }, 'no level on either side'],
  [{ strategy: { targetPosition: -11 } }, 'targetPosition is beyond'],
  [{ requote: { toleranceBps: 9 } }, 'more than the whole spread of 8 bps'],
  [{ risk: { staleAfterMs: 10 } }, 'staleAfterMs is only 10 milliseconds; for 10 seconds, write 10000'],
  [{ venue: { requestTimeoutMs: 3 } }, 'venues.v.requestTimeoutMs is only 3 milliseconds'],
  [{ risk: { onLossLimit: 'flatten' } }, 'markets[0].risk.onLossLimit has no limit to act on'],
  [{ top: { risk: { onLossLimit: 'flatten' } } }, ': risk.onLossLimit has no limit to act on'],
  [{ symbol: 'BTC-PERPETUAL', risk: { maxPosition: 1000, maxDailyLoss: 100 } }, 'is 100 BTC'],
  [
    { strategy: { type: 'cross-venue', market: 'other', edgeBps: 1, depthBps: 20 }, hedge },
    'past hedge.maxSlippageBps of 10',
  ],
])('warns of %j', async (settings, warning) => {
  expect(await warningsOf(settings)).toEqual([expect.stringContaining(warning)]);
});

it.each([
  { strategy: { size: 10, offsetBps: 2 } },
  { strategy: { offsetBps: 0, coverFees: true } },
  { strategy: { offsetBps: 0, minSpreadBps: 4 } },
  { strategy: { offsetBps: 0 }, instrument: { makerFeeBps: -1 } },
  { strategy: { offsetBps: 1, ask: { levels: 0 } } },
  { risk: { onLossLimit: 'flatten', maxDrawdown: 5 } },
])('has nothing against %j', async (settings) => {
  expect(await warningsOf(settings)).toEqual([]);
});

it.each(readdirSync('config').filter((name) => name.endsWith('.yaml')))(
  'has nothing against config/%s',
  async (name) => {
    expect((await loadConfig(`config/${name}`, { purpose: 'offline', env: {} })).warnings()).toEqual([]);
  },
);
