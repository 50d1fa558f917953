import type { Decimal } from 'decimal.js';
import type { Mode } from '../core/mode.js';
import { Ledger, Money } from '../core/position/ledger.js';
import type { DecimalText } from '../core/venue/instrument.js';
import { settlementCurrency } from '../core/venue/instrument.js';
import type { FillFilter, JournalReader, StoredFill, StoredMarket, StoredPayment } from './reader.js';

export interface Report {
  /** By UTC day, then by market. */
  readonly days: readonly (Activity & { readonly day: string })[];
  /** The same days, summed for each market. */
  readonly totals: readonly Activity[];
  /** As last saved, whatever days were asked for. */
  readonly positions: readonly Position[];
}

interface Names {
  readonly market: string;
  readonly venue: string;
  readonly symbol: string;
  /** Of P&L and fees. */
  readonly currency: string;
}

export interface Activity extends Names {
  readonly fills: number;
  /** In the market's size unit. */
  readonly volume: DecimalText;
  /** In the quote currency. */
  readonly notional: DecimalText;
  /** By notional, from 0 to 1. */
  readonly makerShare: number;
  readonly realised: DecimalText;
  readonly fees: DecimalText;
  /** Realised, less fees. */
  readonly net: DecimalText;
  /** Received. */
  readonly funding: DecimalText;
  /** Net, with funding. */
  readonly total: DecimalText;
  /** How many of the fills were a liquidation, a deleveraging or a delivery. */
  readonly forced: number;
}

export interface Position extends Names {
  readonly position: DecimalText;
  readonly mark: number | null;
  readonly unrealised: DecimalText | null;
  /** False once the bot has stopped or died, or has dropped the market. `mode` is then what a start would restore. */
  readonly running: boolean;
  readonly mode: Mode;
  readonly why: string;
  readonly savedAt: string;
}

const DECIMALS = 12;

export function buildReport(journal: JournalReader, filter: FillFilter): Report {
  const days = new Map<string, Map<StoredMarket, Tally>>();
  const totals = new Map<StoredMarket, Tally>();
  const talliesFor = ({ market, timeMs }: StoredFill | StoredPayment): Tally[] => {
    const day = new Date(timeMs).toISOString().slice(0, 10);
    const ofDay = days.get(day) ?? new Map<StoredMarket, Tally>();
    days.set(day, ofDay);
    return [ofDay, totals].map((tallies) => {
      const tally = tallies.get(market) ?? new Tally();
      tallies.set(market, tally);
      return tally;
    });
  };
  for (const fill of journal.fills(filter)) for (const tally of talliesFor(fill)) tally.add(fill);
  for (const payment of journal.funding(filter))
    for (const tally of talliesFor(payment)) tally.receive(payment);
  const markets = journal.markets.filter(({ id }) => id === (filter.market ?? id));
  const rows = (tallies: Map<StoredMarket, Tally>): Activity[] =>
    markets.flatMap((market) => tallies.get(market)?.activity(market) ?? []);
  return {
    days: [...days]
      .sort(([a], [b]) => a.localeCompare(b))
      .flatMap(([day, tallies]) => rows(tallies).map((row) => ({ day, ...row }))),
    totals: rows(totals),
    positions: markets.map((market) => positionOf(market, journal.inUse)),
  };
}

/** Rounds away the long tail that a division leaves on average costs and inverse contracts. */
export function amount(value: Decimal.Value): DecimalText {
  return new Money(value).toDecimalPlaces(DECIMALS).toFixed();
}

class Tally {
  private fills = 0;
  private volume = new Money(0);
  private notional = new Money(0);
  private makerNotional = new Money(0);
  private realised = new Money(0);
  private fees = new Money(0);
  private funding = new Money(0);
  private forced = 0;

  add(fill: StoredFill): void {
    const notional = new Money(fill.size).times(fill.market.kind === 'inverse' ? 1 : fill.price);
    this.fills++;
    if (fill.forced) this.forced++;
    this.volume = this.volume.plus(fill.size);
    this.notional = this.notional.plus(notional);
    if (fill.maker) this.makerNotional = this.makerNotional.plus(notional);
    this.realised = this.realised.plus(fill.realised);
    this.fees = this.fees.plus(fill.fee);
  }

  receive(payment: StoredPayment): void {
    this.funding = this.funding.plus(payment.amount);
  }

  activity(market: StoredMarket): Activity {
    return {
      ...namesOf(market),
      fills: this.fills,
      volume: amount(this.volume),
      notional: amount(this.notional),
      makerShare: this.notional.isZero() ? 0 : this.makerNotional.div(this.notional).toNumber(),
      realised: amount(this.realised),
      fees: amount(this.fees),
      net: amount(this.realised.minus(this.fees)),
      funding: amount(this.funding),
      total: amount(this.realised.minus(this.fees).plus(this.funding)),
      forced: this.forced,
    };
  }
}

function positionOf(market: StoredMarket, botRuns: boolean): Position {
  const { kind, mark, state, timeMs } = market;
  return {
    ...namesOf(market),
    position: state.ledger.position,
    mark,
    unrealised: mark === null ? null : amount(new Ledger(kind, state.ledger).unrealised(mark)),
    running: botRuns && !state.clean,
    mode: state.mode.mode,
    why: state.mode.why,
    savedAt: new Date(timeMs).toISOString(),
  };
}

function namesOf(market: StoredMarket): Names {
  return {
    market: market.id,
    venue: market.venue,
    symbol: market.symbol,
    currency: settlementCurrency(market),
  };
}
