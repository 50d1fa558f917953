/** The core's codes in plain words. */
import type { HoldCode } from '../../core/hold.js';
import type { Reason } from '../../core/orders/order.js';
import type { FlattenStatus } from '../../core/risk/flatten.js';
import type { MarketSummary } from '../http/api.js';

export interface State {
  readonly label: string;
  readonly tone: 'good' | 'warn' | 'bad' | 'idle';
  /** What happens next, or what to do. */
  readonly advice: string;
}

const BY_ITSELF = 'Quoting resumes by itself once that passes.';

const HOLDS: Readonly<Record<HoldCode, State>> = {
  stopping: { label: 'Stopping', tone: 'idle', advice: 'Its orders are being cancelled.' },
  halted: {
    label: 'Halted',
    tone: 'bad',
    advice: 'It stays halted, restarts included, until someone resumes it.',
  },
  paused: { label: 'Paused', tone: 'warn', advice: 'Press Resume to quote again.' },
  fault: { label: 'Fault', tone: 'bad', advice: "The bot's log has the cause." },
  disconnected: { label: 'Disconnected', tone: 'bad', advice: 'The bot keeps trying to reconnect.' },
  reconciling: {
    label: 'Reconciling',
    tone: 'warn',
    advice: 'Quoting starts once our books and the venue agree.',
  },
  'not-tradable': { label: 'Not tradable', tone: 'warn', advice: BY_ITSELF },
  'no-book': { label: 'No book', tone: 'warn', advice: BY_ITSELF },
  'crossed-book': { label: 'Crossed book', tone: 'warn', advice: BY_ITSELF },
  'stale-book': { label: 'Stale book', tone: 'warn', advice: BY_ITSELF },
  'lagging-book': { label: 'Lagging book', tone: 'warn', advice: BY_ITSELF },
  'no-fair-price': { label: 'No fair price', tone: 'warn', advice: BY_ITSELF },
  'price-jump': { label: 'Price jump', tone: 'warn', advice: BY_ITSELF },
  stall: { label: 'Stalled', tone: 'warn', advice: BY_ITSELF },
  'too-many-fills': { label: 'Too many fills', tone: 'warn', advice: BY_ITSELF },
  'too-many-rejects': { label: 'Too many rejects', tone: 'warn', advice: BY_ITSELF },
  'venue-alert': { label: 'Venue alert', tone: 'warn', advice: BY_ITSELF },
  'no-strategy': { label: 'No strategy', tone: 'idle', advice: '' },
  'strategy-waiting': { label: 'Strategy waiting', tone: 'idle', advice: BY_ITSELF },
  'strategy-error': {
    label: 'Strategy error',
    tone: 'bad',
    advice: 'Fix the strategy, then reload the config.',
  },
  flat: { label: 'Flat', tone: 'idle', advice: 'Press Resume to quote again.' },
  'no-room': {
    label: 'No room',
    tone: 'warn',
    advice: 'Check the sizes, the limits under risk and the venue’s cap on orders.',
  },
};

export const FLATTEN_STATES: Readonly<Record<FlattenStatus['state'], State>> = {
  working: { label: 'Flattening', tone: 'warn', advice: 'Any other button ends the attempt.' },
  flat: { label: 'Flat', tone: 'good', advice: '' },
  stopped: { label: 'Not flat', tone: 'bad', advice: '' },
};

export const REASONS: Readonly<Record<Reason, string>> = {
  'too-aggressive': 'it was ahead of the best target',
  gap: 'a target had no order',
  oversize: 'it was larger than its target',
  undersize: 'it was smaller than its target',
  surplus: 'there were more orders than targets',
  'below-minimum': 'what was left was too small to send',
  pulled: 'this side stopped quoting',
  stray: 'it was ours, but not known to this run',
  unconfirmed: 'an earlier request did not take effect',
  unsafe: 'it lacked a protection, such as post-only',
  hedge: 'to hedge fills on another market',
  flatten: 'to close the position',
};

export function stateOf({ mode, hold, heldBack, orders, flatten }: MarketSummary): State {
  if (flatten?.state === 'working') return FLATTEN_STATES.working;
  if (hold) return HOLDS[hold.code];
  if (mode === 'paused' || mode === 'halted') return HOLDS[mode];
  if (orders.bid + orders.ask === 0) {
    const advice = heldBack ? `Held back: ${heldBack}.` : 'None of its quotes is resting on the venue.';
    return { label: 'No orders', tone: 'warn', advice };
  }
  if (heldBack) return { label: 'Partly quoting', tone: 'warn', advice: `Held back: ${heldBack}.` };
  if (mode === 'quoting') return { label: 'Quoting', tone: 'good', advice: '' };
  return { label: 'Reduce only', tone: 'warn', advice: 'Only orders that shrink the position are quoted.' };
}
