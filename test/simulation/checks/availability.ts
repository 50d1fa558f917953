import { SIDES, total } from '../site.js';
import { sleep } from '../virtual-time.js';
import type { DueLadder } from './ladder.js';
import type { Report } from './violation.js';

/** Time enough for a minute's spent credits to come back, and for the backoff that began then to end. */
const RECOVER_WITHIN_MS = 90_000;
/** Twice as long as a book may go without news before the bot distrusts it. */
const QUIET_MS = 20_000;
const MOVING_MS = 4_000;
/** No multiple of the bot's or a venue's periods, so that the looks do not keep missing the same gap. */
const LOOK_EVERY_MS = 170;

/** How often the ladders were looked at, and how often no level was vacant. */
export interface Uptime {
  looks: number;
  whole: number;
  /** Over all looks: the levels that had an order, and those that lacked one. */
  resting: number;
  vacant: number;
}

export function noUptime(): Uptime {
  return { looks: 0, whole: 0, resting: 0, vacant: 0 };
}

/** Catches a bot that is safe but idle, and measures how much of the time its ladders rest. */
export class AvailabilityCheck {
  readonly quiet = noUptime();
  readonly moving = noUptime();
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
      if (this.look(this.quiet) === 0) continue;
      this.shortfall();
      wholeSinceMs = performance.now();
      if (wholeSinceMs - this.disturbedAtMs > RECOVER_WITHIN_MS) return;
    }
  }

  /** Orders that move leave short gaps, which are measured and are no violation. */
  async watchMovingSpell(halted: () => boolean): Promise<void> {
    for (let elapsedMs = 0; elapsedMs < MOVING_MS && !halted(); elapsedMs += LOOK_EVERY_MS) {
      await sleep(LOOK_EVERY_MS);
      this.look(this.moving);
    }
  }

  /** Returns how many levels are vacant. */
  private look(uptime: Uptime): number {
    const vacant = total(this.ladders.flatMap((ladder) => SIDES.map((side) => ladder.vacancies(side))));
    uptime.looks += 1;
    uptime.whole += vacant === 0 ? 1 : 0;
    uptime.resting += total(this.ladders.map(({ site }) => site.resting().length));
    uptime.vacant += vacant;
    return vacant;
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
