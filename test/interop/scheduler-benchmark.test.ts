import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generated, recorded } from '../../bench/scheduler/markets.js';
import { fillsOf, measure } from '../../bench/scheduler/measure.js';
import { estimate, periodsOf } from '../../bench/scheduler/money.js';
import { SIZES, STANDARD } from '../../bench/scheduler/scenario.js';
import { wander } from '../core/wander.js';

const FOLDER = '../shared/market-data';
const files = (...names) => names.map((name) => `${FOLDER}/${name}.csv.gz`);
const ETHUSDT = files('binance-futures_quotes_ETHUSDT', 'binance-futures_trades_ETHUSDT');
const ETHUSD_PERP = files('binance-delivery_quotes_ETHUSD_PERP', 'binance-delivery_trades_ETHUSD_PERP');
const BTC_PERPETUAL = files('deribit_incremental_book_L2_BTC-PERPETUAL');

const MARKETS = [
  { name: 'ETHUSDT', needs: ETHUSDT, load: () => recorded(ETHUSDT) },
  { name: 'ETHUSD_PERP', needs: ETHUSD_PERP, load: () => recorded(ETHUSD_PERP) },
  { name: 'BTC-PERPETUAL', needs: BTC_PERPETUAL, load: () => recorded(BTC_PERPETUAL) },
  { name: 'a generated market', needs: [], load: () => generated() },
  { name: 'a calm market with a coarser tick', needs: [], load: () => generated(2, 0.7, 1500) },
  { name: 'a fast market with a finer tick', needs: [], load: () => generated(3, 2.5, 60_000) },
];

const HALF_A_STEP_OR_MORE = [...SIZES, { ...STANDARD, limits: 'separate' }, { ...STANDARD, toleranceBps: 1 }];

/** Two policies that send the same requests wake at different times, so their sums differ by rounding. */
const exact = (sum) => Number(sum.toPrecision(10));

for (const { name, needs, load } of MARKETS) {
  describe.skipIf(!needs.every(existsSync))(`on ${name}`, () => {
    it.each(HALF_A_STEP_OR_MORE)(
      'is no worse than the grid at $levels levels, $limits limits and a tolerance of $toleranceBps',
      async (scenario) => {
        const tape = await load();
        const [ours, grid] = [
          await measure(tape, scenario, 'requote'),
          await measure(tape, scenario, 'grid'),
        ];
        expect(ours.requests).toBeLessThanOrEqual(grid.requests);
        expect(exact(ours.coverage)).toBeGreaterThanOrEqual(exact(grid.coverage));
        expect(exact(ours.staleExposureBps)).toBeLessThanOrEqual(exact(grid.staleExposureBps));
      },
    );
  });
}

describe.skipIf(![...ETHUSDT, ...ETHUSD_PERP].every(existsSync))('on the Binance recordings', () => {
  it('prints the published figures, against a grid that is as strong as it was', () => {
    const args = ['run', '--silent', 'bench:scheduler', '--', '--data', ETHUSDT[0], '--json'];
    const { runs, variants } = JSON.parse(execFileSync('npm', args, { encoding: 'utf8', stdio: 'pipe' }));
    for (const levels of [10, 30]) {
      const [ours, grid, amend] = ['requote', 'grid', 'amend'].map((policy) =>
        runs.find((run) => run.levels === levels && run.policy === policy),
      );
      expect(ours.staleExposureBps).toBeLessThanOrEqual(amend.staleExposureBps / 10);
      for (const run of [ours, grid]) {
        expect(run.requests).toBeLessThanOrEqual(770);
        expect(run.coverage).toBeGreaterThanOrEqual(0.985);
        expect(run.staleExposureBps).toBeLessThanOrEqual(0.011);
      }
    }
    const wideSteps = variants.find(({ stepBps, policy }) => stepBps === 2 && policy === 'requote');
    expect(wideSteps.requests).toBeLessThanOrEqual(2240);
    expect(wideSteps.coverage).toBeGreaterThanOrEqual(0.711);
    expect(wideSteps.staleExposureBps).toBeLessThanOrEqual(0.043);
  });

  it.each([[ETHUSDT], [ETHUSD_PERP]])(
    'covers more than the grid, and is less stale, at 2 bps steps: %s',
    async (data) => {
      const [tape, scenario] = [await recorded(data), { ...STANDARD, stepBps: 2 }];
      const [ours, grid] = [await measure(tape, scenario, 'requote'), await measure(tape, scenario, 'grid')];
      expect(ours.coverage).toBeGreaterThan(grid.coverage + 0.15);
      expect(ours.staleExposureBps).toBeLessThan(grid.staleExposureBps / 2);
    },
  );

  it.each([[ETHUSDT], [ETHUSD_PERP]])(
    'has markouts within the noise of amending by level: %s',
    async (data) => {
      const tape = await recorded(data);
      const ours = periodsOf(tape, await fillsOf(tape, STANDARD, 'requote'));
      const difference = estimate(ours, periodsOf(tape, await fillsOf(tape, STANDARD, 'amend')));
      expect(difference.markout1sBps.high).toBeGreaterThan(0);
      expect(difference.markout5sBps.high).toBeGreaterThan(0);
    },
  );
});

it('comes to rest within tolerance of 500 more random ladders', () => {
  for (let seed = 100; seed < 600; seed++) wander(seed);
});
