import type { Checker } from './checker.js';
import { suggestion } from './complaints.js';
import type { MarketBlock } from './market-block.js';
import { type Path, pathText } from './problems.js';
import { splitLimits } from './split-limits.js';
import { type Purpose, requireCredentials, unfitFor, type VenueBlock } from './venue-block.js';

/** What no single block's schema can see: how markets and venues fit together. */
export class CrossChecks {
  constructor(
    private readonly checker: Checker,
    private readonly venues: ReadonlyMap<string, VenueBlock>,
    private readonly markets: readonly MarketBlock[],
  ) {}

  run(purpose: Purpose): void {
    for (const market of this.markets) {
      this.checkIdentity(market);
      this.checkReferences(market);
      this.checkHedge(market);
      if (market.quotes) this.checkQuoting(market);
      if (market.quotes || this.takesHedges(market)) this.checkPositionLimit(market);
    }
    for (const [name, venue] of this.venues) {
      const trades = this.marketsOn(name).some((market) => market.quotes || this.takesHedges(market));
      if (trades && purpose === 'trade') requireCredentials(this.checker, name, venue);
      this.checkSharing(name, venue);
    }
  }

  private checkSharing(name: string, { config }: VenueBlock): void {
    if (!config?.redis) return;
    const path = ['venues', name, 'redis'];
    const { processes, fallbackShare = 0 } = config.redis;
    const split = splitLimits(config.driver.dialect(config.settings), config.redis);
    const tooSmall = split.filter(({ pool }) => pool.capacity < 0).map(({ pool }) => pool.name);
    if (config.share < 1) {
      this.checker.report(path, 'and share are two ways to split the same limits; keep one');
    } else if (processes * fallbackShare > 1) {
      const complaint = `gives ${processes} processes more than the whole account; use at most 1/${processes}`;
      this.checker.report([...path, 'fallbackShare'], complaint);
    } else if (tooSmall.length > 0) {
      this.checker.report(
        [...path, 'processes'],
        `is too many for each to keep a request of its own under ${tooSmall.join(', ')}; use fewer, or change the settings behind those limits`,
      );
    }
  }

  private checkIdentity(market: MarketBlock): void {
    const { id, venue, symbol } = market.links;
    const namesake = this.byId(id);
    if (namesake && namesake !== market) {
      this.report(market, ['id'], `is also the id of ${pathText(namesake.path)}; give each market its own`);
    }
    const twin = this.marketsOn(venue).find(({ links }) => symbol !== undefined && links.symbol === symbol);
    if (twin && twin !== market) {
      const complaint = `is also the symbol of ${pathText(twin.path)} on this venue; they would share one position, so keep one`;
      this.report(market, ['symbol'], complaint);
    }
  }

  private checkReferences(market: MarketBlock): void {
    const { venue, fairPrice, hedge } = market.links;
    if (venue !== undefined && !this.venues.has(venue)) {
      this.report(
        market,
        ['venue'],
        `is not a name under venues; ${suggestion(venue, [...this.venues.keys()])}`,
      );
    }
    this.checkReference(market, ['fairPrice', 'market'], fairPrice?.market);
    this.checkReference(market, ['hedge', 'market'], hedge?.market);
    for (const id of market.strategy?.markets ?? []) this.checkReference(market, ['strategy'], id);
  }

  private checkReference(market: MarketBlock, path: Path, id: string | undefined): void {
    if (id === undefined || this.byId(id)) return;
    const others = this.markets.flatMap((other) => (other === market ? [] : (other.links.id ?? [])));
    const remedy = others.length > 0 ? suggestion(id, others) : 'add that market';
    this.report(market, path, `names ${id}, which is no market's id; ${remedy}`);
  }

  private checkHedge(market: MarketBlock): void {
    const target = this.byId(market.links.hedge?.market);
    if (!target) return;
    const path = ['hedge', 'market'];
    const unfit = unfitFor('hedge', this.venueOf(target));
    if (target === market) {
      this.report(market, path, 'is this market itself; name another');
    } else if (target.links.hedge) {
      this.report(
        market,
        path,
        `names ${target.links.id}, which has a hedge of its own; remove one of the two`,
      );
    } else if (unfit) {
      this.report(market, path, `names ${target.links.id}, which is on ${unfit}`);
    }
  }

  private checkQuoting(market: MarketBlock): void {
    const venue = this.venueOf(market);
    const unfit = unfitFor('quote', venue);
    if (unfit) this.report(market, ['strategy'], `is on ${unfit}`);

    const cap = venue.config?.driver.dialect(venue.config.settings).maxOrdersPerSide ?? Infinity;
    const wanted = market.strategy?.ordersPerSide ?? 0;
    if (wanted > cap) {
      const hasLevels = this.checker.nodeAt([...market.path, 'strategy', 'levels']) !== undefined;
      this.report(
        market,
        hasLevels ? ['strategy', 'levels'] : ['strategy'],
        `asks for ${wanted} orders a side, but ${venue.config?.type} allows at most ${cap} a side; use ${cap} levels or fewer`,
      );
    }
  }

  private checkPositionLimit(market: MarketBlock): void {
    const path = ['risk', 'maxPosition'];
    if (this.checker.nodeAt([...market.path, ...path])) return;
    const role = market.quotes ? 'quotes' : 'takes hedges';
    this.report(
      market,
      path,
      `is missing; a market that ${role} needs the most that it may hold, long or short`,
    );
  }

  private takesHedges({ links: { id } }: MarketBlock): boolean {
    return id !== undefined && this.markets.some(({ links }) => links.hedge?.market === id);
  }

  private byId(id: string | undefined): MarketBlock | undefined {
    return id === undefined ? undefined : this.markets.find(({ links }) => links.id === id);
  }

  private marketsOn(venue: string | undefined): MarketBlock[] {
    return this.markets.filter(({ links }) => links.venue === venue);
  }

  private venueOf({ links }: MarketBlock): VenueBlock {
    return this.venues.get(links.venue ?? '') ?? {};
  }

  private report(market: MarketBlock, path: Path, complaint: string): void {
    this.checker.report([...market.path, ...path], complaint);
  }
}
