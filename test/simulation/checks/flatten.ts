import type { Notice } from '../../../src/core/notice.js';
import type { Fill, Order, Side } from '../../../src/sim/exchange/types.js';
import { type Site, signOf } from '../site.js';
import type { Weather } from '../weather.js';
import { BPS } from './ladder.js';
import type { Report } from './violation.js';

/** The bot's fair price counts a person's order, and the venue's mark does not. */
const FAIR_ERROR_BPS = 3;

interface Attempt {
  readonly slippageBps: number;
  /** No later order may be at a worse price than the first. */
  readonly firstPrices: Partial<Record<Side, number>>;
}

/** One market's closing orders never pass their cap or zero, and it is flat when the bot says so. */
export class FlattenCheck {
  /** The cap that a person last asked for. */
  askedBps = 0;
  /** By client id. An order may reach the venue after its attempt has ended. */
  private readonly attempts = new Map<string | undefined, Attempt>();
  private attempt: Attempt = { slippageBps: 0, firstPrices: {} };

  constructor(
    private readonly site: Site,
    private readonly weather: Weather,
    private readonly report: Report,
  ) {
    site.onOrder((change) => {
      const attempt = this.attempts.get(change.order.clientId);
      if (attempt && change.kind === 'placed') this.checkCap(attempt, change.order);
      if (attempt && change.kind === 'fill') this.checkZero(change.fill);
    });
  }

  closes({ clientId }: Order): boolean {
    return this.attempts.has(clientId);
  }

  observe(notice: Notice): void {
    if (!('market' in notice) || notice.market !== this.site.id) return;
    if (notice.type === 'flatten' && notice.state === 'working')
      this.attempt = { slippageBps: this.askedBps, firstPrices: {} };
    if (notice.type === 'flatten' && notice.detail === 'the position is closed') this.checkFlat();
    if (notice.type === 'command' && notice.reason === 'flatten')
      this.attempts.set(notice.command.clientId, this.attempt);
  }

  private checkCap({ slippageBps, firstPrices }: Attempt, { id, side, price }: Order): void {
    const { marks } = this.site;
    const sign = signOf(side);
    const furthest = (sign > 0 ? marks.high : marks.low) * (1 + sign * (slippageBps + FAIR_ERROR_BPS) * BPS);
    const cap = firstPrices[side] ?? furthest;
    if ((price - cap) * sign > 0)
      this.report('flatten', `order ${id} on ${this.site.id} is at ${price} ticks, past its cap of ${cap}`);
    firstPrices[side] ??= price;
  }

  private checkZero({ order, position }: Fill): void {
    if (position.size * signOf(order.side) <= 0) return;
    // Finery has no reduce-only order, so nothing stops the network's copy of one.
    const copied = this.weather.mishandled.some(({ text }) => text.includes(`${order.clientId}`));
    if (this.site.plan.kind === 'finery' && copied) return;
    this.report('flatten', `order ${order.id} took ${this.site.id} past zero, to ${position.size} lots`);
  }

  private checkFlat(): void {
    const { exchange, market, id, earlierFills, address } = this.site;
    // The bot cannot wait for what others trade, nor for a request that it does not know to be on its way.
    const others = exchange
      .fills(market.symbol)
      .slice(earlierFills)
      .some(({ order }) => order.manual || order.forced);
    const mishandled = this.weather.mishandled.some(
      (one) => one.address === address && (one.how === 'repeated' || one.orphaned),
    );
    if (market.position.size !== 0 && !others && !mishandled)
      this.report('flatten', `${id} is called flat, and the venue holds ${market.position.size} lots`);
  }
}
