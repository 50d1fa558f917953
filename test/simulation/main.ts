import { fork } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { drawPlan } from './plan.js';
import { type Result, simulate } from './run.js';
import { Tally } from './tally.js';
import { Trace } from './trace.js';

interface Options {
  readonly seeds: number;
  readonly from: number;
  readonly jobs: number;
  readonly json?: boolean;
  readonly trace?: boolean;
  readonly digests?: string;
}

const MAX_SEED = 2 ** 31;

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= MAX_SEED) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${MAX_SEED}.`);
  };
}

async function runHere({ seeds, from, trace }: Options, take: (result: Result) => void): Promise<void> {
  for (let seed = from; seed < from + seeds; seed++) {
    const plan = drawPlan(seed);
    if (trace) console.error(JSON.stringify(plan));
    take(await simulate(plan, { trace: trace ? new Trace(console.error) : undefined }));
  }
}

/** Each job is this program again, on its share of the seeds. */
async function runInJobs({ seeds, from, jobs }: Options, take: (result: Result) => void): Promise<void> {
  const share = Math.ceil(seeds / jobs);
  const runs = Array.from({ length: Math.ceil(seeds / share) }, (_, job) => {
    const count = Math.min(share, seeds - job * share);
    const child = fork(fileURLToPath(import.meta.url), [`--from=${from + job * share}`, `--seeds=${count}`]);
    let seed = from + job * share;
    child.on('message', (result: Result) => {
      seed = result.seed + 1;
      take(result);
    });
    return new Promise<void>((resolve, reject) => {
      child.on('close', (code) => (code === 0 ? resolve() : reject(new Error(`seed ${seed} ended its job`))));
    });
  });
  await Promise.all(runs);
}

async function main(options: Options): Promise<void> {
  if (process.send) return runHere(options, (result) => process.send?.(result));
  const startMs = Date.now();
  const tally = new Tally();
  const digests: string[] = [];
  // A file that cannot be written should fail before the run, not after it.
  if (options.digests) writeFileSync(options.digests, '');
  const run = options.jobs > 1 && !options.trace ? runInJobs : runHere;
  await run(options, (result) => {
    const { seed, violations, digest } = result;
    tally.add(result);
    digests[seed - options.from] = `${seed} ${digest}\n`;
    const { quoting, hedge } = drawPlan(seed);
    const venues = hedge ? `${quoting.kind} hedged on ${hedge.kind}` : quoting.kind;
    for (const { check, detail } of violations) console.error(`seed ${seed} (${venues}) ${check}: ${detail}`);
  });
  if (options.digests) writeFileSync(options.digests, digests.join(''));
  console.log(options.json ? JSON.stringify(tally) : tally.describe((Date.now() - startMs) / 1000));
  if (tally.counts.violations === 0) return;
  console.error('To replay a seed: npm run simulate -- --from SEED --seeds 1 --trace');
  process.exitCode = 1;
}

await new Command('npm run simulate --')
  .description('Runs the bot against the simulated venues under seeded faults, and checks their books.')
  .option('--seeds <count>', 'how many seeds to run', wholeNumber(1), 100)
  .option('--from <seed>', 'the first seed', wholeNumber(0), 0)
  .option('--jobs <count>', 'how many processes share the seeds', wholeNumber(1), 1)
  .option('--json', 'print the counts as JSON')
  .option('--digests <file>', 'write a digest of all commands sent, one line a seed, to compare two versions')
  .option('--trace', 'print every message, order and decision to standard error, in one process')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .action(main)
  .parseAsync();
