import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { configText, LADDER, runOn } from '../backtest/desk.js';
import { zip } from '../recordings/zip.js';
import { scratchFolder } from '../support/scratch-folder.js';

const recording = (name: string) =>
  fileURLToPath(new URL(`../../../shared/market-data/${name}.csv.gz`, import.meta.url));

const MODEL = { minSpreadBps: 5, warmUpMs: 10_000 };
/** Eight trades are too few to estimate from. */
const FIXED = { k: 2, warmUpMs: 10_000 };

const CASES = [
  {
    market: { venue: 'bitget', symbol: 'ETHUSDT', risk: { maxPosition: 1 } },
    files: ['binance-futures_quotes_ETHUSDT', 'binance-futures_trades_ETHUSDT'],
    facts: { events: 53_992 + 14_076, currency: 'USDT' },
    instrument: { kind: 'linear', tick: '0.01', lot: '0.001' },
    strategies: [
      { type: 'ladder', levels: 5, offsetBps: 3, stepBps: 2, size: 0.05 },
      { type: 'avellaneda-stoikov', gamma: 0.1, horizonMs: 60_000, size: 0.05, ...MODEL },
      { type: 'glft', gamma: 2, size: 0.05, levels: 3, stepBps: 2, ...MODEL },
    ],
  },
  {
    market: { venue: 'deribit', symbol: 'BTC-PERPETUAL', risk: { maxPosition: 1000 } },
    files: ['deribit_incremental_book_L2_BTC-PERPETUAL', 'deribit_trades_BTC-PERPETUAL'],
    facts: { events: 6942 + 8, currency: 'BTC' },
    instrument: { kind: 'inverse', tick: '0.25', lot: '10' },
    strategies: [
      { type: 'ladder', levels: 5, offsetBps: 0.3, stepBps: 1, size: 100 },
      { type: 'avellaneda-stoikov', gamma: 0.001, horizonMs: 60_000, size: 100, ...FIXED },
      { type: 'glft', gamma: 0.001, size: 100, A: 0.1, ...FIXED },
    ],
  },
];

describe.each(CASES)(
  'on the recording of $market.symbol',
  ({ market, files, facts, instrument, strategies }) => {
    const given = it.runIf(files.map(recording).every(existsSync));
    given.each(strategies)('$type quotes within its limits, and its books add up', async (strategy) => {
      const config = stringify({
        venues: { [market.venue]: { type: market.venue, environment: 'test' } },
        markets: [{ id: 'main', ...market, strategy }],
      });
      const { result, traces } = await runOn(config, files.map(recording));
      const [main] = result.markets;
      if (!main) throw new Error('no market was reported');
      const { pnl, fees, maxDrawdown, fills, position, timeInMarket, coverage } = main;
      const markouts = main.markouts.map(({ bps }) => bps);
      const requests = result.venues[0]?.requests;
      const { totalPnlInterval: interval, closingCost } = result;
      const row = {
        pnl,
        interval,
        closingCost,
        fees,
        maxDrawdown,
        fills,
        position,
        markouts,
        timeInMarket,
        coverage,
        requests,
      };
      console.log(market.symbol, strategy.type, JSON.stringify(row));

      expect(result).toMatchObject({ ...facts, notes: [] });
      expect(main.instrument).toMatchObject(instrument);
      expect(timeInMarket).toBeGreaterThan(0.7);
      expect(Math.max(-main.inventory.min, +main.inventory.max)).toBeLessThanOrEqual(market.risk.maxPosition);
      const gains = (traces[0]?.fills ?? []).map(({ side, price, size }) => {
        const gain = instrument.kind === 'linear' ? main.mark - price : 1 / price - 1 / main.mark;
        return (side === 'bid' ? size : -size) * gain;
      });
      expect(gains).toHaveLength(fills);
      expect(gains.reduce((sum, gain) => sum + gain, -fees)).toBeCloseTo(Number(pnl), 9);
      expect((await runOn(config, files.map(recording))).result).toEqual(result);
    });
  },
);

describe.runIf(existsSync(recording('binance-futures_quotes_ETHUSDT')))(
  "ETHUSDT in Binance's own layouts",
  () => {
    const config = configText({ symbol: 'ETHUSDT', strategy: { ...LADDER, offsetBps: 1 } }, [], 'bitget');
    const tardis = ['quotes', 'trades'].map((kind) => recording(`binance-futures_${kind}_ETHUSDT`));
    const rowsOf = (file = '') =>
      String(gunzipSync(readFileSync(file)))
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').slice(2));

    function download(tradeMs: (ms: number) => number) {
      const quotes = rowsOf(tardis[0]).map(([micros, , askSize, ask, bid, bidSize], id) =>
        [id, bid, bidSize, ask, askSize, Number(micros) / 1000, Number(micros) / 1000].join(),
      );
      const trades = rowsOf(tardis[1]).map(([micros, , id, side, price, size]) =>
        [id, price, size, id, id, tradeMs(Number(micros) / 1000), side === 'sell'].join(),
      );
      const { folder, save } = scratchFolder();
      save('ETHUSDT-bookTicker-2024-08-08.zip', zip({ 'quotes.csv': quotes.join('\n') }));
      save('ETHUSDT-aggTrades-2024-08-08.zip', zip({ 'trades.csv': trades.join('\n') }));
      return [folder];
    }

    it('gives the result of the Tardis files without their feed delay', async () => {
      const { result } = await runOn(config, tardis, 20, { feedDelay: false });
      expect(result.fills).toBeGreaterThan(50);
      expect(
        (
          await runOn(
            config,
            download((ms) => ms),
          )
        ).result,
      ).toEqual(result);
    });

    it.each([
      ['cut to whole seconds', (ms: number) => ms - (ms % 1000)],
      ['shifted', (ms: number) => ms - 1270],
      ['shifted', (ms: number) => ms + 1270],
      ['shifted', (ms: number) => ms + 20_000],
      ['time zones', (ms: number) => ms + 8 * 3_600_000],
    ])('warns of trade times that do not fit: %s', async (cause, tradeMs) => {
      expect((await runOn(config, download(tradeMs))).result.notes.join()).toContain(cause);
    });
  },
);
