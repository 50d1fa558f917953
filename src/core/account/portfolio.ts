import { type Clock, dayOf } from '../clock.js';
import type { Market } from '../market/market.js';
import type { Archive, DayLoss } from '../saved.js';
import { isTraded, type MarketSettings, type PortfolioSettings } from '../settings.js';
import type { PortfolioStatus } from '../status.js';
import { qtyToNumber } from '../units/index.js';
import { type Pool, type Stake, worstPosition } from './shares.js';

/** USD, and the stablecoins that count as it. */
const DOLLAR = /USD|^DAI$/i;

interface Valued {
  readonly market: Market;
  /** In USD: one unit of the market's P&L, and one unit of its size. */
  readonly money: number;
  readonly size: number;
}

/** Figures and limits over all markets, in USD. */
export class Portfolio {
  settings: PortfolioSettings = {};
  /**
   * By market id. One that has left, or has yet to start or to get a price, keeps its last figure: leaving out
   * a gain would halt the others, and leaving out a loss would allow it twice.
   */
  readonly losses = new Map<string, DayLoss>();

  constructor(
    private readonly clock: Clock,
    private readonly markets: ReadonlyMap<string, Market>,
  ) {}

  configure(settings: PortfolioSettings, unstarted: readonly MarketSettings[], archive?: Archive): void {
    this.settings = settings;
    if (settings.maxDailyLoss === undefined) this.restartDay();
    else {
      for (const market of unstarted) {
        const loss = this.losses.get(market.id) ?? archive?.load(market)?.dayLoss;
        if (loss) this.losses.set(market.id, loss);
      }
    }
  }

  /** Takes each market's latest loss. Returns the breach in words, if together they are over the limit. */
  checkDailyLoss(): string | undefined {
    const { maxDailyLoss } = this.settings;
    if (maxDailyLoss === undefined) return undefined;
    const day = dayOf(this.clock.wallMs());
    for (const { market, money } of valued(this.markets, ({ prices }) => prices.steady.value))
      this.losses.set(market.settings.id, { day, usd: market.losses.lostToday * money });
    if (this.lostToday <= Number(maxDailyLoss)) return undefined;
    const lost = Number(this.lostToday.toPrecision(6));
    return `all markets together lost ${lost} USD today, over risk.maxDailyLoss of ${maxDailyLoss}`;
  }

  restartDay(): void {
    // A zero, unlike no figure, is not replaced by the stored one at the next reload.
    for (const [id, { day }] of this.losses) this.losses.set(id, { day, usd: 0 });
    for (const { losses } of this.markets.values()) losses.restart('alone');
  }

  /** `maxGrossNotional` holds if one side of every ladder fills, and is then hedged. */
  pools(): Pool[] {
    const { maxGrossNotional } = this.settings;
    if (maxGrossNotional === undefined) return [];
    const costs = new Map<Market, (stake: Stake) => number>();
    for (const { market, size } of valued(this.markets)) {
      const hedges = qtyToNumber(market.hedging.largestHedge);
      costs.set(market, (stake) => size * (worstPosition(stake) + hedges));
    }
    const why = `all markets together are at risk.maxGrossNotional of ${maxGrossNotional} USD`;
    return [{ size: Number(maxGrossNotional), priced: true, costs, why }];
  }

  status(unstarted: readonly MarketSettings[]): PortfolioStatus {
    const { maxDailyLoss, maxGrossNotional } = this.settings;
    const counted = valued(this.markets);
    const notional = ({ market, size }: Valued): number =>
      qtyToNumber(market.records.holdings.position) * size;
    const known = new Set(counted.map(({ market }) => market.settings.id));
    const all = [...[...this.markets.values()].map(({ settings }) => settings), ...unstarted];
    return {
      pnl: sum(counted, ({ market, money }) => market.records.holdings.ledger.pnl(market.mark ?? 0) * money),
      lostToday: maxDailyLoss === undefined ? undefined : this.lostToday,
      grossNotional: sum(counted, (entry) => Math.abs(notional(entry))),
      netNotional: sum(counted, notional),
      maxDailyLoss,
      maxGrossNotional,
      counted: counted.length,
      uncounted: all.filter((market) => isTraded(market) && !known.has(market.id)).map(({ id }) => id),
    };
  }

  private get lostToday(): number {
    const today = dayOf(this.clock.wallMs());
    return sum([...this.losses.values()], ({ day, usd }) => (day === today ? usd : 0));
  }
}

/** The markets that trade, less those that have no price yet or no way to USD. */
function valued(byId: ReadonlyMap<string, Market>, markOf = ({ mark }: Market) => mark): Valued[] {
  const markets = [...byId.values()];
  const priceOf = (asset: string): number | undefined => {
    const source = markets.find((market) => markOf(market) && pricesInDollars(market, asset));
    return source && markOf(source);
  };
  return markets.flatMap((market) => {
    const { grid, prices } = market;
    const mark = markOf(market);
    const { kind, base, quote } = grid.instrument;
    if (!isTraded(market.settings) || mark === undefined) return [];
    // An option that is priced in its own underlying is worth little, and moves like the underlying.
    const inOwnBase = base === quote;
    const quoteUsd = DOLLAR.test(quote)
      ? 1
      : ((inOwnBase ? prices.ticker?.indexPrice : undefined) ?? priceOf(quote));
    if (quoteUsd === undefined) return [];
    if (kind === 'inverse') return [{ market, money: mark * quoteUsd, size: quoteUsd }];
    return [{ market, money: quoteUsd, size: inOwnBase ? quoteUsd : mark * quoteUsd }];
  });
}

/** An option in dollars has the asset as its base too, but its price is a premium. */
function pricesInDollars({ grid: { instrument } }: Market, asset: string): boolean {
  return instrument.base === asset && DOLLAR.test(instrument.quote) && !instrument.optionFee;
}

function sum<Entry>(entries: readonly Entry[], figure: (entry: Entry) => number): number {
  return entries.reduce((total, entry) => total + figure(entry), 0);
}
