/** Gauges of the money behind the orders: funding, margin, credit, and the totals over all markets. */
import type { AccountStatus, MarketStatus, PortfolioSummary } from '../../core/status.js';
import type { Balance } from '../../core/strategy.js';
import { settlementCurrency } from '../../core/venue/instrument.js';
import { fundingOf, totalPnlOf } from '../figures.js';
import { type Reading, type StateGauge, single } from './reading.js';

function inCurrency({ instrument }: MarketStatus, value: Reading[1]): Reading[] {
  return [[{ currency: settlementCurrency(instrument) }, value]];
}

function byPool(figure: keyof Balance, help: string): StateGauge<AccountStatus> {
  return {
    name: `margin_${figure}`,
    labels: ['pool', 'currency'],
    help,
    read: ({ margin }) =>
      margin.map(({ pool, currency, figures }) => [{ pool, currency }, figures?.[figure]]),
  };
}

function byCounterparty({ credit = [] }: AccountStatus, figure: 'size' | 'used'): Reading[] {
  return credit.flatMap(({ counterparty, enabled, limit }): Reading[] =>
    enabled && limit ? [[{ counterparty, currency: limit.currency }, limit[figure]]] : [],
  );
}

export const MARKET_MONEY: readonly StateGauge<MarketStatus>[] = [
  {
    name: 'funding',
    labels: ['currency'],
    help: 'Funding received, negative when paid.',
    read: (market) => inCurrency(market, fundingOf(market)),
  },
  {
    name: 'total_pnl',
    labels: ['currency'],
    help: 'Profit and loss after fees, with funding.',
    read: (market) => inCurrency(market, totalPnlOf(market)),
  },
  {
    name: 'funding_rate',
    help: "The coming payment as a share of the position's value. Longs pay when it is positive.",
    read: ({ fundingRate }) => single(fundingRate?.rate),
  },
  {
    name: 'funding_interval_seconds',
    help: 'The time that the funding rate is for.',
    read: ({ fundingRate }) => single(fundingRate && fundingRate.intervalMs / 1000),
  },
  { name: 'mark_price', help: "The venue's mark price.", read: ({ markPrice }) => single(markPrice) },
  {
    name: 'liquidation_price',
    help: 'The price at which the venue would liquidate the position.',
    read: ({ liquidationPrice }) => single(liquidationPrice),
  },
  {
    name: 'leverage',
    help: 'The leverage that is set on the venue.',
    read: ({ leverage }) => single(leverage),
  },
  {
    name: 'flatten',
    labels: ['state'],
    help: '1 for the state of the last attempt to get flat, until the market quotes again.',
    read: ({ flatten }) => (flatten ? [[{ state: flatten.state }, 1]] : []),
  },
];

export const VENUE_MONEY: readonly StateGauge<AccountStatus>[] = [
  byPool('equity', 'The equity of a pool of collateral, with open P&L.'),
  byPool('free', 'What is left for new orders.'),
  byPool('maintenance', 'The equity at which the venue liquidates.'),
  {
    name: 'margin_age_seconds',
    labels: ['pool'],
    help: 'Time since the margin was read. After 90 s its figures are absent.',
    read: ({ margin }) => margin.map(({ pool, ageMs }) => [{ pool }, ageMs / 1000]),
  },
  {
    name: 'credit_limit',
    labels: ['counterparty', 'currency'],
    help: 'The credit limit with a counterparty that may trade with us.',
    read: (account) => byCounterparty(account, 'size'),
  },
  {
    name: 'credit_used',
    labels: ['counterparty', 'currency'],
    help: 'How much of that limit is used.',
    read: (account) => byCounterparty(account, 'used'),
  },
  {
    name: 'account_warnings',
    help: 'Warnings about margin or credit that stand now.',
    read: ({ warnings }) => single(warnings.length),
  },
];

export const PORTFOLIO_MONEY: readonly StateGauge<PortfolioSummary>[] = [
  { name: 'portfolio_pnl_usd', help: 'Total P&L over all markets.', read: ({ pnl }) => single(pnl) },
  {
    name: 'portfolio_gross_notional_usd',
    help: 'The value of all positions, long and short added up.',
    read: ({ grossNotional }) => single(grossNotional),
  },
  {
    name: 'portfolio_net_notional_usd',
    help: 'The value of long positions less that of short ones.',
    read: ({ netNotional }) => single(netNotional),
  },
  {
    name: 'portfolio_gross_notional_limit_usd',
    help: 'The configured maxGrossNotional.',
    read: ({ maxGrossNotional }) => single(maxGrossNotional),
  },
  {
    name: 'portfolio_daily_loss_usd',
    help: 'With the top-level maxDailyLoss set: the loss since 00:00 UTC, negative for a gain.',
    read: ({ lostToday }) => single(lostToday),
  },
  {
    name: 'portfolio_daily_loss_limit_usd',
    help: 'The top-level maxDailyLoss.',
    read: ({ maxDailyLoss }) => single(maxDailyLoss),
  },
  {
    name: 'portfolio_uncounted_markets',
    help: 'Markets that P&L and notional over all markets leave out, for want of a value in USD.',
    read: ({ uncounted }) => single(uncounted.length),
  },
];
