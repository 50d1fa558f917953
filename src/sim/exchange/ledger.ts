import type { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { Listeners } from '../listeners.js';
import type { CancelTimer, Timers } from '../timers.js';
import {
  closable,
  liquidationPrice,
  maintenanceMargin,
  orderMargin,
  positionMargin,
  unrealised,
  worthAt,
} from './margin.js';
import { Exact, type Market } from './market.js';
import type { NewOrder, Position } from './types.js';

const AMPLE_BALANCE = 100_000_000;
const MONEY_DECIMALS = 8;
const HOUR_MS = 3_600_000;

/** A change of the balance that is no fill. `amount` is positive when the account receives it. */
export type Bill = {
  readonly id: number;
  readonly currency: string;
  readonly amount: DecimalText;
  readonly atMs: number;
} & (
  | { readonly kind: 'transfer' }
  | {
      readonly kind: 'funding';
      readonly symbol: string;
      readonly rate: DecimalText;
      readonly position: Position;
    }
);

export type FundingBill = Extract<Bill, { kind: 'funding' }>;

/** One wallet at the mark prices, to eight decimals. */
export interface Figures {
  /** Without unrealised profit. */
  readonly balance: DecimalText;
  readonly unrealised: DecimalText;
  readonly equity: DecimalText;
  /** Held by positions and open orders. */
  readonly initialMargin: DecimalText;
  readonly maintenanceMargin: DecimalText;
  /** Equity less initial margin, and never below 0. */
  readonly free: DecimalText;
}

export interface LedgerOptions {
  /** What each wallet starts with. Ample unless given. */
  readonly balance?: DecimalText | undefined;
  /** All linear markets draw on the wallet of the first, as stablecoins do on a unified account. */
  readonly poolsStablecoins?: boolean | undefined;
}

interface Wallet {
  readonly currency: string;
  readonly markets: Market[];
  /** The opening balance, and every bill since. */
  paidIn: Decimal;
  /** Until a test sets the balance or withdraws, margin is not checked, which keeps long runs fast. */
  ample: boolean;
}

export function money(amount: Decimal): DecimalText {
  return amount.toDecimalPlaces(MONEY_DECIMALS).toFixed();
}

/**
 * The account's money: one cross-margined wallet for each settlement currency. Where a method takes
 * a currency, it is that of the first market unless given.
 */
export class Ledger {
  readonly currency: string;
  /** Oldest first. */
  readonly bills: Bill[] = [];
  readonly billed = new Listeners<Bill>();
  private readonly wallets = new Map<string, Wallet>();
  private readonly walletsBySymbol = new Map<string, { market: Market; wallet: Wallet }>();
  private schedule: { readonly intervalMs: number; readonly cancel: CancelTimer } | undefined;

  constructor(
    markets: readonly Market[],
    private readonly now: () => number,
    private readonly timers: Timers,
    { balance, poolsStablecoins }: LedgerOptions,
  ) {
    const pool = poolsStablecoins
      ? markets.find(({ instrument }) => instrument.kind === 'linear')
      : undefined;
    for (const market of markets) {
      const { kind, base, quote } = market.instrument;
      const currency = kind === 'inverse' ? base : (pool?.instrument.quote ?? quote);
      const opening = { paidIn: new Exact(balance ?? AMPLE_BALANCE), ample: balance === undefined };
      const wallet = this.wallets.get(currency) ?? { currency, markets: [], ...opening };
      wallet.markets.push(market);
      this.wallets.set(currency, wallet);
      this.walletsBySymbol.set(market.symbol, { market, wallet });
    }
    this.currency = [...this.wallets.keys()][0] ?? '';
  }

  get currencies(): string[] {
    return [...this.wallets.keys()];
  }

  currencyOf(symbol: string): string {
    return this.holding(symbol).wallet.currency;
  }

  marketsIn(currency?: string): readonly Market[] {
    return this.wallet(currency).markets;
  }

  /** Exact, at the mark prices. */
  equity(currency?: string): DecimalText {
    return equityOf(this.wallet(currency)).toFixed();
  }

  figures(currency?: string): Figures {
    const wallet = this.wallet(currency);
    const equity = equityOf(wallet);
    const open = total(wallet, unrealised);
    const initial = initialMarginOf(wallet);
    return {
      balance: money(equity.minus(open)),
      unrealised: money(open),
      equity: money(equity),
      initialMargin: money(initial),
      maintenanceMargin: money(total(wallet, maintenanceMargin)),
      free: money(Exact.max(0, equity.minus(initial))),
    };
  }

  /** All that one market has added to equity, fees and funding included, at the mark or another price. */
  profit(symbol: string, price?: DecimalText): DecimalText {
    const { market } = this.holding(symbol);
    return market.cashFlow.plus(worthAt(market, price)).plus(this.fundingReceived(symbol)).toFixed();
  }

  /** Negative when more was paid. Over the whole run, unless `sinceMs` is given. */
  fundingReceived(symbol: string, sinceMs = 0): DecimalText {
    return this.bills
      .filter((bill) => bill.kind === 'funding' && bill.symbol === symbol && bill.atMs >= sinceMs)
      .reduce((sum, { amount }) => sum.plus(amount), new Exact(0))
      .toFixed();
  }

  /** Undefined when flat, or when no price would use the equity up. */
  liquidationPrice(symbol: string): DecimalText | undefined {
    const { market, wallet } = this.holding(symbol);
    return wallet.ample ? undefined : liquidationPrice(market, cushionOf(wallet));
  }

  isBelowMaintenance(currency: string): boolean {
    const wallet = this.wallet(currency);
    return !wallet.ample && cushionOf(wallet).toDecimalPlaces(MONEY_DECIMALS).lt(0);
  }

  /** Whether the order's initial margin fits, once the order `replacedId` has gone. */
  affords(order: NewOrder, replacedId: number | undefined): boolean {
    const { market, wallet } = this.holding(order.symbol);
    const takes = order.type === 'ioc' || order.type === 'fok';
    if (wallet.ample || (takes && order.size <= closable(market, order.side))) return true;
    const withOrder = orderMargin(market, replacedId, order);
    if (withOrder.lte(orderMargin(market, replacedId))) return true;
    return initialMarginOf(wallet).minus(orderMargin(market)).plus(withOrder).lte(equityOf(wallet));
  }

  /** Sets the balance as if it had always been so: there is no bill, and nobody is told. */
  setBalance(balance: DecimalText, currency?: string): void {
    const wallet = this.wallet(currency);
    wallet.paidIn = wallet.paidIn.plus(balance).minus(this.figures(currency).balance);
    wallet.ample = false;
  }

  /** A negative amount is a withdrawal. It is not refused, whatever margin it leaves. */
  deposit(amount: DecimalText, currency?: string): Bill {
    const wallet = this.wallet(currency);
    if (new Exact(amount).isNegative()) wallet.ample = false;
    return this.book(wallet, { kind: 'transfer', ...this.stamp(wallet), amount });
  }

  /** Charges the position now, at its mark. A given rate stays the market's. Undefined when flat. */
  payFunding(symbol: string, rate?: DecimalText): FundingBill | undefined {
    const { market, wallet } = this.holding(symbol);
    const { position } = market;
    market.fundingRate = rate ?? market.fundingRate;
    if (position.size === 0) return undefined;
    const amount = money(worthAt(market).abs().times(market.fundingRate).times(-Math.sign(position.size)));
    const terms = { symbol, amount, rate: market.fundingRate, position };
    return this.book<FundingBill>(wallet, { kind: 'funding', ...this.stamp(wallet), ...terms });
  }

  /** Every perpetual pays at each whole multiple of the interval. With none, only `payFunding` pays. */
  setFundingInterval(intervalMs: number | undefined): void {
    if (intervalMs !== undefined && !(intervalMs > 0)) {
      throw new RangeError(`A funding interval must be above 0 ms, not ${intervalMs}`);
    }
    this.schedule?.cancel();
    this.schedule = undefined;
    if (intervalMs !== undefined) this.payAt(nextMultiple(this.now(), intervalMs), intervalMs);
  }

  /** When the next payment is due. While funding is off, this is where the venue's usual interval puts it. */
  nextFundingAtMs(usualHours: number): number {
    return nextMultiple(this.now(), this.schedule?.intervalMs ?? usualHours * HOUR_MS);
  }

  private payAt(dueAtMs: number, intervalMs: number): void {
    const cancel = this.timers.after(Math.max(1, dueAtMs - this.now()), () => {
      this.payAt(nextMultiple(Math.max(dueAtMs, this.now()), intervalMs), intervalMs);
      for (const { market } of this.walletsBySymbol.values()) {
        if (market.listed && market.expiresAtMs === undefined) this.payFunding(market.symbol);
      }
    });
    this.schedule = { intervalMs, cancel };
  }

  private stamp({ currency }: Wallet): Pick<Bill, 'id' | 'currency' | 'atMs'> {
    return { id: this.bills.length + 1, currency, atMs: Math.floor(this.now()) };
  }

  private book<Kind extends Bill>(wallet: Wallet, bill: Kind): Kind {
    wallet.paidIn = wallet.paidIn.plus(bill.amount);
    this.bills.push(bill);
    this.billed.emit(bill);
    return bill;
  }

  private wallet(currency = this.currency): Wallet {
    const wallet = this.wallets.get(currency);
    if (wallet) return wallet;
    throw new RangeError(`No simulated wallet holds ${currency}; there are ${this.currencies.join(', ')}`);
  }

  private holding(symbol: string): { market: Market; wallet: Wallet } {
    const holding = this.walletsBySymbol.get(symbol);
    if (holding) return holding;
    throw new RangeError(`No simulated market ${symbol}`);
  }
}

function nextMultiple(nowMs: number, intervalMs: number): number {
  return (Math.floor(nowMs / intervalMs) + 1) * intervalMs;
}

function total({ markets }: Wallet, amountOf: (market: Market) => Decimal): Decimal {
  return markets.reduce((sum, market) => sum.plus(amountOf(market)), new Exact(0));
}

function equityOf(wallet: Wallet): Decimal {
  return wallet.paidIn.plus(total(wallet, (market) => market.cashFlow.plus(worthAt(market))));
}

function initialMarginOf(wallet: Wallet): Decimal {
  return total(wallet, (market) => positionMargin(market).plus(orderMargin(market)));
}

function cushionOf(wallet: Wallet): Decimal {
  return equityOf(wallet).minus(total(wallet, maintenanceMargin));
}
