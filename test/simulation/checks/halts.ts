import type { Notice } from '../../../src/core/notice.js';
import type { Fill } from '../../../src/sim/exchange/types.js';
import { type Site, signOf, total } from '../site.js';
import { isUnlisted } from './books.js';
import { BPS } from './ladder.js';
import type { Report } from './violation.js';

const DAY_MS = 86_400_000;
/** The bot values a position at the middle of a book on the grid, a moment late. */
const VALUATION_ERROR_BPS = 10;
/** The bot may take a moment to trust a price, so its day starts from one that is up to this much off. */
const DAY_START_SLACK_MS = 5_000;

/**
 * Keeps one market's P&L, with that of its hedge, from the venues' fills and the true price. A halt needs
 * a loss there, or a trade that the venue forced: nothing else that the simulator does is a reason to halt.
 */
export class HaltCheck {
  private cash = 0;
  private largestWorth = 0;
  private unknowable = 0;
  private readonly history: { readonly atMs: number; readonly pnl: number }[] = [];
  private readonly worst = { maxDrawdown: 0, maxDailyLoss: 0 };
  private peak = Number.NEGATIVE_INFINITY;
  /** The bot's day starts from the P&L at a moment that is not known here, so this is the highest possible. */
  private dayStart = { day: 0, pnl: Number.NEGATIVE_INFINITY, certainAtMs: Number.POSITIVE_INFINITY };
  private quotedAtMs = 0;

  /** The first leg is the market that has the limits. */
  constructor(
    private readonly legs: readonly [Site, ...Site[]],
    private readonly bookedPosition: (site: Site) => number,
    private readonly report: Report,
  ) {
    for (const leg of legs) {
      const book = ({ order, value, fee }: Fill): void => {
        this.cash -= signOf(order.side) * Number(value) * direction(leg) + Number(fee);
      };
      leg.exchange.fills(leg.market.symbol).forEach(book);
      leg.onFill(book);
      // A payment is booked some time after it is made, so it may or may not be in any one P&L.
      leg.exchange.ledger.billed.add((bill) => {
        if (bill.kind === 'funding' && bill.symbol === leg.market.symbol)
          this.unknowable += Math.abs(Number(bill.amount));
      });
      // A jump moves the legs one after the other, and the P&L in between was never true.
      leg.exchange.onBook(() => queueMicrotask(() => this.sample()));
    }
    this.sample();
  }

  observe(notice: Notice): void {
    const [site] = this.legs;
    if (!('market' in notice) || notice.market !== site.id) return;
    if (notice.type === 'command' && notice.command.action !== 'cancel') {
      this.sample();
      this.quotedAtMs = performance.now();
      this.dayStart.certainAtMs = Math.min(this.dayStart.certainAtMs, this.quotedAtMs + DAY_START_SLACK_MS);
    }
    if (notice.type === 'position' && notice.cause === 'unexplained')
      this.allowForUnlisted(site, notice.difference);
    if (notice.type !== 'mode') return;
    // A resume counts the day's loss afresh.
    if (notice.mode !== 'halted') this.dayStart.certainAtMs = Number.POSITIVE_INFINITY;
    this.sample();
    if (notice.mode === 'halted') this.judge(site, notice.why);
  }

  /** Without fill history a person's fill is adopted at a later price, as the guarantees say. */
  private allowForUnlisted(site: Site, difference: string): void {
    const fills = site.exchange.fills(site.market.symbol).filter((fill) => isUnlisted(site, fill));
    if (fills.length === 0) return;
    const unitWorth = (price: number): number => (direction(site) > 0 ? price : 1 / price);
    const moves = fills.map(({ price }) =>
      Math.abs(unitWorth(Number(site.market.prices.text(price))) - unitWorth(site.outside.mid)),
    );
    this.unknowable += Math.abs(Number(difference)) * Math.max(...moves);
  }

  private judge({ id, lossLimit, exchange, market }: Site, why: string): void {
    const forced = exchange.fills(market.symbol).some(({ order }) => order.forced);
    if (forced && /the venue closed|no fill to explain it/.test(why)) return;
    if (!lossLimit || !why.includes(lossLimit.name)) {
      this.report('halt', `${id} halted without cause: ${why}`);
      return;
    }
    const loss = this.worst[lossLimit.name] + total(this.legs.slice(1).map((leg) => this.unheardOf(leg)));
    if (loss + this.unknowable + this.largestWorth * VALUATION_ERROR_BPS * BPS >= lossLimit.amount) return;
    this.report('halt', `${id} halted (${why}), but the venue's ledger shows a loss of at most ${loss}`);
  }

  /** A hedge whose fill has not reached the bot offsets nothing in its P&L, and halting on that is safe. */
  private unheardOf(hedge: Site): number {
    const { exchange, market, marks } = hedge;
    const size = Math.abs(Number(exchange.position(market.symbol)) - this.bookedPosition(hedge));
    return size * (marks.high - marks.low) * Number(market.prices.step);
  }

  private sample(): void {
    const worths = this.legs.map(worth);
    const pnl = this.cash + total(worths);
    const atMs = performance.now();
    this.history.push({ atMs, pnl });
    this.largestWorth = Math.max(this.largestWorth, total(worths.map(Math.abs)));
    this.peak = Math.max(this.peak, pnl);
    // The bot's day follows its own clock, stepped or not.
    const day = Math.floor(Date.now() / DAY_MS);
    if (day > this.dayStart.day) {
      const first = this.history.findLastIndex((past) => past.atMs < this.quotedAtMs - DAY_START_SLACK_MS);
      const highest = Math.max(...this.history.slice(Math.max(0, first)).map((past) => past.pnl));
      this.dayStart = { day, pnl: highest, certainAtMs: Number.POSITIVE_INFINITY };
    }
    if (atMs <= this.dayStart.certainAtMs) this.dayStart.pnl = Math.max(this.dayStart.pnl, pnl);
    this.worst.maxDrawdown = Math.max(this.worst.maxDrawdown, this.peak - pnl);
    this.worst.maxDailyLoss = Math.max(this.worst.maxDailyLoss, this.dayStart.pnl - pnl);
  }
}

/** A long position in an inverse contract gains as its worth in the base asset falls. */
function direction({ market }: Site): number {
  return market.instrument.kind === 'linear' ? 1 : -1;
}

function worth({ market, outside }: Site): number {
  const size = market.position.size * Number(market.sizes.step);
  return market.instrument.kind === 'linear' ? size * outside.mid : -size / outside.mid;
}
