import type { Fill, Order, OrderChange } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import { SCALE } from './catalog.js';
import type { FineryContext } from './context.js';
import { COUNTERPARTIES, Credit, type CreditLine, type Holding } from './credit.js';

export const COD_REASON = 'disconnect';
const OWN_CLIENT_ID = 12;
const BEYOND_DOUBLES = 2n ** 60n + 1n;

const ORDER_TYPES = { limit: 0, 'post-only': 1, ioc: 2, fok: 3 } as const;
const CANCEL_REASONS: Readonly<Record<string, number>> = { unfilled: 2, 'self-trade': 3, [COD_REASON]: 4 };
const DEAL_ROW_LENGTHS = { short: 19, current: 24, long: 26 } as const;
const QUOTE_STREAMS = 2;
const LIQUIDATION = 2;

/** Amounts are raw. */
export interface Deal {
  readonly id: bigint;
  readonly fill: Fill;
  readonly price: bigint;
  readonly size: bigint;
  readonly volume: bigint;
  readonly delta: bigint;
  readonly counterpartyId: number;
  readonly liquiditySource: number;
}

/** `subject` is the instrument or, for the other topics, the currency. */
export interface AccountEvent {
  readonly topic: 'order' | 'position' | 'settlement' | 'limit';
  readonly subject: string;
  readonly action: '+' | '-' | 'M' | 'D';
  readonly row: unknown;
}

/** The exchange's account in Finery's terms: wire ids, rows, deals, and positions by counterparty. */
export class Account {
  readonly events = new Listeners<AccountEvent>();
  readonly credit: Credit;
  /** Oldest first. */
  readonly deals: Deal[] = [];
  /** Deals and settlements share these numbers with other accounts, so ours have gaps. */
  nextDealId: bigint;
  private readonly orderIdOffset: bigint;
  private readonly holdings = new Map<string, Holding>();

  constructor(
    private readonly context: FineryContext,
    private readonly historyLimit: number,
  ) {
    this.credit = new Credit(context, this.holdings);
    this.orderIdOffset = context.switches.hugeIds ? BEYOND_DOUBLES : 48_000_000_000n;
    this.nextDealId = context.switches.hugeIds ? BEYOND_DOUBLES : 9_000_001n;
    context.base.exchange.onOrder((change) => this.follow(change));
  }

  wireId(order: Order): bigint {
    return this.orderIdOffset + BigInt(order.id);
  }

  orderByWireId(id: bigint): Order | undefined {
    return this.context.base.exchange.order(Number(id - this.orderIdOffset));
  }

  dealsOf(fills: readonly Fill[]): Deal[] {
    return fills.flatMap((fill) => this.deals.findLast((deal) => deal.fill === fill) ?? []);
  }

  remainingSize(order: Order): bigint {
    return BigInt(order.size - order.filled) * this.context.catalog.listing(order.symbol).lot;
  }

  cancelReason(order: Order): number {
    return order.cancelReason === undefined ? 0 : (CANCEL_REASONS[order.cancelReason] ?? 1);
  }

  orderRows(symbol?: string): unknown[] {
    return this.context.base.exchange.openOrders(symbol).map((order) => this.orderRow(order));
  }

  dealRow({ id, fill, price, size, volume, delta, counterpartyId, liquiditySource }: Deal): unknown[] {
    const isTaker = fill.liquidity === 'taker';
    const aggressorSide = isTaker === (fill.order.side === 'buy') ? 0 : 1;
    const [takerId, makerId] = isTaker ? [OWN_CLIENT_ID, counterpartyId] : [counterpartyId, OWN_CLIENT_ID];
    const dealType = fill.order.forced === 'liquidation' ? LIQUIDATION : 0;
    const row = [
      ...this.sharedFields(fill.order),
      ...[Math.floor(fill.atMs), id, aggressorSide, price, size, volume, delta, counterpartyId],
      ...[fill.order.tags.byVolume ? 1 : 0, takerId, 0, dealType, makerId, liquiditySource, 0, ''],
    ];
    return row.slice(0, DEAL_ROW_LENGTHS[this.context.switches.rows]);
  }

  positionRows(currency?: string): unknown[][] {
    return [...this.holdings.values()]
      .filter((holding) => currency === undefined || holding.currency === currency)
      .map((holding) => this.positionRow(holding));
  }

  /** What `positions` and feed `P` give. Settlements are instant, so none is ever pending. */
  snapshot(): unknown[] {
    return [this.nextDealId, this.positionRows(), this.orderRows(), []];
  }

  /** Raw, summed over counterparties unless one is given. */
  position(currency: string, counterpartyId?: number): bigint {
    let total = 0n;
    for (const holding of this.holdings.values()) {
      const counted = counterpartyId === undefined || holding.counterpartyId === counterpartyId;
      if (counted && holding.currency === currency) total += holding.value;
    }
    return total;
  }

  settle(currency: string, counterpartyId: number, change: bigint): void {
    if (change === 0n) return;
    // No layout of a settlement row is known. A client must skip it, whatever it holds.
    const row = [this.takeDealId(), currency, change, counterpartyId];
    this.events.emit({ topic: 'settlement', subject: currency, action: 'D', row });
    this.move(currency, counterpartyId, change);
    this.creditChanged(counterpartyId);
  }

