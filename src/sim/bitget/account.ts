import type { Exchange } from '../exchange/exchange.js';
import { opposite } from '../exchange/market.js';
import type { Lots, Order } from '../exchange/types.js';
import type { OrderRequest, SimBase } from '../venue.js';
import { type Contract, Contracts, MAX_PRODUCT_ORDERS } from './contracts.js';
import { orderIdOf, wireId } from './ids.js';
import type { Params } from './params.js';
import { closesLeg, type Holding, type Leg, legOpenedBy, Positions } from './positions.js';
import { type Api, Refusal } from './refusal.js';
import { isNth, type Switches } from './switches.js';
import { checkTerms, type Notes, notesOf, type Ticket } from './terms.js';

interface Placed {
  readonly order: Order;
  /** Older reduce-only orders were cancelled to make room for it. */
  readonly displacedOthers: boolean;
}

/** The one account of a server, with the rules for orders that both APIs share. */
export class Account {
  readonly exchange: Exchange;
  readonly contracts: Contracts;
  readonly positions = new Positions();
  private modifies = 0;

  constructor(
    readonly kind: Api,
    readonly base: SimBase,
    readonly switches: Switches,
  ) {
    this.exchange = base.exchange;
    this.contracts = new Contracts(base.exchange.markets.values(), kind);
    this.exchange.onFill((fill) => {
      const leg = this.legOf(fill.order);
      this.positions.book(this.contractOf(fill.order), leg, fill);
      this.trimClosingOrders(fill.order, leg, 0);
    });
  }

  get hedged(): boolean {
    return this.switches.positionMode === 'hedge_mode';
  }

  contractOf({ symbol }: Order): Contract {
    return this.contracts.get(symbol);
  }

  legOf(order: Order): Leg {
    const opener = order.forced ? opposite(order.side) : order.side;
    return notesOf(order).leg ?? (this.hedged ? legOpenedBy(opener) : 'net');
  }

  tradeSideOf(order: Order): string {
    const leg = this.legOf(order);
    if (order.forced) return forcedTradeSide(order, leg);
    if (leg === 'net') return `${order.side}_single`;
    return closesLeg(order.side, leg) ? 'close' : 'open';
  }

  /** The order that a request names, open or closed. `orderId` wins over `clientOid`. */
  find(params: Params): Order | undefined {
    const orderId = params.peek('orderId');
    if (orderId === undefined) return this.exchange.orderByClientId(params.peek('clientOid') ?? '');
    const id = orderIdOf(orderId);
    return id === undefined ? undefined : this.exchange.order(id);
  }

  /** Like `find`, but the request must name an order, and one of another contract is not found. */
  named(params: Params, contract?: Contract): Order | undefined {
    if ((params.optional('orderId') ?? params.optional('clientOid')) === undefined) {
      throw new Refusal('no-order-id');
    }
    const order = this.find(params);
    return contract === undefined || order?.symbol === contract.symbol ? order : undefined;
  }

  /** An order as it is now. */
  current(order: Order): Order {
    return this.exchange.order(order.id) ?? { ...order, status: 'cancelled' };
  }

  openOrders(contracts: readonly Contract[]): Order[] {
    const symbols = new Set(contracts.map(({ symbol }) => symbol));
    return this.exchange.openOrders().filter(({ symbol }) => symbols.has(symbol));
  }

  holdings(contracts: readonly Contract[]): Holding[] {
    const { listsFlatPositions } = this.switches;
    return this.positions
      .all()
      .filter(({ contract, size }) => contracts.includes(contract) && (size !== 0 || listsFlatPositions));
  }

  /** The part of a position that resting orders are set to close. */
  locked({ contract, side, leg, size }: Holding): Lots {
    const closing = this.closingOrders(
      { symbol: contract.symbol, side: side === 'long' ? 'sell' : 'buy' },
      leg,
    );
    return Math.min(Math.abs(size), unfilled(closing));
  }

  /** What a request says of one order, in the terms that tests watch. */
  describe(action: OrderRequest['action'], params: Params): OrderRequest {
    const order = action === 'add' ? undefined : this.find(params);
    return {
      action,
      symbol: params.peek('symbol') ?? order?.symbol,
      price: params.peek('price') ?? params.peek('newPrice'),
      size: params.peek('size') ?? params.peek('newSize') ?? params.peek('qty'),
      orderId: order?.id,
    };
  }

  /** Lets a test's hook race the request. Read the order afterwards. */
  applying(action: OrderRequest['action'], params: Params): void {
    this.base.applying(this.describe(action, params));
  }

  checkClientIdIsFree(clientId: string | undefined): void {
    if (clientId !== undefined && this.exchange.orderByClientId(clientId)?.status === 'open') {
      throw new Refusal('duplicate-client-id');
    }
  }

  place(ticket: Ticket): Placed {
    const { contract, side, price, size, type, selfTrade, clientId, notes, replacement } = ticket;
    const { symbol } = contract;
    checkTerms(contract, ticket, this.switches);
    this.checkClientIdIsFree(clientId);
    this.checkCaps(contract);
    this.setMarginMode(contract, notes.marginMode);
    const closing = notes.reduceOnly || closesLeg(side, notes.leg ?? 'net');
    const displacedOthers = closing && this.makeRoomToClose(ticket);
    const tags = { ...notes, replacement };
    const request = { symbol, side, price, size, type, selfTrade, clientId, tags };
    const result = this.exchange.place({ ...request, onCross: 'cancel' });
    if (result.kind === 'refused') {
      throw result.reason === 'no-margin'
        ? new Refusal('no-margin')
        : new Refusal('bad-parameter', result.reason);
    }
    return { order: result.order, displacedOthers };
  }

