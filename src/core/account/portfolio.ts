/** Figures and limits over all markets, in USD. */
import { type Clock, dayOf } from '../clock.js';
import type { Market } from '../market/market.js';
import type { Archive, DayLoss } from '../saved.js';
import type { MarketSettings, PortfolioSettings } from '../settings.js';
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

/**
 * What all markets have lost today. One that has left, or has yet to start or to get a price, counts with its
 * last figure: leaving out a gain would halt the others, and leaving out a loss would allow it twice.
 */
export class DailyLoss {
  readonly byMarket = new Map<string, DayLoss>();

  constructor(private readonly clock: Clock) {}

  get usd(): number {
    const today = dayOf(this.clock.wallMs());
    return [...this.byMarket.values()].reduce((total, { day, usd }) => total + (day === today ? usd : 0), 0);
  }

  restore(configured: readonly MarketSettings[], archive: Archive | undefined): void {
    for (const settings of configured) {
      const loss = this.byMarket.get(settings.id) ?? archive?.load(settings)?.dayLoss;
      if (loss) this.byMarket.set(settings.id, loss);
    }
  }

  update(markets: readonly Market[]): void {
    const day = dayOf(this.clock.wallMs());
    for (const { market, money } of valued(markets))
      this.byMarket.set(market.settings.id, { day, usd: market.losses.lostToday * money });
  }

  /** In words, if there is one. */
  breach({ maxDailyLoss }: PortfolioSettings): string | undefined {
    if (this.usd <= Number(maxDailyLoss ?? Number.POSITIVE_INFINITY)) return undefined;
    const lost = Number(this.usd.toPrecision(6));
    return `all markets together lost ${lost} USD today, over risk.maxDailyLoss of ${maxDailyLoss}`;
  }

  restart(markets: Iterable<Market>): void {
    // A zero, unlike no figure, is not replaced by the stored one at the next reload.
    for (const [id, { day }] of this.byMarket) this.byMarket.set(id, { day, usd: 0 });
    for (const { losses } of markets) losses.restart('alone');
  }
}

/** The limit holds if one side of every ladder fills, and is then hedged. */
export function notionalPool(markets: readonly Market[], maxGrossNotional: string): Pool<Market> {
  const costs = new Map<Market, (stake: Stake) => number>();
  for (const { market, size } of valued(markets)) {
    const hedges = qtyToNumber(market.hedging.largestHedge);
    costs.set(market, (stake) => size * (worstPosition(stake) + hedges));
  }
  const why = `all markets together are at risk.maxGrossNotional of ${maxGrossNotional} USD`;
  return { size: Number(maxGrossNotional), priced: true, costs, why };
}

export function describePortfolio(
  markets: readonly Market[],
  settings: PortfolioSettings,
  lostUsd: number,
): PortfolioStatus {
  const counted = valued(markets);
  const notional = ({ market, size }: Valued): number => qtyToNumber(market.records.holdings.position) * size;
  const known = new Set(counted.map(({ market }) => market));
  return {
    pnl: sum(counted, ({ market, money }) => market.records.holdings.ledger.pnl(market.mark ?? 0) * money),
    lostToday: settings.maxDailyLoss === undefined ? undefined : lostUsd,
    grossNotional: sum(counted, (entry) => Math.abs(notional(entry))),
    netNotional: sum(counted, notional),
    maxDailyLoss: settings.maxDailyLoss,
    maxGrossNotional: settings.maxGrossNotional,
    counted: counted.length,
    uncounted: markets
      .filter((market) => market.trades && !known.has(market))
      .map(({ settings }) => settings.id),
  };
}

/** The markets that trade, less those that have no price yet or no way to USD. */
function valued(markets: readonly Market[]): Valued[] {
  return markets.flatMap((market) => {
    const { mark, grid, prices } = market;
    const { kind, base, quote } = grid.instrument;
    if (!market.trades || mark === undefined) return [];
    // An option that is priced in its own underlying is worth little, and moves like the underlying.
    const inOwnBase = base === quote;
    const quoteUsd = DOLLAR.test(quote)
      ? 1
      : ((inOwnBase ? prices.ticker?.indexPrice : undefined) ?? priceOf(quote, markets));
    if (quoteUsd === undefined) return [];
    if (kind === 'inverse') return [{ market, money: mark * quoteUsd, size: quoteUsd }];
    return [{ market, money: quoteUsd, size: inOwnBase ? quoteUsd : mark * quoteUsd }];
  });
}

function priceOf(asset: string, markets: readonly Market[]): number | undefined {
  // An option in dollars has the asset as its base too, but its price is a premium.
  return markets.find(
    ({ mark, grid: { instrument } }) =>
      mark && instrument.base === asset && DOLLAR.test(instrument.quote) && !instrument.optionFee,
  )?.mark;
}

function sum(entries: readonly Valued[], figure: (entry: Valued) => number): number {
  return entries.reduce((total, entry) => total + figure(entry), 0);
}
