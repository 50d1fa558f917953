import { MARKET, type Page, PROCESS, VENUE } from './layout.js';

/** One query for several series, some of which may be absent. The label `line` names each. */
function lines(series: Readonly<Record<string, string>>): string {
  return Object.entries(series)
    .map(([name, query]) => `label_replace(${query}, "line", "${name}", "", "")`)
    .join(' or ');
}

export const account: Page = {
  name: 'Account',
  description: 'The money behind the quotes. A figure that is unknown leaves a gap.',
  rows: {
    'All markets': [
      {
        title: 'Total P&L',
        description:
          "After fees and with funding. The day's loss and its limit show where risk.maxDailyLoss is set.",
        unit: 'currencyUSD',
        hasLimit: true,
        queries: {
          '{{instance}} {{line}}': lines({
            total: `requote_portfolio_pnl_usd{${PROCESS}}`,
            today: `-requote_portfolio_daily_loss_usd{${PROCESS}}`,
            'daily loss limit': `-requote_portfolio_daily_loss_limit_usd{${PROCESS}}`,
          }),
        },
      },
      {
        title: 'Exposure',
        description: 'The value of all positions, against risk.maxGrossNotional.',
        unit: 'currencyUSD',
        hasLimit: true,
        queries: {
          '{{instance}} {{line}}': lines({
            gross: `requote_portfolio_gross_notional_usd{${PROCESS}}`,
            net: `requote_portfolio_net_notional_usd{${PROCESS}}`,
            'gross limit': `requote_portfolio_gross_notional_limit_usd{${PROCESS}}`,
          }),
        },
      },
      {
        title: 'Markets left out',
        description: 'They have no value in USD, so total P&L and exposure do not count them.',
        unit: 'short',
        min: 0,
        queries: { '{{instance}}': `requote_portfolio_uncounted_markets{${PROCESS}}` },
      },
    ],
    Funding: [
      {
        title: 'Total P&L by market',
        description: 'After fees and with funding, in the currency that the legend names.',
        unit: 'short',
        queries: { '{{market}} ({{currency}})': `requote_total_pnl{${MARKET}}` },
      },
      {
        title: 'Funding received',
        description: "From the venue's own records. Negative when paid.",
        unit: 'short',
        queries: { '{{market}} ({{currency}})': `requote_funding{${MARKET}}` },
      },
      {
        title: 'Funding rate per 8 h',
        description: 'Scaled to one period, so that venues compare. Longs pay when it is positive.',
        unit: 'percentunit',
        queries: {
          '{{market}}': `28800 * requote_funding_rate{${MARKET}} / requote_funding_interval_seconds{${MARKET}}`,
        },
      },
    ],
    'Margin and credit': [
      {
        title: 'Equity and free margin',
        description: 'For each pool of collateral, in its own currency.',
        unit: 'short',
        queries: {
          '{{venue}} {{pool}} equity': `requote_margin_equity{${VENUE}}`,
          '{{venue}} {{pool}} free': `requote_margin_free{${VENUE}}`,
        },
      },
      {
        title: 'Maintenance margin and credit used',
        description:
          'As shares of the equity and of each credit limit. At 100% the venue liquidates, or that counterparty no longer sees our quotes.',
        unit: 'percentunit',
        min: 0,
        queries: {
          '{{venue}} {{pool}}{{counterparty}}': `requote_margin_maintenance{${VENUE}} / (requote_margin_equity{${VENUE}} > 0) or requote_credit_used{${VENUE}} / (requote_credit_limit{${VENUE}} > 0)`,
        },
      },
      {
        title: 'Leverage',
        description: 'As it is set on the venue. The bot never changes it.',
        unit: 'short',
        min: 0,
        queries: { '{{market}}': `requote_leverage{${MARKET}}` },
      },
    ],
    Liquidation: [
      {
        title: 'Mark and liquidation prices',
        description: 'There is a liquidation price only while the venue gives one for an open position.',
        unit: 'none',
        queries: {
          '{{market}} {{line}}': lines({
            mark: `requote_mark_price{${MARKET}}`,
            liquidation: `requote_liquidation_price{${MARKET}}`,
          }),
        },
      },
      {
        title: 'Forced fills an hour',
        description: 'Liquidation, deleveraging and delivery.',
        unit: 'short',
        min: 0,
        queries: { '{{kind}}': `sum by (kind) (increase(requote_forced_fills_total{${MARKET}}[1h]))` },
      },
    ],
  },
};
