import type { Refusal } from '../exchange/types.js';

const CODES = {
  'Parse error': -32_700,
  'Invalid Request': -32_600,
  'Method not found': -32_601,
  'Invalid params': -32_602,
  authorization_required: 10_000,
  qty_too_low: 10_002,
  order_overlap: 10_003,
  order_not_found: 10_004,
  price_too_low: 10_005,
  price_too_high: 10_007,
  not_enough_funds: 10_009,
  already_closed: 10_010,
  book_closed: 10_012,
  pme_max_future_open_orders: 10_014,
  pme_max_option_open_orders: 10_015,
  locked_by_admin: 10_019,
  invalid_amount: 10_021,
  too_many_requests: 10_028,
  must_be_websocket_request: 10_030,
  settlement_in_progress: 10_041,
  price_wrong_tick: 10_043,
  matching_engine_queue_full: 10_047,
  cancel_on_disconnect_failed: 10_049,
  too_many_concurrent_requests: 10_050,
  already_filled: 11_008,
  post_only_price_modification_not_possible: 11_021,
  invalid_arguments: 11_029,
  other_reject: 11_030,
  not_open_order: 11_044,
  system_maintenance: 11_051,
  post_only_reject: 11_054,
  invalid_credentials: 13_004,
  unauthorized: 13_009,
  orderbook_closed: 13_019,
  forbidden: 13_021,
  temporarily_unavailable: 13_028,
  mmp_trigger: 13_030,
  non_unique_order_label: 13_032,
  mmp_disabled: 13_040,
  request_cancelled_by_user: 13_666,
  replaced: 13_777,
  raw_subscriptions_not_available_for_unauthorized: 13_778,
  timed_out: 13_888,
} as const;

export type ErrorName = keyof typeof CODES;

interface Details {
  /** Follows the name in `message`, which is why a client must match on the code. */
  readonly suffix?: string;
  readonly data?: Readonly<Record<string, string>>;
}

/** A method throws this to answer with an error. */
export class RpcError extends Error {
  readonly code: number;
  readonly data: Details['data'];

  constructor(name: ErrorName, { suffix, data }: Details = {}) {
    super(suffix === undefined ? name : `${name} ${suffix}`);
    this.code = CODES[name];
    this.data = data;
  }
}

export function badParam(param: string, reason: string): RpcError {
  return new RpcError('Invalid params', { data: { reason, param } });
}

export const FROM_EXCHANGE: Readonly<Record<Refusal, ErrorName>> = {
  'not-open': 'not_open_order',
  'self-trade': 'order_overlap',
  'would-cross': 'post_only_reject',
  'above-band': 'price_too_high',
  'below-band': 'price_too_low',
  'no-margin': 'not_enough_funds',
  'not-tradable': 'book_closed',
  'unknown-symbol': 'invalid_arguments',
  'bad-price': 'price_wrong_tick',
  'below-min-size': 'qty_too_low',
  'below-min-notional': 'qty_too_low',
  'bad-size': 'invalid_amount',
  'above-max-size': 'invalid_amount',
  'above-max-notional': 'invalid_amount',
  'size-not-above-filled': 'invalid_amount',
};
