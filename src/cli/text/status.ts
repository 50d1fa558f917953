/** What `requote ctl status` prints. */
import type { MarketSummary, Overview, VenueSummary } from '../../ops/http/api.js';
import { tableLines } from './table.js';

export function describeOverview({ instance, ready, venues, markets, waiting }: Overview): string {
  const venueRows = venues.map((venue) => [
    venue.id,
    venue.type,
    venue.environment,
    link(venue),
    budget(venue),
  ]);
  return [
    `${instance}: ${ready ? 'ready' : 'not ready'}`,
    table([['VENUE', 'TYPE', 'ENVIRONMENT', 'LINK', 'BUDGET LEFT'], ...venueRows]),
    describeMarkets(markets),
    ...(waiting.length > 0 ? [`Waiting for their venue to answer: ${waiting.join(', ')}`] : []),
  ].join('\n\n');
}

export function describeMarkets(markets: readonly MarketSummary[]): string {
  const rows = markets.map((market) => [
    market.id,
    market.venue,
    market.fair === undefined ? '-' : market.fair.toFixed(market.tick.split('.')[1]?.length ?? 0),
    `${market.orders.bid}/${market.orders.ask}`,
    `${market.position} ${market.sizeUnit}`,
    `${Number(Number(market.pnl).toFixed(6))} ${market.pnlUnit}`,
    market.hold
      ? `${market.hold.code}: ${market.hold.detail}`
      : [market.mode, market.heldBack].filter(Boolean).join(', but '),
  ]);
  return table([['MARKET', 'VENUE', 'FAIR', 'BIDS/ASKS', 'POSITION', 'P&L', 'STATE'], ...rows]);
}

function link({ linkUp, backingOff }: VenueSummary): string {
  if (!linkUp) return 'down';
  return backingOff ? 'rate limited' : 'up';
}

/** The limit that is nearest to being spent. */
function budget(venue: VenueSummary): string {
  const [tightest] = venue.budget.toSorted((a, b) => a.left / a.capacity - b.left / b.capacity);
  return tightest ? `${Math.round((tightest.left / tightest.capacity) * 100)}% of ${tightest.name}` : '-';
}

/** A venue's text could hold escape codes, which a terminal would obey. */
function table(rows: readonly (readonly string[])[]): string {
  return tableLines(rows, Infinity)
    .map((line) => line.replace(/\p{Cc}/gu, ' ').trimEnd())
    .join('\n');
}
