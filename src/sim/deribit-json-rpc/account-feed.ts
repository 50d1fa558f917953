import type { Market } from '../exchange/market.js';
import type { OrderChange } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import { intervalMs, Pace } from './pace.js';
import type { Parts } from './parts.js';
import type { Positions } from './positions.js';
import type { Feed, Publish, Stream } from './subscriptions.js';

const ORDER_CHANNEL = /^user\.(orders|trades|changes)\.(.+)\.(\w+)$/;
const NOTICE_CHANNEL = /^(platform_state|user\.lock|user\.liquidation|user\.mmp_trigger\.[a-z]+(_[a-z]+)?)$/;

/** The channels of the account's orders and trades, and those that carry the venue's notices. */
export class AccountFeed implements Feed {
  private readonly batches = new Listeners<readonly OrderChange[]>();
  private gathered: OrderChange[] | undefined;

  constructor(
    private readonly parts: Pick<
      Parts,
      'base' | 'switches' | 'listing' | 'platform' | 'rows' | 'bump' | 'forced'
    >,
    private readonly positions: Positions,
    private readonly internalDelayMs: number | undefined,
  ) {
    parts.base.exchange.onOrder((change) => {
      if (!parts.forced.shows(change.order)) return;
      if (this.gathered) this.gathered.push(change);
      else this.batches.emit([change]);
    });
  }

  /** What one request changes is told after it, in one frame, though its reply has said the same. */
  gathering(request: () => void): void {
    const changes: OrderChange[] = [];
    this.gathered = changes;
    try {
      request();
    } finally {
      this.gathered = undefined;
    }
    this.batches.emit(changes);
  }

  stream(channel: string): Stream | undefined {
    const { base, listing, platform } = this.parts;
    if (NOTICE_CHANNEL.test(channel)) {
      const isHeard = (name: string): boolean => channel === name || channel === name.replace(/\w+$/, 'any');
      return (publish) => platform.notices.add((notice) => isHeard(notice.channel) && publish(notice.data));
    }
    const [, topic = '', middle = '', interval] = ORDER_CHANNEL.exec(channel) ?? [];
    const markets = listing.inChannel(middle);
    const periodMs = intervalMs(interval, this.internalDelayMs);
    if (!markets || periodMs === undefined) return undefined;
    return (publish) => {
      const pace = new Pace<readonly OrderChange[]>(base.timers, periodMs, (batches) => {
        for (const market of markets) {
          const changes = batches.flat().filter(({ order }) => order.symbol === market.symbol);
          if (changes.length > 0) this.tell(topic, interval === 'raw', market, changes, publish);
        }
      });
      const stop = this.batches.add((batch) => pace.add(batch));
      return () => {
        stop();
        pace.stop();
      };
    };
  }

  private tell(
    topic: string,
    isRaw: boolean,
    market: Market,
    changes: OrderChange[],
    publish: Publish,
  ): void {
    const { rows, switches, bump } = this.parts;
    const latest = [...new Map(changes.map(({ order }) => [order.id, order])).values()];
    const fills = changes.flatMap((change) => (change.kind === 'fill' ? [change.fill] : []));
    const orders = latest.map((order) => rows.order(order));
    const trades = fills.map((fill) => rows.trade(fill));
    const lagMs = switches.notificationLagMs + Math.max(...latest.map((order) => bump.delayOf(order)));
    if (topic === 'changes') {
      const positions = fills.slice(-1).map(({ position }) => this.positions.row(market, position));
      publish({ instrument_name: market.symbol, orders, trades, positions }, lagMs);
    } else if (topic === 'orders') {
      for (const data of isRaw ? orders : [orders]) publish(data, lagMs);
    } else if (trades.length > 0) {
      publish(trades, lagMs + switches.tradeChannelLagMs);
    }
  }
}
