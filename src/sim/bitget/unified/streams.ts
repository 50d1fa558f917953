import type { Depth, OrderChange } from '../../exchange/types.js';
import type { Account } from '../account.js';
import type { AccountFeed } from '../account-feed.js';
import type { Endpoints } from '../endpoints.js';
import { wireId } from '../ids.js';
import type { MarketFeed } from '../market-feed.js';
import { tickerFields } from '../money.js';
import type { Params } from '../params.js';
import type { Channel, Streams } from '../sockets.js';
import { levelTexts, timeText } from '../wire-text.js';
import { assets } from './money.js';
import { fillPush, orderPush, positionPush } from './rows.js';
import { tradeOverSocket } from './socket-trading.js';

const BOOKS = new Map([
  ['books', { levels: 1000, intervalMs: 50 }],
  ['books1', { levels: 1, intervalMs: 1 }],
  ['books5', { levels: 5, intervalMs: 10 }],
  ['books50', { levels: 50, intervalMs: 20 }],
]);

export class UnifiedStreams implements Streams {
  readonly keys = ['instType', 'topic', 'symbol'];

  constructor(
    private readonly account: Account,
    private readonly marketFeed: MarketFeed,
    private readonly accountFeed: AccountFeed,
    private readonly endpoints: Endpoints,
  ) {}

  publicChannel(arg: Params): Channel | undefined {
    const { contracts, base, switches } = this.account;
    const contract = contracts.find(arg.peek('symbol'));
    const topic = arg.peek('topic') ?? '';
    if (!contract?.listedOn('unified') || arg.peek('instType') !== contract.product.toLowerCase())
      return undefined;
    const { market } = contract;
    if (!market.listed) return undefined;
    if (topic === 'ticker')
      return this.marketFeed.ticker(() => tickerFields(this.account, contract, 'stream'));
    if (topic === 'publicTrade') {
      return this.marketFeed.trades(contract.symbol, (trade) => ({
        i: wireId('trade', trade.id),
        L: wireId('trade', trade.id),
        p: market.prices.padded(trade.price),
        v: market.sizes.text(trade.size),
        S: trade.takerSide,
        T: timeText(trade.atMs),
        isRPI: 'no',
      }));
    }
    const book = BOOKS.get(topic);
    if (!book) return undefined;
    return this.marketFeed.book(contract, {
      ...book,
      updates: topic === 'books' || (topic === 'books50' && switches.books50SendsUpdates),
      opensSilently: switches.opensWithSnapshot !== 'all' && switches.opensWithSnapshot !== topic,
      firstUpdateOverlaps: switches.firstUpdateOverlaps,
      item: ({ bids, asks }: Depth) => ({
        a: levelTexts(market, asks),
        b: levelTexts(market, bids),
        ts: timeText(base.now()),
      }),
    });
  }

  privateChannel(arg: Params): Channel | undefined {
    const { account } = this;
    const { orders, fills } = this.accountFeed;
    if (arg.peek('instType') !== 'UTA') return undefined;
    switch (arg.peek('topic')) {
      case 'order':
        return (push) =>
          orders.add((change) => {
            if (this.isPushed(change)) push('snapshot', JSON.stringify([orderPush(account, change.order)]));
          });
      case 'fill':
        return (push) =>
          fills.add((fill) => {
            if (this.accountFeed.tellsOf(fill.order))
              push('snapshot', JSON.stringify([fillPush(account, fill)]));
          });
      case 'position':
        return this.positions();
      case 'account':
        return this.accountFeed.balance(
          'update',
          () => true,
          () => [assets(account, 'stream')],
        );
      case 'adl-notification':
        return this.accountFeed.deleverageNotices();
      default:
        return undefined;
    }
  }

  trade(frame: Params, connId: string, reply: (frame: object) => void): void {
    tradeOverSocket(this.account, this.endpoints, frame, connId, reply);
  }

  /** An order that never rested, such as a crossing post-only one, is first heard of when it trades or ends. */
  private isPushed({ kind, order }: OrderChange): boolean {
    if (kind !== 'placed') return this.accountFeed.tellsOf(order);
    if (order.type === 'ioc' || order.type === 'fok') return false;
    const { cancelReason } = this.account.current(order);
    return cancelReason !== 'would-cross' && cancelReason !== 'late';
  }

  /** A snapshot, then only the position that a fill has changed. */
  private positions(): Channel {
    const { account } = this;
    return (push) => {
      const held = account.positions.all().filter(({ size }) => size !== 0);
      push('snapshot', JSON.stringify(held.map((holding) => positionPush(account, holding))));
      return this.accountFeed.fills.add(({ order }) => {
        const holding = account.positions.of(order.symbol, account.legOf(order));
        if (holding) push('update', JSON.stringify([positionPush(account, holding)]));
      });
    };
  }
}
