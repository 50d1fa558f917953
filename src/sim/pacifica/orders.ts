import { type Market, opposite } from '../exchange/market.js';
import type { NewOrder, Order, Side, Ticks } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import type { Action, Fields } from './actions.js';
import { asText, type JsonObject } from './json.js';
import { FROM_EXCHANGE, REFUSALS, type Refusal } from './refusals.js';
import type { PacificaSwitches } from './switches.js';

export type ActionResult =
  | { readonly kind: 'order'; readonly order: Order }
  | { readonly kind: 'cancelled'; readonly order: Order; readonly namedByClientId: boolean }
  | { readonly kind: 'cancelled-all'; readonly count: number }
  | Refusal;

const ORDER_TYPES = { GTC: 'limit', IOC: 'ioc', ALO: 'post-only', TOB: 'post-only' } as const;
const SIDES = { bid: 'buy', ask: 'sell' } as const;

/** Pacifica's order rules, on top of the matching engine. */
export class OrderDesk {
  constructor(
    private readonly base: SimBase,
    private readonly switches: PacificaSwitches,
  ) {
    base.exchange.onFill((fill) => this.pullUnbackedReduceOnly(fill.order.symbol));
  }

  apply(action: Action): ActionResult {
    if (action.kind === 'cancel_all_orders') return this.cancelAll(action.fields);
    const market = this.base.exchange.markets.get(action.fields.symbol);
    if (!market) return REFUSALS.unknownSymbol;
    return this.base.exchange.atomically(() => {
      switch (action.kind) {
        case 'create_order':
          return this.create(market, action.fields, false);
        case 'create_market_order':
          return this.createMarket(market, action.fields);
        case 'edit_order':
          return this.edit(market, action.fields);
        case 'cancel_order':
          return this.cancel(action.fields);
      }
    });
  }

  /** Open or closed. A client id names the newest order of its chain of edits. */
  find({ symbol, order_id: id, client_order_id: clientId }: JsonObject): Order | undefined {
    const { exchange } = this.base;
    const order =
      typeof id === 'number' ? exchange.order(id) : exchange.orderByClientId(asText(clientId) ?? '');
    return order?.symbol === symbol ? order : undefined;
  }

  private create(market: Market, fields: Fields<'create_order'>, isMarketOrder: boolean): ActionResult {
    const side = SIDES[fields.side];
    const price = market.prices.parse(fields.price);
    const size = market.sizes.parse(fields.amount);
    if (price === undefined) return REFUSALS.offTick;
    if (size === undefined) return REFUSALS.offLot;
    if (this.isTaken(fields.client_order_id)) return REFUSALS.duplicateClientId;
    const cap = market.instrument.maxOrders ?? this.switches.maxOrdersPerSymbol;
    if (fields.tif !== 'IOC' && market.orderCount('buy') + market.orderCount('sell') >= cap) {
      this.base.counters.capRefusals += 1;
      return REFUSALS.tooManyOrders;
    }
    const request: NewOrder = {
      symbol: market.symbol,
      side,
      price: fields.tif === 'TOB' ? passivePrice(market, side, price) : price,
      size,
      type: ORDER_TYPES[fields.tif],
      clientId: fields.client_order_id,
      selfTrade: 'cancel-maker',
      onCross: this.switches.crossingCreate === 'accepted' ? 'cancel' : 'refuse',
      tags: { reduceOnly: fields.reduce_only, isMarketOrder },
    };
    return this.breach(market, request) ?? this.place(market, request);
  }

  private createMarket(market: Market, fields: Fields<'create_market_order'>): ActionResult {
    const side = SIDES[fields.side];
    const best = market.best(opposite(side));
    if (best === undefined) return REFUSALS.noPrice;
    const slippage = Math.floor((best * Math.min(Number(fields.slippage_percent), 99)) / 100);
    const price = market.prices.text(side === 'buy' ? best + slippage : best - slippage);
    return this.create(market, { ...fields, price, tif: 'IOC' }, true);
  }

  private edit(market: Market, fields: Fields<'edit_order'>): ActionResult {
    const { exchange } = this.base;
    const { crossingEdit, refusedEdit } = this.switches;
    const original = this.find(fields);
    if (original?.status !== 'open') return REFUSALS.editNotFound;

    const request = this.replacement(market, original, fields);
    if ('kind' in request) {
      if (refusedEdit === 'original-lost') exchange.cancel(original.id);
      return request;
    }
    if (crossingEdit !== 'accepted') {
      this.clearOwnOrders(market, request);
      if (market.wouldCross(request.side, request.price)) {
        if (crossingEdit === 'refused-original-lost') exchange.cancel(original.id);
        return REFUSALS.wouldCross;
      }
    }
    exchange.cancel(original.id, 'edited');
    return this.place(market, request);
  }

