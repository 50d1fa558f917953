/** Every way in which an order can change. No other file writes to one. */
import { retryDelayMs } from '../retry.js';
import { parseQty, type Qty } from '../units/index.js';
import type { Command, OrderReport, RejectReason } from '../venue/index.js';
import type { Amend, Order, Origin, Phase, Quote, Reason } from './order.js';

/** How long a stream gets to explain something before the venue is asked. */
export const GRACE_MS = 500;
/** Once a venue has acknowledged a request, or removed an order, it shows the result within this. */
const SETTLE_MS = 8000;
/** A lookup may not show an order for this long after the venue took it. */
const READ_LAG_MS = 2500;
/** An add that gets no answer keeps its level for this many timeouts. */
const TIMEOUTS_BEFORE_REPLACING = 4;
/** An order whose amends are refused this often in a row is cancelled. */
const MAX_AMEND_REFUSALS = 2;
/** Refusals after which the order is known to be as it was. */
export const NOT_ACTED_ON: readonly RejectReason[] = ['offline', 'rate-limit', 'symbol-rate-limit'];

const NEXT_PHASES: Readonly<Record<Phase, readonly Phase[]>> = {
  pending: ['missing', 'open', 'gone', 'closed'],
  missing: ['missing', 'open', 'gone', 'closed'],
  open: ['gone', 'closed'],
  // A query can show that it still rests.
  gone: ['open', 'closed'],
  // A late report can show that more of it filled.
  closed: ['closed'],
};

export type OrderEvent =
  | { type: 'sent'; command: Command; timeoutMs: number; lifetimeMs: number; amend?: Amend | undefined }
  | { type: 'replacing'; origin: Origin }
  | { type: 'inherited'; expiresAtMs: number }
  | { type: 'retired'; reason: Reason }
  | { type: 'refused'; command: Command; reason: RejectReason }
  | { type: 'named'; venueId: string }
  | { type: 'fills-reported'; total: Qty }
  | { type: 'fill-booked'; size: Qty }
  | { type: 'opened' | 'updated' | 'amended'; report: OrderReport }
  /** `doubted` also ends the wait for the command in flight. Either is looked up then, unless news comes first. */
  | { type: 'doubted' | 'check-wanted'; inMs: number }
  | { type: 'acknowledged' | 'add-unclear' | 'cancel-unclear' | 'checked' }
  | { type: 'not-found' | 'settled' | 'left' | 'closed' };

type Writable<State> = { -readonly [Key in keyof State]: State[Key] };

/**
 * Applies an event, and returns whether it is news: something that can change a plan, and that an answer
 * to an earlier query would not show. The order then takes `revision`.
 */
export function applyEvent(order: Order, event: OrderEvent, nowMs: number, revision: number): boolean {
  const { filled } = order;
  const news = change(order, event, nowMs);
  if (order.filled !== filled) writable<Quote>(order.quote).filled += order.filled - filled;
  if (news) writable(order).revision = revision;
  return news;
}

