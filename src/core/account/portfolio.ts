/** Figures and limits over all markets, in USD. */
import type { Market } from '../market/market.js';
import type { PortfolioSettings } from '../settings.js';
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

/** The breach in words, once the markets together have lost more today than the limit. */
export function dailyLossBreach(
  markets: readonly Market[],
  { maxDailyLoss }: PortfolioSettings,
): string | undefined {
  const lost = sum(valued(markets), ({ market, money }) => market.losses.lostToday * money);
  if (lost <= Number(maxDailyLoss ?? Number.POSITIVE_INFINITY)) return undefined;
  return `all markets together lost ${Number(lost.toPrecision(6))} USD today, over risk.maxDailyLoss of ${maxDailyLoss}`;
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

export function describePortfolio(markets: readonly Market[], settings: PortfolioSettings): PortfolioStatus {
  const counted = valued(markets);
  const notional = ({ market, size }: Valued): number => qtyToNumber(market.records.holdings.position) * size;
  const known = new Set(counted.map(({ market }) => market));
  return {
    pnl: sum(counted, ({ market, money }) => market.records.holdings.ledger.pnl(market.mark ?? 0) * money),
    lostToday:
      settings.maxDailyLoss === undefined
        ? undefined
        : sum(counted, ({ market, money }) => market.losses.lostToday * money),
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
