/** An exact decimal in plain notation, such as `0.0000001` or `-12.5`. Never an exponent. */
export type DecimalText = string;

/**
 * A market's trading rules. Every size that crosses the venue boundary is in the base asset, or in
 * the quote currency on an inverse contract. Adapters convert to and from contracts.
 */
export interface Instrument {
  readonly symbol: string;
  readonly kind: 'linear' | 'inverse';
  readonly base: string;
  readonly quote: string;
  readonly tick: DecimalText;
  /** Coarser ticks above given prices, ascending. Each is a multiple of `tick`. */
  readonly tickSteps?: readonly { readonly above: DecimalText; readonly tick: DecimalText }[];
  readonly lot: DecimalText;
  readonly minSize: DecimalText;
  readonly maxSize?: DecimalText;
  /** In the quote currency. */
  readonly minNotional?: DecimalText;
  readonly maxNotional?: DecimalText;
  /** Most resting orders on this symbol, both sides together. */
  readonly maxOrders?: number;
  /** Negative for a rebate. */
  readonly makerFeeBps: number;
  readonly takerFeeBps: number;
  /** Replaces those rates on an option, whose fee for each unit of size follows the underlying. */
  readonly optionFee?: { readonly perUnit: DecimalText; readonly maxShareOfPremium: DecimalText };
  /** Unix time, on a future or an option. */
  readonly expiresAtMs?: number;
  readonly tradable: boolean;
  /** Why it is not tradable, where that is not just the venue having closed it. */
  readonly obstacle?: string;
  /** True where a hedge can trade at prices that the book does not show, so an empty book is no obstacle. */
  readonly tradesOffBook?: boolean;
}

/** The currency of a market's P&L and fees. */
export function settlementCurrency(market: Pick<Instrument, 'kind' | 'base' | 'quote'>): string {
  return market.kind === 'inverse' ? market.base : market.quote;
}