function change(subject: Order, event: OrderEvent, nowMs: number): boolean {
  const order = writable(subject);
  switch (event.type) {
    case 'sent': {
      const { command, timeoutMs } = event;
      order.request = command;
      order.checkAtMs = nowMs + timeoutMs;
      if (command.action === 'place') order.replaceableAtMs = nowMs + TIMEOUTS_BEFORE_REPLACING * timeoutMs;
      if (command.action === 'cancel') order.cancelsSent++;
      else order.expiresAtMs = nowMs + event.lifetimeMs;
      if (event.amend) order.amend = event.amend;
      return true;
    }
    case 'replacing':
      order.origin = event.origin;
      if (event.origin.order.live) writable(event.origin.order).next = subject;
      return false;
    case 'inherited':
      enter(order, order.venueId === undefined ? 'missing' : 'gone');
      order.checkAtMs = nowMs;
      order.expiresAtMs = event.expiresAtMs;
      return true;
    case 'retired':
      order.retired = event.reason;
      return true;
    case 'acknowledged':
      order.expiresAtMs = Math.min(order.expiresAtMs, nowMs + SETTLE_MS);
      // A replacement comes some time after the answer, and a lookup before then would have its level refilled.
      if (order.origin && order.request && order.venueId === undefined) {
        order.checkAtMs = Math.max(order.checkAtMs, nowMs + READ_LAG_MS);
      }
      return false;
    case 'add-unclear': {
      // The slower the venue was to answer, the later the order may still turn up.
      const patienceMs = Math.max(READ_LAG_MS, 3 * (nowMs - order.createdAtMs));
      order.replaceableAtMs = Math.min(order.replaceableAtMs, nowMs + patienceMs);
      return false;
    }
    case 'cancel-unclear':
      // A cancel that keeps failing at once would use up the budget, and put its own lookup off for ever.
      if (order.refusals++ > 0) order.holdUntilMs = nowMs + retryDelayMs(Math.min(2, order.refusals - 1));
      return false;
    case 'refused': {
      const { command, reason } = event;
      if (command.action === 'amend') order.amend = undefined;
      if (!NOT_ACTED_ON.includes(reason)) order.refusals++;
      if (command.action === 'cancel' || reason === 'offline')
        order.holdUntilMs = nowMs + retryDelayMs(order.refusals);
      if (reason === 'not-amendable' || order.refusals >= MAX_AMEND_REFUSALS) order.retired ??= 'unconfirmed';
      return false;
    }
    case 'named':
      order.venueId = event.venueId;
      return false;
    case 'fills-reported':
      order.reported = event.total;
      return true;
    case 'fill-booked':
      order.booked += event.size;
      if (order.phase === 'closed' && order.exposure === 0n) order.checkAtMs = Number.POSITIVE_INFINITY;
      return order.phase === 'closed';
    case 'opened':
      enter(order, 'open');
      takeTerms(order, event.report);
      return true;
    case 'updated':
      return takeTerms(order, event.report);
    case 'amended':
      takeTerms(order, event.report);
      // The venue counts the size in another way than we do.
      if (order.amend && order.size > order.amend.size) order.retired ??= 'unconfirmed';
      order.amend = undefined;
      order.refusals = 0;
      return true;
    case 'doubted':
      order.request = undefined;
      if (order.phase !== 'closed') order.checkAtMs = nowMs + event.inMs;
      return order.phase !== 'closed';
    case 'check-wanted':
      order.checkAtMs = nowMs + event.inMs;
      return false;
    case 'checked':
      order.checks++;
      return false;
    case 'not-found':
      enter(order, 'missing');
      return false;
    case 'settled':
      order.request = undefined;
      order.checkAtMs = Number.POSITIVE_INFINITY;
      order.checks = 0;
      return true;
    case 'left':
      enter(order, 'gone');
      order.expiresAtMs = nowMs + SETTLE_MS;
      return false;
    case 'closed':
      enter(order, 'closed');
      order.request = undefined;
      order.amend = undefined;
      order.checkAtMs = order.exposure > 0n ? nowMs + GRACE_MS : Number.POSITIVE_INFINITY;
      order.expiresAtMs = nowMs + SETTLE_MS;
      return true;
  }
}

function enter(order: Writable<Order>, phase: Phase): void {
  if (!NEXT_PHASES[order.phase].includes(phase)) {
    throw new Error(`order ${order.clientId} cannot go from ${order.phase} to ${phase}`);
  }
  order.phase = phase;
  if (!order.origin || (phase !== 'open' && phase !== 'closed')) return;
  writable(order.origin.order).next = undefined;
  order.origin = undefined;
}

/** Returns whether the price or the size is new. */
function takeTerms(order: Writable<Order>, report: OrderReport): boolean {
  const { price, size } = order;
  order.priceText = report.price;
  order.price = Number(report.price);
  order.size = parseQty(report.size);
  order.updatedAtMs = report.updatedAtMs;
  return order.price !== price || order.size !== size;
}

function writable<State>(state: State): Writable<State> {
  return state;
}
