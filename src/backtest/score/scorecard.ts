import type { Decimal } from 'decimal.js';
import type { HoldCode } from '../../core/hold.js';
import { Ledger, Money, worth } from '../../core/position/ledger.js';
import { formatQty, maxQty, minQty, parseQty, type Qty, qtyToNumber } from '../../core/units/qty.js';
import { signed } from '../../core/units/side.js';
import type { Fill } from '../../core/venue/events.js';
import { type DecimalText, settlementCurrency } from '../../core/venue/instrument.js';
import type { Listing } from '../data/listings.js';
import type { ModelMarket } from '../model-venue/market.js';
import type { MarketResult, Sample, Trace, TracedFill } from '../result.js';
import { type Closing, closing } from './closing.js';
import { Drawdown } from './drawdown.js';
import { moneyText, ratio, tidy } from './figures.js';
import { Markouts } from './markouts.js';
import { Thinned } from './thinned.js';
import { TimeShares } from './time-shares.js';

const HORIZONS_MS = [1000, 5000, 30_000];

/** One market's account, kept from the model venue's side and marked at the recorded mid price. */
export class Scorecard {
  readonly ledger: Ledger;
  readonly holds: TimeShares<HoldCode>;
  /** 0 until there is a two-sided book. */
  mid = 0;
  /** As a float, for drawdowns and charts. */
  pnl = 0;
  /** Received so far, exactly and as a float. Undefined where the data has no rates. */
  funding: { readonly exact: Decimal; readonly float: number } | undefined;
  fills = 0;
  hasQuoted = false;
  private tapeSize = 0;
  private takerFills = 0;
  private readonly traded = { bid: 0n, ask: 0n };
  private lowest: Qty = 0n;
  private highest: Qty = 0n;
  /** The absolute position, integrated over time up to `heldUntilMs`. */
  private heldSizeMs = 0;
  private heldUntilMs: number;
  private readonly drawdown = new Drawdown();
  private readonly markouts: readonly Markouts[];
  private readonly presence: TimeShares<'one-side' | 'both-sides'>;
  private readonly samples = new Thinned<Sample>();
  private readonly tracedFills = new Thinned<TracedFill>();

  constructor(
    readonly listing: Listing,
    private readonly model: ModelMarket,
    private readonly startMs: number,
  ) {
    this.ledger = new Ledger(listing.instrument.kind);
    this.holds = new TimeShares(startMs);
    this.presence = new TimeShares(startMs);
    this.heldUntilMs = startMs;
    this.markouts = HORIZONS_MS.map((horizonMs) => new Markouts(horizonMs, startMs));
  }

  get currency(): string {
    return settlementCurrency(this.listing.instrument);
  }

  exactPnl(): Decimal {
    return this.ledger.realised.plus(this.unrealised()).minus(this.ledger.fees);
  }

  exactTotal(): Decimal {
    return this.exactPnl().plus(this.funding?.exact ?? 0);
  }

  closing(): Closing {
    return closing(this.listing.instrument, this.ledger.position, this.model.depth.book, this.mark);
  }

  onTape(size: number): void {
    this.tapeSize += size;
  }

  /** From now on no funding means none, and not unknown. */
  onFundingKnown(): void {
    this.funding ??= { exact: new Money(0), float: 0 };
  }

  /** Books a payment on the present position, and returns what was received. */
  onFunding(rate: number, markPrice: number): DecimalText {
    const amount = moneyText(
      worth(this.listing.instrument.kind, -this.ledger.position, markPrice).times(rate),
    );
    const exact = Money.add(this.funding?.exact ?? 0, amount);
    this.funding = { exact, float: exact.toNumber() };
    return amount;
  }

  onMid(mid: number, nowMs: number): void {
    for (const markouts of this.markouts) markouts.settle(this.mid, nowMs);
    this.mid = mid;
  }

  onFill(fill: Fill): void {
    const { side, timeMs } = fill;
    const size = parseQty(fill.size);
    this.accrueHolding(timeMs);
    this.ledger.trade(signed(side, size), fill.price);
    this.ledger.charge(fill.fee);
    this.lowest = minQty(this.lowest, this.ledger.position);
    this.highest = maxQty(this.highest, this.ledger.position);
    this.traded[side] += size;
    this.fills++;
    if (!fill.maker) this.takerFills++;
    const traced = { timeMs, side, price: Number(fill.price), size: Number(fill.size) };
    this.tracedFills.offer(() => traced);
    for (const markouts of this.markouts) {
      markouts.settle(this.mid, timeMs);
      markouts.add(traced);
    }
  }

