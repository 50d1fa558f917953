import type { Refusal as ExchangeRefusal } from '../exchange/types.js';

export interface Refusal {
  readonly kind: 'refused';
  readonly text: string;
  readonly socketCode: number;
  readonly httpStatus: number;
  /** Only the engine's refusals have these. They appear on REST alone. */
  readonly business?: { readonly code: number; readonly olderCode: number; readonly errorId: string };
}

export function invalid(text: string, socketCode = 400): Refusal {
  return { kind: 'refused', text, socketCode, httpStatus: 400 };
}

function engine(text: string, errorId: string, code: number, olderCode = code): Refusal {
  return { kind: 'refused', text, socketCode: 420, httpStatus: 422, business: { code, olderCode, errorId } };
}

export const REFUSALS = {
  rateLimit: { kind: 'refused', text: 'Rate limit exceeded', socketCode: 429, httpStatus: 429 },
  serverError: { kind: 'refused', text: 'Internal server error', socketCode: 500, httpStatus: 500 },
  tooLarge: invalid('Request too large'),
  badSignature: invalid('Verification failed: signature does not match signer and canonical payload.', 401),
  editNotFound: { kind: 'refused', text: 'Order not found', socketCode: 420, httpStatus: 400 },
  cancelNotFound: engine('Failed to cancel order', 'order_not_found', 6, 5),
  unknownAccount: engine('Account not found', 'account_not_found', 1),
  unknownSymbol: engine('Book not found', 'book_not_found', 3, 2),
  offTick: invalid('Price is not a multiple of tick size'),
  offLot: invalid('Amount is not a multiple of lot size'),
  tooSmall: engine('Order amount too low', 'invalid_amount', 7),
  tooBig: engine('Order amount too high', 'invalid_amount', 8),
  noFunds: engine(
    'Insufficient balance for this account: the order needs more than is free',
    'insufficient_balance',
    5,
    4,
  ),
  tooManyOrders: engine('Open order limit reached', 'open_order_limit_reached', 10),
  reduceOnlySide: engine('Invalid reduce-only order side', 'invalid_reduce_only_order_side', 21),
  reduceOnlyAmount: engine('Invalid reduce-only order amount', 'invalid_reduce_only_order_amount', 22),
  noPosition: engine('No position for reduce-only order', 'no_position_for_reduce_only_order', 23),
  outsideBand: engine('Price too far from mark', 'price_too_far_from_mark', 30),
  duplicateClientId: engine('Duplicate client order id', 'duplicate_client_order_id', 36),
  halted: engine('Trading disabled', 'trading_disabled', 38),
  caught: engine('Order cancelled before it was placed', 'order_cancelled', 0),
  noPrice: engine('No reasonable price', 'no_reasonable_price', 0),
  wouldCross: engine('Post only order would cross the book', 'post_only_rejected', 0),
} as const satisfies Record<string, Refusal>;

export const FROM_EXCHANGE: Readonly<Record<ExchangeRefusal, Refusal>> = {
  'unknown-symbol': REFUSALS.unknownSymbol,
  'bad-price': REFUSALS.offTick,
  'bad-size': REFUSALS.offLot,
  'below-min-size': REFUSALS.tooSmall,
  'below-min-notional': REFUSALS.tooSmall,
  'size-not-above-filled': REFUSALS.tooSmall,
  'above-max-size': REFUSALS.tooBig,
  'above-max-notional': REFUSALS.tooBig,
  'above-band': REFUSALS.outsideBand,
  'below-band': REFUSALS.outsideBand,
  'no-margin': REFUSALS.noFunds,
  'not-tradable': REFUSALS.halted,
  'would-cross': REFUSALS.wouldCross,
  'self-trade': REFUSALS.wouldCross,
  'not-open': REFUSALS.editNotFound,
};
