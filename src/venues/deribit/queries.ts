import type { Fill, OrderReport } from '../../core/venue/events.js';
import type { Instrument } from '../../core/venue/instrument.js';
import type { Findings, OrderRef, Snapshot } from '../../core/venue/queries.js';
import type { MarketError, MarketSpec, OpenOrder } from '../adapter.js';
import { isElsewhere } from '../fill-history.js';
import { type Fields, FixError } from './fix/fields.js';
import { Tag } from './fix/tags.js';
import type { Parts } from './parts.js';
import type { QueryLine } from './query-line.js';
import { openOrders, orderStatus, positions, securityList } from './questions.js';
import { idsIn } from './reports.js';
import type { Options } from './settings.js';

/** Instruments, lookups and snapshots. */
export class Queries {
  private requestCount = 0;

  constructor(
    private readonly parts: Parts,
    private readonly line: QueryLine,
  ) {}

  async instruments(specs: readonly MarketSpec<Options>[]): Promise<(Instrument | MarketError)[]> {
    const list = await this.line.ask(securityList(this.nextRequestId()));
    return this.parts.markets.load(list, specs, this.parts.context.log);
  }

  async lookup(symbol: string, refs: readonly OrderRef[]): Promise<Findings> {
    // Without the market's rules its reports would be passed over, and an order taken for absent.
    this.parts.markets.require(symbol);
    const reports: Fields[] = [];
    for (const ref of refs) reports.push(...(await this.line.ask(orderStatus(symbol, ref))));
    return this.findingsIn(reports);
  }

  /** FIX has no fill history. Orders are read last, so their filled totals cover what the positions hold. */
  async snapshot(symbols: readonly string[]): Promise<Snapshot> {
    const markets = symbols.map((symbol) => this.parts.markets.require(symbol));
    const takenAtMs = this.parts.clock.nowMs();
    const held = await this.line.ask(positions(this.nextRequestId(), markets));
    const open = this.findingsIn(await this.ourReports(symbols)).orders.filter(
      (order) => order.status === 'open',
    );
    return { takenAtMs, orders: open, positions: held, fills: [] };
  }

  /** Sizes are left unread, since they are in contracts, which only a market's rules can convert. */
  async openOrders(symbols: readonly string[]): Promise<OpenOrder[]> {
    return (await this.ourReports(symbols)).flatMap((fields) => this.parts.reports.openOrder(fields) ?? []);
  }

  private async ourReports(symbols: readonly string[]): Promise<Fields[]> {
    const reports = await this.line.ask(openOrders(this.nextRequestId()));
    return reports.filter(
      (fields) =>
        !isElsewhere(fields.get(Tag.Symbol), symbols) && idsIn(fields).some((id) => this.parts.ids.owns(id)),
    );
  }

  private findingsIn(reports: readonly Fields[]): Findings {
    const orders: OrderReport[] = [];
    const fills: Fill[] = [];
    for (const fields of reports) {
      const execution = this.parts.reports.read(fields);
      if (execution.kind === 'elsewhere') continue;
      if (execution.kind !== 'state')
        throw new FixError('a status report does not give the state of its order');
      if (execution.order) orders.push(execution.order);
      fills.push(...execution.fills);
    }
    return { orders, fills };
  }

  private nextRequestId(): string {
    return `query-${++this.requestCount}`;
  }
}
