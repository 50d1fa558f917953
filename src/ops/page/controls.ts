import type { Mode } from '../../core/mode.js';
import type { FlattenReply, MarketSummary, ModeReply, ReloadReply } from '../http/api.js';
import { byId } from './dom.js';
import { amount } from './format.js';
import { call, Refused } from './session.js';
import { FLATTEN_STATES } from './words.js';

const TOAST_MS = 6000;
const FLATTEN_POLL_MS = 500;

const ACTION_FOR: Readonly<Record<Mode, string>> = {
  quoting: 'resume',
  'reduce-only': 'reduce-only',
  paused: 'pause',
  halted: 'halt',
};

/** The buttons: one row for all markets, and one for the market on show. */
export class Controls {
  private markets: readonly MarketSummary[] = [];
  private shown: MarketSummary | undefined;
  private toastTimer: number | undefined;

  constructor() {
    for (const button of buttons('all-controls')) {
      button.addEventListener('click', () => this.press(button, undefined));
    }
    for (const button of buttons('market-controls')) {
      button.addEventListener('click', () => this.shown && this.press(button, this.shown));
    }
  }

  showAll(markets: readonly MarketSummary[]): void {
    this.markets = markets;
    byId('all-controls').hidden = false;
  }

  showMarket(market: MarketSummary): void {
    this.shown = market;
    for (const button of buttons('market-controls')) {
      const { action } = button.dataset;
      button.disabled =
        market.flatten?.state === 'working'
          ? action === 'flatten'
          : action === ACTION_FOR[market.mode] || (action === 'pause' && market.mode === 'halted');
    }
  }

  private async press(button: HTMLButtonElement, market: MarketSummary | undefined): Promise<void> {
    const action = button.dataset.action ?? '';
    const chosen = market ? [market] : this.markets;
    const halted = chosen.filter(({ mode }) => mode === 'halted');
    // Getting out of the market takes one click. Only trading, and going back in after a halt, ask twice.
    const liftsHalt = halted.length > 0 && (action === 'resume' || action === 'reduce-only');
    if (liftsHalt && !confirm(`Lift the halt on ${halted.map(({ id }) => id).join(', ')}?`)) return;
    if (action === 'flatten' && !confirm(flattenQuestion(market?.id, chosen))) return;
    try {
      if (action === 'flatten') await this.flatten(market?.id);
      else this.toast('good', await (action === 'reload' ? reload() : changeMode(action, market?.id)));
    } catch (error) {
      const doubt = 'The bot did not answer, so the change may not have been made.';
      this.toast('bad', error instanceof Refused ? `Nothing changed: ${error.message}` : doubt);
    }
  }

  private async flatten(market: string | undefined): Promise<void> {
    let reply = await call<FlattenReply>('flatten', { market });
    const query = new URLSearchParams(market === undefined ? {} : { market });
    while (reply.markets.some(({ state }) => state === 'working')) {
      this.toast('good', flattenLines(reply));
      await new Promise((resolve) => setTimeout(resolve, FLATTEN_POLL_MS));
      const next = await call<FlattenReply>(`flatten-progress?${query}`).catch(() => undefined);
      if (!next) return this.toast('bad', 'Flatten began, but its result is unknown. Check the positions.');
      reply = next;
    }
    this.toast(reply.flat ? 'good' : 'bad', flattenLines(reply));
  }

  /** A failure stays until it is clicked, since it may list a config's mistakes. */
  private toast(tone: 'good' | 'bad', text: string): void {
    const toast = byId('toast');
    const hide = (): void => {
      toast.hidden = true;
    };
    Object.assign(toast, { className: tone, textContent: text, hidden: false, onclick: hide });
    clearTimeout(this.toastTimer);
    if (tone === 'good') this.toastTimer = setTimeout(hide, TOAST_MS);
  }
}

function buttons(rowId: string): HTMLButtonElement[] {
  return [...byId(rowId).querySelectorAll('button')];
}

function flattenQuestion(market: string | undefined, chosen: readonly MarketSummary[]): string {
  const open = chosen.filter(({ position }) => Number(position) !== 0);
  return [
    `Flatten ${market ?? 'all markets'}? This cancels the quotes, closes positions with price-capped orders that pay the taker fee, and stays paused.`,
    ...open.map(({ id, position, sizeUnit }) => `${id}: ${amount(position)} ${sizeUnit}`),
  ].join('\n');
}

function flattenLines({ markets }: FlattenReply): string {
  const lines = markets.map(({ id, state, detail }) => `${FLATTEN_STATES[state].label}, ${id}: ${detail}`);
  return lines.join('\n') || 'No market trades, so there is no position to close.';
}

async function reload(): Promise<string> {
  const { changes } = await call<ReloadReply>('reload', {});
  return changes.length === 0 ? 'Reloaded. No setting changed.' : ['Reloaded.', ...changes].join('\n');
}

async function changeMode(action: string, market: string | undefined): Promise<string> {
  const { markets, waiting } = await call<ModeReply>(action, { market });
  const modes = [...new Set(markets.map(({ mode }) => mode))];
  const lines = modes.map((mode) => {
    const ids = markets.filter((one) => one.mode === mode).map(({ id }) => id);
    return `${ids.length > 5 ? `${ids.length} markets` : ids.join(', ')}: ${mode}`;
  });
  if (waiting.length > 0) lines.push(`${waiting.length} not started yet: the change applies when they start`);
  return lines.join('\n');
}
