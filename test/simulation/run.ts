import type { Config } from '../../src/config/config.js';
import type { Notice } from '../../src/core/notice.js';
import { Bot, type BotOptions } from './bot.js';
import { fillMismatch, positionMismatch } from './checks/books.js';
import { checkConduct, watchForeignOrders } from './checks/conduct.js';
import { ConvergenceCheck } from './checks/convergence.js';
import { ExposureCheck } from './checks/exposure.js';
import { hedgeShortfall, watchHedges } from './checks/hedging.js';
import { probeRefill } from './checks/refill.js';
import type { Check, Report, Violation } from './checks/violation.js';
import { configFor } from './config.js';
import { Digest } from './digest.js';
import type { Incident } from './fault-plan.js';
import type { Plan } from './plan.js';
import { total } from './site.js';
import type { Trace } from './trace.js';
import { sleep, VirtualTime } from './virtual-time.js';
import { World } from './world.js';

/** Time enough for a lost request to expire, and for a minute's spent credits to come back. */
const SETTLE_WITHIN_MS = 150_000;
const LOOK_EVERY_MS = 500;
/** Longer than the network or a venue holds anything back. */
const AFTERMATH_MS = 8_000;

export interface RunOptions {
  readonly trace?: Trace | undefined;
  readonly wrapAdapter?: BotOptions['wrapAdapter'];
}

export interface Result {
  readonly seed: number;
  /** The first of each kind. */
  readonly violations: readonly Violation[];
  readonly amends: number;
  readonly fills: number;
  readonly faults: number;
  readonly digest: string;
}

/** Takes over the process's clock meanwhile, so run one plan at a time. */
export async function simulate(plan: Plan, options: RunOptions = {}): Promise<Result> {
  const time = new VirtualTime(plan.seed);
  try {
    const world = new World(plan, options.trace);
    const run = new Run(plan, world, await configFor(plan, world.maker, world.taker), time, options);
    // The first config of a process loads libraries that draw random numbers, and later ones do not.
    time.reseed();
    await time.drive(run.play()).catch((error: unknown) => run.fail(error));
    return run.result();
  } finally {
    time.restore();
  }
}

/** Faults, then calm until all has settled, then a shutdown in a moving market. */
class Run {
  private readonly violations = new Map<Check, Violation>();
  private readonly convergence: ConvergenceCheck;
  private readonly digest = new Digest();
  private readonly earlierFills: number;
  private bot: Bot | undefined;
  private incidents = 0;
  private commanded = false;

  constructor(
    private readonly plan: Plan,
    private readonly world: World,
    private readonly config: Config,
    private readonly time: VirtualTime,
    private readonly options: RunOptions,
  ) {
    const { maker, taker, weather } = world;
    this.earlierFills = maker.exchange.counts.fills;
    this.convergence = new ConvergenceCheck(plan, maker, taker, weather);
    new ExposureCheck(plan, maker, taker, weather, this.report);
    watchForeignOrders(maker, this.report);
    if (taker) watchHedges(maker, taker, weather, this.report);
  }

  async play(): Promise<void> {
    const { weather, takers, sites, maker, random } = this.world;
    weather.set('stormy');
    this.start();
    let elapsedMs = 0;
    for (const incident of this.plan.faults.incidents) {
      await sleep(incident.atMs - elapsedMs);
      elapsedMs = incident.atMs;
      await this.inflict(incident);
    }
    await sleep(this.plan.faults.durationMs - elapsedMs);

    this.options.trace?.line('run', 'faults stop');
    weather.set('calm');
    takers.active = false;
    for (const site of sites) site.outside.stop();
    // On a book that lost a frame, prices are not checked, so an amend may still be under way.
    if ((await this.settle()) && this.convergence.checksPrices) {
      const endProbe = probeRefill(this.plan, maker, this.report);
      await this.settle();
      endProbe();
    }

    // Its fills after the last snapshot would be for the next run to book.
    this.world.cancelPersonsOrder();
    takers.active = true;
    maker.outside.jump(random.pick([-3, 3]));
    await sleep(random.integer(0, 300));
    if (!(await this.stop())) this.report('shutdown', 'the bot could not confirm that its orders are gone');
    takers.active = false;
    await sleep(AFTERMATH_MS);
    this.checkNothingRests();
    for (const site of sites) checkConduct(site, weather, this.report);
    const mismatch = this.fillMismatch();
    if (mismatch) this.report('fills', `after the shutdown, ${mismatch}`);
  }

  fail(error: unknown): void {
    this.report('error', error instanceof Error ? (error.stack ?? error.message) : String(error));
  }

