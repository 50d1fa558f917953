import { Decimal } from 'decimal.js';
import type { MarketSummary } from '../http/api.js';
import type { SendAlert } from './alert.js';

const DAY_MS = 86_400_000;

/** After each midnight in UTC, tells what every market did in the day, or in the part that this run saw. */
export class DailySummary {
  private sinceMs = Date.now();
  private readonly fills = new Map<string, number>();
  private readonly funding = new Map<string, Decimal>();
  private readonly openingPnl = new Map<string, string>();

  constructor(private readonly send: SendAlert) {}

  onFill(market: string): void {
    this.fills.set(market, (this.fills.get(market) ?? 0) + 1);
  }

  onFunding(market: string, amount: string): void {
    this.funding.set(market, new Decimal(amount).plus(this.funding.get(market) ?? 0));
  }

  check(markets: readonly MarketSummary[]): void {
    if (Math.floor(Date.now() / DAY_MS) > Math.floor(this.sinceMs / DAY_MS)) {
      const since = new Date(this.sinceMs).toISOString().slice(0, 16).replace('T', ' ');
      this.send({ event: 'daily-summary', text: `summary since ${since} UTC` });
      for (const market of markets) {
        this.send({
          event: 'daily-summary',
          venue: market.venue,
          market: market.id,
          text: this.describe(market),
        });
      }
      this.sinceMs = Date.now();
      this.fills.clear();
      this.funding.clear();
      this.openingPnl.clear();
    }
    for (const { id, pnl, fair, hold } of markets) {
      // Without a price, or with fills still to be read, the P&L is not yet a figure to count from.
      const known = fair !== undefined && hold?.code !== 'reconciling' && hold?.code !== 'disconnected';
      if (known && !this.openingPnl.has(id)) this.openingPnl.set(id, pnl);
    }
  }

  private describe({ id, pnl, pnlUnit, position, sizeUnit, hold, mode }: MarketSummary): string {
    const opening = this.openingPnl.get(id);
    const change =
      opening &&
      `${new Decimal(pnl)
        .minus(opening)
        .plus(this.funding.get(id) ?? 0)
        .toSignificantDigits(6)
        .toFixed()} ${pnlUnit}`;
    const fills = this.fills.get(id) ?? 0;
    return `P&L ${change ?? 'unknown'}, fills ${fills}, position ${position} ${sizeUnit}, ${hold?.code ?? mode}`;
  }
}
