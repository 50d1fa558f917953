import { BASIS_POINTS, type Chart, MARKET, type Page, perMinute } from './layout.js';

function markout(horizon: string): Chart {
  const total = (name: string): string =>
    `sum by (market) (rate(requote_markout_${name}_total{${MARKET}, horizon="${horizon}"}[5m]))`;
  return {
    title: `Markout after ${horizon}`,
    description: `How far the fair price stood in our favour ${horizon} after a fill, before fees: the mean of five minutes, weighted by size. Below zero, we are being picked off.`,
    unit: BASIS_POINTS,
    queries: { '{{market}}': `(${total('gain')} - ${total('loss')}) / (${total('size')} > 0)` },
  };
}

export const trading: Page = {
  name: 'Trading',
  description: 'What the quotes earn and what they risk.',
  rows: {
    'Profit and loss': [
      {
        title: 'Net P&L',
        description:
          'Realised and unrealised, after fees and before funding, in the currency that the legend names.',
        unit: 'short',
        queries: { '{{market}} ({{currency}})': `sum by (market, currency) (requote_pnl{${MARKET}})` },
      },
      {
        title: 'P&L by part',
        description: 'Summed over the chosen markets. Fees paid are negative, and rebates positive.',
        unit: 'short',
        queries: { '{{part}} ({{currency}})': `sum by (part, currency) (requote_pnl{${MARKET}})` },
      },
      {
        title: 'Position as a share of its limit',
        description: 'At 100% long or short, the market quotes one side only.',
        unit: 'percentunit',
        min: -1,
        max: 1,
        queries: { '{{market}}': `requote_position{${MARKET}} / (requote_position_limit{${MARKET}} > 0)` },
      },
    ],
    'Quotes against the market': [
      {
        title: 'Prices: $market',
        description: 'Our best open orders, the best prices in the public book, and the fair price.',
        unit: 'none',
        perMarket: true,
        queries: {
          'our {{side}}': `requote_quote_price{${MARKET}}`,
          'best {{side}}': `requote_book_price{${MARKET}}`,
          fair: `requote_fair_price{${MARKET}}`,
        },
      },
    ],
    Position: [
      {
        title: 'Position: $market',
        description: 'In the base asset, or in USD on an inverse contract, against maxPosition.',
        unit: 'short',
        perMarket: true,
        hasLimit: true,
        queries: {
          position: `requote_position{${MARKET}}`,
          'long limit': `requote_position_limit{${MARKET}}`,
          'short limit': `-requote_position_limit{${MARKET}}`,
        },
      },
    ],
    Fills: [
      {
        title: 'Fills a minute',
        description: 'A bid fill is a purchase. One side running ahead builds a position.',
        unit: 'short',
        min: 0,
        queries: { '{{market}} {{side}}': perMinute(`requote_fills_total{${MARKET}}`, 'market, side') },
      },
      {
        title: 'Size filled a minute',
        description: 'In the base asset, or in USD on an inverse contract.',
        unit: 'short',
        min: 0,
        queries: { '{{market}} {{side}}': perMinute(`requote_filled_size_total{${MARKET}}`, 'market, side') },
      },
    ],
    Markouts: [markout('1s'), markout('5s'), markout('30s')],
  },
};
