import type { Market } from '../exchange/market.js';
import type { Fill, Lots, Side, Ticks } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import type { SimBase } from '../venue.js';
import { sizeInCoin } from './notation.js';
import type { MmpLimits } from './switches.js';

/** Sums of floats may fall just short of a limit that was reached exactly. */
const DUST = 1e-9;

export interface Quote {
  readonly id: number | undefined;
  readonly side: Side;
  readonly price: Ticks;
  readonly left: Lots;
}

/** Market maker protection over one group of markets: its limits, the trip and the freeze. */
export class Protection {
  /** Each trip, with the time at which its freeze ends. */
  readonly trips = new Listeners<number>();
  private window: { readonly endsAtMs: number; quantity: number; delta: number } | undefined;
  private frozenUntilMs = 0;

  constructor(
    private readonly base: SimBase,
    private readonly covers: (market: Market) => boolean,
    public limits: MmpLimits | undefined,
    /** What a fill adds towards the quantity limit. */
    private readonly quantityOf = (market: Market, { price, size }: Fill): string =>
      sizeInCoin(market, price, size),
  ) {
    base.exchange.onFill((fill) => {
      const market = base.exchange.market(fill.order.symbol);
      if (fill.order.tags.mmp && covers(market)) this.count(market, fill);
    });
  }

  refusal(market: Market, quote: Quote): 'frozen' | 'too-large' | undefined {
    if (this.base.now() < this.frozenUntilMs) return 'frozen';
    const most = this.limits?.maxQuoteQuantity;
    if (most === undefined) return undefined;
    let quoted = Number(sizeInCoin(market, quote.price, quote.left));
    for (const { id, side, price, size, filled, tags } of this.base.exchange.openOrders(market.symbol)) {
      if (tags.mmp && side === quote.side && id !== quote.id)
        quoted += Number(sizeInCoin(market, price, size - filled));
    }
    return quoted > most + DUST ? 'too-large' : undefined;
  }

  reset(): void {
    this.frozenUntilMs = 0;
    this.window = undefined;
  }

  private count(market: Market, fill: Fill): void {
    const { limits } = this;
    const { order, price, size, atMs } = fill;
    if (!limits) return;
    if (!this.window || atMs >= this.window.endsAtMs) {
      this.window = { endsAtMs: atMs + limits.windowS * 1000, quantity: 0, delta: 0 };
    }
    const coin = Number(sizeInCoin(market, price, size));
    this.window.quantity += Number(this.quantityOf(market, fill));
    this.window.delta += order.side === 'buy' ? coin : -coin;
    if (!reached(this.window.quantity, limits.quantity) && !reached(this.window.delta, limits.delta)) return;

    this.window = undefined;
    this.frozenUntilMs = limits.freezeS === 0 ? Number.POSITIVE_INFINITY : atMs + limits.freezeS * 1000;
    const { exchange } = this.base;
    for (const { id, symbol, tags } of exchange.openOrders()) {
      if (tags.mmp && this.covers(exchange.market(symbol))) exchange.cancel(id, 'mmp');
    }
    this.trips.emit(this.frozenUntilMs);
  }
}

function reached(value: number, limit: number | undefined): boolean {
  return limit !== undefined && Math.abs(value) >= limit - DUST;
}
