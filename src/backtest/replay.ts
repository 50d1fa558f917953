import type { LoadedConfig } from '../config/load.js';
import { Engine } from '../core/engine.js';
import { measureCoverage } from '../core/market/describe.js';
import type { Notice } from '../core/notice.js';
import type { Recorded } from '../recordings/records.js';
import type { Listing } from './data/listings.js';
import type { Lane } from './lane.js';
import { ModelAccount } from './model-account.js';
import type { Latencies } from './model-venue/latency.js';
import type { ScoredPart } from './result.js';
import { Portfolio } from './score/portfolio.js';
import { SizeFilter } from './size-filter.js';
import { Timeline } from './timeline.js';

/** The core reconciles before the first record, so that it can quote on it. */
const LEAD_IN_MS = 1000;
const SAMPLE_MS = 250;
/** As with a real timer. */
const MIN_SLEEP_MS = 1;
/** The clock jumps over a gap in the data once this much of it has passed. Every quote is long gone. */
const MAX_IDLE_MS = 600_000;
const NOTED_GAP_MS = 3_600_000;

export interface Delays extends Latencies {
  /** Whether the core sees each event as late as its recorder did. It does unless this is false. */
  readonly feedDelay?: boolean | undefined;
}

/** Runs the core and the model venues through recorded time. */
export class Replay {
  readonly engine: Engine;
  readonly accounts: ModelAccount[] = [];
  /** By market id, in the config's order. */
  readonly lanes = new Map<string, Lane>();
  readonly portfolio: Portfolio;
  /** Halts and strategy errors, once for each market and kind, and the first long gap. */
  readonly incidents = new Map<string, string>();
  /** The first of each market. */
  readonly strategyErrors = new Map<string, string>();
  readonly skipped = { otherSymbols: 0, noSymbol: 0 };
  events = 0;
  private readonly timeline: Timeline;
  private readonly lanesBySymbol = new Map<string, Lane[]>();
  /** The lanes that have had a row of funding. */
  private readonly funded: Lane[] = [];
  private wakeAtMs = 0;
  private sampleAtMs: number;

  constructor(
    config: LoadedConfig,
    listings: readonly Listing[],
    private readonly latencies: Latencies,
    readonly startMs: number,
  ) {
    const slowestMs = Math.max(...listings.map(({ market }) => this.latencyOf(market.venue)));
    this.timeline = new Timeline(startMs - LEAD_IN_MS - 2 * slowestMs);
    this.sampleAtMs = startMs;
    this.engine = new Engine({ clock: this.timeline, observe: (notice) => this.observe(notice) });
    this.engine.configure(config.markets, config.risk);
    for (const listing of listings) {
      const lane = this.accountOf(config, listing.market.venue).list(
        listing,
        new SizeFilter(config.markets),
        startMs,
      );
      this.lanes.set(listing.market.id, lane);
      for (const symbol of listing.symbols) {
        this.lanesBySymbol.set(symbol, [...(this.lanesBySymbol.get(symbol) ?? []), lane]);
      }
    }
    this.portfolio = new Portfolio(
      [...this.lanes.values()].map(({ card }) => card),
      startMs,
    );
  }

  get nowMs(): number {
    return this.timeline.nowMs;
  }

  feed(record: Recorded): void {
    // A day of funding rates beside an hour of quotes must not make the run last a day.
    if (record.timeMs > this.timeline.nowMs && record.type !== 'funding') this.advanceTo(record.timeMs);
    const lanes = this.lanesBySymbol.get(record.symbol);
    const rows = record.type === 'book' && !record.isOneRow ? record.bids.length + record.asks.length : 1;
    if (!lanes) {
      this.skipped[record.symbol === '' ? 'noSymbol' : 'otherSymbols'] += rows;
      return;
    }
    this.events += rows;
    for (const lane of lanes) {
      if (record.type === 'funding' && !this.funded.includes(lane)) this.funded.push(lane);
      lane.feed(record);
    }
  }

  /** Scores what has happened since the last cut. */
  cut(): ScoredPart {
    this.endMoment();
    return this.portfolio.cut(this.nowMs);
  }

  /** Ends the present moment and does all that falls due before `untilMs`. On a tie the market goes first. */
  private advanceTo(untilMs: number): void {
    const { timeline } = this;
    if (untilMs - timeline.nowMs > NOTED_GAP_MS) this.noteGap(untilMs);
    const lastMs = Math.min(untilMs, timeline.nowMs + MAX_IDLE_MS);
    do {
      this.endMoment();
      timeline.nowMs = Math.min(this.wakeAtMs, timeline.nextArrivalMs, this.sampleAtMs);
      for (const { funding } of this.funded) timeline.nowMs = Math.min(timeline.nowMs, funding.nextMs);
    } while (timeline.nowMs < lastMs);
    timeline.nowMs = untilMs;
  }

  /** The core runs once for all the records of one time, as it does for a burst of live events. */
  private endMoment(): void {
    const { timeline } = this;
    const { nowMs } = timeline;
    for (const lane of this.funded) lane.settleFunding();
    timeline.deliverArrivals();
    if (timeline.engineDue || nowMs >= this.wakeAtMs) {
      timeline.engineDue = false;
      this.wakeAtMs = Math.max(this.engine.run(), nowMs + MIN_SLEEP_MS);
    }
    if (timeline.valueChanged) {
      timeline.valueChanged = false;
      this.portfolio.revalue(nowMs);
    }
    if (nowMs >= this.sampleAtMs) this.sample(nowMs);
  }

  private sample(nowMs: number): void {
    this.sampleAtMs = nowMs + SAMPLE_MS;
    for (const [id, market] of this.engine.markets) {
      this.lanes.get(id)?.card.offerSample(nowMs, () => measureCoverage(market).coverage);
    }
  }

  private latencyOf(venue: string): number {
    const { latencyMs, venueLatencyMs = {} } = this.latencies;
    return new Map(Object.entries(venueLatencyMs)).get(venue) ?? latencyMs;
  }

  private accountOf(config: LoadedConfig, id: string): ModelAccount {
    const known = this.accounts.find((account) => account.id === id);
    if (known) return known;
    const venue = config.venues[id];
    if (!venue) throw new Error(`venue ${id} is not configured`);
    const account = new ModelAccount(id, venue, this.latencyOf(id), this.engine, this.timeline);
    this.accounts.push(account);
    return account;
  }

  private observe(notice: Notice): void {
    if (notice.type === 'hold') {
      this.lanes.get(notice.market)?.card.holds.enter(notice.hold?.code, this.nowMs);
      if (notice.hold?.code !== 'strategy-error' || this.strategyErrors.has(notice.market)) return;
      this.strategyErrors.set(notice.market, notice.hold.detail);
      this.noteIncident(notice.market, 'stopped', notice.hold.detail);
    } else if (notice.type === 'mode' && notice.mode === 'halted') {
      this.noteIncident(notice.market, 'halted', notice.why);
    }
  }

  private noteGap(untilMs: number): void {
    if (this.incidents.has('gap')) return;
    const [from, to] = [this.nowMs, untilMs].map((ms) => new Date(ms).toISOString());
    this.incidents.set(
      'gap',
      `Warning: there is no data from ${from} to ${to}, and any position is held through that. Look for a missing file or a wrong time.`,
    );
  }

  private noteIncident(market: string, verb: string, detail: string): void {
    const key = `${market} ${verb}`;
    if (!this.incidents.has(key))
      this.incidents.set(key, `${key} at ${new Date(this.nowMs).toISOString()}: ${detail}.`);
  }
}
