import { Money } from '../../core/position/ledger.js';
import { minQty, parseQty, type Qty, qtyToNumber } from '../../core/units/qty.js';
import { opposite, signOf } from '../../core/units/side.js';
import type { Side } from '../../core/venue/commands.js';
import type { BookEvent, Trade } from '../../core/venue/events.js';
import type { DecimalText, Instrument } from '../../core/venue/instrument.js';
import { Depth } from './depth.js';
import type { ModelOrder } from './order.js';

export type OnMatch = (order: ModelOrder, size: Qty, price: DecimalText, maker: boolean) => void;

/** In lots. Float subtraction must not turn three lots into two. */
const DUST = 1e-6;

/** Decides which of our orders on one symbol the market data would have filled. */
export class ModelMarket {
  readonly depth = new Depth();
  /** Best first, and oldest first within a price. */
  readonly resting: Record<Side, readonly ModelOrder[]> = { bid: [], ask: [] };
  position: Qty = 0n;

  /** `onMatch` books the fill, and removes an order that is done. */
  constructor(
    public instrument: Instrument,
    private readonly onMatch: OnMatch,
  ) {}

  /** Joins the back of the queue. Lists are replaced, never changed, so a match may remove an order. */
  rest(order: ModelOrder): void {
    const { side, price } = order;
    const orders = this.resting[side];
    const worse = orders.findIndex((other) => (price - other.price) * signOf(side) > 0);
    this.resting[side] = orders.toSpliced(worse < 0 ? orders.length : worse, 0, order);
    order.ahead = this.depth.usable ? this.depth.shownAt(side, price) : Number.POSITIVE_INFINITY;
  }

  remove(order: ModelOrder): void {
    this.resting[order.side] = this.resting[order.side].filter((other) => other !== order);
  }

  wouldCross(side: Side, price: number): boolean {
    const far = opposite(side);
    const reaches = (other: number | undefined): boolean =>
      other !== undefined && (price - other) * signOf(side) >= 0;
    return reaches(this.depth.book[far].best) || reaches(this.resting[far][0]?.price);
  }

  /** Trades with the levels within the order's price: at theirs as a taker, at its own as a maker. */
  sweep(order: ModelOrder, maker: boolean): void {
    if (!this.depth.usable) return;
    const far = opposite(order.side);
    const levels = this.depth.book[far];
    for (const level of levels.top(levels.rankOf(order.price) + 1)) {
      if (order.open === 0n || (order.price - level[0]) * signOf(order.side) < 0) return;
      const size = this.fillable(order, this.depth.left(far, level));
      if (size === 0n) continue;
      this.depth.take(far, level, qtyToNumber(size));
      this.onMatch(order, size, maker ? order.priceText : new Money(level[0]).toFixed(), maker);
    }
  }

  onBook(update: BookEvent): void {
    this.depth.apply(update);
    this.followBook();
  }

  /** Most quotes change only the sizes at the best prices, and need no event to be built. */
  onTouchSizes(bidSize: number, askSize: number): void {
    const { depth, resting } = this;
    depth.resizeTouch(bidSize, askSize);
    // Orders that are all behind the best prices have no place in those queues.
    const isAtBid = (resting.bid[0]?.price ?? 0) >= depth.book.bid.priceAt(0);
    const isAtAsk = (resting.ask[0]?.price ?? Number.POSITIVE_INFINITY) <= depth.book.ask.priceAt(0);
    if (isAtBid || isAtAsk) this.followBook();
  }

  onTrade(trade: Trade): void {
    if (trade.side !== 'bid') this.hit('bid', trade);
    if (trade.side !== 'ask') this.hit('ask', trade);
  }

  private followBook(): void {
    if (!this.depth.usable) return;
    this.follow('bid', this.resting.bid, this.depth.book.ask.best);
    this.follow('ask', this.resting.ask, this.depth.book.bid.best);
  }

  /** Cancels are taken to be from behind us, until the level is smaller than the queue in front. */
  private follow(side: Side, orders: readonly ModelOrder[], farTouch: number | undefined): void {
    for (const order of orders) {
      if (farTouch !== undefined && (order.price - farTouch) * signOf(side) >= 0) this.cross(order);
      if (order.ahead === 0) continue;
      const shown = this.depth.shownAt(side, order.price);
      if (shown === Number.POSITIVE_INFINITY) return;
      if (shown < order.ahead) order.ahead = shown;
    }
  }

  /** The far side has reached the order. If that runs deeper than the data shows, assume the worst. */
  private cross(order: ModelOrder): void {
    const unseen = this.depth.shownAt(opposite(order.side), order.price) === Number.POSITIVE_INFINITY;
    this.sweep(order, true);
    if (unseen && order.open > 0n) this.onMatch(order, order.open, order.priceText, true);
  }

  /** A print at our price serves the queue first. One beyond it has been through the queue. */
  private hit(side: Side, trade: Trade): void {
    let left = trade.size;
    for (const order of this.resting[side]) {
      const beyond = (order.price - trade.price) * signOf(side);
      if (beyond < 0) return;
      const ahead = beyond > 0 ? 0 : order.ahead;
      order.ahead = Math.max(0, ahead - left);
      const size = this.fillable(order, left - ahead);
      if (size === 0n) continue;
      left -= qtyToNumber(size);
      this.onMatch(order, size, order.priceText, true);
    }
  }

  /** As much of the order as `offered` fills, in whole lots. */
  private fillable(order: ModelOrder, offered: number): Qty {
    if (offered <= 0) return 0n;
    const { lot } = this.instrument;
    return minQty(order.open, BigInt(Math.floor(offered / Number(lot) + DUST)) * parseQty(lot));
  }
}
