import type { BudgetGauge } from '../../core/budget/budget.js';
import type { MarketSummary, Overview, RefusedConfig, VenueSummary } from '../http/api.js';
import { bar, byId, element, show } from './dom.js';
import { amount, duration, gainOrLoss, money, percent, price, timeOfDay } from './format.js';
import { accountLines, portfolioLines } from './funds.js';
import { stateOf } from './words.js';

const FILTER_FROM_MARKETS = 9;
const GAUGES_PER_VENUE = 2;
const TIGHT_SHARE = 0.9;

/** The header, and the lists of markets and venues. */
export function showOverview(overview: Overview, chosen: string | undefined): void {
  const { instance, health, uptimeMs, markets, waiting, held, venues } = overview;
  document.title = `${health.level === 'good' ? '' : `${health.text} · `}${instance} · Requote`;
  byId('instance').textContent = instance;
  byId('uptime').textContent = `up ${duration(uptimeMs)}`;
  byId('live').hidden = !venues.some(({ environment }) => environment === 'live');
  showHealth(health.level, health.text);
  showRefusal(overview.refusedConfig);
  showWarnings(overview);
  show(byId('portfolio'), portfolioLines(overview.portfolio));

  byId('market-count').textContent = `${health.quoting} of ${health.expected} quoting`;
  byId('waiting').hidden = waiting.length === 0;
  const reasons = new Map(held.map(({ id, hold }) => [id, `${id} (${hold.detail})`]));
  const names = waiting.map((id) => reasons.get(id) ?? id);
  byId('waiting').textContent = `Waiting for their venue: ${names.join(', ')}`;
  showMarkets(markets, chosen);
  show(byId('venues'), venues.map(venueItem));
}

export function showHealth(tone: string, text: string): void {
  Object.assign(byId('health'), { className: `pill ${tone}`, textContent: text });
}

function showRefusal(refusal: RefusedConfig | undefined): void {
  const banner = byId('refused-config');
  banner.hidden = !refusal;
  if (!refusal) return;
  show(banner, [
    element('b', '', `Config refused at ${timeOfDay(refusal.atMs)}. `),
    element('span', '', 'The old settings stay until the file is mended.'),
    ...refusal.problems.map((problem) => element('div', '', problem)),
  ]);
}

/** What needs a look, whichever market is on show. */
function showWarnings({ venues, markets }: Overview): void {
  const lines = [
    ...venues.flatMap(({ id, warnings }) => warnings.map((text) => [`${id}: `, text])),
    ...markets.flatMap(({ id, flatten }) =>
      flatten?.state === 'stopped' ? [[`${id} is not flat: `, flatten.detail]] : [],
    ),
  ];
  byId('warnings').hidden = lines.length === 0;
  show(
    byId('warnings'),
    lines.map(([who = '', text = '']) => element('div', '', element('b', '', who), text)),
  );
}

/** Links stay while their content changes, so that a click or the focus is not lost to a refresh. */
function showMarkets(markets: readonly MarketSummary[], chosen: string | undefined): void {
  const filter = byId('filter', HTMLInputElement);
  filter.hidden = markets.length < FILTER_FROM_MARKETS;
  const wanted = filter.hidden ? '' : filter.value.trim().toLowerCase();
  const list = byId('markets');
  while (list.children.length > markets.length) list.lastChild?.remove();
  for (const [index, market] of markets.entries()) {
    const item = list.children[index] ?? list.appendChild(element('li', '', element('a', '')));
    const link = item.children[0];
    if (!link) continue;
    const words = [market.id, market.symbol, market.venue, stateOf(market).label].join(' ');
    item.toggleAttribute('hidden', !words.toLowerCase().includes(wanted));
    link.setAttribute('href', `#market=${encodeURIComponent(market.id)}`);
    link.setAttribute('aria-current', String(market.id === chosen));
    show(link, marketLines(market));
  }
}

function marketLines(market: MarketSummary): HTMLElement[] {
  const { label, tone } = stateOf(market);
  const standing =
    tone === 'good'
      ? element('span', 'muted', `${amount(market.position)} ${market.sizeUnit}`)
      : element('span', `toned ${tone}`, label);
  const name = element('b', `lamp ${tone}`, market.id);
  const pnl = element(
    'span',
    gainOrLoss(market.totalPnl),
    `${money(market.totalPnl, market.pnlUnit)} ${market.pnlUnit}`,
  );
  return [
    element('div', 'pair', name, element('span', '', price(market.fair, market.tick))),
    element('div', 'pair small', standing, pnl),
  ];
}

function venueItem(venue: VenueSummary): HTMLElement {
  const { id, type, environment, linkUp, backingOff, budget } = venue;
  let standing = element('span', 'muted small', id === type ? environment : `${type}, ${environment}`);
  if (backingOff) standing = element('span', 'toned warn small', 'Rate limited');
  if (!linkUp) standing = element('span', 'toned bad small', 'Disconnected');
  const name = element('b', `lamp ${linkUp ? 'good' : 'bad'}`, id);
  return element(
    'li',
    '',
    element('div', 'pair', name, standing),
    ...tightest(budget).map(gauge),
    ...accountLines(venue),
  );
}

/** A venue may have a dozen limits, most of them idle. They keep their order, so that the rows do not jump. */
function tightest(budget: readonly BudgetGauge[]): BudgetGauge[] {
  const byRoom = budget.toSorted((a, b) => a.left / a.capacity - b.left / b.capacity);
  return budget.filter((limit) => byRoom.indexOf(limit) < GAUGES_PER_VENUE);
}

function gauge({ name, left, capacity }: BudgetGauge): HTMLElement {
  const used = 1 - left / capacity;
  const track = bar(0, used, used >= TIGHT_SHARE ? 'warn' : '');
  const row = element(
    'div',
    'gauge small muted',
    element('span', '', name),
    track,
    element('span', '', percent(used)),
  );
  row.title = `${name}: ${amount(Math.ceil(capacity - left))} of ${amount(capacity)} used`;
  return row;
}
