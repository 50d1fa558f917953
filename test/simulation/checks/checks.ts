import type { Notice } from '../../../src/core/notice.js';
import type { MarketStatus } from '../../../src/core/status.js';
import type { Order } from '../../../src/sim/exchange/types.js';
import type { Plan } from '../plan.js';
import type { Site } from '../site.js';
import type { World } from '../world.js';
import { AvailabilityCheck } from './availability.js';
import { fillMismatch, forcedMismatch, positionMismatch } from './books.js';
import { checkConduct, watchForeignOrders } from './conduct.js';
import { ConvergenceCheck } from './convergence.js';
import { EquityCheck } from './equity.js';
import { ExposureCheck } from './exposure.js';
import { FlattenCheck } from './flatten.js';
import { HaltCheck } from './halts.js';
import { hedgeShortfall, watchHedges } from './hedging.js';
import { DueLadder } from './ladder.js';
import type { Check, Report, Violation } from './violation.js';

/** Every check of a run, on each of its markets. */
export class Checks {
  readonly availability: AvailabilityCheck;
  private readonly ladders: DueLadder[] = [];
  private readonly convergence: ConvergenceCheck[] = [];
  private readonly halts: HaltCheck[] = [];
  private readonly equity: readonly EquityCheck[];
  private readonly flattens: readonly FlattenCheck[];

  constructor(
    plan: Plan,
    private readonly world: World,
    private readonly statusOf: (marketId: string) => MarketStatus | undefined,
    private readonly report: Report,
  ) {
    const { maker, taker, weather } = world;
    this.equity = wallets(world.markets).map(
      (sites) => new EquityCheck(sites, world.disk, weather.tradeReports),
    );
    this.flattens = world.markets.map((site) => new FlattenCheck(site, weather, report));
    const booked = ({ id }: Site): number => Number(statusOf(id)?.position ?? 0);
    const closes = (order: Order): boolean => this.flattens.some((check) => check.closes(order));
    for (const site of world.quoted) {
      const hedge = site === maker ? taker : undefined;
      const ladder = new DueLadder(plan, site, hedge, weather);
      this.ladders.push(ladder);
      this.convergence.push(new ConvergenceCheck(ladder, () => world.restricted));
      this.halts.push(new HaltCheck(hedge ? [site, hedge] : [site], booked, report));
      new ExposureCheck(plan, site, hedge, weather, closes, report);
    }
    this.availability = new AvailabilityCheck(this.ladders, (id) => this.explain(id), report);
    watchForeignOrders(maker, report);
    if (!taker) return;
    watchHedges(maker, taker, weather, closes, report);
    this.halts.push(new HaltCheck([taker], booked, report));
  }

  /** Only where nothing else can change an order's size: a refusal, a new lot, or an amend still under way. */
  get canProbeRefill(): boolean {
    const { restricted, maker } = this.world;
    return !restricted && maker.lot === 1 && this.ladders.every((ladder) => ladder.botKnowsPrice);
  }

  observe(notice: Notice): void {
    for (const check of [...this.halts, ...this.flattens]) check.observe(notice);
  }

  onFlattenAsked(slippageBps: number): void {
    for (const check of this.flattens) check.askedBps = slippageBps;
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
    const { markets, disk } = this.world;
    const forced = markets.map((site) => forcedMismatch(site, disk.fillsOf(site.id))).find(Boolean);
    if (forced) this.report('forced', forced);
    const equity = this.equity.map((check) => check.mismatch()).find(Boolean);
    if (equity) this.report('equity', equity);
  }

  private explain(marketId: string): string {
    return this.statusOf(marketId)?.hold?.detail ?? 'the bot says that it quotes';
  }

  private fillMismatch(): string | undefined {
    const { markets, disk } = this.world;
    return markets.map((site) => fillMismatch(site, disk.fillsOf(site.id))).find(Boolean);
  }
}

/** The markets that draw on each wallet. */
function wallets(markets: readonly Site[]): [Site, ...Site[]][] {
  const byWallet = new Map<string, [Site, ...Site[]]>();
  for (const site of markets) {
    const key = `${site.role} ${site.currency}`;
    byWallet.set(key, [site, ...(byWallet.get(key) ?? [])]);
  }
  return [...byWallet.values()];
}
