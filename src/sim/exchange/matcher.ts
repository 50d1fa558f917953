import type { Match } from './book-side.js';
import type { ExchangeEvents } from './events.js';
import type { History } from './history.js';
import { type Market, opposite, sum } from './market.js';
import type { Fill, Lots, Order, OrderChange, Side, Ticks } from './types.js';

export interface MatchCounts {
  fills: number;
  /** Fills that left part of their order unfilled. */
  partialFills: number;
  selfTrades: number;
  selfTradesPrevented: number;
}

/** Executes orders that have passed the exchange's checks. */
export class Matcher {
  readonly counts: MatchCounts = { fills: 0, partialFills: 0, selfTrades: 0, selfTradesPrevented: 0 };
  private lastTradeId = 0;

  constructor(
    private readonly history: History,
    private readonly events: ExchangeEvents,
    private readonly now: () => number,
  ) {}

  /** Trades what crosses, then rests or cancels the rest. The order must not be on the book. */
  enter(market: Market, entering: Order): { order: Order; fills: Fill[] } {
    const queue = market.sides[opposite(entering.side)].queue(entering.price);
    const fills: Fill[] = [];
    let order = entering;
    if (order.type === 'post-only' && queue.length > 0) {
      return { order: this.cancel(market, order, 'would-cross'), fills };
    }
    if (order.type === 'fok' && tradableSize(order, queue) < order.size - order.filled) {
      return { order: this.cancel(market, order, 'unfilled'), fills };
    }
    for (const match of queue) {
      if (order.status !== 'open') break;
      if (match.id !== undefined && order.selfTrade !== 'match') {
        order = this.preventSelfTrade(market, order, match.id);
        continue;
      }
      if (match.id !== undefined) this.counts.selfTrades += 1;
      const size = Math.min(match.size, order.size - order.filled);
      const tradeId = this.trade(market, order.side, { ...match, size });
      const fill = this.fill(market, order, { tradeId, price: match.price, size, liquidity: 'taker' });
      fills.push(fill);
      order = fill.order;
    }
    return { order: order.status === 'open' ? this.rest(market, order) : order, fills };
  }

  /** An outside taker's order. Returns the size that traded. */
  sweep(market: Market, takerSide: Side, size: Lots, limit: Ticks): Lots {
    let left = size;
    for (const match of market.sides[opposite(takerSide)].queue(limit)) {
      if (left === 0) break;
      if (match.id !== undefined && market.ordersHidden) continue;
      const taken = Math.min(left, match.size);
      this.trade(market, takerSide, { ...match, size: taken });
      left -= taken;
    }
    return size - left;
  }

  /** Prints a trade and applies it to the maker. Returns the trade's id. */
  trade(
    market: Market,
    takerSide: Side,
    { id, price, size }: Match,
    cause?: Pick<Fill, 'againstLiquidation'>,
  ): number {
    const tradeId = ++this.lastTradeId;
    const maker = id === undefined ? undefined : this.history.order(id);
    if (maker) this.fill(market, maker, { tradeId, price, size, liquidity: 'maker', ...cause });
    else market.sides[opposite(takerSide)].takeOutside(price, size);
    this.events.traded({ id: tradeId, symbol: market.symbol, takerSide, price, size, atMs: this.now() });
    this.events.bookChanged(market);
    return tradeId;
  }

  /** Fills the whole of an order that the venue made, off the book. */
  closeOut(market: Market, order: Order, feeBps: number): Fill {
    const { price, size } = order;
    this.record({ kind: 'placed', order });
    return this.fill(market, order, { tradeId: ++this.lastTradeId, price, size, liquidity: 'taker' }, feeBps);
  }

  cancel(market: Market, open: Order, cancelReason: string): Order {
    const order: Order = { ...open, status: 'cancelled', cancelReason, updatedAtMs: this.now() };
    market.sides[order.side].resize(order.id, 0);
    this.record({ kind: 'cancelled', order });
    this.events.bookChanged(market);
    return order;
  }

  record(change: OrderChange): void {
    this.history.saveOrder(change.order);
    this.events.orderChanged(change);
  }

  private rest(market: Market, order: Order): Order {
    if (order.type === 'ioc' || order.type === 'fok') return this.cancel(market, order, 'unfilled');
    market.sides[order.side].add(order.id, order.price, order.size - order.filled);
    market.mostOrdersOnOneSide = Math.max(market.mostOrdersOnOneSide, market.orderCount(order.side));
    this.events.bookChanged(market);
    return order;
  }

  private preventSelfTrade(market: Market, taker: Order, makerId: number): Order {
    this.counts.selfTradesPrevented += 1;
    const maker = this.history.order(makerId);
    if (maker && taker.selfTrade !== 'cancel-taker') this.cancel(market, maker, 'self-trade');
    return taker.selfTrade === 'cancel-maker' ? taker : this.cancel(market, taker, 'self-trade');
  }

  private fill(
    market: Market,
    before: Order,
    terms: Pick<Fill, 'tradeId' | 'price' | 'size' | 'liquidity' | 'againstLiquidation'>,
    feeBps?: number,
  ): Fill {
    const atMs = this.now();
    const value = market.value(terms.price, terms.size);
    const fee = market.fee(value, terms.size, terms.liquidity, feeBps);
    const filled = before.filled + terms.size;
    const order: Order = {
      ...before,
      filled,
      filledValue: sum(before.filledValue, value),
      fee: sum(before.fee, fee),
      status: filled === before.size ? 'filled' : 'open',
      updatedAtMs: atMs,
    };
    market.sides[order.side].resize(order.id, order.size - filled);
    market.position = market.positionAfter(order.side, terms.price, terms.size);
    const sold = order.side === 'sell' ? terms.size : -terms.size;
    market.cashFlow = market.cashFlow
      .plus(market.proceeds(market.prices.padded(terms.price), sold))
      .minus(fee);
    this.counts.fills += 1;
    if (order.status === 'open') this.counts.partialFills += 1;
    const fill = { ...terms, id: this.counts.fills, order, value, fee, position: market.position, atMs };
    this.history.saveFill(fill);
    this.record({ kind: 'fill', order, fill });
    return fill;
  }
}

function tradableSize(order: Order, queue: readonly Match[]): Lots {
  let size = 0;
  for (const match of queue) {
    if (match.id === undefined || order.selfTrade === 'match') size += match.size;
    else if (order.selfTrade !== 'cancel-maker') break;
  }
  return size;
}
