import type { Config } from '../../src/config/config.js';
import type { Notice } from '../../src/core/notice.js';
import { Bot, type BotOptions } from './bot.js';
import type { Uptime } from './checks/availability.js';
import { Checks } from './checks/checks.js';
import { probeRefill } from './checks/refill.js';
import type { Check, Report, Violation } from './checks/violation.js';
import { configFor } from './config.js';
import { Digest } from './digest.js';
import type { Incident } from './fault-plan.js';
import type { MoneyIncident } from './money-plan.js';
import type { Plan } from './plan.js';
import { type Site, total } from './site.js';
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
  readonly halts: number;
  readonly slowestRecoveryMs: number;
  /** After recovery, while the market stood still and while it moved. */
  readonly quiet: Uptime;
  readonly moving: Uptime;
  readonly digest: string;
}

interface Configs {
  readonly first: Config;
  readonly reloaded: Config;
}

/** Takes over the process's clock meanwhile, so run one plan at a time. */
export async function simulate(plan: Plan, options: RunOptions = {}): Promise<Result> {
  const time = new VirtualTime(plan.seed, plan.startMs);
  try {
    const world = new World(plan, options.trace);
    // The loader waits for real imports, so it cannot run on the virtual clock.
    const first = await configFor(plan, world, 'at-first');
    const reloaded = plan.nextLadder ? await configFor(plan, world, 'reloaded') : first;
    const run = new Run(plan, world, { first, reloaded }, time, options);
    // The first config of a process loads libraries that draw random numbers, and later ones do not.
    time.reseed();
    await time.drive(run.play()).catch((error: unknown) => run.fail(error));
    return run.result();
  } finally {
    time.restore();
  }
}

/** Faults, then calm until all has settled, a quiet and a moving market, and a shutdown under fills. */
class Run {
  private readonly violations = new Map<Check, Violation>();
  private readonly digest = new Digest();
  private readonly checks: Checks;
  private config: Config;
  private bot: Bot | undefined;
  private incidents = 0;
  private halts = 0;
  private commanded = false;

  constructor(
    private readonly plan: Plan,
    private readonly world: World,
    private readonly configs: Configs,
    private readonly time: VirtualTime,
    private readonly options: RunOptions,
  ) {
    this.config = configs.first;
    this.checks = new Checks(plan, world, (id) => this.bot?.status(id), this.report);
  }

  async play(): Promise<void> {
    await this.storm();
    if (await this.settle()) await this.fairWeather();
    await this.shutDown();
  }

  private async storm(): Promise<void> {
    const { world } = this;
    world.weather.set('stormy');
    this.start();
    for (const incident of this.plan.money.incidents) setTimeout(() => this.upset(incident), incident.atMs);
    let elapsedMs = 0;
    for (const incident of this.plan.faults.incidents) {
      await sleep(incident.atMs - elapsedMs);
      elapsedMs = incident.atMs;
      await this.inflict(incident);
    }
    await sleep(this.plan.faults.durationMs - elapsedMs);

    this.options.trace?.line('run', 'faults stop');
    world.weather.set('calm');
    world.setTakers(false);
    world.setPrices(false);
  }

  private async fairWeather(): Promise<void> {
    const { world, checks } = this;
    this.options.trace?.line('run', 'quiet spell');
    await checks.availability.watchQuietSpell(() => this.resumeHalted());
    if (checks.canProbeRefill) {
      const endProbe = probeRefill(this.plan, world.maker, this.report);
      await this.settle();
      endProbe();
    }
    this.options.trace?.line('run', 'moving spell');
    world.setPrices(true);
    await checks.availability.watchMovingSpell(() => this.halted().length > 0);
  }

  private async shutDown(): Promise<void> {
    const { world } = this;
    // Its fills after the last snapshot would be for the next run to book.
    world.cancelPersonsOrder();
    world.setTakers(true);
    world.maker.outside.jump(world.random.pick([-3, 3]));
    await sleep(world.random.integer(0, 300));
    if (!(await this.stop())) this.report('shutdown', 'the bot could not confirm that its orders are gone');
    world.setTakers(false);
    world.setPrices(false);
    await sleep(AFTERMATH_MS);
    this.checks.atTheEnd();
  }

  fail(error: unknown): void {
    this.report('error', error instanceof Error ? (error.stack ?? error.message) : String(error));
  }

