import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Intensity, type Trade } from '../../src/index.js';

const pathOf = (name: string) =>
  fileURLToPath(new URL(`../../../shared/market-data/${name}.csv.gz`, import.meta.url));

function rowsOf(name: string): string[][] {
  const lines = gunzipSync(readFileSync(pathOf(name)))
    .toString()
    .trim()
    .split('\n');
  return lines.slice(1).map((line) => line.split(','));
}

/** Each trade, with the mid price just before it. */
function printsOf(quotesName: string, tradesName: string) {
  const quotes = rowsOf(quotesName);
  let next = 0;
  return rowsOf(tradesName).flatMap(([, symbol = '', micros, , , side, price, size]) => {
    while (Number(quotes[next]?.[2]) < Number(micros)) next++;
    const [, , , , , ask, bid] = quotes[next - 1] ?? [];
    const timeMs = Number(micros) / 1000;
    const trade: Trade = {
      symbol,
      timeMs,
      side: side === 'buy' ? 'bid' : 'ask',
      price: Number(price),
      size: Number(size),
    };
    return ask ? [{ trade, mid: (Number(ask) + Number(bid)) / 2 }] : [];
  });
}

function takersReaching(bps: number, prints: ReturnType<typeof printsOf>): number {
  const reaching = prints.filter(
    ({ trade, mid }) => (trade.side === 'bid' ? 1 : -1) * (trade.price / mid - 1) * 1e4 >= bps,
  );
  return new Set(reaching.map(({ trade }) => `${trade.timeMs} ${trade.side}`)).size;
}

describe.each([
  ['binance-futures', 'ETHUSDT'],
  ['binance-delivery', 'ETHUSD_PERP'],
])('the intensity estimate on the recording of %s %s', (exchange, symbol) => {
  const [quotes, trades] = [`${exchange}_quotes_${symbol}`, `${exchange}_trades_${symbol}`];

  it.runIf(existsSync(pathOf(trades))).each([1, 2])(
    'predicts the takers at %d bps within a factor of two',
    (bps) => {
      const prints = printsOf(quotes, trades);
      const [rolling, whole] = [new Intensity(60_000), new Intensity(1e9)];
      // `ahead` adds up what the default half-life forecast for each moment, from earlier trades alone.
      const predicted = { ahead: 0, inHindsight: 0 };
      const startMs = prints[0]?.trade.timeMs ?? 0;
      let lastMs = startMs;
      for (const { trade, mid } of prints) {
        const countOver = ({ rate, decay }: Intensity, ms: number) =>
          (2 * rate * Math.exp(-decay * mid * bps * 1e-4) * ms) / 1000;
        predicted.ahead += countOver(rolling, trade.timeMs - lastMs);
        lastMs = trade.timeMs;
        for (const intensity of [rolling, whole]) intensity.observe(trade, mid, lastMs);
        predicted.inHindsight = countOver(whole, lastMs - startMs);
      }
      const seen = takersReaching(bps, prints);
      console.log(symbol, `${bps} bps`, JSON.stringify({ seen, ...predicted }));
      for (const count of Object.values(predicted)) {
        expect(count).toBeGreaterThan(seen / 2);
        expect(count).toBeLessThan(seen * 2);
      }
    },
  );
});
