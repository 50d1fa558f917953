import { type JsonObject, MalformedMessage, malformed, readArray, readObject } from '../transport/json.js';
import { explainCode, type VenueError } from './errors.js';
import { type Deal, type Order, readLeft, readWhole } from './messages.js';
import type { Units } from './units.js';

/** An order that a `mod` or `del` took off the book. */
export interface Removal {
  readonly venueId: string;
  readonly left: Units;
}

export type Reply =
  | { readonly kind: 'done'; readonly body: JsonObject }
  | { readonly kind: 'failed'; readonly error: VenueError }
  /** A `mod` removed the old order and could not place the new one. */
  | { readonly kind: 'half-done'; readonly error: VenueError; readonly removal: Removal };

/** An order as an `add` or `mod` left it. */
export interface Entry {
  readonly order: Order;
  readonly cancelled: boolean;
  readonly deals: readonly Deal[];
}

const MAX_NESTING = 3;

/** The error of a half-done `mod` is nested, and the socket's envelope may nest it once more. */
export function readReply(message: unknown): Reply {
  let body = readObject(message, 'a reply');
  let merged = body;
  for (let depth = 1; depth < MAX_NESTING && body.reply !== undefined && body.reply !== null; depth++) {
    body = readObject(body.reply, 'a reply');
    merged = { ...merged, ...body, error: body.error || merged.error };
  }

  const code = Number(readWhole(merged.error ?? 0n, "a reply's error"));
  if (code === 0) return { kind: 'done', body };
  const { reason, detail } = explainCode(code);
  const field = typeof merged.param === 'string' ? ` (${merged.param.slice(0, 40)})` : '';
  const error = { reason, detail: detail + field };
  if (merged.origId === undefined) return { kind: 'failed', error };
  return { kind: 'half-done', error, removal: readRemoval(merged.origId, merged.origRemainingSize) };
}

export function readRemoval(id: unknown, left: unknown): Removal {
  return {
    venueId: String(readWhole(id, "the removed order's id")),
    left: readWhole(left, "the removed order's remaining size"),
  };
}

/** `sent` is what the reply does not repeat. Deals on entry carry no time, so they are given `timeMs`. */
export function readEntry(body: JsonObject, sent: Omit<Order, 'venueId' | 'left'>, timeMs: number): Entry {
  const order: Order = {
    ...sent,
    venueId: String(readWhole(body.id, "the new order's id")),
    left: readLeft(body.remainingSize, sent.size, "the new order's remaining size"),
  };
  if (body.clientOrderId && String(body.clientOrderId) !== sent.clientId) {
    throw malformed("the new order's client id", sent.clientId, body.clientOrderId);
  }

  const deals = readArray(body.deals ?? [], 'the deals on entry').map((deal) =>
    readEntryDeal(deal, order, timeMs),
  );
  const traded = deals.reduce((sum, deal) => sum + deal.size, 0n);
  if (traded !== order.size - order.left) {
    throw new MalformedMessage(`the deals of order ${order.venueId} do not add up to what it has filled`);
  }
  return { order, deals, cancelled: readWhole(body.cancelReason ?? 0n, 'the cancel reason') !== 0n };
}

/** The venue describes these both as objects and as arrays. */
function readEntryDeal(value: unknown, order: Order, timeMs: number): Deal {
  const fields: JsonObject = Array.isArray(value)
    ? { id: value[0], price: value[1], size: value[2] }
    : readObject(value, 'a deal');
  return {
    id: readWhole(fields.id, "a deal's id"),
    order,
    price: readWhole(fields.price, "a deal's price", 1n),
    size: readWhole(fields.size, "a deal's size", 1n),
    maker: false,
    liquidation: false,
    timeMs,
  };
}
