import type { Outcome } from '../../core/venue/commands.js';
import type { ActionEntry, CommandEntry, FillEntry, MarketSummary } from '../http/api.js';
import { element } from './dom.js';
import { amount, duration, price, timeOfDay } from './format.js';
import { FLATTEN_STATES, REASONS } from './words.js';

const VERBS = { place: 'Add', amend: 'Amend', cancel: 'Cancel' } as const;

/** One line of the latest actions. */
export function actionItem(entry: ActionEntry, { tick, pnlUnit }: MarketSummary): HTMLElement {
  switch (entry.kind) {
    case 'command':
      return commandItem(entry, tick);
    case 'fill':
      return fillItem(entry, tick);
    case 'funding': {
      const paid = Number(entry.amount);
      return stateItem(
        entry.atMs,
        'Funding',
        `${paid < 0 ? 'paid' : 'received'} ${amount(Math.abs(paid))} ${pnlUnit}`,
      );
    }
    case 'flatten':
      return stateItem(entry.atMs, FLATTEN_STATES[entry.state].label, entry.detail);
    case 'mode':
      return stateItem(entry.atMs, 'Mode', `${entry.mode}: ${entry.why}`);
    case 'hold':
      return stateItem(entry.atMs, entry.hold ? 'Out' : 'Quoting', entry.hold?.detail ?? '');
    case 'position':
      return stateItem(
        entry.atMs,
        'Position',
        `set to the venue's ${amount(entry.position)} (${entry.cause})`,
      );
  }
}

function commandItem(entry: CommandEntry, tick: string): HTMLElement {
  const { action, side, outcome } = entry;
  const why = element('span', 'reason muted', REASONS[entry.reason], failure(outcome));
  why.title = entry.reason;
  return element(
    'li',
    side,
    time(entry.atMs),
    element('span', '', `${VERBS[action]} `, element('span', 'toned', side)),
    element('span', '', terms(entry, tick)),
    why,
    element('span', 'muted', duration(entry.latencyMs)),
  );
}

/** An amend's size is left out: as the venue counts it, it is not the size that rests. */
function terms(entry: CommandEntry, tick: string): string {
  if (entry.size === undefined) return '';
  return `${entry.action === 'amend' ? 'to' : `${amount(entry.size)} at`} ${price(entry.price, tick)}`;
}

function failure(outcome: Outcome): HTMLElement | string {
  if (outcome.kind === 'accepted') return '';
  return element('div', 'toned warn', `${outcome.kind}: ${outcome.detail}`);
}

function fillItem(entry: FillEntry, tick: string): HTMLElement {
  return element(
    'li',
    `fill ${entry.side}`,
    time(entry.atMs),
    element('b', 'toned', entry.side === 'bid' ? 'Bought' : 'Sold'),
    element('span', '', `${amount(entry.size)} at ${price(entry.price, tick)}`),
    entry.forced
      ? element('b', 'reason toned bad', `forced by ${entry.forced}`)
      : element('span', 'reason muted', entry.maker ? 'filled as maker' : 'filled as taker'),
  );
}

function stateItem(atMs: number, title: string, text: string): HTMLElement {
  return element('li', '', time(atMs), element('b', '', title), element('span', 'wide', text));
}

function time(atMs: number): HTMLElement {
  return element('span', 'muted', timeOfDay(atMs));
}
