import { fairPrice, withoutOwn } from '../book/fair-price.js';
import { Volatility } from '../book/volatility.js';
import type { Hold } from '../hold.js';
import type { Market } from '../market/market.js';
import type { Target, Targets } from '../orders/step.js';
import { room } from '../risk/gate.js';
import type { PriceReading } from '../risk/steady-price.js';
import type { FairPriceSettings, MarketSettings } from '../settings.js';
import type { Level, MarketView, Quotes, Strategy, StrategyContext } from '../strategy.js';
import { qtyToNumber } from '../units/qty.js';
import { opposite, SIDES } from '../units/side.js';
import type { Side } from '../venue/commands.js';
import type { BookLevel, Trade } from '../venue/events.js';
import { toTargets } from './targets.js';

const NONE: Targets = { bid: [], ask: [] };

/** Decides where a market's quotes should be, or why there should be none. */
export class Quoter {
  targets: Targets = NONE;
  hold: Hold | undefined = { code: 'disconnected', detail: 'starting' };
  /** Undefined while the book that it comes from cannot be trusted. */
  fair: number | undefined;
  /** On an account with a cap on orders: how many targets each side would have, and may have when it binds. */
  readonly wanted: Record<Side, number> = { bid: 0, ask: 0 };
  share: Readonly<Record<Side, number>> | undefined;
  private strategy: Strategy | undefined;
  private volatility: Volatility | undefined;
  private readonly coolUntilMs: Record<Side, number> = { bid: 0, ask: 0 };

  constructor(private readonly market: Market) {}

  /** Estimates survive a reload that leaves their settings alone. */
  reconfigure(before: MarketSettings, after: MarketSettings): void {
    if (before.strategy?.fingerprint !== after.strategy?.fingerprint) this.strategy = undefined;
    if (before.widen?.halfLifeMs !== after.widen?.halfLifeMs) this.volatility = undefined;
  }

  update(): void {
    const { market } = this;
    this.fair = this.priceReading()?.fair;
    if (this.fair !== undefined) {
      market.mark = this.fair;
      market.breakers.onFair(this.fair, market.settings.risk);
    }
    let result = this.obstacle() ?? this.quote();
    if (market.account.dialect.maxOrders !== undefined) result = this.withinShare(result);
    const hold = 'code' in result ? result : undefined;
    this.targets = 'code' in result ? NONE : result;
    const changed = hold?.code !== this.hold?.code;
    this.hold = hold;
    if (changed) market.notify({ type: 'hold', hold });
  }

  /** What keeps the market from sending anything but cancels. */
  obstacle(): Hold | undefined {
    const { market } = this;
    const hold =
      market.restriction() ??
      market.breakers.hold ??
      (this.offBook ? undefined : market.feed.problem(market.settings.risk));
    if (hold || this.fair !== undefined) return hold;
    const source = market.settings.fairPrice.market;
    const detail = source
      ? `the book of ${source} gives no price`
      : 'the book has no other bid or no other ask';
    return { code: 'no-fair-price', detail };
  }

  /** The best levels of the book, without our own orders. */
  levels(side: Side, depth: number): BookLevel[] {
    const { feed, orders, account } = this.market;
    if (!account.dialect.bookShowsOwnOrders) return feed.book[side].top(depth);
    return withoutOwn(feed.book[side], depth, (price, shown) => orders.ownSize(side, price, shown));
  }

  filled(side: Side): void {
    const { clock, settings, breakers } = this.market;
    this.coolUntilMs[side] = clock.monotonicMs() + (settings.requote.cooldownMs ?? 0);
    breakers.onFill(settings.risk);
  }

  traded(trade: Trade): void {
    if (this.fair === undefined || !this.strategy?.onTrade) return;
    try {
      this.strategy.onTrade(trade, this.context(this.fair));
    } catch (error) {
      this.market.breakers.trip(strategyError(error), this.market.settings.risk.pauseMs);
      this.market.touch();
    }
  }

  priceReading(): PriceReading | undefined {
    const { market, method } = this.market.settings.fairPrice;
    const reading = (market === undefined ? this : this.market.read(market)?.quoter)?.bookPrice(method);
    return reading || !this.offBook ? reading : this.hedgedPrice();
  }

  /** It only takes hedges, and those do not need its book. */
  private get offBook(): boolean {
    return this.market.grid.instrument.tradesOffBook === true && !this.market.settings.strategy;
  }

  /** The price of a market that is hedged here. One in another asset would make the limit price nonsense. */
  private hedgedPrice(): PriceReading | undefined {
    const base = this.market.grid.instrument.base.toUpperCase();
    for (const { settings, grid } of this.market.hedge.sources) {
      if (grid.instrument.base.toUpperCase() !== base) continue;
      const reading = this.market.read(settings.id)?.quoter.priceReading();
      if (reading) return reading;
    }
    return undefined;
  }

