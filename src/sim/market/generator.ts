import type { Exchange } from '../exchange/exchange.js';
import { type Market, opposite } from '../exchange/market.js';
import type { Level, Lots, Side, Ticks } from '../exchange/types.js';
import { Random } from '../random.js';
import { Timers } from '../timers.js';

export interface GeneratorSettings {
  /** The same seed gives the same path, in proportion, on any instrument and any venue. */
  readonly seed: number;
  /** The price that the walk starts from and is drawn back to. By default it suits the base asset. */
  readonly startPrice: number;
  readonly updatesPerSecond: number;
  /** The standard deviation of the price over one second. */
  readonly volatilityBps: number;
  readonly spreadBps: number;
  readonly levels: number;
  readonly levelStepBps: number;
  /** The mean size of a level, in the quote currency. */
  readonly levelNotional: number;
  /** Takers that trade a little at the touch. */
  readonly tradesPerSecond: number;
  /** Takers that trade through several levels, at most `sweepDepthBps` from the mid. */
  readonly sweepsPerSecond: number;
  /**
   * Takers that go for the account's best order within `sweepDepthBps`, for part of it and all of it
   * in turn. They come on schedule, so a quoting bot sees both kinds of fill whatever the seed.
   */
  readonly pickOffsPerSecond: number;
  readonly sweepDepthBps: number;
}

const DEFAULTS: Omit<GeneratorSettings, 'startPrice'> = {
  seed: 1,
  updatesPerSecond: 15,
  volatilityBps: 1.2,
  spreadBps: 1,
  levels: 10,
  levelStepBps: 1.5,
  levelNotional: 5_000,
  tradesPerSecond: 2,
  sweepsPerSecond: 0.2,
  pickOffsPerSecond: 0.5,
  sweepDepthBps: 8,
};
const USUAL_PRICES: Readonly<Record<string, number>> = { ETH: 2_500, BTC: 60_000, SOL: 150 };
/** For other assets, a price at which the tick is as fine as 0.01 is on 2500. */
const USUAL_PRICE_TICKS = 250_000;
const REVERSION_SECONDS = 600;
const BPS = 1e-4;

/** Drives one instrument with a seeded random walk, from now until `stop`. */
export class GeneratedMarket {
  private readonly settings: GeneratorSettings;
  private readonly market: Market;
  private readonly timers = new Timers();
  /** Two streams, so that the price path does not depend on what the account does. */
  private readonly path: Random;
  private readonly flow: Random;
  private centre: number;
  private logDeviation = 0;
  private pickOffsDue = 0;
  private pickOffs = 0;

  constructor(
    private readonly exchange: Exchange,
    symbol: string,
    settings: Partial<GeneratorSettings> = {},
  ) {
    this.market = exchange.market(symbol);
    const { base, tick } = this.market.instrument;
    const startPrice = USUAL_PRICES[base] ?? Number(tick) * USUAL_PRICE_TICKS;
    const given = Object.entries(settings).filter(([, value]) => value !== undefined);
    this.settings = { ...DEFAULTS, startPrice, ...Object.fromEntries(given) };
    checkSettings(this.settings);
    this.centre = this.settings.startPrice;
    this.path = new Random(this.settings.seed);
    this.flow = new Random(this.settings.seed ^ 0x5bd1e995);
    this.publish();
    this.timers.every(Math.round(1_000 / this.settings.updatesPerSecond), () => this.step());
  }

  get mid(): number {
    return this.centre * Math.exp(this.logDeviation);
  }

  /** Moves the price at once and for good. */
  jump(bps: number): void {
    this.centre *= 1 + bps * BPS;
    this.publish();
  }

  stop(): void {
    this.timers.close();
  }

