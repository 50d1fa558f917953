import { rm } from 'node:fs/promises';
import type { Instrument } from '../../core/venue/instrument.js';
import { GENERATED, isInverseSymbol } from '../../recordings/downloads.js';
import { RecordingWriter } from '../../recordings/writer.js';
import { Exchange } from '../../sim/exchange/exchange.js';
import type { Level } from '../../sim/exchange/types.js';
import { GeneratedMarket } from '../../sim/market/generator.js';

const START_MS = Date.UTC(2026, 0, 1);
const STEP_MS = 200;

/** Records the simulated venues' random walk on a virtual clock. It replaces an earlier sample of the symbol. */
export async function writeSample(
  folder: string,
  symbol: string,
  durationMs: number,
  seed: number,
): Promise<string[]> {
  const writer = new RecordingWriter(folder, GENERATED);
  for (const type of ['quote', 'trade'] as const) await rm(writer.fileOf(type, symbol), { force: true });

  let timeMs = START_MS;
  const exchange = new Exchange({ instruments: [instrumentOf(symbol)], now: () => timeMs });
  const market = exchange.market(symbol);
  const floats = (level: Level | undefined): [price: number, size: number] =>
    level ? [Number(market.prices.text(level.price)), Number(market.sizes.text(level.size))] : [0, 0];
  exchange.onTrade((trade) => {
    const [price, size] = floats(trade);
    writer.write(
      { type: 'trade', symbol, timeMs, price, size, side: trade.takerSide === 'buy' ? 'bid' : 'ask' },
      timeMs,
    );
  });
  exchange.onBook(() => {
    const { bids, asks } = market.depth(1);
    const [[bidPrice, bidSize], [askPrice, askSize]] = [floats(bids[0]), floats(asks[0])];
    writer.write({ type: 'quote', symbol, timeMs, bidPrice, bidSize, askPrice, askSize }, timeMs);
  });

  const walk = new GeneratedMarket(exchange, symbol, { seed, updatesPerSecond: 1000 / STEP_MS });
  // Its timer would follow the wall clock.
  walk.stop();
  for (timeMs += STEP_MS; timeMs <= START_MS + durationMs; timeMs += STEP_MS) walk.step();
  return writer.close();
}

function instrumentOf(symbol: string): Instrument {
  const isInverse = isInverseSymbol(symbol);
  const lot = isInverse ? '10' : '0.001';
  return {
    symbol,
    kind: isInverse ? 'inverse' : 'linear',
    base: symbol.slice(0, 3).toUpperCase(),
    quote: 'USD',
    tick: '0.01',
    lot,
    minSize: lot,
    makerFeeBps: 0,
    takerFeeBps: 0,
    tradable: true,
  };
}
