import { Basis } from '../book/basis.js';
import { type BookFormula, fairPrice, type PriceReading } from '../book/fair-price.js';
import { Feed } from '../book/feed.js';
import type { Hold } from '../hold.js';
import type { Limits } from '../risk/limits.js';
import { SteadyPrice } from '../risk/steady-price.js';
import type { MarketSettings } from '../settings.js';
import type { Balance, Funding, MarketView, StrategyContext } from '../strategy.js';
import { type Grid, qtyToNumber, SIDES } from '../units/index.js';
import type { BookEvent, BookLevel, LeverageEvent, Side, TickerEvent } from '../venue/index.js';
import type { AccountLink } from './account-link.js';
import type { Records } from './records.js';

const TICKER_STALE_MS = 120_000;

export interface PricesOwner {
  readonly settings: MarketSettings;
  readonly grid: Grid;
  readonly limits: Limits;
  /** The ids of the markets that are hedged on this one. */
  readonly hedging: { readonly sourceIds: readonly string[] };
  readonly life: { readonly leaving: boolean };
  readonly control: { readonly closing: object | undefined };
  invalidate(what: 'quotes'): void;
}

/** A market's book and fair price, as its strategy and other markets see them. */
export class Prices {
  readonly feed: Feed;
  readonly steady = new SteadyPrice();
  /** Undefined while the book that it comes from cannot be trusted. */
  fair: number | undefined;
  /** The last good fair price. */
  mark: number | undefined;
  /** When the oldest book update that has not been acted on came in. */
  updatedAtMs: number | undefined;
  /** The venue's own figures. The ticker is dropped once it is old. */
  ticker: TickerEvent | undefined;
  terms: LeverageEvent | undefined;
  private readonly basis = new Basis();
  private tickerAtMs = 0;
  private funding: Funding | undefined;
  private balance: Balance | undefined;
  /** Markets whose quotes depend on this book. */
  private readonly followers = new Set<Prices>();

  constructor(
    private readonly account: AccountLink,
    private readonly owner: PricesOwner,
    private readonly records: Pick<Records, 'orders' | 'holdings'>,
    private readonly pricesOf: (id: string) => Prices | undefined,
  ) {
    this.feed = new Feed(account.clock);
  }

  onBook(event: BookEvent): void {
    this.updatedAtMs ??= this.account.clock.monotonicMs();
    this.feed.update(event, this.owner.settings.risk);
    this.invalidateWithFollowers();
  }

  onBookLost(detail: string): void {
    this.feed.lose(detail);
    this.invalidateWithFollowers();
  }

  onTicker(ticker: TickerEvent): void {
    const { clock } = this.account;
    const { funding } = ticker;
    this.ticker = ticker;
    this.tickerAtMs = clock.monotonicMs();
    // A spread that gains a field gets a new shape each time, which slows every strategy that reads it.
    this.funding = funding && {
      rate: funding.rate,
      intervalMs: funding.intervalMs,
      dueAtMs: funding.dueAtMs && funding.dueAtMs - clock.wallMs() + this.tickerAtMs,
    };
  }

  onLeverage(terms: LeverageEvent): void {
    this.terms = terms;
  }

  /** Asks for a book that is in doubt, and keeps the slow figures that a strategy reads up to date. */
  tick(nowMs: number): void {
    const { symbol, risk } = this.owner.settings;
    const cause = this.owner.life.leaving ? undefined : this.feed.refreshDue(risk);
    if (cause) this.account.port.refreshBook(symbol, cause);
    this.balance = this.account.funds.balanceOf(symbol);
    if (nowMs - this.tickerAtMs <= TICKER_STALE_MS) return;
    this.ticker = undefined;
    this.funding = undefined;
  }

  onActedOn(): void {
    this.updatedAtMs = undefined;
  }

  onMarketRemoved(other: Prices): void {
    this.followers.delete(other);
  }

  invalidateWithFollowers(): void {
    this.owner.invalidate('quotes');
    if (this.followers.size === 0) return;
    for (const follower of this.followers) {
      follower.updatedAtMs ??= this.updatedAtMs;
      follower.owner.invalidate('quotes');
    }
  }

