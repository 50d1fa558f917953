import { signOf } from '../../core/units/side.js';
import type { Markout, TracedFill } from '../result.js';
import { Blocks, MIN_BLOCK_MS, meanInterval } from './blocks.js';
import { tidy } from './figures.js';

/** Where the mid stands a fixed time after each fill. It holds only the fills of that last stretch. */
export class Markouts {
  private readonly waiting: TracedFill[] = [];
  private weightedBps = 0;
  private size = 0;
  private fills = 0;
  private readonly blocks: { readonly weightedBps: Blocks; readonly size: Blocks };

  constructor(
    private readonly horizonMs: number,
    startMs: number,
  ) {
    // Fills within one horizon of each other see the same move, so a block is longer than that.
    const blockMs = Math.max(MIN_BLOCK_MS, 2 * horizonMs);
    this.blocks = { weightedBps: new Blocks(startMs, blockMs), size: new Blocks(startMs, blockMs) };
  }

  add(fill: TracedFill): void {
    this.waiting.push(fill);
  }

  /** `mid` has stood until `nowMs`. */
  settle(mid: number, nowMs: number): void {
    for (let fill = this.waiting[0]; fill && fill.timeMs + this.horizonMs < nowMs; fill = this.waiting[0]) {
      this.waiting.shift();
      const weightedBps = (fill.size * signOf(fill.side) * (mid - fill.price) * 10_000) / fill.price;
      this.blocks.weightedBps.add(fill.timeMs, weightedBps);
      this.blocks.size.add(fill.timeMs, fill.size);
      this.weightedBps += weightedBps;
      this.size += fill.size;
      this.fills++;
    }
  }

  /** Fills too near the end of the data are left out. */
  result(): Markout {
    const { horizonMs, fills } = this;
    const interval = meanInterval(this.blocks.weightedBps.sums, this.blocks.size.sums);
    return { horizonMs, bps: fills > 0 ? tidy(this.weightedBps / this.size) : null, interval, fills };
  }
}
