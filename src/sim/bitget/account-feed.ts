import type { Bill } from '../exchange/ledger.js';
import type { Fill, Order, OrderChange } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import { DelayLine } from '../timers.js';
import type { Account } from './account.js';
import type { Channel } from './sockets.js';
import { isNth } from './switches.js';
import { timeText } from './wire-text.js';

/** The account's events, as late and as lossy as the switches make them. Nothing is replayed. */
export class AccountFeed {
  readonly orders = new Listeners<OrderChange>();
  readonly fills = new Listeners<Fill>();
  private pushes = 0;

  constructor(private readonly account: Account) {
    const { exchange, switches, base } = account;
    const orderLine = new DelayLine(base.timers);
    const fillLine = new DelayLine(base.timers);
    exchange.onOrder((change) => {
      const { kind, order } = change;
      const emit = (): void => this.emit(this.orders, change);
      if (kind === 'cancelled' && order.cancelReason === 'modify' && switches.cancelledPushDelayMs > 0) {
        // It leaves the line, so that the replacement's push can overtake it.
        base.timers.after(switches.orderPushDelayMs + switches.cancelledPushDelayMs, emit);
        return;
      }
      const extraMs = kind === 'placed' && order.tags.replacement ? switches.livePushDelayMs : 0;
      orderLine.push(switches.orderPushDelayMs + extraMs, emit);
      if (kind === 'fill') fillLine.push(switches.fillPushDelayMs, () => this.emit(this.fills, change.fill));
    });
  }

  /** Whether the order and fill channels tell of this order. */
  tellsOf({ forced }: Order): boolean {
    return forced === undefined || this.account.switches.pushesForcedTrades;
  }

  /** The whole state, then again on each fill and on the bills that count. Orders and prices cause no push. */
  balance(later: 'snapshot' | 'update', counts: (bill: Bill) => boolean, rows: () => object[]): Channel {
    const { base, exchange } = this.account;
    return (push) => {
      const publish = (action: typeof later): void => {
        if (base.balanceFeed === 'live') push(action, JSON.stringify(rows()));
      };
      publish('snapshot');
      const stopFills = this.fills.add(() => publish(later));
      const stopBills = exchange.ledger.billed.add((bill) => counts(bill) && publish(later));
      return () => {
        stopFills();
        stopBills();
      };
    };
  }

  deleverageNotices(): Channel {
    return (push) =>
      this.fills.add(({ order: { symbol, side, forced }, price, size, atMs }) => {
        if (forced !== 'deleverage') return;
        const { prices, sizes } = this.account.exchange.market(symbol);
        const terms = { price: prices.text(price), amount: sizes.text(size), ts: timeText(atMs) };
        push('snapshot', JSON.stringify([{ symbol, side, status: 'triggered', ...terms }]));
      });
  }

  private emit<Event>(listeners: Listeners<Event>, event: Event): void {
    this.pushes += 1;
    if (!isNth(this.pushes, this.account.switches.losePushEvery)) listeners.emit(event);
  }
}
