import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import type { Unsubscribe } from '../listeners.js';
import { Timers } from '../timers.js';
import { checkOutsideBook, checkWhole, crossingRefusal } from './checks.js';
import { ExchangeEvents } from './events.js';
import { History } from './history.js';
import { Ledger, type LedgerOptions } from './ledger.js';
import { fitsLimit, type MarginLimit } from './margin-limit.js';
import { Exact, Market, opposite } from './market.js';
import { type MatchCounts, Matcher } from './matcher.js';
import type {
  Amendment,
  CloseOut,
  Depth,
  Fill,
  Forced,
  Level,
  Lots,
  NewOrder,
  Order,
  OrderChange,
  OrderResult,
  Refusal,
  RuleChange,
  Side,
  Ticks,
  Trade,
} from './types.js';

const LIQUIDATION_FEE_BPS = 75;

export interface ExchangeOptions extends LedgerOptions {
  readonly instruments: readonly Instrument[];
  readonly now: () => number;
  /** Run the funding schedule. */
  readonly timers?: Timers | undefined;
  /** How many closed orders, and how many fills, are remembered. */
  readonly historyLimit?: number | undefined;
}

/**
 * A price-time matching engine for one account and the outside market around it. Order, fill and
 * trade ids count up from 1. Caps on open orders and unique client ids are each server's business.
 */
export class Exchange {
  readonly ledger: Ledger;
  private readonly everListed: ReadonlyMap<string, Market>;
  private readonly listed: Map<string, Market>;
  private readonly events = new ExchangeEvents();
  private readonly history: History;
  private readonly matcher: Matcher;
  private readonly now: () => number;
  private marginLimit: MarginLimit | undefined;
  private lastOrderId = 0;

  constructor({ instruments, now, historyLimit = 50_000, timers = new Timers(), ...funds }: ExchangeOptions) {
    this.listed = new Map(instruments.map((instrument) => [instrument.symbol, new Market(instrument)]));
    this.everListed = new Map(this.listed);
    this.now = now;
    this.history = new History(historyLimit);
    this.matcher = new Matcher(this.history, this.events, now);
    this.ledger = new Ledger([...this.listed.values()], now, timers, funds);
    this.ledger.billed.add(({ currency }) => this.checkMaintenance(currency));
    this.onBook(({ symbol }) => this.checkMaintenance(this.ledger.currencyOf(symbol)));
  }

  /** Those that are listed now. */
  get markets(): ReadonlyMap<string, Market> {
    return this.listed;
  }

  get counts(): Readonly<MatchCounts> {
    return this.matcher.counts;
  }

  /** Finds delisted markets too, and throws on an unknown symbol. Look up a client's symbol in `markets`. */
  market(symbol: string): Market {
    const market = this.everListed.get(symbol);
    if (market) return market;
    throw new RangeError(`No simulated market ${symbol}; there are ${[...this.markets.keys()].join(', ')}`);
  }

  order(id: number): Order | undefined {
    return this.history.order(id);
  }

  /** The order that took this client id last, open or closed. */
  orderByClientId(clientId: string): Order | undefined {
    return this.history.orderByClientId(clientId);
  }

  /** Oldest first. */
  openOrders(symbol?: string): Order[] {
    return this.history.openOrders().filter((order) => symbol === undefined || order.symbol === symbol);
  }

  /** In the order in which they closed. */
  closedOrders(symbol?: string): Order[] {
    return this.history.closedOrders().filter((order) => symbol === undefined || order.symbol === symbol);
  }

  /** Oldest first. */
  fills(symbol?: string): Fill[] {
    return this.history.fills().filter((fill) => symbol === undefined || fill.order.symbol === symbol);
  }

  /** Signed, in the instrument's size unit. `market(symbol).position` has lots and the entry price. */
  position(symbol: string): DecimalText {
    const market = this.market(symbol);
    return market.sizes.text(market.position.size);
  }

  /** Every change to an order of the account, fills included. An IOC is `placed` first, too. */
  onOrder(listener: (change: OrderChange) => void): Unsubscribe {
    return this.events.orders.add(listener);
  }

  onFill(listener: (fill: Fill) => void): Unsubscribe {
    return this.events.fills.add(listener);
  }

  onTrade(listener: (trade: Trade) => void): Unsubscribe {
    return this.events.trades.add(listener);
  }

  /** Once after each operation that may have changed the market's public book. */
  onBook(listener: (market: Market) => void): Unsubscribe {
    return this.events.books.add(listener);
  }

  /** Listeners run before an operation returns. Inside `atomically` they wait for its end. */
  atomically<Result>(operations: () => Result): Result {
    return this.events.during(operations);
  }

  /** Why `place` would refuse this order, once the order `replacedId` has gone. */
  refusal(request: NewOrder, replacedId?: number): Refusal | undefined {
    const market = this.markets.get(request.symbol);
    if (!market) return 'unknown-symbol';
    return (
      market.breach(request.price, request.size) ??
      (this.covers(request, replacedId) ? crossingRefusal(market, request) : 'no-margin')
    );
  }

