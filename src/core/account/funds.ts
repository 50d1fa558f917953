import type { AccountLink } from '../market/account-link.js';
import type { Market } from '../market/market.js';
import { FUNDING_OVERLAP_MS } from '../position/funding-log.js';
import type { MarginSettings } from '../settings.js';
import type { AccountStatus } from '../status.js';
import type { Balance } from '../strategy.js';
import type { CreditLine, FundingPayment, MarginEvent } from '../venue/index.js';
import { creditWarnings } from './credit.js';
import { Margin } from './margin.js';
import type { Pool } from './shares.js';

/** Snapshots can come in bursts, and payments are listed no more often than this. */
const FUNDING_SPACING_MS = 1000;
const FUNDING_RETRY_MS = 30_000;
/** For an account without margin settings, as in a backtest. */
const NO_LIMITS: MarginSettings = { maxMaintenance: Number.POSITIVE_INFINITY };

/** The money behind one account: its margin or credit, and the funding that it pays and receives. */
export class Funds {
  private readonly margins = new Map<string, Margin>();
  private readonly balances = new Map<string, Balance | undefined>();
  private credit: readonly CreditLine[] | undefined;
  private warnings = new Map<string, string>();
  private fundingAfterMs = 0;
  private fundingReads = 0;

  constructor(
    private readonly account: AccountLink,
    private readonly markets: ReadonlyMap<string, Market>,
  ) {}

  onMargin(reading: MarginEvent): void {
    // A symbol moves to another pool when its margin mode is changed.
    for (const [name, { reading: other }] of this.margins) {
      if (name !== reading.pool && other.symbols.some((symbol) => reading.symbols.includes(symbol)))
        this.margins.delete(name);
    }
    const margin =
      this.margins.get(reading.pool) ?? new Margin(reading, (symbol) => this.markets.get(symbol));
    this.margins.set(reading.pool, margin);
    margin.onReading(reading, this.account.clock.monotonicMs());
  }

  onCredit(lines: readonly CreditLine[]): void {
    this.credit = lines;
  }

  onPayment(payment: FundingPayment): void {
    this.markets.get(payment.symbol)?.records.holdings.bookFunding(payment);
  }

  get readingFunding(): boolean {
    return this.fundingReads > 0;
  }

  /** Lists the payments made up to a snapshot that was taken at this venue time, unless the account is `busy`. */
  readFunding(takenAtMs: number, busy: boolean): void {
    const { port, clock } = this.account;
    const markets = [...this.markets.values()];
    if (!port.funding || markets.length === 0) return;
    const fromMs = Math.min(...markets.map(({ records }) => records.holdings.funding.begin(takenAtMs)));
    const lastChance = markets.every(({ life }) => life.clear);
    if (!lastChance && (busy || this.readingFunding || clock.monotonicMs() < this.fundingAfterMs)) return;
    this.fundingReads++;
    port.funding([...this.markets.keys()], fromMs - FUNDING_OVERLAP_MS, (result) => {
      this.fundingReads--;
      const failed = result instanceof Error;
      this.fundingAfterMs = clock.monotonicMs() + (failed ? FUNDING_RETRY_MS : FUNDING_SPACING_MS);
      this.account.onQueryAnswered('funding', result);
      for (const { settings, records } of markets) {
        if (failed) records.holdings.funding.onReadFailed();
        else if (this.markets.get(settings.symbol)?.records === records) {
          for (const payment of result)
            if (payment.symbol === settings.symbol) records.holdings.bookFunding(payment);
          records.holdings.funding.onRead(takenAtMs);
        }
      }
    });
  }

  tick(nowMs: number): void {
    if (!this.credit && this.margins.size + this.warnings.size === 0) return;
    const warnings = this.credit ? creditWarnings(this.credit) : new Map<string, string>();
    for (const [name, margin] of this.margins) {
      margin.tick(nowMs);
      const { figures } = margin.status(nowMs);
      for (const symbol of margin.reading.symbols) this.balances.set(symbol, figures);
      const warning = margin.guard(this.settings);
      if (warning) warnings.set(`margin:${name}`, warning);
    }
    for (const [subject, detail] of warnings) {
      if (!this.warnings.has(subject)) this.account.notify({ type: 'warning', subject, detail, over: false });
    }
    for (const [subject, detail] of this.warnings) {
      if (!warnings.has(subject)) this.account.notify({ type: 'warning', subject, detail, over: true });
    }
    this.warnings = warnings;
  }

  pools(): Pool[] {
    return [...this.margins.values()].map((margin) => margin.pool(this.settings));
  }

  balanceOf(symbol: string): Balance | undefined {
    return this.balances.get(symbol);
  }

  status(): Pick<AccountStatus, 'margin' | 'credit' | 'warnings'> {
    const nowMs = this.account.clock.monotonicMs();
    const margin = [...this.margins.values()].map((pool) => pool.status(nowMs));
    return { margin, credit: this.credit, warnings: [...this.warnings.values()] };
  }

  private get settings(): MarginSettings {
    return this.account.settings.margin ?? NO_LIMITS;
  }
}
