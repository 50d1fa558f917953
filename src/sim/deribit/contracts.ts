import { Decimal } from 'decimal.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const DATED = /-(\d{1,2})([A-Z]{3})(\d{2})(?:-(\d+)-([CP]))?$/;
const OPTION_FEE_CAP = '0.125';

/** What a name such as `BTC-26DEC31-100000-C` says of its contract. */
export interface Contract {
  readonly kind: 'future' | 'option';
  /** Undefined for a perpetual. */
  readonly expiresAtMs: number | undefined;
  readonly option: { readonly strike: string; readonly type: 'call' | 'put' } | undefined;
}

export function contractOf({ symbol, expiresAtMs }: Market): Contract {
  const [, day, month, year, strike, type] = DATED.exec(symbol) ?? [];
  const named = month ? Date.UTC(2000 + Number(year), MONTHS.indexOf(month), Number(day), 8) : undefined;
  return {
    kind: strike === undefined ? 'future' : 'option',
    expiresAtMs: expiresAtMs ?? named,
    option: strike === undefined ? undefined : { strike, type: type === 'C' ? 'call' : 'put' },
  };
}

/** An inverse option is priced in its own coin, so the exchange books it as a linear market. */
export function isInverse({ instrument }: Market): boolean {
  return instrument.kind === 'inverse' || instrument.base === instrument.quote;
}

/** Such as `btc_usd`. */
export function indexOf(market: Market): string {
  const { base, quote } = market.instrument;
  return `${base}_${isInverse(market) ? 'USD' : quote}`.toLowerCase();
}

/** The mark of a future on the same coin. An option with no such future takes its strike. */
export function indexPrice(exchange: Exchange, market: Market): string | undefined {
  for (const other of [market, ...exchange.markets.values()]) {
    const mark = other.mark();
    if (mark === undefined || other.instrument.base !== market.instrument.base) continue;
    if (!contractOf(other).option) return other.prices.text(mark);
  }
  return contractOf(market).option?.strike;
}

/** The index at which a contract is delivered at this price. */
export function deliveryIndex(market: Market, price: string): string {
  const { option } = contractOf(market);
  if (!option) return price;
  const payoff = new Decimal(price).times(option.type === 'call' ? 1 : -1);
  const strike = new Decimal(option.strike);
  const index = isInverse(market) ? strike.div(payoff.neg().plus(1)) : strike.plus(payoff);
  return index.toDecimalPlaces(8).toFixed();
}

/**
 * Tells the exchange what each name implies. A dated contract pays no funding. An option's fee rate
 * applies to its underlying, and the fee is at most an eighth of the premium.
 */
export function applyContractTerms(exchange: Exchange, capped = true): void {
  for (const market of exchange.markets.values()) {
    market.expiresAtMs = contractOf(market).expiresAtMs;
    if (!contractOf(market).option) continue;
    market.feeRule = (premium, size, bps) => {
      const coinPrice = isInverse(market) ? 1 : (indexPrice(exchange, market) ?? 0);
      const fee = new Decimal(market.sizes.text(size)).times(coinPrice).times(bps).div(10_000);
      return (capped ? Decimal.min(fee, new Decimal(premium).times(OPTION_FEE_CAP)) : fee).toFixed();
    };
  }
}
