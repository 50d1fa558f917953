import { contractOf } from '../deribit/contracts.js';
import type { Market } from '../exchange/market.js';
import type { Order } from '../exchange/types.js';
import type { SimBase } from '../venue.js';

/**
 * An order that takes liquidity is matched at once, but for a while the venue shows it as it was sent.
 * A client therefore sees what the real bump gives: a late reply, and fills that follow a cancel.
 */
export class SpeedBump {
  private readonly held = new Map<number, Order>();

  constructor(
    private readonly base: SimBase,
    private readonly delayMs: number,
  ) {}

  /** Returns how long the order's outcome is held back. */
  hold(market: Market, asSent: Order): number {
    const { kind, base } = market.instrument;
    const isPerpetual = contractOf(market).expiresAtMs === undefined;
    if (kind === 'inverse' && isPerpetual && ['BTC', 'ETH'].includes(base)) return 0;
    this.held.set(asSent.id, asSent);
    this.base.timers.after(this.delayMs, () => this.held.delete(asSent.id));
    return this.delayMs;
  }

  delayOf({ id }: Order): number {
    return this.held.has(id) ? this.delayMs : 0;
  }

  /** The order as it was sent, while it is held. */
  shown({ id }: Order): Order | undefined {
    return this.held.get(id);
  }

  orders(): Order[] {
    return [...this.held.values()];
  }
}
