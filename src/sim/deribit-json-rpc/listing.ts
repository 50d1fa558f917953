import { contractOf } from '../deribit/contracts.js';
import { settlementCurrency } from '../deribit/notation.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import type { Call } from './call.js';
import { badParam } from './errors.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const ALWAYS_LISTED = ['BTC', 'ETH', 'USDC', 'USDT'];
const KINDS = ['future', 'option', 'spot', 'future_combo', 'option_combo', 'combo', 'any'];

/** Finds the markets that a call or a channel names. */
export class Listing {
  readonly currencies: readonly string[];
  /** With those that have been delisted, whose history stays. */
  private readonly all: readonly Market[];

  constructor(
    private readonly exchange: Exchange,
    private readonly switches: DeribitJsonRpcSwitches,
  ) {
    this.all = exchange.ledger.currencies.flatMap((currency) => exchange.ledger.marketsIn(currency));
    this.currencies = [...new Set([...ALWAYS_LISTED, ...this.select().map(settlementCurrency)])];
  }

  named(call: Call): Market {
    const name = call.required('instrument_name');
    const market = this.all.find(({ symbol }) => symbol === name);
    if (!market || !this.isKnown(market)) throw badParam('instrument_name', 'instrument not found');
    return market;
  }

  isKnown(market: Market): boolean {
    return market.listed || (market.expiresAtMs !== undefined && this.switches.knowsExpired);
  }

  currency(call: Call): string {
    return call.choice('currency', this.currencies) ?? call.missing('currency');
  }

  /** By the call's `kind` and `currency`, where it has them. */
  filtered(call: Call): Market[] {
    return this.select(call.choice('kind', KINDS), call.choice('currency', [...this.currencies, 'any']));
  }

  /** Where a call by label looks. The wrong currency is no error: it just finds nothing. */
  forLabel(call: Call): Market[] {
    const currency = call.choice('currency', this.currencies);
    const { labelCurrency } = this.switches;
    return this.select().filter(
      (market) =>
        currency === undefined ||
        (labelCurrency !== 'base' && currency === settlementCurrency(market)) ||
        (labelCurrency !== 'settlement' && currency === market.instrument.base),
    );
  }

  /** The middle of a channel's name is an instrument, or a kind and a currency. Undefined if neither. */
  inChannel(middle: string): Market[] | undefined {
    const market = this.exchange.markets.get(middle);
    if (market) return [market];
    const [kind = '', currency = '', extra] = middle.split('.');
    const isListed = currency === 'any' || this.currencies.includes(currency.toUpperCase());
    return KINDS.includes(kind) && isListed && extra === undefined ? this.select(kind, currency) : undefined;
  }

  select(kind = 'any', currency = 'any'): Market[] {
    return this.all.filter(
      (market) =>
        (kind === 'any' || kind === contractOf(market).kind) &&
        (currency === 'any' || currency.toUpperCase() === settlementCurrency(market)),
    );
  }
}
