import { setFlagsFromString } from 'node:v8';

/** More markets than this make garbage fast enough to be worth a larger young generation. */
const FEW_MARKETS = 10;

const HEAP_FLAGS = [
  // What survives the start would otherwise have each update's garbage allocated in the old generation.
  '--no-allocation-site-pretenuring',
  // The default lets the heap reach four times what is in use.
  '--heap-growing-percent=150',
];

const INLINING_FLAGS = [
  '--max-inlined-bytecode-size=1000',
  '--max-inlined-bytecode-size-cumulative=4000',
  '--max-inlined-bytecode-size-absolute=10000',
];

/** V8's flags are no stable interface, so versions of Node that these were not measured on keep their defaults. */
export function tuneV8(marketCount: number): void {
  const major = Number.parseInt(process.versions.node, 10);
  if (major === 20 || major === 24) for (const flag of HEAP_FLAGS) setFlagsFromString(flag);
  if (major !== 20) return;
  // At a few requests a second, the code that sends them would otherwise be slow to get optimised.
  setFlagsFromString('--interrupt-budget=4000');
  // What is not optimised, or has just lost its optimisation, then runs as machine code too.
  setFlagsFromString('--always-sparkplug');
  // The way from a book update to its order is many small functions, and the CPU's caches have lost them
  // by the next update. Compiled into a few large ones, they take fewer cache misses.
  for (const flag of INLINING_FLAGS) setFlagsFromString(flag);
  // Under any steady work the young generation doubles until it takes 32 MB.
  if (marketCount <= FEW_MARKETS) setFlagsFromString('--semi-space-growth-factor=1');
}

/** Little of a backtest's garbage survives, so waking other threads to collect it costs more than it saves. */
export function tuneV8ForBacktest(): void {
  if (Number.parseInt(process.versions.node, 10) !== 20) return;
  setFlagsFromString('--no-parallel-scavenge');
}
