import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { type Clock, install } from '@sinonjs/fake-timers';
import { Random } from '../../src/sim/random.js';

/** Timers fired in one turn of the real event loop, which is far dearer than a timer. */
const TIMERS_A_TURN = 64;
const realImmediate = setImmediate;
const realSources = { random: Math.random, randomBytes: crypto.randomBytes };

let startMs = 0;

function setSources(random: () => number, randomBytes: (size: number) => Buffer): void {
  Math.random = random;
  Object.assign(crypto, { randomBytes });
  syncBuiltinESMExports();
}

export function sleep(durationMs: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, durationMs));
}

/** The venues' clock, which stays right when the bot's own is stepped. */
export function trueTimeMs(): number {
  return startMs + Math.floor(performance.now());
}

/** Replaces the process's clocks, timers and sources of randomness until `restore`. */
export class VirtualTime {
  private readonly clock: Clock;

  constructor(
    private readonly seed: number,
    atMs: number,
  ) {
    startMs = atMs;
    this.reseed();
    this.clock = install({
      now: startMs,
      toFake: [
        'setTimeout',
        'clearTimeout',
        'setInterval',
        'clearInterval',
        'setImmediate',
        'clearImmediate',
        'Date',
        'performance',
      ],
    });
  }

  reseed(): void {
    const random = new Random(this.seed);
    setSources(
      () => random.next(),
      (size) => Buffer.from(Array.from({ length: size }, () => random.integer(0, 255))),
    );
  }

  stepWallClock(byMs: number): void {
    this.clock.setSystemTime(this.clock.now + byMs);
  }

  /**
   * Fires timers until `work` ends. Each fires from an immediate of its own, so every promise that it
   * settles has run before the next. `work` must wait for nothing but virtual timers.
   */
  drive<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      let ended = false;
      const end = (): void => {
        ended = true;
      };
      work.then(resolve, reject).finally(end);
      const fire = (): void => {
        if (ended) return;
        try {
          if (this.clock.countTimers() === 0) throw new Error('the run waits, and no timer is left');
          this.clock.next();
        } catch (error) {
          end();
          reject(error);
        }
      };
      const turn = (): void => {
        if (ended) return;
        for (let count = 0; count < TIMERS_A_TURN; count++) realImmediate(fire);
        realImmediate(turn);
      };
      turn();
    });
  }

  restore(): void {
    this.clock.uninstall();
    setSources(realSources.random, realSources.randomBytes);
  }
}
