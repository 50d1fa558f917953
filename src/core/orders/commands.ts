import { formatQty, maxQty, type Qty } from '../units/qty.js';
import type { AmendCommand, CancelCommand, Command, PlaceCommand, Side } from '../venue/commands.js';
import type { AmendRules } from '../venue/dialect.js';
import type { DecimalText } from '../venue/instrument.js';
import { Order, type Quote, type Reason } from './order.js';
import type { OrderStore } from './store.js';

/** An add that gets no answer keeps its level for this many timeouts. */
const TIMEOUTS_BEFORE_REPLACING = 4;

/** A command, with the orders whose state it has put in the air. */
export interface Issued {
  readonly command: Command;
  readonly order: Order;
  /** The order that it makes, if any. */
  readonly created: Order | undefined;
}

/** What is the same for any command sent now. */
export interface Dispatch {
  readonly id: number;
  readonly symbol: string;
  readonly nowMs: number;
  readonly deadlineMs: number;
  readonly expiresAtMs: number;
  readonly store: OrderStore;
  newClientId(): string;
}

export interface Placement {
  readonly side: Side;
  readonly intent: 'quote' | 'take';
  readonly price: DecimalText;
  readonly size: Qty;
  readonly level: number;
  /** The quote that this order carries on, after a cancel that stood in for an amend. */
  readonly quote: Quote | undefined;
}

export function place(dispatch: Dispatch, placement: Placement): Issued {
  const { side, intent, price, size } = placement;
  const clientId = dispatch.newClientId();
  const quote = placement.quote ?? { id: clientId, filled: 0n };
  const order = new Order(clientId, side, intent, quote, placement, dispatch.nowMs);
  const { id, symbol } = dispatch;
  const command: PlaceCommand = {
    action: 'place',
    id,
    symbol,
    side,
    clientId,
    intent,
    price,
    size: formatQty(size),
  };
  order.placingLevel = placement.level;
  order.replaceableAtMs = dispatch.nowMs + TIMEOUTS_BEFORE_REPLACING * (dispatch.deadlineMs - dispatch.nowMs);
  expect(dispatch, order, command);
  dispatch.store.add(order);
  return { command, order, created: order };
}

/** The size to send so that `wanted` rests. Only this venue order's fills count, never the whole chain's. */
function amendSize(rules: AmendRules, order: Order, wanted: Qty): Qty {
  return rules.size === 'open-plus-filled' ? wanted + order.filled : wanted;
}

/** The most that an order and its amended self can fill between them, if fills race the amend. */
export function amendCeiling(rules: AmendRules, order: Order, wanted: Qty): Qty {
  if (rules.racingFill === 'deducted') return maxQty(order.size, wanted + order.filled);
  return order.size + amendSize(rules, order, wanted);
}

export function amend(
  dispatch: Dispatch,
  rules: AmendRules,
  order: Order,
  price: DecimalText,
  wanted: Qty,
): Issued {
  if (order.venueId === undefined) throw new Error(`order ${order.clientId} is not open`);
  const command: AmendCommand = {
    action: 'amend',
    id: dispatch.id,
    symbol: dispatch.symbol,
    side: order.side,
    clientId: order.clientId,
    venueId: order.venueId,
    newClientId: rules.identity === 'new-ids' ? dispatch.newClientId() : order.clientId,
    price,
    size: formatQty(amendSize(rules, order, wanted)),
  };
  const ceiling = amendCeiling(rules, order, wanted);
  expect(dispatch, order, command);
  if (rules.identity === 'same-ids') {
    order.amend = { price, size: wanted + order.filled, ceiling, mayReissue: rules.mayReissue === true };
    dispatch.store.changed(order);
    return { command, order, created: undefined };
  }
  const terms = { price, size: wanted };
  const next = new Order(command.newClientId, order.side, 'quote', order.quote, terms, dispatch.nowMs);
  next.origin = { order, ceiling };
  order.next = next;
  expect(dispatch, next, command);
  dispatch.store.changed(order);
  dispatch.store.add(next);
  return { command, order, created: next };
}

export function cancel(dispatch: Dispatch, order: Order, reason: Reason): Issued {
  const { side, clientId, venueId } = order;
  const { id, symbol } = dispatch;
  const command: CancelCommand = { action: 'cancel', id, symbol, side, clientId, venueId };
  // A cancel without an answer may land at any time, so the order is never counted on again.
  order.retired ??= reason;
  order.cancelsSent++;
  expect(dispatch, order, command);
  dispatch.store.changed(order);
  return { command, order, created: undefined };
}

function expect(dispatch: Dispatch, order: Order, command: Command): void {
  order.request = command;
  order.checkAtMs = dispatch.deadlineMs;
  if (command.action !== 'cancel') order.expiresAtMs = dispatch.expiresAtMs;
}
