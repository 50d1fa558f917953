import type { Uptime } from './checks/availability.js';
import type { Result } from './run.js';

/** Adds up the results of many seeds. */
export class Tally {
  readonly counts = { seeds: 0, violations: 0, amends: 0, fills: 0, faults: 0, halts: 0 };
  private readonly uptime = { quiet: { looks: 0, whole: 0 }, moving: { looks: 0, whole: 0 } };
  private slowest = { slowestRecoveryMs: 0, slowestSeed: 0 };

  add(result: Result): void {
    this.counts.seeds += 1;
    this.counts.violations += result.violations.length;
    for (const name of ['amends', 'fills', 'faults', 'halts'] as const) this.counts[name] += result[name];
    for (const spell of ['quiet', 'moving'] as const) {
      this.uptime[spell].looks += result[spell].looks;
      this.uptime[spell].whole += result[spell].whole;
    }
    const { slowestRecoveryMs, seed } = result;
    if (slowestRecoveryMs > this.slowest.slowestRecoveryMs)
      this.slowest = { slowestRecoveryMs, slowestSeed: seed };
  }

  /** The share of the time after recovery in which no level was vacant. */
  get resting(): Record<'overall' | 'quiet' | 'moving', number> {
    const { quiet, moving } = this.uptime;
    return { overall: share(quiet, moving), quiet: share(quiet), moving: share(moving) };
  }

  toJSON(): object {
    return { ...this.counts, ...this.slowest, resting: this.resting };
  }

  describe(seconds: number): string {
    const counts = Object.entries(this.counts).map(([name, count]) => `${count} ${name}`);
    const { overall, quiet, moving } = this.resting;
    const { slowestRecoveryMs, slowestSeed } = this.slowest;
    return [
      `${counts.join(', ')} in ${seconds.toFixed(1)} s`,
      `The slowest recovery took ${(slowestRecoveryMs / 1000).toFixed(1)} s, in seed ${slowestSeed}.`,
      `After recovery the whole ladder rested ${percent(overall)} of the time: ` +
        `${percent(quiet)} in a quiet market, ${percent(moving)} in a moving one.`,
    ].join('\n');
  }
}

function share(...spells: readonly Uptime[]): number {
  const looks = spells.reduce((sum, spell) => sum + spell.looks, 0);
  return looks === 0 ? 0 : spells.reduce((sum, spell) => sum + spell.whole, 0) / looks;
}

/** Rounded down, so that a gap never reads as 100%. */
function percent(part: number): string {
  return `${(Math.floor(part * 10_000) / 100).toFixed(2)}%`;
}
