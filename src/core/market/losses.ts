import type { Clock } from '../clock.js';
import type { Hold } from '../hold.js';
import type { Limits } from '../risk/limits.js';
import { LossLimits } from '../risk/loss-limits.js';
import type { DayLoss, SavedMarket } from '../saved.js';
import type { LossAction, MarketSettings, PortfolioSettings } from '../settings.js';
import type { Grid } from '../units/index.js';
import { settlementCurrency } from '../venue/index.js';
import type { Control } from './control.js';
import type { Hedging } from './hedging.js';
import type { Life } from './life.js';
import type { Prices } from './prices.js';
import type { Records } from './records.js';

/** What the loss limits use of the engine. */
export interface AllMarkets {
  readonly portfolio: { readonly settings: PortfolioSettings; readonly losses: ReadonlyMap<string, DayLoss> };
  stopLoss(ids: readonly string[], why: string, action: LossAction | undefined): void;
}

/** Follows P&L for a market's own limits, which count its whole hedge group, and for the limit over all markets. */
export class Losses {
  private readonly group: LossLimits;
  /** It has no limits of its own, and only measures this market's part of the day's loss over all markets. */
  private readonly alone: LossLimits;

  constructor(
    private readonly clock: Clock,
    private readonly parts: Readonly<{
      settings: MarketSettings;
      grid: Grid;
      prices: Prices;
      records: Records;
      hedging: Hedging;
      life: Life;
      limits: Limits;
      control: Control;
    }>,
    private readonly all: AllMarkets,
    saved: SavedMarket | undefined,
  ) {
    this.group = new LossLimits(saved?.loss);
    this.alone = new LossLimits(saved?.ownLoss);
  }

  /** Limits count the whole hedge group, so quoting waits until each member that they counted has started. */
  get hold(): Hold | undefined {
    const { awaited } = this.group;
    if (awaited === undefined) return undefined;
    return { code: 'reconciling', detail: `its loss limits count ${awaited}, which is not running yet` };
  }

  /** By this market alone, in its own currency. Negative for a gain. */
  get lostToday(): number {
    return this.alone.lostOn(this.clock.wallMs());
  }

  tick(nowMs: number): void {
    const { limits, hedging, prices } = this.parts;
    const needed =
      limits.onLosses || hedging.grouped || this.all.portfolio.settings.maxDailyLoss !== undefined;
    const reading = needed ? prices.read() : undefined;
    if (reading) prices.steady.sample(reading, nowMs);
    this.check();
  }

  /** Stops the market if it has passed one of its own limits. */
  check(): void {
    const { settings, prices, hedging, life, limits, control } = this.parts;
    const { fair, steady } = prices;
    if (this.all.portfolio.settings.maxDailyLoss === undefined) this.alone.restart();
    else this.followOwn();
    if (!limits.onLosses) this.group.restart();
    // A P&L with fills missing would show gains and losses never made, so none is taken unless it is trading.
    const checked = limits.onLosses && life.trading && control.mode !== 'halted';
    if (!checked || fair === undefined || steady.value === undefined) {
      this.group.skip();
      return;
    }
    const reading = hedging.pnl({ steady: steady.value, latest: fair });
    const currency = settlementCurrency(this.parts.grid.instrument);
    const breach = this.group.check(reading, this.clock.wallMs(), settings.risk, currency);
    if (!breach) return;
    const { onLossLimit } = settings.risk;
    // Closing one leg of a hedge would leave the others open.
    const others = onLossLimit === 'flatten' ? hedging.memberIds : [];
    this.all.stopLoss([settings.id, ...others], breach, onLossLimit);
  }

  /** Counts afresh from here, or a lifted halt would come straight back. */
  restart(which: 'group' | 'alone'): void {
    this[which].restart();
  }

  save(): Pick<SavedMarket, 'loss' | 'ownLoss' | 'dayLoss'> {
    const dayLoss = this.all.portfolio.losses.get(this.parts.settings.id);
    return { loss: this.group.marks, ownLoss: this.alone.marks, dayLoss };
  }

  /** Both legs of a hedge are valued together, or one that has lost its book or its link would stop offsetting the other. */
  private followOwn(): void {
    const prices = this.parts.hedging.groupPrices();
    if (!prices) return;
    const at = (price: number): Map<string, number> => new Map([['own', this.parts.records.pnl(price)]]);
    const reading = { steady: at(prices.steady), latest: at(prices.latest), late: 0 };
    this.alone.check(reading, this.clock.wallMs(), {});
  }
}
