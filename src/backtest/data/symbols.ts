/** Which of the data's symbols belong to which market. */
import type { Naming } from '../../recordings/records.js';

interface Traded {
  readonly venue: string;
  readonly symbol: string;
}

/** Where venues share a symbol, a row whose exchange is the name of one of them becomes `SYMBOL@venue`. */
export function namingFor(markets: readonly Traded[]): Naming | undefined {
  const shared = markets.filter((market) =>
    markets.some(({ venue, symbol }) => venue !== market.venue && plain(symbol) === plain(market.symbol)),
  );
  if (shared.length === 0) return undefined;
  const keys = new Set(shared.map(({ venue, symbol }) => `${plain(symbol)}@${venue}`));
  const nameOf: Naming = (exchange, symbol) => {
    // Tardis's `binance-futures` also answers to `binance`.
    const venue = [exchange, exchange.split('-')[0]].find((name) => keys.has(`${plain(symbol)}@${name}`));
    return venue === undefined ? symbol : `${symbol}@${venue}`;
  };
  let last = { exchange: '', symbol: '', name: '' };
  return (exchange, symbol) => {
    if (exchange !== last.exchange || symbol !== last.symbol)
      last = { exchange, symbol, name: nameOf(exchange, symbol) };
    return last.name;
  };
}

/** The market's own venue comes first. Failing that, one recording serves every market of its symbol. */
export function symbolsFor(market: Traded, marketCount: number, symbols: readonly string[]): string[] {
  const matching = symbols.filter((symbol) => plain(withoutVenue(symbol)) === plain(market.symbol));
  if (marketCount === 1) {
    const named = new Set(symbols.map(plain).filter((symbol) => symbol !== ''));
    if (named.size <= 1) return [...symbols];
    return matching.length > 0 ? [...matching, ''] : [];
  }
  const own = matching.filter((symbol) => symbol.endsWith(`@${market.venue}`));
  if (own.length > 0) return own;
  return matching.length === 1 ? matching : matching.filter((symbol) => symbol === withoutVenue(symbol));
}

export function withoutVenue(symbol: string): string {
  return symbol.replace(/(?<=.)@[^@]+$/, '');
}

/** ccxt writes a perpetual with its settlement currency, as in `BTC/USDT:USDT`, and files do not. */
function plain(symbol: string): string {
  return symbol
    .toUpperCase()
    .replace(/(?<=\/\w+):[A-Z]+$/, '')
    .replace(/[^A-Z0-9]/g, '');
}