  private replacement(market: Market, original: Order, fields: Fields<'edit_order'>): NewOrder | Refusal {
    const price = market.prices.parse(fields.price);
    const amount = market.sizes.parse(fields.amount);
    if (price === undefined) return REFUSALS.offTick;
    if (amount === undefined) return REFUSALS.offLot;
    const size = this.switches.editAmount === 'total' ? amount - original.filled : amount;
    if (size <= 0) return REFUSALS.tooSmall;
    const request: NewOrder = {
      symbol: market.symbol,
      side: original.side,
      price,
      size,
      type: 'post-only',
      clientId: original.clientId,
      selfTrade: 'cancel-maker',
      onCross: 'cancel',
      tags: { reduceOnly: original.tags.reduceOnly, replaces: original.id },
    };
    return this.breach(market, request) ?? request;
  }

  private cancel(fields: Fields<'cancel_order'>): ActionResult {
    const named = this.find(fields);
    const order = named && this.base.exchange.cancel(named.id);
    if (!order) return REFUSALS.cancelNotFound;
    return { kind: 'cancelled', order, namedByClientId: fields.order_id === undefined };
  }

  private cancelAll(fields: Fields<'cancel_all_orders'>): ActionResult {
    const { exchange } = this.base;
    const symbol = fields.all_symbols ? undefined : fields.symbol;
    if (symbol !== undefined && !exchange.markets.has(symbol)) return REFUSALS.unknownSymbol;
    const orders = exchange
      .openOrders(symbol)
      .filter((order) => !(fields.exclude_reduce_only && order.tags.reduceOnly));
    exchange.atomically(() => {
      for (const order of orders) exchange.cancel(order.id);
    });
    return { kind: 'cancelled-all', count: orders.length };
  }

  private place(market: Market, request: NewOrder): ActionResult {
    if (request.type === 'post-only') this.clearOwnOrders(market, request);
    const result = this.base.exchange.place(request);
    return result.kind === 'accepted' ? { kind: 'order', order: result.order } : FROM_EXCHANGE[result.reason];
  }

  /** Self-trade prevention for an order that the engine would turn away before it met them. */
  private clearOwnOrders(market: Market, { side, price }: NewOrder): void {
    if (this.switches.ownCross === 'incoming' || !market.wouldCross(side, price)) return;
    for (const { id } of market.sides[opposite(side)].queue(price)) {
      if (id === undefined) return;
      this.base.exchange.cancel(id, 'self-trade');
    }
  }

  private isTaken(clientId: string | undefined): boolean {
    const holder = clientId === undefined ? undefined : this.base.exchange.orderByClientId(clientId);
    return holder !== undefined && (holder.status === 'open' || this.switches.clientIdTaken === 'for-good');
  }

  private breach(market: Market, request: NewOrder): Refusal | undefined {
    const rule = market.breach(request.price, request.size);
    if (rule) return FROM_EXCHANGE[rule];
    const mark = market.mark();
    if (mark !== undefined && Math.abs(request.price / mark - 1) * 10_000 > this.switches.priceBandBps) {
      return REFUSALS.outsideBand;
    }
    if (request.tags?.reduceOnly) return reduceOnlyBreach(market, request.side, request.size);
    return this.base.exchange.covers(request, Number(request.tags?.replaces)) ? undefined : REFUSALS.noFunds;
  }

  private pullUnbackedReduceOnly(symbol: string): void {
    const { exchange } = this.base;
    for (const { id, side, size, filled, tags } of exchange.openOrders(symbol)) {
      if (tags.reduceOnly && reduceOnlyBreach(exchange.market(symbol), side, size - filled)) {
        exchange.cancel(id, 'reduce-only');
      }
    }
  }
}

function passivePrice(market: Market, side: Side, price: Ticks): Ticks {
  const best = market.best(opposite(side));
  if (best === undefined) return price;
  return side === 'buy' ? Math.min(price, best - 1) : Math.max(price, best + 1);
}

function reduceOnlyBreach({ position }: Market, side: Side, size: number): Refusal | undefined {
  if (position.size === 0) return REFUSALS.noPosition;
  if (side !== (position.size > 0 ? 'sell' : 'buy')) return REFUSALS.reduceOnlySide;
  return size > Math.abs(position.size) ? REFUSALS.reduceOnlyAmount : undefined;
}
