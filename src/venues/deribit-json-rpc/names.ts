import type { Instrument } from '../../core/venue/instrument.js';

const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const EXPIRY_HOUR = 8;
/** `BTC-25DEC26`, `ETH_USDC-5MAR27` or `BTC-25DEC26-90000-C`. */
const DATED = /^([A-Z0-9]+)(?:_([A-Z]+))?-(\d{1,2})([A-Z]{3})(\d\d)(-[\dd.]+-[CP])?$/;
/** Fine enough for any size or price that a config may hold. Nothing is traded on it. */
const ANY_STEP = '0.000001';

/** The currency that an instrument settles in, which its name tells before its rules are read. */
export function currencyOf(symbol: string): string {
  return symbol.split('-')[0]?.split('_').at(-1) ?? symbol;
}

/** Undefined unless the name is a future's or an option's. */
export function expiryOf(symbol: string): number | undefined {
  const [, , , day, month = '', year] = DATED.exec(symbol) ?? [];
  if (!MONTHS.includes(month)) return undefined;
  return Date.UTC(2000 + Number(year), MONTHS.indexOf(month), Number(day), EXPIRY_HOUR);
}

/** The venue forgets an expired instrument, but its name tells enough to book its delivery. */
export function expiredRules(symbol: string, nowMs: number): Instrument | undefined {
  const [, base, quote, , , , option] = DATED.exec(symbol) ?? [];
  const expiresAtMs = expiryOf(symbol);
  if (base === undefined || expiresAtMs === undefined || expiresAtMs > nowMs) return undefined;
  const inverse = quote === undefined && option === undefined;
  return {
    symbol,
    kind: inverse ? 'inverse' : 'linear',
    base,
    quote: inverse ? 'USD' : (quote ?? base),
    tick: ANY_STEP,
    lot: ANY_STEP,
    minSize: ANY_STEP,
    makerFeeBps: 0,
    takerFeeBps: 0,
    expiresAtMs,
    tradable: false,
  };
}
