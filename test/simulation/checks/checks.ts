import type { Notice } from '../../../src/core/notice.js';
import type { MarketStatus } from '../../../src/core/status.js';
import type { Plan } from '../plan.js';
import type { World } from '../world.js';
import { AvailabilityCheck } from './availability.js';
import { fillMismatch, positionMismatch } from './books.js';
import { checkConduct, watchForeignOrders } from './conduct.js';
import { ConvergenceCheck } from './convergence.js';
import { ExposureCheck } from './exposure.js';
import { HaltCheck } from './halts.js';
import { hedgeShortfall, watchHedges } from './hedging.js';
import { DueLadder } from './ladder.js';
import type { Check, Report, Violation } from './violation.js';

/** Every check of a run, on each of its markets. */
export class Checks {
  readonly availability: AvailabilityCheck;
  /** The fills that made the opening position. */
  readonly earlierFills: number;
  private readonly ladders: DueLadder[] = [];
  private readonly convergence: ConvergenceCheck[] = [];
  private readonly halts: HaltCheck[] = [];

  constructor(
    plan: Plan,
    private readonly world: World,
    private readonly statusOf: (marketId: string) => MarketStatus | undefined,
    private readonly report: Report,
  ) {
    const { maker, taker, weather } = world;
    this.earlierFills = maker.exchange.counts.fills;
    for (const site of world.quoted) {
      const hedge = site === maker ? taker : undefined;
      const ladder = new DueLadder(plan, site, hedge, weather);
      this.ladders.push(ladder);
      this.convergence.push(new ConvergenceCheck(ladder, () => world.restricted));
      this.halts.push(new HaltCheck(hedge ? [site, hedge] : [site], report));
      new ExposureCheck(plan, site, hedge, weather, report);
    }
    this.availability = new AvailabilityCheck(this.ladders, (id) => this.explain(id), report);
    watchForeignOrders(maker, report);
    if (!taker) return;
    watchHedges(maker, taker, weather, report);
    this.halts.push(new HaltCheck([taker], report));
  }

  /** Only where nothing else can change an order's size: a refusal, a new lot, or an amend still under way. */
  get canProbeRefill(): boolean {
    const { restricted, maker } = this.world;
    return !restricted && maker.lot === 1 && this.ladders.every((ladder) => ladder.botKnowsPrice);
  }

  observe(notice: Notice): void {
    for (const halts of this.halts) halts.observe(notice);
  }

  /** The first thing that is not yet as it should be on a market that stands still. */
  unsettled(): Violation | undefined {
    const { maker, taker, markets } = this.world;
    const checks: readonly [Check, () => string | undefined][] = [
      ['availability', () => this.availability.shortfall()],
      ['position', () => markets.map((site) => positionMismatch(site, this.statusOf(site.id))).find(Boolean)],
      ['fills', () => this.fillMismatch()],
      ['hedge', () => taker && hedgeShortfall(maker, taker)],
      ['convergence', () => this.convergence.map((check) => check.shortfall()).find(Boolean)],
    ];
    for (const [check, find] of checks) {
      const detail = find();
      if (detail) return { check, detail };
    }
    return undefined;
  }

  nothingRests(): void {
    const ids = this.world.markets.flatMap((site) => site.resting()).map(({ id }) => id);
    if (ids.length > 0) this.report('shutdown', `orders ${ids.join(', ')} rest after the shutdown`);
  }

  atTheEnd(): void {
    this.nothingRests();
    for (const site of this.world.sites) checkConduct(site, this.world.weather, this.report);
    const mismatch = this.fillMismatch();
    if (mismatch) this.report('fills', `after the shutdown, ${mismatch}`);
  }

  private explain(marketId: string): string {
    return this.statusOf(marketId)?.hold?.detail ?? 'the bot says that it quotes';
  }

  private fillMismatch(): string | undefined {
    const { markets, disk, maker } = this.world;
    return markets
      .map((site) => fillMismatch(site, disk.fillsOf(site.id), site === maker ? this.earlierFills : 0))
      .find(Boolean);
  }
}
