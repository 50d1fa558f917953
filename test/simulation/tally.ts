import { noUptime } from './checks/availability.js';
import type { Result } from './run.js';

const SPELLS = ['quiet', 'moving', 'both'] as const;

/** Adds up the results of many seeds. */
export class Tally {
  readonly counts = { seeds: 0, violations: 0, amends: 0, fills: 0, faults: 0, halts: 0 };
  private readonly uptime = { quiet: noUptime(), moving: noUptime(), both: noUptime() };
  private slowest = { slowestRecoveryMs: 0, slowestSeed: 0 };

  add(result: Result): void {
    this.counts.seeds += 1;
    this.counts.violations += result.violations.length;
    for (const name of ['amends', 'fills', 'faults', 'halts'] as const) this.counts[name] += result[name];
    for (const spell of ['quiet', 'moving'] as const) {
      for (const name of ['looks', 'whole', 'resting', 'vacant'] as const) {
        this.uptime[spell][name] += result[spell][name];
        this.uptime.both[name] += result[spell][name];
      }
    }
    const { slowestRecoveryMs, seed } = result;
    if (slowestRecoveryMs > this.slowest.slowestRecoveryMs)
      this.slowest = { slowestRecoveryMs, slowestSeed: seed };
  }

  toJSON(): object {
    const resting = Object.fromEntries(SPELLS.map((spell) => [spell, this.shares(spell)]));
    return { ...this.counts, ...this.slowest, resting };
  }

  describe(seconds: number): string {
    const counts = Object.entries(this.counts).map(([name, count]) => `${count} ${name}`);
    const { slowestRecoveryMs, slowestSeed } = this.slowest;
    const bySpell = (of: 'ladder' | 'level'): string => {
      const [quiet, moving, both] = SPELLS.map((spell) => percent(this.shares(spell)[of]));
      return `${both} of the time (${quiet} in a quiet market, ${moving} in a moving one)`;
    };
    return [
      `${counts.join(', ')} in ${seconds.toFixed(1)} s`,
      `The slowest recovery took ${(slowestRecoveryMs / 1000).toFixed(1)} s, in seed ${slowestSeed}.`,
      `After recovery the whole ladder rested ${bySpell('ladder')},`,
      `and a level ${bySpell('level')}.`,
    ].join('\n');
  }

  private shares(spell: (typeof SPELLS)[number]): { ladder: number; level: number } {
    const { looks, whole, resting, vacant } = this.uptime[spell];
    return { ladder: whole / Math.max(1, looks), level: resting / Math.max(1, resting + vacant) };
  }
}

/** Rounded down, so that a gap never reads as 100%. */
function percent(part: number): string {
  return `${(Math.floor(part * 10_000) / 100).toFixed(2)}%`;
}
