import type { MarketDetail, MarketSummary } from '../http/api.js';
import { actionItem } from './actions.js';
import { bookRows } from './book.js';
import { byId, element, show } from './dom.js';
import { figures } from './figures.js';
import { FLATTEN_STATES, stateOf } from './words.js';

/** Everything about the chosen market but its chart and buttons. */
export function showMarket(detail: MarketDetail): void {
  const { summary, status, actions } = detail;
  const { label, tone } = stateOf(summary);
  const isNew = byId('market-name').textContent !== summary.id;
  byId('market').hidden = false;
  byId('market-name').textContent = summary.id;
  byId('market-where').textContent = `${summary.symbol} on ${summary.venue}`;
  Object.assign(byId('market-state'), { className: `pill ${tone}`, textContent: label });
  showWhy(summary);
  showFlatten(summary);
  show(byId('figures'), figures(detail));
  show(byId('book'), bookRows(status));

  // Both lists hold still under a mouse, or they could not be read.
  if (isNew || !isPointedAt('book-scroll')) centreBook();
  const frozen = !isNew && isPointedAt('actions');
  byId('actions-note').textContent = frozen ? 'held while you point at it' : '';
  if (!frozen) show(byId('actions'), actions.map((entry) => actionItem(entry, summary)).reverse());
}

function showWhy(summary: MarketSummary): void {
  const { tone, advice } = stateOf(summary);
  const why = byId('why');
  why.hidden = tone === 'good';
  why.className = `banner ${tone}`;
  const cause = summary.hold ? `Not quoting: ${summary.hold.detail.replace(/\.$/, '')}. ` : '';
  // A pause or a halt is a hold, and has given its reason already.
  const reason = summary.mode === 'reduce-only' ? [element('div', '', `Reason: ${summary.modeWhy}`)] : [];
  show(why, [element('b', '', cause), element('span', '', advice), ...reason]);
}

function showFlatten({ flatten }: MarketSummary): void {
  const banner = byId('flatten');
  banner.hidden = !flatten;
  if (!flatten) return;
  const { label, tone } = FLATTEN_STATES[flatten.state];
  banner.className = `banner ${tone}`;
  show(banner, [element('b', '', `${label}: `), element('span', '', `${flatten.detail}.`)]);
}

function isPointedAt(id: string): boolean {
  return byId(id).matches(':hover');
}

function centreBook(): void {
  const box = byId('book-scroll');
  const middle = box.querySelector<HTMLElement>('.middle');
  if (middle) box.scrollTop = middle.offsetTop - box.clientHeight / 2;
}
