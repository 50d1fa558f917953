import type { Fill, OrderReport } from '../../core/venue/events.js';
import { FILL_OVERLAP_MS, type Findings, type OrderRef, type Snapshot } from '../../core/venue/queries.js';
import { type FillHistory, type Glance, isElsewhere } from '../fill-history.js';
import { MalformedMessage, readArray } from '../transport/json.js';
import type { Ledger, Sighting } from './ledger.js';
import { type Account, type Deal, glanceAt, readAccount, readDeal, readWhole } from './messages.js';
import type { Reporter } from './reports.js';
import type { RestApi } from './rest-api.js';
import { fromUnits } from './units.js';

interface Parts {
  readonly rest: RestApi;
  readonly ledger: Ledger;
  readonly reporter: Reporter;
  readonly history: FillHistory;
  readonly historyLagMs: number;
  venueNowMs(): number;
}

const PAGE_ROWS = 250;
const MAX_PAGES = 1_000;
/** One round may discover an order by its deals, the next miss it, and the last see that it has ended. */
const LOOKUP_ROUNDS = 3;

export class Queries {
  constructor(private readonly parts: Parts) {}

  /** `assets` gives each symbol's asset currency, in which its position is counted. */
  async snapshot(assets: ReadonlyMap<string, string>, fillsAfterMs: number | undefined): Promise<Snapshot> {
    const { reporter } = this.parts;
    const takenAtMs = this.parts.venueNowMs();
    const account = await this.readAccount([...assets.keys()], [...assets.values()]);
    const deals = await this.readDeals([...assets.keys()], (fillsAfterMs ?? takenAtMs) - FILL_OVERLAP_MS);
    return {
      takenAtMs,
      orders: account.orders.map((order) => reporter.report(order, 'open')),
      positions: [...assets].map(([symbol, asset]) => ({
        symbol,
        size: fromUnits(account.positions.get(asset) ?? 0n),
      })),
      fills: deals.map((deal) => reporter.fill(deal)),
    };
  }

  async openOrders(symbols: readonly string[]): Promise<OrderReport[]> {
    const { orders } = await this.readAccount(symbols, []);
    return orders.map((order) => this.parts.reporter.report(order, 'open'));
  }

  /**
   * Finery has no query for one order, so this reads the open orders and then the deals. An order in
   * neither may have filled a moment ago, so it is called closed only once history has had time to show that.
   */
  async lookup(symbol: string, refs: readonly OrderRef[]): Promise<Findings> {
    const { ledger, reporter, rest, historyLagMs } = this.parts;
    const oldestMs = refs.reduce((ageMs, ref) => Math.max(ageMs, ref.ageMs), 0);
    const fromMs = this.parts.venueNowMs() - oldestMs - FILL_OVERLAP_MS;

    for (let round = 0; round < LOOKUP_ROUNDS; round++) {
      const listed = new Set((await this.readAccount([symbol], [])).orders.map((order) => order.venueId));
      const isCertain = ({ status, order }: Sighting): boolean =>
        status === 'closed' || listed.has(order.venueId);
      const isUntraded = (seen: Sighting | undefined): boolean =>
        seen !== undefined && isCertain(seen) && seen.order.left === seen.order.size;

      const historyReadMs = performance.now();
      const deals = refs.every((ref) => isUntraded(ledger.find(ref)))
        ? []
        : await this.readDeals([symbol], fromMs);
      const fills = this.takeIn(deals, refs);

      const orders: OrderReport[] = [];
      const doubts: number[] = [];
      for (const seen of refs.flatMap((ref) => ledger.find(ref) ?? [])) {
        const sureAtMs = seen.status === 'missing' ? seen.sinceMs + historyLagMs : undefined;
        if (isCertain(seen))
          orders.push(reporter.report(seen.order, seen.status === 'closed' ? 'closed' : 'open'));
        else if (sureAtMs !== undefined && sureAtMs <= historyReadMs)
          orders.push(reporter.report(seen.order, 'closed'));
        else doubts.push(sureAtMs ?? 0);
      }
      if (doubts.length === 0) return { orders, fills };
      await rest.pause(Math.max(...doubts) - performance.now());
    }
    throw new Error(`the state of an order on ${symbol} is not yet certain`);
  }

  /** Tells the ledger what the deals show of the orders asked for. */
  private takeIn(deals: readonly Deal[], refs: readonly OrderRef[]): Fill[] {
    const { reporter } = this.parts;
    const wanted = new Set(refs.map((ref) => ref.venueId ?? ref.clientId));
    for (const { order } of deals) {
      const isWanted = wanted.has(order.venueId) || wanted.has(order.clientId);
      if (isWanted && reporter.owns(order)) reporter.report(order, 'open');
    }
    return deals.map((deal) => reporter.fill(deal));
  }

  /** With our orders on `symbols` only. */
  private async readAccount(symbols: readonly string[], currencies: readonly string[]): Promise<Account> {
    const { ledger, reporter, rest } = this.parts;
    const mark = ledger.mark();
    const mayBeOurs = (row: unknown): boolean =>
      !isElsewhere(glanceAt(row).symbol, symbols) && !reporter.disowns(row);
    const account = readAccount(await rest.query('positions'), currencies, mayBeOurs);
    ledger.recordListing(symbols, account.orders, mark);
    return account;
  }

  /** Oldest first. */
  private async readDeals(symbols: readonly string[], fromMs: number): Promise<Deal[]> {
    const { history, reporter } = this.parts;
    const glance = (row: unknown): Glance => {
      const { symbol, dealId } = glanceAt(row);
      return { id: dealId, symbol, foreign: reporter.disowns(row) };
    };
    const deals = history.read(await this.dealRows(symbols, fromMs), symbols, glance, readDeal);
    return deals.sort((a, b) => Number(a.id - b.id));
  }

  /** The venue gives the newest deals first, so this pages backwards. */
  private async dealRows(symbols: readonly string[], fromMs: number): Promise<unknown[]> {
    const instrument = symbols.length === 1 ? `"instrument":${JSON.stringify(symbols[0])},` : '';
    const filter = `${instrument}"from":${Math.max(0, Math.floor(fromMs))},"limit":${PAGE_ROWS}`;
    const rows: unknown[] = [];
    let till: bigint | undefined;

    for (let pages = 0; pages < MAX_PAGES; pages++) {
      const answer = await this.parts.rest.query(
        'dealHistory',
        till === undefined ? filter : `${filter},"till":${till}`,
      );
      const page = readArray(answer, 'the deal history');
      const ids = page.flatMap((row) => glanceAt(row).dealId ?? []).sort((a, b) => Number(b - a));
      if (till !== undefined && ids[0] !== undefined && ids[0] >= till) {
        throw new MalformedMessage('the deal history repeats a page');
      }
      rows.push(...page);
      if (page.length < PAGE_ROWS) return rows;
      till = readWhole(ids.at(-1), "a deal's id");
    }
    throw new Error(`Finery has more than ${MAX_PAGES * PAGE_ROWS} deals to catch up on`);
  }
}
