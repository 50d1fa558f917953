import { Volatility } from '../book/volatility.js';
import type { Hold } from '../hold.js';
import type { Room, Target, Targets } from '../orders/step.js';
import type { MarketSettings } from '../settings.js';
import type { Level, Strategy, StrategyContext } from '../strategy.js';
import { type Grid, opposite, type Qty } from '../units/index.js';
import type { Side } from '../venue/index.js';
import { toTargets, whyNone } from './targets.js';

const NONE: Targets = { bid: [], ask: [] };

/** What the risk limits leave to the quotes. */
export interface Bounds {
  room(side: Side): Room;
  canHedge(): boolean;
}

/** How many of each side's levels a market may have, where its account cannot afford all that are wanted. */
export interface Share extends Readonly<Record<Side, number>> {
  readonly why: string;
}

type Settings = Pick<MarketSettings, 'strategy' | 'widen' | 'hedge'>;

/** Runs a market's strategy, and turns its levels into targets or into a reason for having none. */
export class Quoter {
  /** The targets before the market's share is applied. */
  wanted: Targets = NONE;
  targets: Targets = NONE;
  hold: Hold | undefined = { code: 'disconnected', detail: 'starting' };
  share: Share | undefined;
  private strategy: Strategy | undefined;
  private volatility: Volatility | undefined;
  private readonly coolUntilMs: Record<Side, number> = { bid: 0, ask: 0 };
  private reportedHold = this.hold?.code;
  private sharedFor = { levels: 0, position: 0n };

  quote(context: StrategyContext, settings: Settings, grid: Grid, bounds: Bounds): void {
    try {
      const result = this.run(context, settings, grid, bounds);
      if ('code' in result) this.withdraw(result);
      else this.applyShare(result);
    } catch (error) {
      this.withdraw(strategyError(error));
    }
  }

  withdraw(hold: Hold): void {
    this.wanted = NONE;
    this.targets = NONE;
    this.hold = hold;
  }

  /** Returns whether that changes it. */
  setShare(share: Share | undefined): boolean {
    const changed = share?.bid !== this.share?.bid || share?.ask !== this.share?.ask;
    this.share = share;
    if (changed && this.wanted !== NONE) this.applyShare(this.wanted);
    return changed;
  }

  /** Whether the share has to be worked out again: since the last call, the ladder grew or the position moved. */
  outgrewShare(position: Qty): boolean {
    const last = this.sharedFor;
    this.sharedFor = { levels: this.wanted.bid.length + this.wanted.ask.length, position };
    return this.sharedFor.levels > last.levels || position !== last.position;
  }

  /** Reports each change of hold once. */
  reportHold(report: (hold: Hold | undefined) => void): void {
    if (this.hold?.code !== this.reportedHold) report(this.hold);
    this.reportedHold = this.hold?.code;
  }

  coolDown(side: Side, untilMs: number): void {
    this.coolUntilMs[side] = untilMs;
  }

  /** Tells the strategy of a trade or a fill. Returns its failure, if it throws. */
  tell(news: (strategy: Strategy) => void): Hold | undefined {
    try {
      if (this.strategy) news(this.strategy);
      return undefined;
    } catch (error) {
      return strategyError(error);
    }
  }

  /** Estimates survive a reload that leaves their settings alone. */
  reconfigure(before: Settings, after: Settings): void {
    if (before.strategy?.fingerprint !== after.strategy?.fingerprint) this.strategy = undefined;
    if (before.widen?.halfLifeMs !== after.widen?.halfLifeMs) this.volatility = undefined;
  }

  private applyShare(wanted: Targets): void {
    const { share } = this;
    this.wanted = wanted;
    this.targets = share
      ? { bid: wanted.bid.slice(0, share.bid), ask: wanted.ask.slice(0, share.ask) }
      : wanted;
    const starved = share && this.targets.bid.length + this.targets.ask.length === 0;
    this.hold = starved ? { code: 'no-room', detail: share.why } : undefined;
  }

  private run(context: StrategyContext, settings: Settings, grid: Grid, bounds: Bounds): Targets | Hold {
    if (!settings.strategy)
      return { code: 'no-strategy', detail: 'it has no strategy: it only gives prices or takes hedges' };
    // Read first, because the strategy could change the object that it is given.
    const { fair, nowMs, levels } = context;
    this.strategy ??= settings.strategy.create();
    const quotes = this.strategy.quote(context);
    if (typeof quotes !== 'object' || !quotes) throw new Error(`returned ${quotes}, not { bids, asks }`);
    if ('waiting' in quotes) return { code: 'strategy-waiting', detail: String(quotes.waiting) };

    const widening = this.widening(fair, nowMs, settings);
    /** `facing` is our own best target on the other side, which this side must stay clear of. */
    const shape = (side: Side, asked: readonly Level[], facing?: Target): Target[] => {
      const room = bounds.room(side);
      const touch = levels(opposite(side), 1)[0]?.[0];
      const crossesAt = facing ? Math.max(facing.price, touch ?? 0) : touch;
      const bound = side === 'bid' ? quotes.maxBid : quotes.minAsk;
      const usable = nowMs < this.coolUntilMs[side] ? { ...room, size: 0n } : room;
      return toTargets(asked, { side, grid, fair, widening, crossesAt, bound }, usable);
    };
    const bid = shape('bid', quotes.bids);
    const ask = shape('ask', quotes.asks, bid[0]);
    if (bid.length + ask.length > 0) return { bid, ask };
    if (settings.hedge && !bounds.canHedge())
      return { code: 'no-room', detail: `its hedge market ${settings.hedge.market} cannot trade` };
    return { code: 'no-room', detail: whyNone([...quotes.bids, ...quotes.asks], grid) };
  }

  private widening(fair: number, nowMs: number, { widen }: Settings): number {
    if (!widen) return 0;
    this.volatility ??= new Volatility(widen.halfLifeMs);
    this.volatility.observe(fair, nowMs);
    return Math.min(widen.factor * this.volatility.sigma, (fair * widen.maxBps) / 10_000);
  }
}

function strategyError(error: unknown): Hold {
  const why = error instanceof Error ? error.message : String(error);
  return { code: 'strategy-error', detail: `the strategy failed: ${why}` };
}
