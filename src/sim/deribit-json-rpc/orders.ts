import { contractOf } from '../deribit/contracts.js';
import type { Market } from '../exchange/market.js';
import type { Order, OrderResult, Side } from '../exchange/types.js';
import type { OrderRequest, SimBase } from '../venue.js';
import type { Call, Methods } from './call.js';
import { badParam, FROM_EXCHANGE, RpcError } from './errors.js';
import { labelOf } from './ids.js';
import type { OrderRows } from './order-rows.js';
import { reducible, type Terms, type TermsReader } from './order-terms.js';
import type { Parts } from './parts.js';

const MAX_LABEL_LENGTH = 64;

/** The calls that reach the matching engine: orders, edits and cancels. */
export class OrderDesk {
  readonly methods: Methods = {
    'private/buy': (call) => this.place(call, 'buy'),
    'private/sell': (call) => this.place(call, 'sell'),
    'private/edit': (call) => this.edit(call, this.byId(call)),
    'private/edit_by_label': (call) => this.edit(call, this.byLabel(call)),
    'private/cancel': (call) => this.cancel(this.byId(call)),
    'private/cancel_by_label': (call) =>
      this.cancelMany(this.parts.listing.forLabel(call), call.required('label')),
    'private/cancel_all': () => this.cancelMany(this.parts.listing.select()),
    'private/cancel_all_by_instrument': (call) => this.cancelMany([this.parts.listing.named(call)]),
    'private/cancel_all_by_currency': (call) => {
      call.required('currency');
      return this.cancelMany(this.parts.listing.filtered(call));
    },
  };
  private readonly base: SimBase;
  private readonly rows: OrderRows;

  constructor(
    private readonly parts: Pick<
      Parts,
      'base' | 'switches' | 'listing' | 'platform' | 'ids' | 'rows' | 'bump'
    >,
    private readonly terms: TermsReader,
  ) {
    this.base = parts.base;
    this.rows = parts.rows;
    this.base.exchange.onFill(({ order }) => this.trimReduceOnly(this.base.exchange.market(order.symbol)));
  }

  /** What a call asks for, however malformed it is. */
  describe(call: Call): OrderRequest {
    const action = /buy|sell/.test(call.method) ? 'add' : call.method.includes('edit') ? 'amend' : 'cancel';
    const order = call.method.endsWith('by_label')
      ? this.base.exchange.orderByClientId(call.loose('label') ?? '')
      : this.parts.ids.find(call.loose('order_id') ?? '');
    const symbol = call.loose('instrument_name') ?? order?.symbol;
    return { action, symbol, price: call.loose('price'), size: call.loose('amount'), orderId: order?.id };
  }

  private place(call: Call, side: Side): object {
    const { switches, listing } = this.parts;
    const market = listing.named(call);
    const label = call.text('label') || undefined;
    if (label && label.length > MAX_LABEL_LENGTH) throw badParam('label', 'too long');
    const terms = this.terms.read(call, market, side);
    const most = market.instrument.maxOrders ?? switches.maxOrdersPerSymbol;
    const rests = terms.type === 'limit' || terms.type === 'post-only';
    if (rests && market.orderCount('buy') + market.orderCount('sell') >= most) {
      this.base.counters.capRefusals += 1;
      throw new RpcError(`pme_max_${contractOf(market).kind}_open_orders`, { suffix: String(most) });
    }
    const result = this.base.exchange.place({
      ...terms,
      symbol: market.symbol,
      side,
      clientId: label,
      selfTrade: switches.selfMatch === 'refused' ? 'refuse' : switches.selfMatch,
      tags: { ...terms.tags, label, socket: call.connection?.id },
    });
    return this.answer(call, result);
  }