  updateFair(): number | undefined {
    this.fair = this.read()?.fair;
    this.mark = this.fair ?? this.mark;
    return this.fair;
  }

  /** From the market that `fairPrice` names, or else from this one. */
  read(): PriceReading | undefined {
    // A position is closed at this market's own prices, also while the market that leads it is down.
    const own = this.owner.control.closing && this.readOwnBook();
    if (own) return own;
    const settings = this.owner.settings.fairPrice;
    const source = settings.market === undefined ? this : this.follow(settings.market);
    const nowMs = this.account.clock.monotonicMs();
    const reading = this.basis.apply(source?.readBook(settings), settings, this.readOwnBook, nowMs);
    return reading || !this.offBook ? reading : this.readHedgedMarket();
  }

  /** Why there is no price to quote around. */
  problem(): Hold | undefined {
    const { risk, fairPrice } = this.owner.settings;
    const hold = this.offBook ? undefined : this.feed.problem(risk);
    if (hold || this.fair !== undefined) return hold;
    const leader = fairPrice.market === undefined ? undefined : this.pricesOf(fairPrice.market);
    const detail =
      fairPrice.market && !leader?.readOwnBook()
        ? `the book of ${fairPrice.market} gives no price`
        : 'the book has no other bid or no other ask';
    return { code: 'no-fair-price', detail };
  }

  /** The best levels of the book, without our own orders. */
  readonly levels = (side: Side, depth: number): BookLevel[] => {
    if (!SIDES.includes(side)) throw new Error(`asked for the levels of '${side}', not 'bid' or 'ask'`);
    const levels = this.feed.book[side];
    if (!this.account.dialect.bookShowsOwnOrders) return levels.top(depth);
    return levels.top(depth, (price, shown) => this.records.orders.ownSize(side, price, shown));
  };

  context(fair: number): StrategyContext {
    return {
      instrument: this.owner.grid.instrument,
      fair,
      position: qtyToNumber(this.records.holdings.position),
      maxPosition: qtyToNumber(this.owner.limits.maxPosition),
      entryPrice: this.records.holdings.ledger.entryPrice,
      markPrice: this.ticker?.markPrice,
      funding: this.funding,
      balance: this.balance,
      nowMs: this.account.clock.monotonicMs(),
      levels: this.levels,
      market: this.viewOf,
    };
  }

  private readonly viewOf = (id: string): MarketView | undefined => {
    const other = this.follow(id);
    const reading = other?.readBook(other.owner.settings.fairPrice);
    return reading && other?.context(reading.fair);
  };

  /** Another market, whose book updates will from now on wake this one. */
  private follow(id: string): Prices | undefined {
    const other = this.pricesOf(id);
    other?.followers.add(this);
    return other;
  }

  private readonly readOwnBook = (): PriceReading | undefined => this.readBook(this.owner.settings.fairPrice);

  private readBook(formula: BookFormula): PriceReading | undefined {
    if (this.feed.problem(this.owner.settings.risk)) return undefined;
    const bid = this.levels('bid', 1)[0];
    const ask = this.levels('ask', 1)[0];
    return bid && ask && { fair: fairPrice(formula, bid, ask), bid: bid[0], ask: ask[0] };
  }

  /** The market only takes hedges, and those do not need its book. */
  private get offBook(): boolean {
    return this.owner.grid.instrument.tradesOffBook === true && !this.owner.settings.strategy;
  }

  /** The price of a market that is hedged here. One in another asset would make the limit price nonsense. */
  private readHedgedMarket(): PriceReading | undefined {
    const baseOf = (prices: Prices | undefined): string | undefined =>
      prices?.owner.grid.instrument.base.toUpperCase();
    for (const id of this.owner.hedging.sourceIds) {
      const reading = baseOf(this.pricesOf(id)) === baseOf(this) ? this.follow(id)?.read() : undefined;
      if (reading) return reading;
    }
    return undefined;
  }
}
