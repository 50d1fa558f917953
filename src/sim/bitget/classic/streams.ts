import { crc32 } from 'node:zlib';
import type { Market } from '../../exchange/market.js';
import type { Depth, Order } from '../../exchange/types.js';
import type { Account } from '../account.js';
import type { AccountFeed } from '../account-feed.js';
import { isProduct } from '../contracts.js';
import { wireId } from '../ids.js';
import type { MarketFeed } from '../market-feed.js';
import { tickerFields } from '../money.js';
import type { Params } from '../params.js';
import type { Channel, Streams } from '../sockets.js';
import { levelTexts, timeText } from '../wire-text.js';
import { balanceRows } from './money.js';
import { fillPush, orderPush, positionPush } from './rows.js';

const BOOKS = new Map([
  ['books', { levels: 500, intervalMs: 150, updates: true }],
  ['books1', { levels: 1, intervalMs: 10, updates: false }],
  ['books5', { levels: 5, intervalMs: 150, updates: false }],
  ['books15', { levels: 15, intervalMs: 150, updates: false }],
]);
const CHECKSUM_LEVELS = 25;

/** Acknowledged, and then never heard from. */
const SILENT: Channel = () => () => {};

export class ClassicStreams implements Streams {
  readonly keys = ['instType', 'channel', 'instId', 'coin'];

  constructor(
    private readonly account: Account,
    private readonly marketFeed: MarketFeed,
    private readonly accountFeed: AccountFeed,
  ) {}

  publicChannel(arg: Params): Channel | undefined {
    const { contracts, base, switches } = this.account;
    const contract = contracts.find(arg.peek('instId'));
    const name = arg.peek('channel') ?? '';
    const book = BOOKS.get(name);
    if (
      !contract?.listedOn('classic') ||
      !contract.market.listed ||
      (!book && name !== 'trade' && name !== 'ticker')
    )
      return undefined;
    if (arg.peek('instType')?.toUpperCase() !== contract.product) return SILENT;
    const { market } = contract;
    if (name === 'ticker') {
      return this.marketFeed.ticker(() => ({
        instId: contract.symbol,
        ...tickerFields(this.account, contract, 'stream'),
      }));
    }
    if (!book) {
      return this.marketFeed.trades(contract.symbol, (trade) => ({
        ts: timeText(trade.atMs),
        price: market.prices.padded(trade.price),
        size: market.sizes.text(trade.size),
        side: trade.takerSide,
        tradeId: wireId('trade', trade.id),
      }));
    }
    const item = ({ bids, asks }: Depth, whole: Depth): object => ({
      asks: levelTexts(market, asks),
      bids: levelTexts(market, bids),
      checksum: switches.bookChecksum && book.updates ? checksumOf(market, whole) : undefined,
      ts: timeText(base.now()),
    });
    return this.marketFeed.book(contract, { ...book, item });
  }

  privateChannel(arg: Params): Channel | undefined {
    const { account, accountFeed } = this;
    const product = arg.peek('instType')?.toUpperCase() ?? '';
    const name = arg.peek('channel');
    const scope = arg.peek(name === 'account' ? 'coin' : 'instId');
    if (!isProduct('classic', product)) return undefined;
    const contracts = account.contracts.ofProduct('classic', product);
    const covers = (order: Order): boolean =>
      account.contractOf(order).product === product && (scope === 'default' || scope === order.symbol);

    if (scope === 'default' && name === 'positions') {
      return this.wholeState(covers, () =>
        account.holdings(contracts).map((one) => positionPush(account, one)),
      );
    }
    if (scope === 'default' && name === 'account') {
      const rows = (): object[] => balanceRows(account, contracts, 'stream');
      return accountFeed.balance('snapshot', ({ kind }) => kind === 'transfer', rows);
    }
    if (scope === 'default' && name === 'adl-noti') return accountFeed.deleverageNotices();
    if (scope !== 'default' && account.contracts.find(scope) === undefined) return undefined;
    if (name === 'orders') {
      return (push) =>
        accountFeed.orders.add((change) => {
          if (covers(change.order) && accountFeed.tellsOf(change.order))
            push('snapshot', JSON.stringify([orderPush(account, change)]));
        });
    }
    if (name !== 'fill') return undefined;
    return (push) =>
      accountFeed.fills.add((fill) => {
        if (covers(fill.order) && accountFeed.tellsOf(fill.order))
          push('snapshot', JSON.stringify([fillPush(account, fill)]));
      });
  }

  /** Sent on subscribing, and whenever an order is created, filled or cancelled. */
  private wholeState(covers: (order: Order) => boolean, rows: () => object[]): Channel {
    return (push) => {
      push('snapshot', JSON.stringify(rows()));
      return this.accountFeed.orders.add(({ order }) => {
        if (covers(order)) push('snapshot', JSON.stringify(rows()));
      });
    };
  }
}

/** A signed CRC32 of the top levels' strings, bids and asks in turn. */
function checksumOf(market: Market, book: Depth): number {
  const bids = levelTexts(market, book.bids.slice(0, CHECKSUM_LEVELS));
  const asks = levelTexts(market, book.asks.slice(0, CHECKSUM_LEVELS));
  const parts: string[] = [];
  for (let index = 0; index < CHECKSUM_LEVELS; index += 1) {
    parts.push(...(bids[index] ?? []), ...(asks[index] ?? []));
  }
  return crc32(parts.join(':')) | 0;
}
