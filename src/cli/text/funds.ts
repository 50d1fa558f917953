/** The lines of `requote ctl status` about money. A bot of an earlier release gives none of these figures. */
import type { PortfolioSummary } from '../../core/status.js';
import type { MarketSummary, VenueSummary } from '../../ops/http/api.js';

type Rows = string[][];

export function figure(value: number | string | undefined, unit?: string): string {
  if (value === undefined) return 'unknown';
  const rounded = Number(Number(value).toFixed(unit?.includes('USD') ? 2 : 6));
  return unit ? `${rounded} ${unit}` : String(rounded);
}

export function describePortfolio(portfolio: PortfolioSummary | undefined): string[] {
  if (!portfolio) return [];
  const { pnl, lostToday, grossNotional, netNotional, maxDailyLoss, maxGrossNotional, uncounted } = portfolio;
  const gross = `${figure(grossNotional, 'USD')}${maxGrossNotional ? ` of ${maxGrossNotional}` : ''}`;
  const lost = maxDailyLoss
    ? `, lost today ${figure(lostToday && Math.max(0, lostToday), 'USD')} of ${maxDailyLoss}`
    : '';
  const totals = `All markets: total P&L ${figure(pnl, 'USD')}, gross exposure ${gross}, net ${figure(netNotional, 'USD')}${lost}`;
  return [
    uncounted.length > 0 ? `${totals}\nLeft out, with no value in USD: ${uncounted.join(', ')}` : totals,
  ];
}

export function fundingRows(markets: readonly MarketSummary[]): Rows {
  const rows = markets
    .filter(({ fundingListing }) => fundingListing !== undefined)
    .map(({ id, pnlUnit, funding, fundingListing, fundingRate, position, ...market }) => [
      id,
      figure(market.totalPnl, pnlUnit),
      figure(funding, pnlUnit) + (funding !== undefined && fundingListing !== 'current' ? ' so far' : ''),
      fundingRate
        ? `${figure(fundingRate.rate * 100)}% per ${figure(fundingRate.intervalMs / 3_600_000)} h`
        : 'unknown',
      figure(market.leverage),
      Number(position) === 0 ? '-' : figure(market.liquidationPrice),
    ]);
  return [['MARKET', 'TOTAL P&L', 'FUNDING', 'FUNDING RATE', 'LEVERAGE', 'LIQUIDATION'], ...rows];
}

export function marginRows(venues: readonly VenueSummary[]): Rows {
  const rows = venues.flatMap(({ id, margin, credit, environment }) => {
    if (!margin || credit || environment === 'paper') return [];
    if (margin.length === 0) return [[id, '-', 'unknown', 'unknown', 'unknown']];
    return margin.map(({ pool, currency, figures }) => [
      id,
      pool,
      ...[figures?.equity, figures?.free, figures?.maintenance].map((value) => figure(value, currency)),
    ]);
  });
  return [['VENUE', 'POOL', 'EQUITY', 'FREE MARGIN', 'MAINTENANCE'], ...rows];
}

export function creditRows(venues: readonly VenueSummary[]): Rows {
  const rows = venues.flatMap(({ id, credit = [] }) =>
    credit.map(({ counterparty, enabled, limit }) => [
      id,
      counterparty,
      figure(limit?.used, limit?.currency),
      enabled ? figure(limit?.size, limit?.currency) : 'turned off',
    ]),
  );
  return [['VENUE', 'COUNTERPARTY', 'CREDIT USED', 'LIMIT'], ...rows];
}
