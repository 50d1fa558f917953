import { SIDES } from '../site.js';
import { sleep } from '../virtual-time.js';
import type { DueLadder } from './ladder.js';
import type { Report } from './violation.js';

/** Time enough for a dead socket to be noticed, or for a minute's spent credits to come back. */
const RECOVER_WITHIN_MS = 75_000;
/** Twice as long as a book may go without news before the bot distrusts it. */
const QUIET_MS = 20_000;
const MOVING_MS = 4_000;
/** No multiple of the bot's or a venue's periods, so that the looks do not keep missing the same gap. */
const LOOK_EVERY_MS = 170;

/** How often the ladders were looked at, and how often no level was vacant. */
export interface Uptime {
  looks: number;
  whole: number;
}

/** Catches a bot that is safe but idle, and measures how much of the time its ladders rest. */
export class AvailabilityCheck {
  readonly quiet: Uptime = { looks: 0, whole: 0 };
  readonly moving: Uptime = { looks: 0, whole: 0 };
  /** The longest that a level was vacant after a fault had ended. */
  slowestRecoveryMs = 0;
  private disturbedAtMs = 0;

  constructor(
    private readonly ladders: readonly DueLadder[],
    private readonly explain: (marketId: string) => string,
    private readonly report: Report,
  ) {}

  /** The time to recover counts from now. */
  onDisturbanceEnded(): void {
    this.disturbedAtMs = performance.now();
  }

  /** Call it only while the market stands still, when no level has a reason to be away. */
  shortfall(): string | undefined {
    const vacancy = this.vacancy();
    if (vacancy === undefined) return undefined;
    const sinceMs = performance.now() - this.disturbedAtMs;
    this.slowestRecoveryMs = Math.max(this.slowestRecoveryMs, sinceMs);
    if (sinceMs > RECOVER_WITHIN_MS) this.report('availability', vacancy);
    return vacancy;
  }

  /** A ladder that comes and goes would pass any single look, so this waits for a spell without a gap. */
  async watchQuietSpell(resumeHalted: () => void): Promise<void> {
    let wholeSinceMs = performance.now();
    while (performance.now() - wholeSinceMs < QUIET_MS) {
      await sleep(LOOK_EVERY_MS);
      resumeHalted();
      this.quiet.looks++;
      if (this.shortfall() === undefined) this.quiet.whole++;
      else if (performance.now() - this.disturbedAtMs > RECOVER_WITHIN_MS) return;
      else wholeSinceMs = performance.now();
    }
  }

  /** Orders that move leave short gaps, which are measured and are no violation. */
  async watchMovingSpell(halted: () => boolean): Promise<void> {
    for (let elapsedMs = 0; elapsedMs < MOVING_MS && !halted(); elapsedMs += LOOK_EVERY_MS) {
      await sleep(LOOK_EVERY_MS);
      this.moving.looks++;
      if (this.vacancy() === undefined) this.moving.whole++;
    }
  }

  private vacancy(): string | undefined {
    for (const ladder of this.ladders) {
      const side = SIDES.find((side) => ladder.vacancies(side) > 0);
      if (!side) continue;
      const { id } = ladder.site;
      return `${id} lacks ${ladder.vacancies(side)} ${side} orders that the venue would accept (${this.explain(id)})`;
    }
    return undefined;
  }
}
