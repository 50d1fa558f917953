import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Notice } from '../../core/notice.js';
import { summarisePortfolio } from '../figures.js';
import { EventCounters } from './event-counters.js';
import { Families, type Family } from './families.js';
import { Markouts } from './markouts.js';
import { ProcessMetrics } from './process.js';
import type { MeasuredHold, MeasuredMarket, MetricsSource } from './source.js';
import { marketGauges, portfolioGauges, venueGauges } from './state-gauges.js';

const TICK_MS = 50;
/** Notices that may wait for the next tick. Any more are counted at once. */
const MAX_QUEUED = 1024;
/** How long a scrape works before it lets quoting run. */
const SLICE_MS = 1;

/** The Prometheus metrics of one bot. */
export class Metrics {
  private readonly families = new Families();
  private readonly marketGauges = marketGauges(this.families);
  private readonly venueGauges = venueGauges(this.families);
  private readonly portfolioGauges = portfolioGauges(this.families);
  private readonly counters = new EventCounters(this.families);
  private readonly markouts = new Markouts(this.families);
  private readonly process = new ProcessMetrics(this.families);
  readonly contentType: string = this.families.registry.contentType;
  readonly catalog: readonly Family[] = this.families.catalog;

  private source: MetricsSource = { markets: new Map(), accounts: new Map() };
  private held: () => readonly MeasuredHold[] = () => [];
  private readonly started = new WeakSet<MeasuredMarket>();
  private readonly queue: Notice[] = [];
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();
  private tickedAtMs = performance.now();
  private scrape: Promise<string> | undefined;
  private sliceEndsAtMs = 0;

  attach(source: MetricsSource, held = this.held): void {
    this.held = held;
    this.source = source;
  }

  /** This runs between a book update and its amend, so it only queues. */
  observe(notice: Notice): void {
    if (notice.type === 'order' || notice.type === 'unsaved') return;
    if (this.queue.push(notice) >= MAX_QUEUED) this.countQueued();
  }

  onReconnect(venue: string, connection: string): void {
    this.counters.countReconnect(venue, connection);
  }

  onReload(ok: boolean): void {
    this.counters.countReload(ok);
  }

  /** The text of a scrape. Scrapes that overlap share one. */
  render(): Promise<string> {
    this.scrape ??= this.collectAndRender().finally(() => {
      this.scrape = undefined;
    });
    return this.scrape;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private tick(): void {
    const nowMs = performance.now();
    this.process.loopDelay.observe(Math.max(0, nowMs - this.tickedAtMs - TICK_MS) / 1000);
    this.tickedAtMs = nowMs;
    this.countQueued();
    this.markouts.settle(nowMs);
  }

  private countQueued(): void {
    for (const notice of this.queue.splice(0)) {
      this.counters.count(notice);
      if (notice.type !== 'fill') continue;
      const market = this.source.markets.get(notice.market);
      if (market) this.markouts.add({ venue: notice.venue, market: notice.market }, market, notice.fill);
    }
  }

  private async collectAndRender(): Promise<string> {
    this.sliceEndsAtMs = performance.now() + SLICE_MS;
    this.countQueued();
    this.process.collect();
    this.collectPortfolio();
    this.collectVenues();
    await this.collectMarkets();

    const { registry } = this.families;
    const texts: string[] = [];
    for (const { name } of registry.getMetricsAsArray()) {
      await this.yieldIfDue();
      texts.push(await registry.getSingleMetricAsString(name));
    }
    return `${texts.join('\n')}\n`;
  }

  private collectPortfolio(): void {
    const status = this.source.status?.();
    this.portfolioGauges.reset();
    if (status) this.portfolioGauges.set({}, summarisePortfolio(status));
  }

  private collectVenues(): void {
    this.venueGauges.reset();
    for (const [venue, account] of this.source.accounts) {
      this.counters.startVenue(venue);
      this.venueGauges.set({ venue }, account.status());
    }
  }

  private async collectMarkets(): Promise<void> {
    const { markets } = this.source;
    this.marketGauges.reset();
    for (const [id, market] of markets) {
      const labels = { venue: market.settings.venue, market: id };
      if (!this.started.has(market)) {
        this.started.add(market);
        this.counters.startMarket(labels);
        this.markouts.startMarket(labels);
      }
      this.marketGauges.set(labels, market.status(1));
      await this.yieldIfDue();
    }
    await this.families.keepMarkets((venue, id) => markets.get(id)?.settings.venue === venue);
    for (const { id, venue, hold } of this.held())
      this.marketGauges.setOne('hold', { venue, market: id, code: hold.code }, 1);
  }

  private async yieldIfDue(): Promise<void> {
    if (performance.now() < this.sliceEndsAtMs) return;
    await nextTurn();
    this.sliceEndsAtMs = performance.now() + SLICE_MS;
  }
}
