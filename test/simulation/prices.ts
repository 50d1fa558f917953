import type { Exchange } from '../../src/sim/exchange/exchange.js';
import type { Level, Side } from '../../src/sim/exchange/types.js';
import { GeneratedMarket } from '../../src/sim/market/generator.js';
import { Random } from '../../src/sim/random.js';

export interface PriceSettings {
  readonly seed: number;
  readonly startPrice: number;
  readonly volatilityBps: number;
  readonly stepMs: number;
  readonly levelNotional: number;
}

/** The book that other traders make: a random walk that can stand still, jump, or show a hole. */
export class Prices {
  moving = true;
  private readonly book: GeneratedMarket;
  private stillUntilMs = 0;

  constructor(
    private readonly exchange: Exchange,
    private readonly symbol: string,
    { seed, startPrice, volatilityBps, stepMs, levelNotional }: PriceSettings,
  ) {
    this.book = new GeneratedMarket(exchange, symbol, { seed, startPrice, levelNotional, levels: 2 });
    // The generator only draws the book, since its own walk cannot be paused.
    this.book.stop();
    const random = new Random(seed);
    setInterval(() => {
      if (this.moving && !this.still) this.jump(random.normal() * volatilityBps * Math.sqrt(stepMs / 1_000));
    }, stepMs);
  }

  /** The true price, which a spike does not move. */
  get mid(): number {
    return this.book.mid;
  }

  get still(): boolean {
    return performance.now() < this.stillUntilMs;
  }

  jump(bps: number): void {
    this.book.jump(bps);
  }

  standStill(durationMs: number): void {
    this.stillUntilMs = Math.max(this.stillUntilMs, performance.now() + durationMs);
  }

  /** One side of the book backs away, and then returns to where it was. */
  spike(side: Side, bps: number, durationMs: number): void {
    const market = this.exchange.market(this.symbol);
    const { bids, asks } = market.outsideDepth();
    // Every level moves by the same whole number of ticks, so that none falls on another.
    const mid = market.prices.snap(this.mid);
    const gap = market.tickAt(mid) * Math.round((mid * bps) / 10_000 / market.tickAt(mid));
    const moved = (levels: readonly Level[], by: number): Level[] =>
      levels.map(({ price, size }) => ({ price: price + by, size }));
    this.exchange.setOutsideBook(
      this.symbol,
      side === 'buy' ? { bids: moved(bids, -gap), asks } : { bids, asks: moved(asks, gap) },
    );
    this.standStill(durationMs);
    setTimeout(() => this.jump(0), durationMs);
  }
}