  /** Whether an order that is set to close a position still fits it at this total size. Others always do. */
  canGrow(order: Order, size: Lots): boolean {
    if (!this.closes(order)) return true;
    const leg = this.legOf(order);
    return (
      unfilled(this.closingOrders(order, leg)) + size - order.size <= this.positions.closable(order, leg)
    );
  }

  /** Returns the orders that it cancelled. */
  cancelAll(contracts: readonly Contract[]): Order[] {
    return this.openOrders(contracts).flatMap(({ id, symbol }) => {
      this.base.applying({ action: 'cancel', symbol, orderId: id });
      return this.exchange.cancel(id) ?? [];
    });
  }

  /** Counts an accepted modify, fills against it if so switched, and tells whether it is to fail. */
  modifyIsDoomed(order: Order): boolean {
    this.modifies += 1;
    if (isNth(this.modifies, this.switches.fillDuringModifyEvery)) {
      this.exchange.forceFill(order.id, Math.ceil((order.size - order.filled) / 2));
    }
    return isNth(this.modifies, this.switches.failModifyEvery);
  }

  marginMode({ symbol }: Contract): Notes['marginMode'] {
    return this.switches.isolatedSymbols.includes(symbol) ? 'isolated' : 'crossed';
  }

  setMarginMode(contract: Contract, mode: Notes['marginMode']): void {
    if (mode === this.marginMode(contract)) return;
    if (this.openOrders([contract]).length > 0 || this.holdings([contract]).some(({ size }) => size !== 0)) {
      throw new Refusal('margin-mode-in-use');
    }
    const others = this.switches.isolatedSymbols.filter((symbol) => symbol !== contract.symbol);
    this.switches.isolatedSymbols = mode === 'isolated' ? [...others, contract.symbol] : others;
  }

  setPositionMode(mode: Switches['positionMode']): void {
    if (this.exchange.openOrders().length > 0 || this.positions.all().some(({ size }) => size !== 0)) {
      throw new Refusal('bad-parameter', 'the mode cannot change with a position or an open order');
    }
    this.switches.positionMode = mode;
  }

  private checkCaps({ market, product, maxOrders }: Contract): void {
    const countOf = (one: Contract['market']): number => one.orderCount('buy') + one.orderCount('sell');
    let total = 0;
    for (const other of this.contracts.all()) {
      // Unified has one cap over all its categories.
      if (this.kind === 'unified' || other.product === product) total += countOf(other.market);
    }
    if (countOf(market) < maxOrders && total < MAX_PRODUCT_ORDERS) return;
    this.base.counters.capRefusals += 1;
    throw new Refusal('too-many-orders');
  }

  private closes(order: Order): boolean {
    return order.tags.reduceOnly === true || (this.hedged && closesLeg(order.side, this.legOf(order)));
  }

  private closingOrders({ symbol, side }: Pick<Order, 'symbol' | 'side'>, leg: Leg): Order[] {
    return this.exchange
      .openOrders(symbol)
      .filter((order) => order.side === side && this.closes(order) && this.legOf(order) === leg);
  }

  private makeRoomToClose({ contract, side, size, notes }: Ticket): boolean {
    const order = { symbol: contract.symbol, side };
    const leg = notes.leg ?? 'net';
    const closable = this.positions.closable(order, leg);
    if (closable === 0) throw new Refusal('nothing-to-reduce');
    const displaces = this.kind === 'classic' && leg === 'net';
    const promised = displaces ? 0 : unfilled(this.closingOrders(order, leg));
    if (size + promised > closable) throw new Refusal('too-much-to-reduce');
    return this.trimClosingOrders(order, leg, size);
  }

  /** Cancels closing orders, oldest first, until they and `extra` fit the position. */
  private trimClosingOrders(like: Pick<Order, 'symbol' | 'side'>, leg: Leg, extra: Lots): boolean {
    const orders = this.closingOrders(like, leg);
    const excess = unfilled(orders) + extra - this.positions.closable(like, leg);
    let cancelled = 0;
    for (const order of orders) {
      if (cancelled >= excess) break;
      cancelled += order.size - order.filled;
      this.exchange.cancel(order.id, 'nothing-to-reduce');
    }
    return cancelled > 0;
  }
}

function forcedTradeSide({ forced, closesPart, side }: Order, leg: Leg): string {
  const liquidation = closesPart ? 'reduce' : 'burst';
  const prefix = { liquidation, deleverage: 'dte_sys_adl', delivery: 'delivery' }[forced ?? 'liquidation'];
  if (leg !== 'net') return `${prefix}_close_${leg}`;
  return forced === 'deleverage' ? `${prefix}_${side}_in_single_side_mode` : `${prefix}_${side}_single`;
}

function unfilled(orders: readonly Order[]): Lots {
  return orders.reduce((total, order) => total + order.size - order.filled, 0);
}

export interface OrderIds {
  readonly orderId: string;
  readonly clientOid: string;
}

/** The venue gives an order with no client id its own id as one. */
export function idsOf({ id, clientId }: Order): OrderIds {
  const orderId = wireId('order', id);
  return { orderId, clientOid: clientId ?? orderId };
}

/** The ids that a batch item named, for its row among the failures. */
export function idsNamedIn(item: Params): OrderIds {
  return { orderId: item.peek('orderId') ?? '', clientOid: item.peek('clientOid') ?? '' };
}
