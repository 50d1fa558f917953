import type { Refusal as ExchangeRefusal } from '../exchange/types.js';

export interface Refusal {
  readonly kind: 'refused';
  readonly text: string;
  /** OrdRejReason (103). */
  readonly code: number;
}

function refusal(text: string, code = 99): Refusal {
  return { kind: 'refused', text, code };
}

export const REFUSALS = {
  unknownSymbol: refusal('unknown_symbol', 1),
  halted: refusal('book_closed', 2),
  tooManyOrders: refusal('pme_max_future_open_orders', 3),
  noFunds: refusal('not_enough_funds'),
  tooLate: refusal('timed_out', 4),
  notFound: refusal('not_found', 5),
  duplicate: refusal('duplicate_order_id', 6),
  unsupported: refusal('not_implemented', 11),
  badAmount: refusal('invalid_amount', 13),
  tooSmall: refusal('qty_too_low', 13),
  partOfContract: refusal('non_integer_contract_amount', 13),
  priceTooLow: refusal('price_too_low', 16),
  priceTooHigh: refusal('price_too_high', 16),
  offTick: refusal('price_wrong_tick', 18),
  wouldCross: refusal('post_only_reject'),
  cannotReprice: refusal('post_only_price_modification_not_possible'),
  selfTrade: refusal('order_overlap'),
  cancelled: refusal('already_cancelled'),
  filled: refusal('rejected: order is closed'),
  ambiguous: refusal('non_unique_order_label'),
  badArguments: refusal('invalid_arguments'),
  notReducing: refusal('invalid_reduce_only_order'),
  mmpDisabled: refusal('mmp_disabled'),
  mmpFrozen: refusal('mmp_trigger'),
  mmpTooLarge: refusal('max_quote_quantity_exceeded', 3),
} as const;

export const FROM_EXCHANGE: Readonly<Record<ExchangeRefusal, Refusal>> = {
  'not-open': REFUSALS.filled,
  'self-trade': REFUSALS.selfTrade,
  'would-cross': REFUSALS.wouldCross,
  'above-band': REFUSALS.priceTooHigh,
  'below-band': REFUSALS.priceTooLow,
  'no-margin': REFUSALS.noFunds,
  'not-tradable': REFUSALS.halted,
  'unknown-symbol': REFUSALS.unknownSymbol,
  'bad-price': REFUSALS.offTick,
  'below-min-size': REFUSALS.tooSmall,
  'below-min-notional': REFUSALS.tooSmall,
  'bad-size': REFUSALS.badAmount,
  'above-max-size': REFUSALS.badAmount,
  'above-max-notional': REFUSALS.badAmount,
  'size-not-above-filled': REFUSALS.badAmount,
};