  /** Its timer calls this. After `stop`, a caller with a clock of its own may. */
  step(): void {
    const { updatesPerSecond, volatilityBps, tradesPerSecond, sweepsPerSecond, pickOffsPerSecond } =
      this.settings;
    const seconds = 1 / updatesPerSecond;
    this.logDeviation *= 1 - seconds / REVERSION_SECONDS;
    this.logDeviation += this.path.normal() * volatilityBps * BPS * Math.sqrt(seconds);
    // One book event for the step, so that subscribers do not see the gap that a sweep leaves.
    this.exchange.atomically(() => {
      if (this.flow.chance(tradesPerSecond * seconds)) this.tradeAtTouch();
      if (this.flow.chance(sweepsPerSecond * seconds)) this.sweep();
      this.pickOffsDue = Math.min(1, this.pickOffsDue + pickOffsPerSecond * seconds);
      if (this.pickOffsDue >= 1) this.pickOff();
      this.publish();
    });
  }

  private publish(): void {
    this.exchange.setOutsideBook(this.market.symbol, { bids: this.levels('buy'), asks: this.levels('sell') });
  }

  private levels(side: Side): Level[] {
    const { levels: count, spreadBps, levelStepBps, levelNotional } = this.settings;
    const levels: Level[] = [];
    // Starting from the tick next to the mid keeps the sides apart on a coarse grid.
    const below = this.market.prices.snap(this.mid, 'down');
    let previous = side === 'buy' ? below + 1 : below;
    for (let index = 0; index < count; index += 1) {
      const wanted = this.priceAway(side, spreadBps / 2 + index * levelStepBps);
      const free = side === 'buy' ? Math.min(wanted, previous - 1) : Math.max(wanted, previous + 1);
      const tick = this.market.tickAt(free);
      previous = (side === 'buy' ? Math.floor(free / tick) : Math.ceil(free / tick)) * tick;
      if (previous <= 0) break;
      levels.push({ price: previous, size: this.lots(levelNotional * this.flow.between(0.3, 1.7)) });
    }
    return levels;
  }

  private tradeAtTouch(): void {
    const side = this.randomSide();
    const size = this.lots(this.settings.levelNotional * this.flow.between(0.1, 0.7) ** 2);
    this.exchange.outsideTrade(this.market.symbol, side, size, this.market.best(opposite(side)));
  }

  private sweep(): void {
    const { levelNotional, levelStepBps, sweepDepthBps } = this.settings;
    const side = this.randomSide();
    const levelsDeep = Math.max(1, sweepDepthBps / levelStepBps);
    const size = this.lots(levelNotional * this.flow.between(1, levelsDeep));
    this.exchange.outsideTrade(this.market.symbol, side, size, this.priceAway(opposite(side), sweepDepthBps));
  }

  private pickOff(): void {
    const first = this.randomSide();
    for (const side of [first, opposite(first)]) {
      const queue = this.market.sides[side].queue(this.priceAway(side, this.settings.sweepDepthBps));
      const index = queue.findIndex((match) => match.id !== undefined);
      const target = queue[index];
      if (target === undefined) continue;
      const share = this.pickOffs % 2 === 0 ? this.flow.between(0.2, 0.7) : 1;
      const ahead = queue.slice(0, index).reduce((total, match) => total + match.size, 0);
      const size = ahead + Math.max(1, Math.floor(target.size * share));
      this.exchange.outsideTrade(this.market.symbol, opposite(side), size);
      this.pickOffs += 1;
      this.pickOffsDue = 0;
      return;
    }
  }

  private randomSide(): Side {
    return this.flow.chance(0.5) ? 'buy' : 'sell';
  }

  private priceAway(side: Side, bps: number): Ticks {
    const { prices } = this.market;
    if (side === 'buy') return prices.snap(this.mid * (1 - bps * BPS), 'down');
    return prices.snap(this.mid * (1 + bps * BPS), 'up');
  }

  private lots(notional: number): Lots {
    const size = this.market.instrument.kind === 'inverse' ? notional : notional / this.mid;
    return Math.max(1, this.market.sizes.snap(size));
  }
}

function checkSettings(settings: GeneratorSettings): void {
  const positive = ['startPrice', 'updatesPerSecond', 'levels', 'levelStepBps', 'levelNotional'];
  for (const [name, value] of Object.entries(settings)) {
    const needsMore = positive.includes(name);
    if (name === 'seed' || (Number.isFinite(value) && (needsMore ? value > 0 : value >= 0))) continue;
    throw new RangeError(
      `The generated market's ${name} must be ${needsMore ? 'more than' : 'at least'} 0, not ${value}`,
    );
  }
}
