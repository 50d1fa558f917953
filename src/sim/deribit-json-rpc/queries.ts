import type { Market } from '../exchange/market.js';
import type { Fill, Order } from '../exchange/types.js';
import type { Call, Methods } from './call.js';
import { RpcError } from './errors.js';
import { labelOf } from './ids.js';
import type { Parts } from './parts.js';
import { DAY_MS } from './platform.js';

const RECENT_ORDERS_MS = 30 * 60_000;
const RECENT_TRADES_MS = DAY_MS;
const MAX_COUNT = 1_000;

/** Reads of orders and trades. The recent store forgets, and the permanent one lacks the newest records. */
export class Queries {
  readonly methods: Methods = {
    'private/get_open_orders': (call) => this.open(this.parts.listing.filtered(call)),
    'private/get_open_orders_by_currency': (call) => this.open(this.inCurrency(call)),
    'private/get_open_orders_by_instrument': (call) => this.open(this.named(call)),
    'private/get_order_state': (call) => this.byId(call),
    'private/get_order_state_by_label': (call) => this.byLabel(call),
    'private/get_order_history_by_currency': (call) => this.history(call, this.inCurrency(call)),
    'private/get_order_history_by_instrument': (call) => this.history(call, this.named(call)),
    'private/get_user_trades_by_currency': (call) => this.trades(call, this.inCurrency(call)),
    'private/get_user_trades_by_currency_and_time': (call) => this.tradesInTime(call, this.inCurrency(call)),
    'private/get_user_trades_by_instrument': (call) => this.trades(call, this.named(call), true),
    'private/get_user_trades_by_instrument_and_time': (call) => this.tradesInTime(call, this.named(call)),
    'private/get_user_trades_by_order': (call) => {
      const id = this.parts.ids.find(call.required('order_id'))?.id;
      const fills = this.storedFills(call, this.parts.listing.select()).filter(
        ({ order }) => order.id === id,
      );
      return sorted(call, fills).map((fill) => this.parts.rows.trade(fill));
    },
  };

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'listing' | 'ids' | 'rows' | 'bump' | 'forced'>,
  ) {}

  private named(call: Call): Market[] {
    return [this.parts.listing.named(call)];
  }

  private inCurrency(call: Call): Market[] {
    call.required('currency');
    return this.parts.listing.filtered(call);
  }

  private row(order: Order): object {
    const bumped = this.parts.bump.shown(order);
    return bumped ? this.parts.rows.order(bumped, 'speed_bumped') : this.parts.rows.order(order);
  }

  private open(markets: readonly Market[]): object[] {
    const { base, bump, rows, switches } = this.parts;
    const resting = base.exchange.openOrders().filter((order) => !bump.shown(order));
    const orders = [...resting, ...bump.orders()].filter(within(markets)).reverse();
    const stops = switches.listsManualStop ? markets.map((market) => rows.manualStop(market)) : [];
    return [...orders.map((order) => this.row(order)), ...stops];
  }

  private byId(call: Call): object {
    const order = this.parts.ids.find(call.required('order_id'));
    if (!order || !this.canBeLookedUp(order) || !this.parts.forced.shows(order))
      throw new RpcError('order_not_found');
    return this.row(order);
  }

  private byLabel(call: Call): object[] {
    const { base, listing } = this.parts;
    call.required('currency');
    const label = call.required('label');
    return [...base.exchange.closedOrders(), ...base.exchange.openOrders()]
      .filter((order) => labelOf(order) === label && this.canBeLookedUp(order))
      .filter(within(listing.forLabel(call)))
      .map((order) => this.row(order));
  }

  private canBeLookedUp({ status, updatedAtMs }: Order): boolean {
    return status === 'open' || this.parts.base.now() - updatedAtMs < this.parts.switches.closedOrderLookupMs;
  }

  private history(call: Call, markets: readonly Market[]): object[] {
    const isStored = this.store(call, RECENT_ORDERS_MS);
    const withUnfilled = call.flag('include_unfilled');
    const offset = call.integer('offset') ?? 0;
    return this.parts.base.exchange
      .closedOrders()
      .filter((order) => this.parts.forced.shows(order))
      .filter(within(markets))
      .filter((order) => isStored(order.updatedAtMs) && (withUnfilled || order.filled > 0))
      .reverse()
      .slice(offset, offset + (call.integer('count', 1, MAX_COUNT) ?? 20))
      .map((order) => this.row(order));
  }

  private tradesInTime(call: Call, markets: readonly Market[]): object {
    for (const name of ['start_timestamp', 'end_timestamp']) call.integer(name) ?? call.missing(name);
    return this.trades(call, markets);
  }

  private trades(call: Call, markets: readonly Market[], takesSeq = false): object {
    const bySeq = takesSeq && (this.parts.switches.historicalPagesBySeq || !call.flag('historical'));
    const inTime = range(call, 'timestamp');
    const inSeq = bySeq ? range(call, 'seq') : () => true;
    const fills = this.storedFills(call, markets).filter((fill) => inTime(fill.atMs) && inSeq(fill.tradeId));
    const count = call.integer('count', 1, MAX_COUNT) ?? 10;
    const page = sorted(call, fills).slice(0, count);
    return { trades: page.map((fill) => this.parts.rows.trade(fill)), has_more: fills.length > count };
  }

  private storedFills(call: Call, markets: readonly Market[]): Fill[] {
    const isStored = this.store(call, RECENT_TRADES_MS);
    const isWanted = within(markets);
    return this.parts.base.exchange
      .fills()
      .filter(({ order, atMs }) => isWanted(order) && isStored(atMs) && this.parts.forced.shows(order));
  }

  /** Whether the store that the call reads holds a record of a given time. */
  private store(call: Call, recentMs: number): (atMs: number) => boolean {
    const nowMs = this.parts.base.now();
    if (call.flag('historical')) return (atMs) => nowMs - atMs >= this.parts.switches.historicalLagMs;
    return (atMs) => nowMs - atMs < recentMs;
  }
}

function within(markets: readonly Market[]): (order: Order) => boolean {
  return (order) => markets.some(({ symbol }) => symbol === order.symbol);
}

/** Both ends are included. */
function range(call: Call, of: 'timestamp' | 'seq'): (value: number) => boolean {
  const [start = 0, end = Infinity] = [call.integer(`start_${of}`), call.integer(`end_${of}`)];
  return (value) => value >= start && value <= end;
}

/** Newest first, unless the call asks otherwise. */
function sorted(call: Call, fills: Fill[]): Fill[] {
  return call.choice('sorting', ['asc', 'desc', 'default']) === 'asc' ? fills : fills.toReversed();
}
