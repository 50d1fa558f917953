import type { Clock } from '../clock.js';
import type { Hold } from '../hold.js';
import type { Limits } from '../risk/limits.js';
import { LossLimits } from '../risk/loss-limits.js';
import type { SavedMarket } from '../saved.js';
import type { PortfolioSettings, RiskSettings } from '../settings.js';
import type { Control } from './control.js';
import type { Hedging } from './hedging.js';
import type { Life } from './life.js';
import type { Prices } from './prices.js';
import type { Records } from './records.js';

/** Follows P&L for a market's own limits, which count its whole hedge group, and for the limit over all markets. */
export class Losses {
  private readonly group: LossLimits;
  private readonly alone: LossLimits;

  constructor(
    private readonly clock: Clock,
    private readonly parts: Readonly<{
      prices: Prices;
      records: Records;
      hedging: Hedging;
      life: Life;
      limits: Limits;
      control: Control;
    }>,
    saved: SavedMarket | undefined,
  ) {
    this.group = new LossLimits(saved?.loss);
    this.alone = new LossLimits(saved?.ownLoss);
  }

  /** Limits count the whole hedge group, so quoting waits until each member that they counted has started. */
  get hold(): Hold | undefined {
    const { awaited } = this.group;
    return awaited === undefined
      ? undefined
      : { code: 'reconciling', detail: `its loss limits count ${awaited}, which is not running yet` };
  }

  /** By this market alone, in its own currency. Negative for a gain. */
  get lostToday(): number {
    return this.alone.lostOn(this.clock.wallMs());
  }

  samplePrice(portfolio: PortfolioSettings, nowMs: number): void {
    const { limits, hedging, prices } = this.parts;
    const needed = limits.onLosses || hedging.grouped || portfolio.maxDailyLoss !== undefined;
    const reading = needed ? prices.read() : undefined;
    if (reading) prices.steady.sample(reading, nowMs);
  }

  /** Returns the breach of the market's own limits, if there is one. */
  check(risk: RiskSettings, portfolio: PortfolioSettings): string | undefined {
    const { prices, hedging, life, limits, control } = this.parts;
    const { fair, steady } = prices;
    if (portfolio.maxDailyLoss === undefined) this.alone.restart();
    else this.followOwn();
    if (!limits.onLosses) this.group.restart();
    // A P&L with fills missing would show gains and losses never made, so none is taken unless it is trading.
    const checked = limits.onLosses && life.trading && control.mode !== 'halted';
    if (!checked || fair === undefined || steady.value === undefined) {
      this.group.skip();
      return undefined;
    }
    const reading = {
      steady: hedging.pnls('steady', steady.value),
      latest: hedging.pnls('latest', fair),
      late: hedging.lateFunding(fair),
    };
    return this.group.check(reading, this.clock.wallMs(), risk);
  }

  /** Counts afresh from here, or a lifted halt would come straight back. */
  restart(which: 'group' | 'alone'): void {
    this[which].restart();
  }

  save(): Pick<SavedMarket, 'loss' | 'ownLoss'> {
    return { loss: this.group.marks, ownLoss: this.alone.marks };
  }

  /** Both legs of a hedge are valued together, or one that has lost its book or its link would stop offsetting the other. */
  private followOwn(): void {
    const prices = this.parts.hedging.groupPrices();
    if (!prices) return;
    const at = (price: number): Map<string, number> => new Map([['own', this.parts.records.pnl(price)]]);
    this.alone.check(
      { steady: at(prices.steady), latest: at(prices.latest), late: 0 },
      this.clock.wallMs(),
      {},
    );
  }
}