  /** Whether the account's margin or credit allows this order, once the order `replacedId` has gone. */
  covers(request: NewOrder, replacedId?: number): boolean {
    if (!this.ledger.affords(request, replacedId)) return false;
    return this.marginLimit === undefined || fitsLimit(this.marginLimit, this.listed, request, replacedId);
  }

  /** Whether a post-only order would rest now, beside those that do. A server's own caps are not counted. */
  wouldAccept(symbol: string, side: Side, price: DecimalText, size: DecimalText): boolean {
    const { prices, sizes } = this.market(symbol);
    const terms = { price: prices.parse(price) ?? 0, size: sizes.parse(size) ?? 0 };
    return this.refusal({ symbol, side, ...terms, type: 'post-only' }) === undefined;
  }

  /** Orders that rest already stay. With no notional, the limit is lifted. */
  setMarginLimit(notional: number | undefined, scope: MarginLimit['scope'] = 'account'): void {
    this.marginLimit = notional === undefined ? undefined : { notional, scope };
  }

  /** Refuses prices further than `bps` from the outside mid. With no width, the band is lifted. */
  setPriceBand(symbol: string, bps: number | undefined): void {
    this.market(symbol).bandBps = bps;
  }

  /** Nobody is told, and orders that rest already stay. The minimum size is rounded up to whole lots. */
  changeRules(symbol: string, change: RuleChange): void {
    this.market(symbol).changeRules(change);
  }

  /** While trading is off, as for maintenance, adds and amends are refused and cancels work. */
  setTrading(symbol: string, trading: boolean): void {
    const market = this.market(symbol);
    market.tradable = trading && market.listed;
  }

  /** Cancels the market's orders and takes it off the venue's lists. Its history and position stay. */
  delist(symbol: string): void {
    const market = this.market(symbol);
    market.listed = false;
    market.tradable = false;
    this.listed.delete(symbol);
    this.cancelIn([market], 'delisted');
  }

  /** Holds the mark at a price whatever the book does. With none, it follows the outside mid again. */
  setMark(symbol: string, price: DecimalText | undefined): void {
    const market = this.market(symbol);
    market.pinnedMark = price === undefined ? undefined : market.prices.steps(price);
    this.checkMaintenance(this.ledger.currencyOf(symbol));
  }

  /** Cancels every order that draws on the same wallet, and closes the position. Undefined when flat. */
  liquidate(symbol: string, terms: CloseOut = {}): Fill | undefined {
    return this.atomically(() => {
      this.cancelIn(this.ledger.marketsIn(this.ledger.currencyOf(symbol)), 'liquidation');
      return this.closeOut(symbol, 'liquidation', { ...terms, feeBps: terms.feeBps ?? LIQUIDATION_FEE_BPS });
    });
  }

  /** Cancels the market's orders, and closes the position. Undefined when flat. */
  deleverage(symbol: string, terms: CloseOut = {}): Fill | undefined {
    return this.atomically(() => {
      this.cancelIn([this.market(symbol)], 'deleverage');
      return this.closeOut(symbol, 'deleverage', terms);
    });
  }

  /** Delists the market and delivers the whole position. Set `expiresAtMs` beforehand to announce it. */
  expire(symbol: string, terms: Omit<CloseOut, 'size'> = {}): Fill | undefined {
    return this.atomically(() => {
      this.delist(symbol);
      return this.closeOut(symbol, 'delivery', terms);
    });
  }

  place(request: NewOrder): OrderResult {
    return this.admit(request, false);
  }

  /** In place: the order keeps its id and its fills. */
  amend(id: number, amendment: Amendment): OrderResult {
    const before = this.order(id);
    if (before?.status !== 'open') return { kind: 'refused', reason: 'not-open' };
    const market = this.market(before.symbol);
    const order: Order = {
      ...before,
      price: amendment.price,
      size: amendment.size,
      type: amendment.type ?? before.type,
      clientId: amendment.clientId ?? before.clientId,
      tags: { ...before.tags, ...amendment.tags },
      updatedAtMs: this.now(),
    };
    const left = order.size - order.filled;
    const reason =
      market.breach(order.price, order.size) ??
      (left > 0 ? crossingRefusal(market, { ...order, size: left }) : 'size-not-above-filled');
    if (reason) return { kind: 'refused', reason };
    const grows = order.price * order.size > before.price * before.size || order.size > before.size;
    if (grows && !this.covers({ ...order, size: left }, id)) return { kind: 'refused', reason: 'no-margin' };

    return this.atomically(() => {
      const staysPut = amendment.keepPriority && order.price === before.price;
      market.sides[order.side].resize(id, staysPut ? left : 0);
      this.matcher.record({ kind: 'amended', order });
      this.events.bookChanged(market);
      return { kind: 'accepted', ...(staysPut ? { order, fills: [] } : this.matcher.enter(market, order)) };
    });
  }

  /** The cancelled order, or undefined if it was not open. */
  cancel(id: number, reason = 'requested'): Order | undefined {
    const order = this.order(id);
    if (order?.status !== 'open') return undefined;
    return this.atomically(() => this.matcher.cancel(this.market(order.symbol), order, reason));
  }

