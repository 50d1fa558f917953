import { Decimal } from 'decimal.js';
import { contractOf, indexOf, indexPrice, isInverse } from '../deribit/contracts.js';
import { minimumLots, settlementCurrency } from '../deribit/notation.js';
import type { Market } from '../exchange/market.js';
import type { Level, Trade } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import type { Methods } from './call.js';
import type { Ids } from './ids.js';
import { type Float, float } from './json.js';
import type { Listing } from './listing.js';
import type { Platform } from './platform.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const LISTED_AT_MS = Date.UTC(2022, 2, 15, 8);
const NEVER_MS = Date.UTC(3000, 0, 1, 8);

export function feeRate(bps: number): Float {
  return float(new Decimal(bps).div(10_000));
}

export function contractSize(market: Market): string {
  return contractOf(market).option ? '1' : market.sizes.step;
}

export function levelRow({ prices, sizes }: Market, { price, size }: Level): [Float, Float] {
  return [float(prices.text(price)), float(sizes.text(size))];
}

/** What anyone may read of the markets. */
export class MarketRows {
  readonly methods: Methods = {
    'public/get_instrument': (call) => this.instrument(this.listing.named(call)),
    'public/get_instruments': (call) =>
      this.listing
        .filtered(call)
        .filter((market) => this.listing.isKnown(market))
        .filter((market) => this.hasExpired(market) === (call.flag('expired') ?? false))
        .map((market) => this.instrument(market)),
    'public/get_currencies': () =>
      this.listing.currencies.map((currency) => ({ currency, currency_long: currency, fee_precision: 4 })),
    'public/ticker': (call) => this.ticker(this.listing.named(call)),
    'public/get_order_book': (call) => {
      const market = this.listing.named(call);
      return { ...this.ticker(market), ...this.top(market, call.integer('depth', 1, 10_000) ?? 20) };
    },
    'public/status': () => {
      const indices = [...this.platform.lockedIndices];
      if (indices.length === 0) return { locked: 'false' };
      const all = this.listing.select().every((market) => indices.includes(indexOf(market)));
      return { locked: all ? 'true' : 'partial', locked_indices: indices };
    },
  };

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
    private readonly listing: Listing,
    private readonly platform: Platform,
    private readonly ids: Ids,
  ) {}

  top(market: Market, levels: number): object {
    const { bids, asks } = market.depth(levels);
    return {
      bids: bids.map((level) => levelRow(market, level)),
      asks: asks.map((level) => levelRow(market, level)),
    };
  }

  /** The best bid and ask. */
  touch(market: Market): object {
    const { bids, asks } = market.depth(1);
    const empty = [this.switches.emptySide === 'null' ? null : float('0'), float('0')];
    const [bid, ask] = [bids[0], asks[0]].map((level) => (level ? levelRow(market, level) : empty));
    return {
      instrument_name: market.symbol,
      best_bid_price: bid?.[0],
      best_bid_amount: bid?.[1],
      best_ask_price: ask?.[0],
      best_ask_amount: ask?.[1],
    };
  }

  ticker(market: Market): object {
    const { option, expiresAtMs } = contractOf(market);
    const { min, max } = this.platform.band(market);
    const marks = this.marks(market);
    const funding = float(market.fundingRate);
    return {
      timestamp: this.base.now(),
      state: this.platform.state(market),
      ...this.touch(market),
      ...marks,
      min_price: float(market.prices.text(min)),
      max_price: float(market.prices.text(max)),
      last_price: null,
      stats: { high: null, low: null, price_change: null, volume: float('0') },
      ...(expiresAtMs === undefined && { current_funding: funding, funding_8h: funding }),
      ...(option && { underlying_price: marks.index_price, underlying_index: 'index_price' }),
    };
  }

  marks(market: Market): { readonly mark_price: Float; readonly index_price: Float } {
    return {
      mark_price: float(market.markPrice()),
      index_price: float(indexPrice(this.base.exchange, market) ?? '0'),
    };
  }

  trade({ id, symbol, takerSide, price, size, atMs }: Trade): object {
    const market = this.base.exchange.market(symbol);
    return {
      trade_seq: id,
      trade_id: this.ids.trade(market, id),
      timestamp: atMs,
      instrument_name: symbol,
      direction: takerSide,
      price: float(market.prices.text(price)),
      amount: float(market.sizes.text(size)),
      ...this.marks(market),
    };
  }

  private hasExpired(market: Market): boolean {
    return ['delivered', 'archivized'].includes(this.platform.state(market));
  }

  private instrument(market: Market): object {
    const { symbol, base, quote, tick, tickSteps = [], makerFeeBps, takerFeeBps } = market.instrument;
    const { kind, option, expiresAtMs } = contractOf(market);
    const state = this.platform.state(market);
    return {
      instrument_name: symbol,
      kind,
      instrument_type: isInverse(market) ? 'reversed' : 'linear',
      state,
      is_active: market.tradable && state !== 'inactive' && !this.hasExpired(market),
      base_currency: base,
      quote_currency: quote,
      counter_currency: isInverse(market) ? 'USD' : quote,
      settlement_currency: settlementCurrency(market),
      price_index: indexOf(market),
      tick_size: float(market.rulesMalformed ? '0' : tick),
      tick_size_steps: tickSteps.map((step) => ({
        above_price: float(step.above),
        tick_size: float(step.tick),
      })),
      contract_size: float(contractSize(market)),
      min_trade_amount: float(market.sizes.text(minimumLots(market))),
      maker_commission: feeRate(makerFeeBps + this.switches.feeDiscountBps),
      taker_commission: feeRate(takerFeeBps + this.switches.feeDiscountBps),
      creation_timestamp: LISTED_AT_MS,
      expiration_timestamp: expiresAtMs ?? NEVER_MS,
      settlement_period: expiresAtMs === undefined ? 'perpetual' : 'month',
      strike: option && float(option.strike),
      option_type: option?.type,
    };
  }
}
