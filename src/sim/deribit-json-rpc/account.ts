import { Decimal } from 'decimal.js';
import { contractOf } from '../deribit/contracts.js';
import type { Market } from '../exchange/market.js';
import type { Position } from '../exchange/types.js';
import type { Methods } from './call.js';
import { float } from './json.js';
import type { Limits } from './limits.js';
import type { Parts } from './parts.js';

/** Positions and the account's summary. */
export class Account {
  readonly methods: Methods = {
    'private/get_position': (call) => this.position(this.parts.listing.named(call)),
    'private/get_positions': (call) =>
      this.parts.listing
        .filtered(call)
        .filter(({ position }) => position.size !== 0 || this.parts.switches.listsFlatPositions)
        .map((market) => this.position(market)),
    'private/get_account_summary': (call) => this.summary(this.parts.listing.currency(call)),
  };

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'listing' | 'marketRows'>,
    private readonly limits: Limits,
  ) {}

  /** A future's `size` is in dollars even where its orders are in the coin. */
  position(market: Market, { size, entryPrice }: Position = market.position): object {
    const { kind } = contractOf(market);
    const mark = market.mark() ?? market.prices.snap(Number(entryPrice));
    const amount = market.sizes.text(size);
    const worth = size === 0 ? '0' : new Decimal(market.value(mark, size)).toDecimalPlaces(9).toFixed();
    const [dollars, coins] = market.instrument.kind === 'inverse' ? [amount, worth] : [worth, amount];
    return {
      instrument_name: market.symbol,
      kind,
      direction: size === 0 ? 'zero' : size > 0 ? 'buy' : 'sell',
      size: float(kind === 'option' ? amount : dollars),
      size_currency: kind === 'option' ? undefined : float(coins),
      average_price: float(entryPrice),
      ...this.parts.marketRows.marks(market),
    };
  }

  private summary(currency: string): object {
    return { currency, limits: this.limits.report(this.parts.listing.currencies) };
  }
}
