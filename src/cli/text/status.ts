/** What `requote ctl status` prints. */
import type { HeldSummary, MarketSummary, Overview, VenueSummary } from '../../ops/http/api.js';
import { tableLines } from './table.js';

export function describeOverview({ instance, ready, venues, markets, waiting, held = [] }: Overview): string {
  const unanswered = waiting.filter((id) => !held.some((market) => market.id === id));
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
    ...(held.length > 0 ? [describeHeld(held)] : []),
    ...(unanswered.length > 0 ? [`Waiting for their venue to answer: ${unanswered.join(', ')}`] : []),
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

function describeHeld(held: readonly HeldSummary[]): string {
  const rows = held.map(({ id, venue, position = '-', hold }) => [
    id,
    venue,
    position,
    `${hold.code}: ${hold.detail}`,
  ]);
  return table([['HELD', 'VENUE', 'LAST POSITION', 'STATE'], ...rows]);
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
