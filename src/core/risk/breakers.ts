import type { Clock } from '../clock.js';
import type { Hold } from '../hold.js';
import type { RateCeiling, RiskSettings } from '../settings.js';
import type { Rejection } from '../venue/index.js';

const JUMP_WINDOW_MS = 1000;
/** After a jump, the price has to hold for this long before a position is closed at it. */
const CALM_MS = 2000;

/** Pauses that end by themselves. */
export class Breakers {
  private tripped: { readonly hold: Hold; readonly untilMs: number } | undefined;
  private readonly fills: number[] = [];
  private readonly rejects: number[] = [];
  /** Two samples of the fair price, half a window apart. */
  private older = 0;
  private newer = 0;
  private sampledAtMs = Number.NEGATIVE_INFINITY;
  private jumpedAtMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly clock: Clock) {}

  get hold(): Hold | undefined {
    if (this.tripped && this.clock.monotonicMs() >= this.tripped.untilMs) this.tripped = undefined;
    return this.tripped?.hold;
  }

  /** A pause protects quotes, and can outlast an attempt to get flat. That waits only for the venue, or a spike. */
  get holdWhileClosing(): Hold | undefined {
    const { hold } = this;
    const spiking = this.clock.monotonicMs() - this.jumpedAtMs < CALM_MS;
    return spiking || hold?.code === 'venue-alert' ? hold : undefined;
  }

  trip(hold: Hold, pauseMs: number): void {
    const untilMs = this.clock.monotonicMs() + pauseMs;
    if (untilMs > (this.tripped?.untilMs ?? 0)) this.tripped = { hold, untilMs };
  }

  onFill({ maxFills, pauseMs }: RiskSettings): void {
    if (!maxFills || !this.reached(this.fills, maxFills)) return;
    const detail = `${maxFills.count} fills within ${maxFills.intervalMs} ms`;
    this.trip({ code: 'too-many-fills', detail }, pauseMs);
  }

  /** Only refusals with no known cure count. A hedge that finds nothing at its price is no fault. */
  onRefusal({ reason, detail: why }: Rejection, quote: boolean, { maxRejects, pauseMs }: RiskSettings): void {
    const counts = reason === 'expired' || reason === 'not-authorised' || (reason === 'other' && quote);
    if (!counts || !this.reached(this.rejects, maxRejects)) return;
    const detail = `${maxRejects.count} requests refused within ${maxRejects.intervalMs} ms, the last: ${why}`;
    this.trip({ code: 'too-many-rejects', detail }, pauseMs);
  }

  onFair(fair: number, { maxJumpBps, pauseMs }: RiskSettings): void {
    const nowMs = this.clock.monotonicMs();
    if (nowMs - this.sampledAtMs >= JUMP_WINDOW_MS / 2) {
      // After a spell without prices, a move is no jump.
      this.older = nowMs - this.sampledAtMs > 2 * JUMP_WINDOW_MS ? fair : this.newer;
      this.newer = fair;
      this.sampledAtMs = nowMs;
    }
    const jumpBps = Math.max(Math.abs(fair / this.older - 1), Math.abs(fair / this.newer - 1)) * 10_000;
    if (jumpBps <= maxJumpBps) return;
    this.jumpedAtMs = nowMs;
    this.trip({ code: 'price-jump', detail: `the fair price jumped ${jumpBps.toFixed(0)} bps` }, pauseMs);
  }

  private reached(times: number[], ceiling: RateCeiling): boolean {
    const nowMs = this.clock.monotonicMs();
    times.push(nowMs);
    while (times.length > ceiling.count || (times[0] ?? nowMs) <= nowMs - ceiling.intervalMs) times.shift();
    return times.length >= ceiling.count;
  }
}
