import type { Fill, Order, OrderChange } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import { type Client, oneOf, required } from './client.js';
import { type FixMessage, formatTime } from './codec.js';
import { type Notation, SIDE_CODES, settlementCurrency } from './notation.js';
import type { Report, Reports } from './reports.js';
import type { DeribitSwitches } from './switches.js';

/** What a request's own answer has already told its sender, or must tell it whatever its logon said. */
export interface Told {
  readonly client: Client;
  readonly order: Order;
  readonly as: 'answered' | 'owed';
}

/** Pushes order changes to every session that wants them, and own trades (AE) to those that asked (AD). */
export class Notifier {
  /** Each session, with the symbols whose own trades it follows. */
  private readonly clients = new Map<Client, Set<string>>();
  private held: OrderChange[] | undefined;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitSwitches,
    private readonly notation: Notation,
    private readonly reports: Reports,
  ) {
    base.exchange.onOrder((change) => {
      // The venue is not known to report a delivery.
      if (change.order.forced === 'delivery') return;
      if (this.held) this.held.push(change);
      else this.announce([change]);
    });
  }

  add(client: Client): void {
    this.clients.set(client, new Set());
  }

  remove(client: Client): void {
    this.clients.delete(client);
  }

  /** Keeps back the changes that an operation causes, so that its answer can go first. */
  holding<Result>(operation: () => Result): { result: Result; changes: OrderChange[] } {
    const changes: OrderChange[] = [];
    this.held = changes;
    try {
      return { result: operation(), changes };
    } finally {
      this.held = undefined;
    }
  }

  announce(changes: readonly OrderChange[], told?: Told): void {
    const toldUpTo = changes.findLastIndex(({ order }) => order === told?.order);
    for (const [index, change] of changes.entries()) {
      const fills = change.kind === 'fill' ? [change.fill] : [];
      const isTold = index <= toldUpTo && change.order.id === told?.order.id;
      for (const client of this.clients.keys()) {
        const shown = isTold && client === told.client ? told.as === 'owed' : follows(client, change.order);
        if (this.switches.feeReport === 'before-fill') this.sendTrades(client, fills);
        if (shown) this.notify(client, { order: change.order, fills, text: 'notification' });
        if (this.switches.feeReport === 'after-fill') this.sendTrades(client, fills);
      }
    }
  }

  notify(client: Client, report: Report): void {
    for (const fields of this.reports.messages(client, report)) client.notify('8', fields);
  }

  /** Live trades only: the venue has no snapshot. */
  followTrades(client: Client, message: FixMessage): void {
    const [requestId, symbol] = [required(message, 568), required(message, 55)];
    oneOf(message, 569, ['0']);
    const mode = oneOf(message, 263, ['0', '1', '2'], '1');
    const refused = mode === '0' || !this.base.exchange.markets.has(symbol);
    if (!refused && mode === '1') this.clients.get(client)?.add(symbol);
    if (!refused && mode === '2') this.clients.get(client)?.delete(symbol);
    client.respond('AQ', [
      [568, requestId],
      [571, refused ? 2 : 0],
      [750, refused ? 2 : 0],
    ]);
  }

  private sendTrades(client: Client, fills: readonly Fill[]): void {
    for (const fill of fills) {
      if (!this.clients.get(client)?.has(fill.order.symbol)) continue;
      this.base.timers.after(this.switches.feeLagMs, () => this.sendTrade(client, fill));
    }
  }

  private sendTrade(client: Client, { order, tradeId, price, size, fee, atMs }: Fill): void {
    const { notation } = this;
    const market = this.base.exchange.market(order.symbol);
    client.notify('AE', [
      [570, 'N'],
      [55, order.symbol],
      [32, notation.contracts(market, size)],
      [31, notation.price(market, price)],
      [1003, notation.tradeId(tradeId)],
      [75, formatTime(atMs).slice(0, 'YYYYMMDD'.length)],
      [60, formatTime(atMs)],
      [552, 1],
      [54, SIDE_CODES[order.side]],
      notation.unknownTag(),
      [37, notation.orderId(order.id)],
      [12, notation.decimal(fee)],
      [479, settlementCurrency(market)],
    ]);
  }
}

function follows({ id, options }: Client, order: Order): boolean {
  return options.notifications === 'connection'
    ? order.tags.connection === id
    : options.notifications === 'account';
}
