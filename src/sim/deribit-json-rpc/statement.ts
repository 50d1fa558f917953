import type { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { contractOf, deliveryIndex, indexPrice } from '../deribit/contracts.js';
import { settlementCurrency } from '../deribit/notation.js';
import { type Bill, money } from '../exchange/ledger.js';
import { worthAt } from '../exchange/margin.js';
import { Exact, type Market } from '../exchange/market.js';
import type { Fill } from '../exchange/types.js';
import { DayBook } from './day-book.js';
import { float } from './json.js';
import type { Parts } from './parts.js';
import { sessionStart } from './platform.js';

const MAX_ROWS = 50_000;
const FIRST_ROW_ID = 61_000;

/** A row of the transaction log. */
export interface Row {
  readonly id: number;
  readonly type: string;
  readonly atMs: number;
  readonly currency: string;
  readonly market?: Market;
  /** What reached the cash balance, before the fee. */
  readonly cashflow: Decimal;
  readonly fee?: DecimalText;
  /** The fields that depend on the type. */
  readonly fields: object;
  /** Its entry in the settlement history, if it has one. */
  readonly settlement?: { readonly type: 'settlement' | 'delivery' } & Record<string, unknown>;
}

/**
 * The exchange's ledger as Deribit keeps it. Fees and premiums are cash at once. A future's profit and
 * funding wait for the settlement, and funding has no row of its own: the market's next row carries it.
 */
export class Statement {
  private readonly log: Row[] = [];
  private readonly books = new Map<Market, DayBook>();
  private lastId = FIRST_ROW_ID;
  private settlementIsDue = false;
  private sessionStartMs: number | undefined;

  constructor(private readonly parts: Pick<Parts, 'base' | 'switches' | 'ids' | 'forced'>) {
    const { exchange, timers } = parts.base;
    // An exchange that another server has used comes with a past.
    const past = [...exchange.fills(), ...exchange.ledger.bills].sort((a, b) => a.atMs - b.atMs);
    for (const event of past) this.record(event);
    exchange.onFill((fill) => this.record(fill));
    exchange.ledger.billed.add((bill) => {
      this.record(bill);
      const delayMs = parts.switches.settlesAfterFundingMs;
      if (bill.kind !== 'funding' || this.settlementIsDue || !Number.isFinite(delayMs)) return;
      this.settlementIsDue = true;
      timers.after(delayMs, () => {
        this.settlementIsDue = false;
        this.settle();
      });
    });
  }

  /** Oldest first. */
  rows(): readonly Row[] {
    this.catchUp(this.parts.base.now());
    return this.log;
  }

  session(market: Market): DayBook {
    this.catchUp(this.parts.base.now());
    return this.bookOf(market);
  }

  /** Equity, less what has not become cash: futures' unsettled profit and the worth of options. */
  balance(currency: string): Decimal {
    const { ledger } = this.parts.base.exchange;
    if (!ledger.currencies.includes(currency)) return new Exact(0);
    return ledger.marketsIn(currency).reduce(
      (cash, market) => {
        const book = this.session(market);
        return cash.minus(
          contractOf(market).option ? worthAt(market) : book.realised.plus(book.unrealised()),
        );
      },
      new Exact(ledger.equity(currency)),
    );
  }

  /** Ends the session, as happens each day at 08:00 UTC. */
  settle(atMs = this.parts.base.now()): void {
    for (const book of this.books.values()) {
      if (book.isEmpty) continue;
      const { market, size } = book;
      const price = market.markPrice();
      const position = float(market.sizes.text(size));
      const interest = this.interest(book);
      const settlement = this.closeSession(book, 'settlement', position, price);
      const cashflow = contractOf(market).option ? new Exact(0) : settlement.profit;
      const side = size === 0 ? '-' : size > 0 ? 'long' : 'short';
      const fields = { side, position, price: float(price), ...interest };
      this.addFor(market, { type: 'settlement', atMs, cashflow, fields, settlement: settlement.entry });
    }
  }

  /** No timer runs for the daily settlement: it is booked before the first event or read that follows it. */
  private catchUp(atMs: number): void {
    const [known, current] = [this.sessionStartMs, sessionStart(atMs)];
    this.sessionStartMs = Math.max(known ?? current, current);
    if (known !== undefined && current > known) this.settle(current);
  }

  private record(event: Fill | Bill): void {
    const { exchange } = this.parts.base;
    this.catchUp(event.atMs);
    if ('order' in event) {
      this.recordFill(exchange.market(event.order.symbol), event);
    } else if (event.kind === 'funding') {
      this.bookOf(exchange.market(event.symbol)).accrue(event.amount);
    } else {
      const cashflow = new Exact(event.amount);
      const type = cashflow.isNegative() ? 'withdrawal' : 'deposit';
      this.add({ type, atMs: event.atMs, currency: event.currency, cashflow, fields: { side: '-' } });
    }
  }

  private recordFill(market: Market, fill: Fill): void {
    const { ids, forced } = this.parts;
    const { order, atMs, fee } = fill;
    const book = this.bookOf(market);
    const held = book.size;
    const price = market.prices.text(fill.price);
    book.trade(fill);
    const fields = {
      side: `${Math.abs(book.size) < Math.abs(held) ? 'close' : 'open'} ${order.side}`,
      amount: float(market.sizes.text(fill.size)),
      price: float(price),
      position: float(market.sizes.text(book.size)),
      ...this.interest(book),
    };
    const { option } = contractOf(market);
    const premium = market.proceeds(price, option ? held - book.size : 0);
    const transfer = forced.transfer(order);
    if (order.forced === 'delivery') {
      const { profit, entry } = this.closeSession(book, 'delivery', float(market.sizes.text(held)), price);
      const optionType = fill.price === 0 ? 'expiry' : held > 0 ? 'exercise' : 'assignment';
      const [type, cashflow] = option ? [optionType, premium] : ['delivery', profit];
      this.addFor(market, { type, atMs, cashflow, fee, fields, settlement: entry });
    } else if (transfer) {
      const moved = { ...fields, role: transfer === 'LSP' ? 'source' : 'destination' };
      this.addFor(market, { type: `${transfer} transfer`, atMs, cashflow: premium, fields: moved });
      const commission = { type: `${transfer} commission`, atMs, cashflow: new Exact(0), fee, fields: {} };
      if (Number(fee) !== 0) this.addFor(market, commission);
    } else {
      const names = { trade_id: ids.trade(market, fill.tradeId), order_id: ids.order(order) };
      const trade = { ...fields, ...names, user_role: fill.liquidity };
      this.addFor(market, { type: 'trade', atMs, cashflow: premium, fee, fields: trade });
    }
  }

  private interest(book: DayBook): object {
    return { interest_pl: float(book.takeInterest()), total_interest_pl: float(book.funding) };
  }

  private closeSession(
    book: DayBook,
    type: 'settlement' | 'delivery',
    position: object,
    price: DecimalText,
  ): { readonly profit: Decimal; readonly entry: NonNullable<Row['settlement']> } {
    const { exchange } = this.parts.base;
    const { market, funding } = book;
    const index = type === 'delivery' ? deliveryIndex(market, price) : indexPrice(exchange, market);
    const profit = book.settle(price);
    const entry = {
      type,
      position,
      mark_price: float(price),
      index_price: float(index ?? price),
      profit_loss: float(money(profit)),
      session_profit_loss: float(money(profit)),
      funding: contractOf(market).expiresAtMs === undefined ? float(funding) : undefined,
    };
    return { profit, entry };
  }

  private bookOf(market: Market): DayBook {
    const book = this.books.get(market) ?? new DayBook(market);
    this.books.set(market, book);
    return book;
  }

  private addFor(market: Market, row: Omit<Row, 'id' | 'currency'>): void {
    this.add({ ...row, market, currency: settlementCurrency(market) });
  }

  private add(row: Omit<Row, 'id'>): void {
    if (this.log.push({ ...row, id: ++this.lastId }) > MAX_ROWS) this.log.splice(0, MAX_ROWS / 100);
  }
}