  private bookPrice(method: FairPriceSettings['method']): PriceReading | undefined {
    if (this.market.feed.problem(this.market.settings.risk)) return undefined;
    const bid = this.levels('bid', 1)[0];
    const ask = this.levels('ask', 1)[0];
    return bid && ask && { fair: fairPrice(method, bid, ask), bid: bid[0], ask: ask[0] };
  }

  private quote(): Targets | Hold {
    const { fair, market } = this;
    if (!market.settings.strategy || fair === undefined) {
      return { code: 'no-strategy', detail: 'it has no strategy: it only gives prices or takes hedges' };
    }
    try {
      this.strategy ??= market.settings.strategy.create();
      const quotes = this.strategy.quote(this.context(fair));
      if (typeof quotes !== 'object' || !quotes) throw new Error(`returned ${quotes}, not { bids, asks }`);
      if ('waiting' in quotes) return { code: 'strategy-waiting', detail: String(quotes.waiting) };
      return this.shape(quotes, fair);
    } catch (error) {
      return strategyError(error);
    }
  }

  private withinShare(result: Targets | Hold): Targets | Hold {
    const { wanted, share } = this;
    const { bid, ask } = 'code' in result ? NONE : result;
    wanted.bid = bid.length;
    wanted.ask = ask.length;
    if (!share || 'code' in result) return result;
    const kept = { bid: bid.slice(0, share.bid), ask: ask.slice(0, share.ask) };
    if (kept.bid.length + kept.ask.length > 0) return kept;
    const cap = this.market.account.dialect.maxOrders;
    return { code: 'no-room', detail: `other markets take up the account's cap of ${cap} open orders` };
  }

  private shape(quotes: Quotes, fair: number): Targets | Hold {
    const widening = this.widening(fair);
    const bid = this.shapeSide('bid', quotes.bids, fair, widening, undefined);
    const ask = this.shapeSide('ask', quotes.asks, fair, widening, bid[0]);
    if (bid.length + ask.length > 0) return { bid, ask };
    const { settings, hedge } = this.market;
    if (settings.hedge && !hedge.outlet?.hedge.ready) {
      return { code: 'no-room', detail: `its hedge market ${settings.hedge.market} cannot trade` };
    }
    return {
      code: 'no-room',
      detail: 'no level is within the risk limits and minimum sizes, or it is cooling down',
    };
  }

  /** `facing` is our own best target on the other side, which this side must stay clear of. */
  private shapeSide(
    side: Side,
    levels: readonly Level[],
    fair: number,
    widening: number,
    facing: Target | undefined,
  ): Target[] {
    const { market } = this;
    const { limits, grid } = market;
    const cooling = market.clock.monotonicMs() < this.coolUntilMs[side];
    // A hedge would trade with our own quotes on the side that it takes from, and needs room on its own.
    const hedge = market.hedge.step();
    const inTheWay = hedge?.side === opposite(side);
    const kept = hedge?.side === side ? hedge.target : { size: 0n, price: fair };
    const touch = this.levels(opposite(side), 1)[0]?.[0];
    const perSymbol = Math.floor((grid.instrument.maxOrders ?? Number.POSITIVE_INFINITY) / 2);
    return toTargets(levels, {
      side,
      grid,
      fair,
      widening,
      opposite: facing ? Math.max(facing.price, touch ?? 0) : touch,
      maxDistanceBps: market.settings.risk.maxDistanceBps,
      maxOrders: Math.min(perSymbol, market.account.dialect.maxOrdersPerSide ?? perSymbol),
      maxOrderSize: limits.maxOrderSize,
      maxSize: cooling || inTheWay ? 0n : room(market, side) - kept.size,
      maxNotional: limits.maxOpenNotional && limits.maxOpenNotional - grid.notional(kept.size, kept.price),
    });
  }

  private widening(fair: number): number {
    const { widen } = this.market.settings;
    if (!widen) return 0;
    this.volatility ??= new Volatility(widen.halfLifeMs);
    this.volatility.observe(fair, this.market.clock.monotonicMs());
    return Math.min(widen.factor * this.volatility.sigma, (fair * widen.maxBps) / 10_000);
  }

  private context(fair: number): StrategyContext {
    const { grid, holdings, limits, clock } = this.market;
    return {
      instrument: grid.instrument,
      fair,
      position: qtyToNumber(holdings.position),
      maxPosition: qtyToNumber(limits.maxPosition),
      nowMs: clock.monotonicMs(),
      levels: this.checkedLevels,
      market: this.viewOf,
    };
  }

  private readonly checkedLevels = (side: Side, depth: number): BookLevel[] => {
    if (!SIDES.includes(side)) throw new Error(`asked for the levels of '${side}', not 'bid' or 'ask'`);
    return this.levels(side, depth);
  };

  private readonly viewOf = (id: string): MarketView | undefined => {
    const other = this.market.read(id);
    const price = other?.quoter.bookPrice(other.settings.fairPrice.method)?.fair;
    return price === undefined ? undefined : other?.quoter.context(price);
  };
}

function strategyError(error: unknown): Hold {
  return {
    code: 'strategy-error',
    detail: `the strategy failed: ${error instanceof Error ? error.message : String(error)}`,
  };
}
