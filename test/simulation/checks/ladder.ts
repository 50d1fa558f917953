import type { Side } from '../../../src/sim/exchange/types.js';
import type { Plan } from '../plan.js';
import { type Site, signOf } from '../site.js';
import type { Weather } from '../weather.js';
import { hedgePosition } from './exposure.js';

export const BPS = 1e-4;

/** Works out what one market's ladder should be, from the venue's books and with none of the bot's code. */
export class DueLadder {
  constructor(
    private readonly plan: Plan,
    readonly site: Site,
    private readonly taker: Site | undefined,
    private readonly weather: Weather,
  ) {}

  /** Finery's book has no sequence numbers, so a frame that was lost leaves no trace. */
  get botKnowsPrice(): boolean {
    return this.plan.quoting.kind !== 'finery' || !this.weather.garbled.has(this.site.address);
  }

  /** In ticks. */
  get fair(): number {
    return (this.othersBest('buy') + this.othersBest('sell')) / 2;
  }

  /** How far each level is from the fair price, best first. */
  get offsetsBps(): number[] {
    const { levels, offsetBps, stepBps } = this.site.ladder;
    return Array.from({ length: levels }, (_, level) => offsetBps + level * stepBps);
  }

  /** A level's size under the venue's present lot. */
  get size(): number {
    const { ladder, lot } = this.site;
    return ladder.size - (ladder.size % lot);
  }

  /** How many more lots the limits let the side trade. */
  room(side: Side): number {
    const position = this.site.market.position.size;
    let room = this.plan.maxPosition - position * signOf(side);
    if (this.taker && this.plan.hedge) {
      const unhedged = (position + hedgePosition(this.site, this.taker)) * signOf(side);
      room = Math.min(room, Math.floor(this.plan.hedge.maxUnhedged - Math.max(0, unhedged) + 1e-6));
    }
    return Math.max(0, room);
  }

  capped(side: Side): boolean {
    const { maxOrders = Number.POSITIVE_INFINITY } = this.plan.quoting.instrument;
    const { site } = this;
    return site.resting().length >= maxOrders || site.resting(side).length >= Math.floor(maxOrders / 2);
  }

  /** How many levels have no order, though the limits have room for them and the venue would accept them. */
  vacancies(side: Side): number {
    const { exchange, market, ladder } = this.site;
    const resting = this.site.resting(side).length;
    const offsets = this.offsetsBps.slice(0, Math.floor(this.room(side) / ladder.size));
    if (resting >= offsets.length || this.capped(side)) return 0;
    if (market.bandBps !== undefined && !this.botKnowsPrice) return 0;
    const accepted = offsets.filter((bps) => {
      const price = market.restingPrice(side, this.fairPrice * (1 - signOf(side) * bps * BPS));
      return exchange.wouldAccept(
        market.symbol,
        side,
        market.prices.text(price),
        market.sizes.text(this.size),
      );
    });
    return Math.max(0, accepted.length - resting);
  }

  private get fairPrice(): number {
    return this.fair * Number(this.site.market.prices.step);
  }

  private othersBest(side: Side): number {
    const { exchange, market } = this.site;
    const persons = exchange.openOrders(market.symbol).filter((order) => order.manual && order.side === side);
    const prices = [...market.sides[side].outsideLevels(), ...persons].map(({ price }) => price);
    return side === 'buy' ? Math.max(...prices) : Math.min(...prices);
  }
}