  /** Replaces the outside liquidity. Levels that cross the account's orders trade with them first. */
  setOutsideBook(symbol: string, depth: Depth): void {
    const market = this.market(symbol);
    checkOutsideBook(depth);
    this.atomically(() => {
      const afterTrading = (side: Side, { price, size }: Level): Level => {
        const traded = market.wouldCross(side, price) ? this.matcher.sweep(market, side, size, price) : 0;
        return { price, size: size - traded };
      };
      // The old outside book must not trade with the new one, so only own orders stay in its way.
      const [bestBid, bestAsk] = [depth.bids[0]?.price ?? 0, depth.asks[0]?.price ?? Number.MAX_SAFE_INTEGER];
      market.sides.sell.withdrawOutside(bestBid);
      market.sides.buy.withdrawOutside(bestAsk);
      const bids = depth.bids.map((level) => afterTrading('buy', level));
      const asks = depth.asks.map((level) => afterTrading('sell', level));
      market.sides.buy.setOutside(bids);
      market.sides.sell.setOutside(asks);
      market.lastMark = market.mark() ?? market.lastMark;
      this.events.bookChanged(market);
    });
  }

  /** An outside taker sweeps the book, as far as `limit` if given. Returns the size that traded. */
  outsideTrade(symbol: string, takerSide: Side, size: Lots, limit?: Ticks): Lots {
    checkWhole(size, 'A trade size');
    const worst = limit ?? (takerSide === 'buy' ? Number.MAX_SAFE_INTEGER : 0);
    return this.atomically(() => this.matcher.sweep(this.market(symbol), takerSide, size, worst));
  }

  /** Fills an order wherever it is in the queue, by at most what is left. Undefined if not open. */
  forceFill(
    id: number,
    size: Lots = Number.MAX_SAFE_INTEGER,
    cause?: Pick<Fill, 'againstLiquidation'>,
  ): Fill | undefined {
    checkWhole(size, 'A fill size');
    const order = this.order(id);
    if (order?.status !== 'open') return undefined;
    const match = { id, price: order.price, size: Math.min(size, order.size - order.filled) };
    return this.atomically(() => {
      this.matcher.trade(this.market(order.symbol), opposite(order.side), match, cause);
      return this.history.fills().at(-1);
    });
  }

  /** A limit order that a person places on the same account, as from the venue's web page. */
  placeManual(symbol: string, side: Side, price: DecimalText, size: DecimalText, clientId?: string): Order {
    const { prices, sizes } = this.market(symbol);
    const request = { symbol, side, price: prices.steps(price), size: sizes.steps(size), clientId };
    const result = this.admit({ ...request, type: 'limit' }, true);
    if (result.kind === 'refused') throw new RangeError(`The manual order was refused: ${result.reason}`);
    return result.order;
  }

  private admit(request: NewOrder, manual: boolean): OrderResult {
    const reason = this.refusal(request);
    if (reason) return { kind: 'refused', reason };
    const order = this.newOrder(request, manual);
    return this.atomically(() => {
      this.matcher.record({ kind: 'placed', order });
      return { kind: 'accepted', ...this.matcher.enter(this.market(order.symbol), order) };
    });
  }

  private cancelIn(markets: readonly Market[], reason: string): void {
    this.atomically(() => {
      for (const { id } of markets.flatMap(({ symbol }) => this.openOrders(symbol))) this.cancel(id, reason);
    });
  }

  private checkMaintenance(currency: string): void {
    if (!this.ledger.isBelowMaintenance(currency)) return;
    for (const { symbol, position } of this.ledger.marketsIn(currency)) {
      if (position.size !== 0) this.liquidate(symbol);
    }
  }

  private closeOut(symbol: string, forced: Forced, terms: CloseOut): Fill | undefined {
    const market = this.market(symbol);
    const held = market.position.size;
    if (held === 0) return undefined;
    const size = Math.min(
      Math.abs(held),
      terms.size === undefined ? Number.POSITIVE_INFINITY : market.sizes.steps(terms.size),
    );
    checkWhole(size, 'A size to close');
    const price = new Exact(terms.price ?? market.markPrice()).div(market.prices.step).toNumber();
    const order = this.newOrder({ symbol, side: held > 0 ? 'sell' : 'buy', price, size, type: 'ioc' }, false);
    return this.matcher.closeOut(
      market,
      { ...order, forced, closesPart: size < Math.abs(held) },
      terms.feeBps ?? 0,
    );
  }

  private newOrder(request: NewOrder, manual: boolean): Order {
    const atMs = this.now();
    return {
      id: ++this.lastOrderId,
      clientId: request.clientId,
      symbol: request.symbol,
      side: request.side,
      type: request.type,
      selfTrade: request.selfTrade ?? 'match',
      price: request.price,
      size: request.size,
      filled: 0,
      filledValue: '0',
      fee: '0',
      status: 'open',
      cancelReason: undefined,
      manual,
      createdAtMs: atMs,
      updatedAtMs: atMs,
      tags: request.tags ?? {},
    };
  }
}
