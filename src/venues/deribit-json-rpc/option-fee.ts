import { Decimal } from 'decimal.js';
import type { Instrument } from '../../core/venue/instrument.js';

const SHARE_OF_UNDERLYING = '0.0003';
const MAX_SHARE_OF_PREMIUM = '0.125';
/** `BTC-25DEC26-90000-C`, or `XRP_USDC-25DEC26-2d5-P` for a strike of 2.5. */
const OPTION = /^[A-Z0-9]+(_[A-Z]+)?-\d{1,2}[A-Z]{3}\d\d-(\d+(?:[d.]\d+)?)-[CP]$/i;

/**
 * The fee rule of an option, for makers and takers alike, and nothing for any other instrument. A premium
 * in USDC makes the fee depend on the underlying's price, for which the strike stands in until it is known.
 */
export function optionFeeOf(symbol: string, underlyingPrice?: number): Pick<Instrument, 'optionFee'> {
  const [, quote, strike] = OPTION.exec(symbol) ?? [];
  if (strike === undefined) return {};
  const underlying = quote === undefined ? 1 : (underlyingPrice ?? strike.replace(/d/i, '.'));
  const perUnit = Decimal.mul(SHARE_OF_UNDERLYING, underlying).toFixed();
  return { optionFee: { perUnit, maxShareOfPremium: MAX_SHARE_OF_PREMIUM } };
}
