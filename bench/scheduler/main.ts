import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { InputError } from '../../src/input/error.js';
import { generated, recorded, type Tape } from './markets.js';
import { fillsOf, measure, POLICIES, type Run } from './measure.js';
import { type Estimate, estimate, type Money, periodsOf } from './money.js';
import { BATCH_READINGS, type Scenario, SIZES, STANDARD, VARIANTS } from './scenario.js';

const RECORDING = ['quotes', 'trades'].map(
  (kind) => `../shared/market-data/binance-futures_${kind}_ETHUSDT.csv.gz`,
);

async function measureAll(tape: Tape, scenarios: readonly Scenario[]): Promise<Run[]> {
  const runs: Run[] = [];
  for (const scenario of scenarios) {
    for (const policy of POLICIES) runs.push(await measure(tape, scenario, policy));
  }
  return runs;
}

async function measureWithFills(tape: Tape) {
  const grid = periodsOf(tape, await fillsOf(tape, STANDARD, 'grid'));
  const results = [];
  for (const policy of POLICIES) {
    const fills = await fillsOf(tape, STANDARD, policy);
    const periods = periodsOf(tape, fills);
    results.push({ policy, fills: fills.length, ...estimate(periods), lessGrid: estimate(periods, grid) });
  }
  return results;
}

function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

function inWords({ volume, markout1sBps, markout5sBps, pnl }: Money): Record<string, string> {
  const range = ({ value, low, high }: Estimate, digits: number): string =>
    Number.isNaN(value)
      ? 'none'
      : `${value.toFixed(digits)} (${low.toFixed(digits)} to ${high.toFixed(digits)})`;
  return {
    volume: range(volume, 0),
    markout1sBps: range(markout1sBps, 2),
    markout5sBps: range(markout5sBps, 2),
    pnl: range(pnl, 1),
  };
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { data: { type: 'string', multiple: true }, json: { type: 'boolean' } },
    allowPositionals: true,
  });
  const given = [...(values.data ?? []), ...positionals];
  const files = given.length > 0 ? given : RECORDING.filter((file) => existsSync(file));
  console.error(
    files.length > 0
      ? `Replaying ${files.join(', ')}`
      : 'Replaying a generated market. Use --data FILE for a recording.',
  );
  const tape = files.length > 0 ? await recorded(files) : generated();
  const runs = await measureAll(tape, SIZES);
  const variants = await measureAll(tape, VARIANTS);
  const batches: Run[] = [];
  for (const scenario of BATCH_READINGS) batches.push(await measure(tape, scenario, 'requote'));
  const withFills = await measureWithFills(tape);
  if (values.json) {
    console.log(JSON.stringify({ runs, variants, batches, withFills }));
    return;
  }
  console.table(
    [...runs, ...variants, ...batches].map((run) => ({
      ...run,
      coverage: rounded(run.coverage),
      staleExposureBps: rounded(run.staleExposureBps),
    })),
  );
  console.log(`With fills, ${STANDARD.levels} levels, and 95% confidence intervals`);
  console.table(withFills.map((run) => ({ policy: run.policy, fills: run.fills, ...inWords(run) })));
  console.log("Less the grid's figures");
  const others = withFills.filter(({ policy }) => policy !== 'grid');
  console.table(others.map(({ policy, lessGrid }) => ({ policy, ...inWords(lessGrid) })));
}

await main().catch((error: unknown) => {
  console.error(error instanceof InputError ? error.message : error);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
