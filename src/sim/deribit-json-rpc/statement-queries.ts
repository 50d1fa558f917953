import { money } from '../exchange/ledger.js';
import type { Market } from '../exchange/market.js';
import type { SimBase } from '../venue.js';
import type { Call, Methods } from './call.js';
import { float } from './json.js';
import type { Listing } from './listing.js';
import type { Statement } from './statement.js';

/** A row keeps the fields that do not apply to it. */
const BLANKS = {
  amount: null,
  price: null,
  position: null,
  interest_pl: null,
  trade_id: null,
  order_id: null,
};

/** The transaction log and the settlement history. Both come newest first, in pages. */
export class StatementQueries {
  readonly methods: Methods = {
    'private/get_transaction_log': (call) => this.transactions(call),
    'private/get_settlement_history_by_instrument': (call) =>
      this.settlements(call, [this.listing.named(call)]),
    'private/get_settlement_history_by_currency': (call) =>
      this.settlements(call, this.listing.select('any', this.listing.currency(call))),
  };

  constructor(
    private readonly base: SimBase,
    private readonly listing: Listing,
    private readonly statement: Statement,
  ) {}

  private transactions(call: Call): object {
    const currency = this.listing.currency(call);
    const startMs = call.integer('start_timestamp') ?? call.missing('start_timestamp');
    const { lagMs = 0, twice } = this.base.billListing;
    const endMs = Math.min(
      call.integer('end_timestamp') ?? call.missing('end_timestamp'),
      this.base.now() - lagMs,
    );
    const count = call.integer('count', 1, 250) ?? 100;
    const fromId = call.integer('continuation') ?? Infinity;
    const query = call.text('query');
    const logs: object[] = [];
    const page = (continuation: number | null): object => ({
      logs: twice ? logs.flatMap((log) => [log, log]) : logs,
      continuation,
    });
    let balance = this.statement.balance(currency);
    for (const { id, type, atMs, market, cashflow, fee = '0', ...row } of this.statement
      .rows()
      .toReversed()) {
      if (atMs < startMs) break;
      if (row.currency !== currency) continue;
      const change = cashflow.minus(fee);
      const isWanted = query === undefined || query === type || query === market?.symbol;
      if (isWanted && id <= fromId && atMs <= endMs) {
        if (logs.length === count) return page(id);
        logs.push({
          id,
          type,
          timestamp: atMs,
          currency,
          instrument_name: market?.symbol ?? null,
          ...BLANKS,
          ...row.fields,
          commission: float(fee),
          cashflow: float(money(cashflow)),
          change: float(money(change)),
          balance: float(money(balance)),
        });
      }
      balance = balance.minus(change);
    }
    return page(null);
  }

  /** Here `continuation` is text, and `none` on the last page. */
  private settlements(call: Call, markets: readonly Market[]): object {
    const type = call.choice('type', ['settlement', 'delivery', 'bankruptcy']);
    const count = call.integer('count', 1, 1_000) ?? 20;
    const fromId = Number(call.text('continuation') ?? Infinity);
    const untilMs = call.integer('search_start_timestamp') ?? Infinity;
    const rows = this.statement
      .rows()
      .filter(({ settlement }) => settlement && (type ?? settlement.type) === settlement.type)
      .filter(({ id, atMs, market }) => id <= fromId && atMs <= untilMs && market && markets.includes(market))
      .reverse();
    const settlements = rows.slice(0, count).map(({ settlement, atMs, market }) => ({
      ...settlement,
      timestamp: atMs,
      instrument_name: market?.symbol,
    }));
    return { settlements, continuation: String(rows[count]?.id ?? 'none') };
  }
}
