import { Decimal } from 'decimal.js';
import { settlementCurrency } from '../deribit/notation.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import type { Fill, Lots, Order } from '../exchange/types.js';
import { type Ids, labelOf } from './ids.js';
import { type Float, float } from './json.js';
import { contractSize, type MarketRows } from './market-rows.js';

/** Above 2 ** 53, so a client that reads these ids as floats loses digits. */
const FIRST_STARBASE_ID = 211_000_000_000_000_001n;
const TIME_IN_FORCE: Readonly<Record<Order['type'], string>> = {
  limit: 'good_til_cancelled',
  'post-only': 'good_til_cancelled',
  ioc: 'immediate_or_cancel',
  fok: 'fill_or_kill',
};
const CANCEL_REASONS: Readonly<Record<string, string | undefined>> = {
  requested: 'user_request',
  disconnect: 'cancel_on_disconnect',
  mmp: 'mmp_trigger',
  'self-trade': 'order_overlap',
  'would-cross': 'edit_post_only_reject',
  settlement: 'settlement',
  liquidation: 'autoliquidation',
  deleverage: 'autoliquidation',
  delisted: 'settlement',
};

/** The account's orders and trades, as the wire has them. */
export class OrderRows {
  constructor(
    private readonly exchange: Exchange,
    private readonly ids: Ids,
    private readonly marketRows: MarketRows,
  ) {}

  order(order: Order, state: string = order.status): object {
    const market = this.exchange.market(order.symbol);
    const { tags } = order;
    return {
      order_id: this.ids.order(order),
      starbase_order_id: FIRST_STARBASE_ID + BigInt(order.id),
      label: labelOf(order),
      instrument_name: order.symbol,
      direction: order.side,
      order_type: tags.market ? 'market' : 'limit',
      order_state: state,
      time_in_force: tags.timeInForce ?? TIME_IN_FORCE[order.type],
      price: float(market.prices.text(order.price)),
      amount: float(market.sizes.text(order.size)),
      contracts: contracts(market, order.size),
      filled_amount: float(market.sizes.text(order.filled)),
      average_price: float(market.averagePrice(order)),
      post_only: order.type === 'post-only',
      reject_post_only: order.type === 'post-only' ? tags.rejectPostOnly === true : undefined,
      reduce_only: tags.reduceOnly === true,
      mmp: tags.mmp === true,
      mmp_cancelled: order.cancelReason === 'mmp' || undefined,
      replaced: tags.replaced === true,
      api: !order.manual && !order.forced,
      web: order.manual,
      is_liquidation: order.forced === 'liquidation',
      creation_timestamp: order.createdAtMs,
      last_update_timestamp: order.updatedAtMs,
      cancel_reason: CANCEL_REASONS[order.cancelReason ?? ''],
    };
  }

  trade({ order, tradeId, price, size, fee, liquidity, atMs, againstLiquidation }: Fill): object {
    const market = this.exchange.market(order.symbol);
    return {
      ...this.marketRows.trade({
        id: tradeId,
        symbol: order.symbol,
        takerSide: order.side,
        price,
        size,
        atMs,
      }),
      starbase_match_id: FIRST_STARBASE_ID + BigInt(tradeId),
      starbase_timestamp: BigInt(Math.floor(atMs)) * 1_000_000n + 1n,
      order_id: this.ids.order(order),
      label: labelOf(order) || undefined,
      order_type: order.tags.market ? 'market' : 'limit',
      state: order.status,
      contracts: contracts(market, size),
      liquidity: liquidity === 'maker' ? 'M' : 'T',
      // This names the side that was liquidated, which may be the other one.
      liquidation: order.forced === 'liquidation' || againstLiquidation ? 'T' : undefined,
      fee: float(fee),
      fee_currency: settlementCurrency(market),
      post_only: order.type === 'post-only',
      reduce_only: order.tags.reduceOnly === true,
      mmp: order.tags.mmp === true,
      api: !order.manual && !order.forced,
    };
  }

  /** A stop order that a person left waiting. */
  manualStop(market: Market): object {
    return {
      order_id: 'SLTS-1',
      label: '',
      instrument_name: market.symbol,
      direction: 'sell',
      order_type: 'stop_market',
      order_state: 'untriggered',
      price: 'market_price',
      trigger: 'mark_price',
      trigger_price: float(market.instrument.tick),
      amount: float(market.instrument.minSize),
      api: false,
      web: true,
      creation_timestamp: 0,
      last_update_timestamp: 0,
    };
  }
}

function contracts(market: Market, size: Lots): Float {
  return float(new Decimal(market.sizes.text(size)).div(contractSize(market)));
}