  result(): Result {
    const { sites, weather } = this.world;
    const { slowestRecoveryMs, quiet, moving } = this.checks.availability;
    return {
      seed: this.plan.seed,
      violations: [...this.violations.values()],
      amends: total(sites.map(({ sim }) => sim.counters.amends)),
      fills: total(sites.map(({ sim }) => sim.counters.fills)) - this.world.maker.earlierFills,
      faults: weather.faults + this.incidents,
      halts: this.halts,
      slowestRecoveryMs,
      quiet,
      moving,
      digest: this.digest.text,
    };
  }

  private readonly report: Report = (check, detail) => {
    if (this.violations.has(check)) return;
    this.options.trace?.line('FAIL', `${check}: ${detail}`);
    const atMs = performance.now().toFixed(0);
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
    if (clear) this.checks.nothingRests();
    return clear;
  }

  private observe(notice: Notice): void {
    this.options.trace?.notice(notice);
    this.checks.observe(notice);
    const lost =
      notice.type === 'link' && !notice.up && this.world.sites.find(({ role }) => role === notice.venue);
    if (lost) this.world.weather.linkLost(lost.address);
    if (notice.type === 'mode' && notice.mode === 'halted') this.halts++;
    if (notice.type === 'command') this.digest.add(notice.venue, notice.command);
    // From here on the person's fills are the bot's to book. Earlier ones would be its opening position.
    if (notice.type === 'command' && notice.market === 'maker' && !this.commanded) {
      this.commanded = true;
      setTimeout(() => this.world.placePersonsOrder());
    }
  }

  private async inflict(incident: Incident): Promise<void> {
    const { weather, sites, markets, random } = this.world;
    const site = random.pick(markets);
    this.incidents++;
    this.options.trace?.line('run', `${JSON.stringify(incident)} at ${site.id}`);
    switch (incident.kind) {
      case 'clock-step':
        return this.time.stepWallClock(incident.byMs);
      case 'reload':
        return this.reload();
      case 'crash':
      case 'restart':
        if (incident.kind === 'crash') this.bot?.crash(incident.machineVanishes);
        else await this.stop();
        weather.processEnded(sites);
        await sleep(incident.downMs);
        return this.start();
      default:
        return this.world.inflict(incident, site);
    }
  }

  private upset(incident: MoneyIncident): void {
    // What happens to the account before the bot first knows it is not the bot's to book.
    if (!this.commanded) return;
    const site = this.world.random.pick(this.world.markets);
    this.incidents++;
    this.options.trace?.line('run', `${JSON.stringify(incident)} at ${site.id}`);
    if (incident.kind !== 'flatten') this.world.treasury.inflict(incident, site);
    else if (this.bot?.status(site.id)) {
      this.checks.onFlattenAsked(incident.slippageBps);
      this.bot.flatten(incident.scope === 'all' ? undefined : site.id, incident.slippageBps);
    }
  }

  private reload(): void {
    this.config = this.configs.reloaded;
    for (const site of this.world.markets) site.ladder = this.plan.nextLadder ?? site.ladder;
    this.bot?.reload(this.config).catch((error: unknown) => this.fail(error));
  }

  private halted(): Site[] {
    return this.world.markets.filter(({ id }) => this.bot?.awaitsPerson(id));
  }

  private async settle(): Promise<boolean> {
    const { availability } = this.checks;
    await sleep(this.world.weather.clearsInMs);
    availability.onDisturbanceEnded();
    const deadlineMs = performance.now() + SETTLE_WITHIN_MS;
    // One good look could fall between a command and its effect.
    let goodLooks = 0;
    let unsettled: Violation | undefined;
    while (goodLooks < 2 && performance.now() < deadlineMs) {
      // Hedges eat into the book, so it is filled up again at the same prices.
      this.world.taker?.outside.jump(0);
      await sleep(LOOK_EVERY_MS);
      this.resumeHalted();
      unsettled = this.checks.unsettled();
      goodLooks = unsettled ? 0 : goodLooks + 1;
    }
    if (unsettled) this.report(unsettled.check, unsettled.detail);
    return !unsettled;
  }

  /** As a person would. Each halt has been judged already. */
  private resumeHalted(): void {
    for (const { id } of this.halted()) {
      this.bot?.resume(id);
      this.checks.availability.onDisturbanceEnded();
    }
  }
}