  result(): Result {
    const { sites, weather } = this.world;
    return {
      seed: this.plan.seed,
      violations: [...this.violations.values()],
      amends: total(sites.map(({ sim }) => sim.counters.amends)),
      fills: total(sites.map(({ sim }) => sim.counters.fills)) - this.earlierFills,
      faults: weather.faults + this.incidents,
      digest: this.digest.text,
    };
  }

  private readonly report: Report = (check, detail) => {
    this.options.trace?.line('FAIL', `${check}: ${detail}`);
    const atMs = performance.now().toFixed(0);
    if (!this.violations.has(check))
      this.violations.set(check, { check, detail: `at ${atMs} ms, ${detail}` });
  };

  private start(): void {
    const { network, disk } = this.world;
    const { trace, wrapAdapter } = this.options;
    const observe = (notice: Notice): void => this.observe(notice);
    const onStartFailed = (error: unknown): void => this.fail(error);
    this.bot = new Bot({ config: this.config, network, disk, observe, onStartFailed, wrapAdapter, trace });
  }

  private async stop(): Promise<boolean> {
    this.options.trace?.line('run', 'stop');
    const clear = (await this.bot?.stop()) === true;
    if (clear) this.checkNothingRests();
    return clear;
  }

  private observe(notice: Notice): void {
    this.options.trace?.notice(notice);
    if (notice.type === 'command') this.digest.add(notice.venue, notice.command);
    // From here on the person's fills are the bot's to book. Earlier ones would be its opening position.
    if (notice.type === 'command' && !this.commanded) {
      this.commanded = true;
      setTimeout(() => this.world.placePersonsOrder());
    }
  }

  private async inflict(incident: Incident): Promise<void> {
    const { network, weather, sites, random } = this.world;
    const site = random.pick(sites);
    const { address } = site;
    this.incidents++;
    this.options.trace?.line('run', `${JSON.stringify(incident)} at ${address}`);
    switch (incident.kind) {
      case 'disconnect': {
        const open = network.connections({ address });
        if (open.length > 0) network.cut({ id: random.pick(open).id }, incident.noticed);
        return;
      }
      case 'stall':
        return weather.stall(address, incident.durationMs);
      case 'outage':
        if (incident.behindGateway && 'outage' in site.sim)
          site.sim.outage(weather.holding(incident.durationMs));
        else network.stayDown(incident.durationMs, { address });
        return;
      case 'clock-step':
        return this.time.stepWallClock(incident.byMs);
      case 'price-jump':
        for (const site of sites) site.outside.jump(incident.bps);
        return;
      case 'crash':
      case 'restart':
        if (incident.kind === 'crash') this.bot?.crash(incident.machineVanishes);
        else await this.stop();
        weather.processEnded(sites);
        await sleep(incident.downMs);
        return this.start();
    }
  }

  private async settle(): Promise<boolean> {
    const deadlineMs = performance.now() + SETTLE_WITHIN_MS;
    await sleep(this.world.weather.clearsInMs);
    // One good look could fall between a command and its effect.
    let goodLooks = 0;
    let unsettled: Violation | undefined;
    while (goodLooks < 2 && performance.now() < deadlineMs) {
      // Hedges eat into the book, so it is filled up again at the same prices.
      this.world.taker?.outside.jump(0);
      await sleep(LOOK_EVERY_MS);
      unsettled = this.unsettled();
      goodLooks = unsettled ? 0 : goodLooks + 1;
    }
    const hold = this.bot?.status('maker')?.hold;
    if (unsettled) this.report(unsettled.check, `${unsettled.detail} (${hold?.detail ?? 'quoting'})`);
    return !unsettled;
  }

  private unsettled(): Violation | undefined {
    const { maker, taker, sites } = this.world;
    const checks: readonly [Check, () => string | undefined][] = [
      [
        'position',
        () => sites.map((site) => positionMismatch(site, this.bot?.status(site.role))).find(Boolean),
      ],
      ['fills', () => this.fillMismatch()],
      ['hedge', () => taker && hedgeShortfall(maker, taker)],
      ['convergence', () => this.convergence.shortfall()],
    ];
    for (const [check, find] of checks) {
      const detail = find();
      if (detail) return { check, detail };
    }
    return undefined;
  }

  private fillMismatch(): string | undefined {
    const { sites, disk, maker } = this.world;
    return sites
      .map((site) => fillMismatch(site, disk.fillsOf(site.role), site === maker ? this.earlierFills : 0))
      .find(Boolean);
  }

  private checkNothingRests(): void {
    for (const site of this.world.sites) {
      const ids = site.resting().map(({ id }) => id);
      if (ids.length > 0) this.report('shutdown', `orders ${ids.join(', ')} rest after the shutdown`);
    }
  }
}