  changeCredit(counterpartyId: number, change: Partial<CreditLine>): void {
    this.credit.change(counterpartyId, change);
    this.creditChanged(counterpartyId);
  }

  private creditChanged(counterpartyId: number): void {
    const hidden = this.credit.withRoom().length === 0;
    for (const market of this.context.base.exchange.markets.values()) market.ordersHidden = hidden;
    this.events.emit({ topic: 'limit', subject: 'USD', action: 'M', row: this.credit.row(counterpartyId) });
  }

  private follow(change: OrderChange): void {
    const { order } = change;
    const announce = (action: AccountEvent['action'], row: unknown[]): void => {
      this.events.emit({ topic: 'order', subject: order.symbol, action, row });
    };
    const rests = order.type === 'limit' || order.type === 'post-only';
    if (change.kind !== 'fill') {
      if (rests) announce(change.kind === 'cancelled' ? '-' : '+', this.orderRow(order));
      return;
    }
    const deal = this.makeDeal(change.fill);
    this.deals.push(deal);
    if (this.deals.length > this.historyLimit) this.deals.shift();
    announce('D', this.dealRow(deal));
    if (rests && order.status === 'filled' && this.context.switches.removalAfterFullFill) {
      announce('-', this.orderRow(order));
    }
    const { base, quote } = this.context.catalog.listing(order.symbol).market.instrument;
    const sign = order.side === 'buy' ? 1n : -1n;
    this.move(base, deal.counterpartyId, sign * deal.size);
    this.move(quote, deal.counterpartyId, -sign * deal.volume);
    this.creditChanged(deal.counterpartyId);
  }

  private makeDeal(fill: Fill): Deal {
    const { base, catalog, switches } = this.context;
    const { symbol, side, tags } = fill.order;
    const { tick, lot } = catalog.listing(symbol);
    const markup = BigInt(side === 'buy' ? -switches.markupTicks : switches.markupTicks) * tick;
    const price = rawPrice(fill.price, tick) + markup;
    const size = BigInt(fill.size) * lot;
    // Volume is rounded to the quote currency's step in the maker's favour.
    const makerSells = (side === 'sell') === (fill.liquidity === 'maker');
    const divisor = SCALE * tick;
    const volume = ((price * size + (makerSells ? divisor - 1n : 0n)) / divisor) * tick;
    const streamer = typeof tags.streamer === 'number' ? tags.streamer : undefined;
    const partners = this.credit.withRoom();
    return {
      id: this.takeDealId(),
      fill,
      price,
      size,
      volume,
      delta: (markup * size) / SCALE,
      counterpartyId: streamer ?? base.random.pick(partners.length > 0 ? partners : COUNTERPARTIES),
      liquiditySource: streamer === undefined ? 0 : QUOTE_STREAMS,
    };
  }

  private takeDealId(): bigint {
    const id = this.nextDealId + BigInt(this.context.base.random.integer(0, 2));
    this.nextDealId = id + 1n;
    return id;
  }

  private move(currency: string, counterpartyId: number, change: bigint): void {
    if (change === 0n) return;
    const key = `${currency} ${counterpartyId}`;
    const before = this.holdings.get(key);
    const holding = { currency, counterpartyId, value: (before?.value ?? 0n) + change };
    let action: AccountEvent['action'] = before ? 'M' : '+';
    this.holdings.set(key, holding);
    if (holding.value === 0n) {
      action = '-';
      this.holdings.delete(key);
    }
    this.events.emit({ topic: 'position', subject: currency, action, row: this.positionRow(holding) });
  }

  private positionRow({ currency, value, counterpartyId }: Holding): unknown[] {
    const row = [currency, value, counterpartyId];
    return this.context.switches.rows === 'short' ? row : [...row, value, value];
  }

  private orderRow(order: Order): unknown[] {
    const row = [...this.sharedFields(order), 0];
    return this.context.switches.rows === 'long' ? [...row, 0, ''] : row;
  }

  /** Indexes 0 to 9 of order and deal rows. */
  private sharedFields(order: Order): unknown[] {
    const { tick, lot } = this.context.catalog.listing(order.symbol);
    const { atMarket, postOnly } = order.tags;
    return [
      order.symbol,
      ORDER_TYPES[postOnly ? 'post-only' : order.type] + (atMarket ? 2 : 0),
      order.side === 'buy' ? 0 : 1,
      this.cancelReason(order),
      this.wireId(order),
      order.clientId !== undefined && /^\d+$/.test(order.clientId) ? BigInt(order.clientId) : 0,
      atMarket ? 0 : rawPrice(order.price, tick),
      BigInt(order.size) * lot,
      this.remainingSize(order),
      Math.floor(order.createdAtMs),
    ];
  }
}

/** The price of a forced trade may lie between ticks. */
function rawPrice(price: number, tick: bigint): bigint {
  const whole = Math.floor(price);
  return BigInt(whole) * tick + BigInt(Math.round((price - whole) * Number(tick)));
}
