import type { Market } from '../market/market.js';
import type { MarginSettings } from '../settings.js';
import type { MarginStatus } from '../status.js';
import { qtyToNumber } from '../units/index.js';
import type { MarginEvent } from '../venue/index.js';
import { type Pool, type Stake, worstPosition } from './shares.js';

/** An older reading is shown as unknown. Ladders keep to it all the same, as it is the best that there is. */
const STALE_MS = 90_000;
/** A reading may count orders that we have cancelled since, up to this long ago. */
const READING_LAG_MS = 5000;
const SAMPLE_MS = 500;
/** A market goes back from reduce-only once maintenance margin is below this share of its limit. */
const RECOVERED = 0.9;
const REDUCING = 'margin.maxMaintenance was passed';

/** One pool of collateral, and what it allows the markets that it backs. */
export class Margin {
  /** Held by positions and orders that are not our markets'. */
  private heldByOthers = 0;
  /** Symbols whose part of `heldByOthers` could not be told at the last reading, as at the start. */
  private unknown: readonly string[] = [];
  private readAtMs = 0;
  private sampledAtMs = 0;
  private peak = { held: 0, atMs: 0 };

  constructor(
    public reading: MarginEvent,
    private readonly marketOf: (symbol: string) => Market | undefined,
  ) {}

  get markets(): Market[] {
    return this.reading.symbols.flatMap((symbol) => this.marketOf(symbol) ?? []);
  }

  onReading(reading: MarginEvent, nowMs: number): void {
    this.reading = reading;
    this.readAtMs = nowMs;
    this.sampleHeld(nowMs);
    this.heldByOthers = Math.max(0, reading.equity - reading.free - this.peak.held);
    this.unknown = reading.symbols.filter((symbol) => !isKnown(this.marketOf(symbol)));
  }

  tick(nowMs: number): void {
    if (nowMs - this.sampledAtMs >= SAMPLE_MS) this.sampleHeld(nowMs);
  }

  /** Notes the most margin that our own orders and positions have held lately. */
  private sampleHeld(nowMs: number): void {
    this.sampledAtMs = nowMs;
    const held = this.markets.reduce((sum, market) => sum + (isKnown(market) ? heldBy(market) : 0), 0);
    if (held >= this.peak.held || nowMs - this.peak.atMs > READING_LAG_MS) this.peak = { held, atMs: nowMs };
  }

  /** What a market turns out to hold was taken for others' until now, and would count twice. */
  private recogniseOwn(): void {
    this.unknown = this.unknown.filter((symbol) => {
      const market = this.marketOf(symbol);
      if (!market || !isKnown(market)) return true;
      this.heldByOthers = Math.max(0, this.heldByOthers - heldBy(market));
      return false;
    });
  }

  /**
   * Venues differ on whether bids and asks offset each other. A user's `maxUsed` must hold either way, so both
   * sides count, and room is kept for hedges. Without it, only what no venue would accept is cut.
   */
  pool({ maxUsed }: MarginSettings): Pool {
    this.recogniseOwn();
    const { equity, currency } = this.reading;
    const costs = new Map<Market, (stake: Stake) => number>();
    for (const market of this.markets) {
      const perUnit = marginPerUnit(market);
      const hedges = maxUsed === undefined ? 0 : qtyToNumber(market.hedging.largestHedge);
      const units = maxUsed === undefined ? worstPosition : bothSides;
      costs.set(market, (stake) => perUnit * (units(stake) + hedges));
    }
    const limit = maxUsed === undefined ? 'the margin' : `margin.maxUsed of ${maxUsed}`;
    const why = `${limit} covers no more, with equity at ${Number(equity.toPrecision(6))} ${currency}`;
    return { size: (maxUsed ?? 1) * equity - this.heldByOthers, priced: true, costs, why };
  }

  /** Makes the markets reduce-only while liquidation is near. Returns the warning for that. */
  guard({ maxMaintenance }: MarginSettings): string | undefined {
    const { maintenance, equity } = this.reading;
    const reducing = this.markets.filter(
      ({ control }) => control.mode === 'reduce-only' && control.why.startsWith(REDUCING),
    );
    const limit = maxMaintenance * (reducing.length > 0 ? RECOVERED : 1);
    if (maintenance <= 0 || maintenance <= limit * equity) {
      for (const market of reducing) market.setMode('quoting', 'margin has recovered');
      return undefined;
    }
    const share = equity > 0 ? `${Math.round((100 * maintenance) / equity)}% of` : 'more than';
    const why = `${REDUCING}: maintenance margin is ${share} the equity; add funds or close positions`;
    for (const market of this.markets) if (market.mode === 'quoting') market.setMode('reduce-only', why);
    return why;
  }

  status(nowMs: number): MarginStatus {
    const { pool, currency, equity, free, maintenance } = this.reading;
    const ageMs = nowMs - this.readAtMs;
    const figures = ageMs > STALE_MS ? undefined : { equity, free, maintenance };
    return { pool, currency, markets: this.markets.map(({ settings }) => settings.id), ageMs, figures };
  }
}

function isKnown(market: Market | undefined): boolean {
  return market?.life.caughtUp === true && marginPerUnit(market) > 0;
}

function heldBy(market: Market): number {
  const { orders, holdings } = market.records;
  const [bid, ask] = [qtyToNumber(orders.exposure('bid')), qtyToNumber(orders.exposure('ask'))];
  return marginPerUnit(market) * bothSides({ position: qtyToNumber(holdings.position), bid, ask, orders: 0 });
}

/** Where leverage or the price is unknown, the venue's refusals are the only limit. */
function marginPerUnit({ mark, grid, prices }: Market): number {
  const leverage = prices.terms?.leverage;
  if (!mark || !leverage) return 0;
  return (grid.instrument.kind === 'inverse' ? 1 / mark : mark) / leverage;
}

/** The position, and the orders on each side beyond those that would close it. */
function bothSides({ position, bid, ask }: Stake): number {
  const [long, short] = [Math.max(0, position), Math.max(0, -position)];
  return long + short + Math.max(0, bid - short) + Math.max(0, ask - long);
}
