/** What `requote ctl` prints. */
import type {
  FlattenReply,
  HeldSummary,
  MarketDetail,
  MarketSummary,
  Overview,
  RefusedConfig,
  VenueSummary,
} from '../../ops/http/api.js';
import { creditRows, describePortfolio, fundingRows, marginRows } from './funds.js';
import { tableLines } from './table.js';

export function describeOverview(overview: Overview): string {
  const { instance, venues, markets, waiting, held = [], refusedConfig } = overview;
  const unanswered = waiting.filter((id) => !held.some((market) => market.id === id));
  const venueRows = venues.map((venue) => [
    venue.id,
    venue.type,
    venue.environment,
    link(venue),
    budget(venue),
  ]);
  return [
    `${instance}: ${headline(overview)}`,
    ...describeRefusal(refusedConfig),
    ...venues.flatMap(({ id, warnings = [] }) => warnings.map((text) => plain(`Warning on ${id}: ${text}`))),
    table([['VENUE', 'TYPE', 'ENVIRONMENT', 'LINK', 'BUDGET USED'], ...venueRows]),
    describeMarkets(markets),
    ...tables(fundingRows(markets), marginRows(venues), creditRows(venues)),
    ...describePortfolio(overview.portfolio),
    ...(held.length > 0 ? [describeHeld(held)] : []),
    ...(unanswered.length > 0 ? [`Waiting for their venue to answer: ${unanswered.join(', ')}`] : []),
  ].join('\n\n');
}

export function describeMarket({ summary, refusedConfig }: MarketDetail): string {
  return [
    ...describeRefusal(refusedConfig),
    describeMarkets([summary]),
    ...tables(fundingRows([summary])),
  ].join('\n\n');
}

export function describeFlatten({ markets }: FlattenReply): string {
  if (markets.length === 0) return 'No market trades, so there is no position to close.';
  const rows = markets.map(({ id, mode = '-', position, sizeUnit, state, detail }) => [
    id,
    mode,
    position === undefined ? 'unknown' : `${position} ${sizeUnit}`,
    `${state === 'flat' ? 'flat' : 'NOT FLAT'}: ${detail}`,
  ]);
  return table([['MARKET', 'MODE', 'POSITION', 'RESULT'], ...rows]);
}

/** A bot of an earlier release gives no `health`. */
function headline({ ready, health }: Pick<Overview, 'ready'> & Partial<Overview>): string {
  const readiness = ready ? 'ready' : 'not ready';
  if (!health) return readiness;
  const text = health.text.toLowerCase();
  return ready && health.level !== 'good' ? text : `${readiness}, ${text}`;
}

export function describeRefusal(refusal: RefusedConfig | undefined): string[] {
  if (!refusal) return [];
  const time = new Date(refusal.atMs).toISOString().slice(0, 19).replace('T', ' ');
  const title = `Config refused at ${time} UTC. The old settings stay until the file is mended:`;
  return [[title, ...refusal.problems.map((problem) => `  ${plain(problem)}`)].join('\n')];
}

function describeMarkets(markets: readonly MarketSummary[]): string {
  const rows = markets.map((market) => [
    market.id,
    market.venue,
    market.fair === undefined ? '-' : market.fair.toFixed(market.tick.split('.')[1]?.length ?? 0),
    `${market.orders.bid}/${market.orders.ask}`,
    `${market.position} ${market.sizeUnit}`,
    `${Number(Number(market.pnl).toFixed(6))} ${market.pnlUnit}`,
    state(market) + (market.mode === 'reduce-only' && market.modeWhy ? ` (${market.modeWhy})` : ''),
  ]);
  const attempts = markets.flatMap(({ id, flatten }) =>
    flatten ? plain(`Flatten on ${id}, ${flatten.state}: ${flatten.detail}`) : [],
  );
  return [
    table([['MARKET', 'VENUE', 'FAIR', 'BIDS/ASKS', 'POSITION', 'P&L', 'STATE'], ...rows]),
    ...attempts,
  ].join('\n');
}

function state({ hold, mode, heldBack, orders }: MarketSummary): string {
  if (hold) return `${hold.code}: ${hold.detail}`;
  if (orders.bid + orders.ask === 0) return `no orders: ${heldBack ?? 'none of its quotes is resting'}`;
  return [mode, heldBack].filter(Boolean).join(', but ');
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
  return tightest ? `${Math.round((1 - tightest.left / tightest.capacity) * 100)}% of ${tightest.name}` : '-';
}

/** Leaves out those that have only a heading. */
function tables(...all: readonly string[][][]): string[] {
  return all.filter((rows) => rows.length > 1).map(table);
}

function table(rows: readonly (readonly string[])[]): string {
  return tableLines(rows, Infinity).map(plain).join('\n');
}

/** A venue's text could hold escape codes, which a terminal would obey. */
export function plain(line: string): string {
  return line.replace(/\p{Cc}/gu, ' ').trimEnd();
}
