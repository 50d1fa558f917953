/** Shorter steps measure the bounce between bid and ask more than the price's drift. */
const SAMPLE_MS = 250;

/** An exponentially weighted estimate of a price's volatility, from irregular observations. */
export class Volatility {
  private last: { price: number; atMs: number } | undefined;
  private squares = 0;
  private seconds = 0;
  /** How much time the estimate has seen, for a warm-up. */
  observedMs = 0;

  constructor(private readonly halfLifeMs: number) {}

  observe(price: number, nowMs: number): void {
    if (this.last) {
      const elapsedMs = nowMs - this.last.atMs;
      if (elapsedMs < SAMPLE_MS) return;
      const kept = 0.5 ** (elapsedMs / this.halfLifeMs);
      this.squares = this.squares * kept + (price - this.last.price) ** 2;
      this.seconds = this.seconds * kept + elapsedMs / 1000;
      this.observedMs += elapsedMs;
    }
    this.last = { price, atMs: nowMs };
  }

  /** The standard deviation of the price's change over one second, in price units. */
  get sigma(): number {
    return this.seconds > 0 ? Math.sqrt(this.squares / this.seconds) : 0;
  }
}
