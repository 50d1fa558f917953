import { Decimal } from 'decimal.js';
import type { Instrument } from '../../core/venue/index.js';
import type { Exchange, Market } from './library.js';
import type { Listing } from './messages.js';

/** The `precisionMode` in which a precision is a step. The few other exchanges count digits. */
const TICK_SIZE = 4;
/** Stands in for a step that the exchange does not give. No order is ever rounded to it. */
const FINE_STEP = 1e-8;
const MAX_SUGGESTED = 5;

/** An exchange's list of markets. */
export class Markets {
  constructor(
    private readonly name: string,
    readonly exchange: Exchange,
  ) {}

  /** The list can be megabytes, and prices wait while it is parsed, so it is read again only for what it lacks. */
  async load(symbols: readonly string[]): Promise<void> {
    const isOpen = (symbol: string): boolean => (this.find(symbol) ?? { active: false }).active !== false;
    if (this.all.length > 0 && symbols.every(isOpen)) return;
    await this.exchange.loadMarkets(true);
    // Otherwise an exchange in maintenance would make every symbol look misspelt, which stops the bot.
    if (this.all.length === 0) throw new Error(`${this.name} lists no markets`);
  }

  find(symbol: string): Market | undefined {
    const { markets = {} } = this.exchange;
    return Object.hasOwn(markets, symbol) ? markets[symbol] : undefined;
  }

  listing(symbol: string): Listing {
    const market = this.find(symbol);
    return market ? this.rulesOf(market) : { unlisted: this.complaint(symbol) };
  }

  private get all(): Market[] {
    return Object.values(this.exchange.markets ?? {});
  }

  private rulesOf(market: Market): Instrument {
    const { price, amount } = this.exchange.precisionMode === TICK_SIZE ? market.precision : {};
    const lot = stepText(amount && amount * (market.contractSize ?? 1));
    return {
      symbol: market.symbol,
      kind: market.inverse ? 'inverse' : 'linear',
      base: market.base,
      quote: market.quote,
      tick: stepText(price),
      lot,
      minSize: lot,
      makerFeeBps: toBps(market.maker),
      takerFeeBps: toBps(market.taker),
      tradable: market.active !== false,
    };
  }

  private complaint(symbol: string): string {
    const wanted = lettersOf(symbol);
    const alike = this.all
      .filter(({ id, base, quote }) => wanted === lettersOf(id) || wanted.startsWith(lettersOf(base + quote)))
      .map((market) => market.symbol)
      .sort((one, other) => one.length - other.length);
    const remedy =
      alike.length > 0
        ? `did you mean ${alike.slice(0, MAX_SUGGESTED).join(' or ')}?`
        : 'write it as ccxt does: BTC/USDT for spot, BTC/USDT:USDT for a perpetual';
    return `${this.name} does not list ${symbol}; ${remedy}`;
  }
}

function stepText(step: number | undefined): string {
  const rounded = new Decimal(step ?? 0).toDecimalPlaces(12);
  return (rounded.gt(0) ? rounded : new Decimal(FINE_STEP)).toFixed();
}

function toBps(rate: number | undefined): number {
  return new Decimal(rate ?? 0).times(10_000).toNumber();
}

function lettersOf(text: string): string {
  return text.toUpperCase().replace(/[^A-Z0-9]/g, '');
}