  private edit(call: Call, order: Order): object {
    const { exchange } = this.base;
    const { switches, bump } = this.parts;
    if (bump.shown(order)) throw new RpcError('other_reject', { suffix: 'speed_bumped' });
    this.checkStillOpen(order);
    const terms = this.terms.read(call, exchange.market(order.symbol), order.side, order);
    if (switches.unchangedEdit === 'refused' && isUnchanged(terms, order)) {
      throw new RpcError('invalid_arguments');
    }
    const socket =
      switches.editedOrderBelongsTo === 'editing-socket' ? call.connection?.id : order.tags.socket;
    const result = exchange.amend(order.id, {
      ...terms,
      keepPriority: terms.size <= order.size,
      tags: { ...terms.tags, socket, replaced: true },
    });
    if (result.kind === 'accepted') return this.answer(call, result, order);

    const crosses = result.reason === 'would-cross' && switches.crossingEdit !== 'error-and-unchanged';
    const closes = result.reason === 'size-not-above-filled' && switches.editToFilledSize === 'closes';
    const cancelled = crosses || closes ? exchange.cancel(order.id, result.reason) : undefined;
    if (cancelled && (closes || switches.crossingEdit === 'cancelled')) {
      return { order: this.rows.order(cancelled), trades: [] };
    }
    throw new RpcError(FROM_EXCHANGE[result.reason]);
  }

  private answer(call: Call, result: OrderResult, edited?: Order): object {
    if (result.kind === 'refused') throw new RpcError(FROM_EXCHANGE[result.reason]);
    const { order, fills } = result;
    if (fills.length > 0) {
      const asSent = edited ?? { ...order, status: 'open', filled: 0, cancelReason: undefined };
      call.replyDelayMs = this.parts.bump.hold(this.base.exchange.market(order.symbol), asSent);
    }
    return { order: this.rows.order(order), trades: fills.map((fill) => this.rows.trade(fill)) };
  }

  /** Cancelling a bumped order only stops it from resting: what it takes, it still takes. */
  private cancel(order: Order): object {
    const { exchange } = this.base;
    const bumped = this.parts.bump.shown(order);
    this.parts.platform.checkCancellable(exchange.market(order.symbol));
    if (!bumped) this.checkStillOpen(order);
    const cancelled = exchange.cancel(order.id) ?? order;
    return bumped ? this.rows.order(bumped, 'speed_bumped') : this.rows.order(cancelled);
  }

  private cancelMany(markets: readonly Market[], label?: string): number {
    const { exchange } = this.base;
    const orders = markets
      .flatMap(({ symbol }) => exchange.openOrders(symbol))
      .filter((order) => label === undefined || label === labelOf(order));
    for (const { symbol } of orders) this.parts.platform.checkCancellable(exchange.market(symbol));
    exchange.atomically(() => {
      for (const { id } of orders) exchange.cancel(id);
    });
    return orders.length;
  }

  private byId(call: Call): Order {
    const order = this.parts.ids.find(call.required('order_id'));
    if (!order) throw new RpcError('order_not_found');
    return order;
  }

  private byLabel(call: Call): Order {
    const label = call.required('label');
    const open = this.base.exchange.openOrders(this.parts.listing.named(call).symbol);
    const [order, another] = open.filter((candidate) => labelOf(candidate) === label);
    if (!order) throw new RpcError('order_not_found');
    if (another) throw new RpcError('non_unique_order_label');
    return order;
  }

  private checkStillOpen({ status }: Order): void {
    if (status === 'open') return;
    if (this.parts.switches.closedOrderError === 'not-open') throw new RpcError('not_open_order');
    throw new RpcError(status === 'filled' ? 'already_filled' : 'already_closed');
  }

  /** As the position falls, the venue shrinks the orders that may only reduce it, or cancels them. */
  private trimReduceOnly(market: Market): void {
    const { exchange } = this.base;
    for (const { id, side, price, size, filled, tags } of exchange.openOrders(market.symbol)) {
      const most = reducible(market, side);
      if (!tags.reduceOnly || size - filled <= most) continue;
      const shrunk = exchange.amend(id, { price, size: filled + most, keepPriority: true });
      if (shrunk.kind === 'refused') exchange.cancel(id, 'reduce-only');
    }
  }
}

function isUnchanged({ price, size, type, tags }: Terms, order: Order): boolean {
  const sameTags = Object.entries(tags).every(([name, value]) => order.tags[name] === value);
  return price === order.price && size === order.size && type === order.type && sameTags;
}
