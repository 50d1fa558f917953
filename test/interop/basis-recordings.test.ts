import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { runOn } from '../backtest/desk.js';

const FILES = [
  'binance-futures_quotes_ETHUSDT',
  'binance-delivery_quotes_ETHUSD_PERP',
  'binance-delivery_trades_ETHUSD_PERP',
].map((name) => fileURLToPath(new URL(`../../../shared/market-data/${name}.csv.gz`, import.meta.url)));
const LIMIT = 2000;

/** The mean absolute position over time, as a share of the limit. */
async function meanPosition(basis: object | undefined): Promise<number> {
  const config = stringify({
    venues: {
      lead: { type: 'ccxt', exchange: 'binanceusdm' },
      home: { type: 'deribit', environment: 'test' },
    },
    markets: [
      {
        id: 'perp',
        venue: 'home',
        symbol: 'ETHUSD_PERP',
        instrument: { kind: 'inverse' },
        fairPrice: { market: 'lead', basis },
        strategy: { type: 'ladder', levels: 3, offsetBps: 1, stepBps: 1, size: 100, skewBps: 2 },
        risk: { maxPosition: LIMIT },
      },
      { id: 'lead', venue: 'lead', symbol: 'ETH/USDT:USDT' },
    ],
  });
  const { result } = await runOn(config, FILES);
  const [perp] = result.markets;
  console.log(JSON.stringify({ basis, fills: perp?.fills, inventory: perp?.inventory }));
  expect(perp?.fills).toBeGreaterThan(20);
  return Number(perp?.inventory.meanAbsolute) / LIMIT;
}

describe.runIf(FILES.every(existsSync))('on the recording of ETHUSD_PERP, led by ETHUSDT', () => {
  it('holds most of its limit when the basis is ignored', async () => {
    expect(await meanPosition(undefined)).toBeGreaterThan(0.5);
  });

  it.each([{ halfLifeMs: 60_000 }, { bps: 2.2 }])(
    'holds under a fifth of it with the basis %j',
    async (basis) => {
      expect(await meanPosition(basis)).toBeLessThan(0.2);
    },
  );
});
