import { type Command, InvalidArgumentError } from 'commander';
import { parseDuration, parseSeed } from './arguments.js';
import { parseOutputName, prepareFolder } from './outputs.js';

interface SampleFlags {
  readonly out: string;
  readonly symbol: string;
  readonly duration: number;
  readonly seed: number;
}

const MAX_DURATION_MS = 12 * 3_600_000;

export function register(program: Command): void {
  program
    .command('sample')
    .description('generate made-up quotes and trades, to try a backtest without any data')
    .option('--out <folder>', 'where to write', parseOutputName, 'sample')
    .option('--symbol <name>', 'what to call the market', parseSymbol, 'ETHUSDT')
    .option('--duration <time>', 'how much time it covers (default: 30m)', parseLength)
    .option('--seed <number>', 'the same seed gives the same files', parseSeed, 1)
    .action(sample);
}

async function sample({ out, symbol, duration = 1_800_000, seed }: SampleFlags): Promise<void> {
  const { writeSample } = await import('../tools/record/sample.js');
  await prepareFolder(out, '--out');
  for (const file of await writeSample(out, symbol, duration, seed)) process.stdout.write(`${file}\n`);
  process.stderr.write('This is a generated random walk. It says nothing of a real market.\n');
}

function parseSymbol(text: string): string {
  if (/^[\w./:-]{1,40}$/.test(text)) return text;
  throw new InvalidArgumentError('Give a symbol such as ETHUSDT or BTC-PERPETUAL.');
}

function parseLength(text: string): number {
  const durationMs = parseDuration(text);
  if (durationMs >= 10_000 && durationMs <= MAX_DURATION_MS) return durationMs;
  throw new InvalidArgumentError('Give a time from 10s to 12h.');
}
