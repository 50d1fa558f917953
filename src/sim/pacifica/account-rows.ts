import type { Exchange } from '../exchange/exchange.js';
import type { Fill, Order } from '../exchange/types.js';
import { type Booking, cancelEvent, type Holding, type Ledger, type OrderEvent } from './ledger.js';
import { OWNER } from './signatures.js';
import type { PacificaSwitches } from './switches.js';

const SIDES = { buy: 'bid', sell: 'ask' } as const;
const OTHER_ID_RANGE = 9_000_000_000;

/** The account's orders, fills and positions, in the streams' short names and REST's long ones. */
export class AccountRows {
  constructor(
    private readonly exchange: Exchange,
    private readonly ledger: Ledger,
    private readonly switches: PacificaSwitches,
  ) {}

  orderUpdate({ order, name, fill, sequence }: OrderEvent): object {
    const market = this.exchange.market(order.symbol);
    return {
      i: order.id,
      I: order.clientId ?? null,
      u: OWNER.address,
      s: order.symbol,
      d: SIDES[order.side],
      p: market.averagePrice(order),
      ip: market.prices.text(order.price),
      lp: fill ? market.prices.text(fill.price) : '0',
      a: market.sizes.text(order.size),
      f: market.sizes.text(order.filled),
      oe: name,
      os: this.status(order),
      ot: orderType(order),
      sp: null,
      si: null,
      tp: null,
      r: order.tags.reduceOnly === true,
      ct: order.createdAtMs,
      ut: order.updatedAtMs,
      li: this.ledger.li(sequence),
    };
  }

  openOrder(order: Order): object {
    return { ...this.orderState(order), updated_at: order.updatedAtMs };
  }

  orderEvent({ order, name, sequence }: OrderEvent): object {
    return {
      history_id: sequence,
      ...this.orderState(order),
      event_type: name,
      order_status: this.status(order),
      created_at: order.updatedAtMs,
    };
  }

  pastOrder(order: Order): object {
    const market = this.exchange.market(order.symbol);
    return {
      ...orderIdentity(order),
      initial_price: market.prices.text(order.price),
      average_filled_price: market.averagePrice(order),
      amount: market.sizes.text(order.size),
      filled_amount: market.sizes.text(order.filled),
      order_status: this.status(order),
      reason: cancelEvent(order) ?? null,
      updated_at: order.updatedAtMs,
    };
  }

  streamedTrade({ id, fill, size, effect, entryPrice, fee, pnl, sequence }: Booking): object {
    const { prices, sizes } = this.exchange.market(fill.order.symbol);
    return {
      h: id,
      i: fill.order.id,
      I: fill.order.clientId ?? null,
      u: OWNER.address,
      s: fill.order.symbol,
      p: prices.text(fill.price),
      o: entryPrice,
      a: sizes.text(size),
      te: `fulfill_${fill.liquidity}`,
      ts: effect,
      tc: causeOf(fill),
      f: fee,
      n: pnl,
      t: fill.atMs,
      li: this.ledger.li(sequence),
    };
  }

  pastTrade({ id, fill, size, effect, entryPrice, fee, pnl }: Booking): object {
    const { prices, sizes } = this.exchange.market(fill.order.symbol);
    return {
      history_id: this.switches.historyIds === 'different' ? OTHER_ID_RANGE + id : id,
      order_id: fill.order.id,
      client_order_id: fill.order.clientId ?? null,
      symbol: fill.order.symbol,
      amount: sizes.text(size),
      price: prices.text(fill.price),
      entry_price: entryPrice,
      fee,
      pnl,
      event_type: `fulfill_${fill.liquidity}`,
      side: effect,
      cause: causeOf(fill),
      created_at: fill.atMs,
    };
  }

  streamedPositions(): object[] {
    return [...this.ledger.holdings.values()].map((holding) => {
      const { symbol: s, side: d, amount: a, entry_price: p } = this.positionTerms(holding);
      const { funding: f, liquidation_price: l } = this.positionMoney(holding);
      return { s, d, a, p, m: '0', f, i: false, l, t: holding.updatedAtMs };
    });
  }

  positions(): object[] {
    return [...this.ledger.holdings.values()].map((holding) => ({
      ...this.positionTerms(holding),
      margin: '0',
      ...this.positionMoney(holding),
      isolated: false,
      created_at: holding.openedAtMs,
      updated_at: holding.updatedAtMs,
    }));
  }

  private positionTerms({ symbol, position }: Holding): Record<string, string> {
    const amount = this.exchange.market(symbol).sizes.text(Math.abs(position.size));
    return { symbol, side: position.size > 0 ? 'bid' : 'ask', amount, entry_price: position.entryPrice };
  }

  private positionMoney({ symbol, openedAtMs }: Holding): Record<string, string | null> {
    const { ledger } = this.exchange;
    return {
      funding: ledger.fundingReceived(symbol, openedAtMs),
      liquidation_price: ledger.liquidationPrice(symbol) ?? null,
    };
  }

  private orderState(order: Order): object {
    const { prices, sizes } = this.exchange.market(order.symbol);
    return {
      ...orderIdentity(order),
      price: prices.text(order.price),
      initial_amount: sizes.text(order.size),
      filled_amount: sizes.text(order.filled),
      cancelled_amount: sizes.text(order.status === 'cancelled' ? order.size - order.filled : 0),
    };
  }

  private status(order: Order): string {
    if (order.status === 'open') return order.filled > 0 ? 'partially_filled' : 'open';
    if (order.cancelReason === 'would-cross') return this.switches.postOnlyStatus;
    return order.cancelReason === 'self-trade' ? 'rejected' : order.status;
  }
}

function orderIdentity(order: Order): object {
  return {
    order_id: order.id,
    client_order_id: order.clientId ?? null,
    symbol: order.symbol,
    side: SIDES[order.side],
    order_type: orderType(order),
    stop_price: null,
    stop_parent_order_id: null,
    reduce_only: order.tags.reduceOnly === true,
    created_at: order.createdAtMs,
  };
}

function causeOf({ order: { forced }, againstLiquidation }: Fill): string {
  if (forced === 'liquidation' || againstLiquidation) return 'market_liquidation';
  return forced ? 'settlement' : 'normal';
}

function orderType(order: Order): string {
  return order.tags.isMarketOrder ? 'market' : 'limit';
}
