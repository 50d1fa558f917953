import type { Decimal } from 'decimal.js';
import { formatQty, type Qty } from '../units/index.js';
import type { DecimalText, Instrument } from '../venue/index.js';
import { Money, worth } from './ledger.js';

const FEE_PLACES = 12;

/** What a trade should cost by the market's published rates, for when the venue has not said. */
export function estimateFee(rules: Instrument, size: Qty, price: Decimal.Value, maker: boolean): DecimalText {
  const { kind, optionFee, makerFeeBps, takerFeeBps } = rules;
  const value = worth(kind, size, price);
  const fee = optionFee
    ? Money.min(Money.mul(formatQty(size), optionFee.perUnit), value.times(optionFee.maxShareOfPremium))
    : value.times(maker ? makerFeeBps : takerFeeBps).div(10_000);
  return fee.toDecimalPlaces(FEE_PLACES).toFixed();
}