  onOrders(nowMs: number): void {
    const { bid, ask } = this.model.resting;
    const sides = Math.sign(bid.length) + Math.sign(ask.length);
    this.hasQuoted ||= sides > 0;
    this.presence.enter(sides === 2 ? 'both-sides' : sides === 1 ? 'one-side' : undefined, nowMs);
  }

  /** Called once the moment's fills and book are both in, so that no fill is marked at an older price. */
  revalue(): void {
    if (this.mid === 0) return;
    this.pnl = this.ledger.pnl(this.mid);
    this.drawdown.observe(this.pnl);
  }

  offerSample(nowMs: number, coverage: () => number | undefined): void {
    this.samples.offer(() => this.sample(nowMs, coverage()));
  }

  trace(endMs: number): Trace {
    return { samples: [...this.samples.items, this.sample(endMs, undefined)], fills: this.tracedFills.items };
  }

  result(endMs: number): Omit<MarketResult, 'feedDelayMs'> {
    const { ledger, listing } = this;
    this.accrueHolding(endMs);
    // The last mid stands through the final instant.
    for (const markouts of this.markouts) markouts.settle(this.mid, endMs + 0.001);
    const { 'one-side': oneSide = 0, 'both-sides': bothSides = 0 } = this.presence.shares(endMs);
    const coverages = this.samples.items.flatMap(({ coverage }) => coverage ?? []);
    const covered = coverages.reduce((sum, coverage) => sum + coverage, 0);
    const { cost, isBeyondBook } = this.closing();
    return {
      id: listing.market.id,
      strategy: listing.market.strategy?.name ?? null,
      instrument: listing.instrument,
      inferred: listing.inferred,
      currency: this.currency,
      pnl: moneyText(this.exactPnl()),
      funding: this.funding ? moneyText(this.funding.exact) : null,
      totalPnl: moneyText(this.exactTotal()),
      closingCost: moneyText(cost),
      closesBeyondBook: isBeyondBook,
      realised: moneyText(ledger.realised),
      unrealised: moneyText(this.unrealised()),
      fees: moneyText(ledger.fees),
      maxDrawdown: tidy(this.drawdown.deepest),
      mark: this.mark,
      position: formatQty(ledger.position),
      inventory: {
        min: formatQty(this.lowest),
        max: formatQty(this.highest),
        meanAbsolute: ratio(this.heldSizeMs, endMs - this.startMs),
      },
      fills: this.fills,
      takerFills: this.takerFills,
      bought: formatQty(this.traded.bid),
      sold: formatQty(this.traded.ask),
      tapeShare:
        this.tapeSize > 0 ? ratio(qtyToNumber(this.traded.bid + this.traded.ask), this.tapeSize) : null,
      markouts: this.markouts.map((markouts) => markouts.result()),
      timeInMarket: tidy(oneSide + bothSides),
      timeTwoSided: bothSides,
      coverage: coverages.length > 0 ? ratio(covered, coverages.length) : null,
      holds: this.holds.shares(endMs),
    };
  }

  /** The mid as the decimal that it stands for. */
  get mark(): number {
    return Number(this.mid.toPrecision(15));
  }

  private unrealised(): Decimal {
    return this.ledger.unrealised(this.mark || 1);
  }

  private accrueHolding(nowMs: number): void {
    this.heldSizeMs += Math.abs(qtyToNumber(this.ledger.position)) * (nowMs - this.heldUntilMs);
    this.heldUntilMs = nowMs;
  }

  private sample(timeMs: number, coverage: number | undefined): Sample {
    return {
      timeMs,
      mid: this.mid || undefined,
      bid: this.model.resting.bid[0]?.price,
      ask: this.model.resting.ask[0]?.price,
      position: qtyToNumber(this.ledger.position),
      pnl: this.pnl,
      fees: this.ledger.fees.toNumber(),
      funding: this.funding?.float ?? 0,
      coverage,
    };
  }
}
