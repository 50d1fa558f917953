import type { FairPriceSettings } from '../settings.js';
import type { PriceReading } from './fair-price.js';

/** A mid price counts less the further its spread is beyond this, so a hole in the book teaches next to nothing. */
const TIGHT_SPREAD = 10e-4;

/** Moves a leading market's price to where the market that follows it trades. */
export class Basis {
  private average: RatioAverage | undefined;

  /** `own` reads the follower's book. Undefined without a leader's price, or before a tracked basis is known. */
  apply(
    leader: PriceReading | undefined,
    { basis, market }: FairPriceSettings,
    own: () => PriceReading | undefined,
    nowMs: number,
  ): PriceReading | undefined {
    if (basis?.halfLifeMs === undefined) {
      this.average = undefined;
      return leader && basis?.bps ? scaled(leader, 1 + basis.bps / 10_000) : leader;
    }
    if (!this.average || this.average.leaderId !== market) this.average = new RatioAverage(market, nowMs);
    const ratio = this.average.observe(own(), leader, basis.halfLifeMs, nowMs);
    return leader && ratio !== undefined ? scaled(leader, ratio) : undefined;
  }
}

/** One mid price over another. Each value counts for as long as it stood, however many updates came meanwhile. */
class RatioAverage {
  private mean: number | undefined;
  private weight = 0;
  /** Undefined while either book gives no price. */
  private standing: { readonly ratio: number; readonly trust: number } | undefined;

  constructor(
    readonly leaderId: string | undefined,
    private atMs: number,
  ) {}

  observe(
    own: PriceReading | undefined,
    leader: PriceReading | undefined,
    halfLifeMs: number,
    nowMs: number,
  ): number | undefined {
    const kept = 0.5 ** ((nowMs - this.atMs) / halfLifeMs);
    this.atMs = nowMs;
    this.weight *= kept;
    if (this.standing && this.mean !== undefined && kept < 1) {
      const added = (1 - kept) * this.standing.trust;
      this.weight += added;
      this.mean += ((this.standing.ratio - this.mean) * added) / this.weight;
    }
    this.standing = own &&
      leader && {
        ratio: (own.bid + own.ask) / (leader.bid + leader.ask),
        trust: Math.min(1, (TIGHT_SPREAD * own.fair) / (own.ask - own.bid)) ** 2,
      };
    this.mean ??= this.standing?.ratio;
    return this.mean;
  }
}

function scaled({ fair, bid, ask }: PriceReading, ratio: number): PriceReading {
  return { fair: fair * ratio, bid: bid * ratio, ask: ask * ratio };
}
