import { Decimal } from 'decimal.js';
import type { Exchange } from '../exchange/exchange.js';
import { money } from '../exchange/ledger.js';
import { maintenanceMargin, positionMargin, unrealised } from '../exchange/margin.js';
import type { Market } from '../exchange/market.js';
import type { Fill } from '../exchange/types.js';
import type { SimBase } from '../venue.js';
import { type Client, oneOf, required } from './client.js';
import type { Field, FixMessage } from './codec.js';
import { inCurrency, type Notation, sizeInCoin } from './notation.js';
import type { DeribitSwitches } from './switches.js';

/** Positions (AN, AP) and balances (BE, BF). */
export class Account {
  private readonly followers = new Map<Client, FixMessage>();
  private readonly exchange: Exchange;
  private lastReportId = 0;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitSwitches,
    private readonly notation: Notation,
  ) {
    this.exchange = base.exchange;
    this.exchange.onFill((fill) => this.announce(fill));
  }

  positions(client: Client, message: FixMessage): void {
    required(message, 710);
    const mode = oneOf(message, 263, ['0', '1', '2'], '0');
    if (required(message, 724) !== '0') {
      client.respond('AP', this.report(message, [], 1));
      return;
    }
    if (mode === '1') this.followers.set(client, message);
    if (mode === '2') this.remove(client);
    const markets = this.marketsIn(message.get(15)).filter(
      ({ position }) => position.size !== 0 || this.switches.listsFlatPositions,
    );
    client.respond('AP', this.report(message, markets, 0));
  }

  balance(client: Client, message: FixMessage): void {
    oneOf(message, 924, ['4']);
    const currency = message.get(15) ?? 'BTC';
    const [requestId, user] = [required(message, 923), required(message, 553)];
    if (this.base.balanceFeed === 'down') return;
    const { ledger } = this.exchange;
    const held = ledger.currencies.includes(currency);
    const figures = held ? ledger.figures(currency) : undefined;
    const markets = held ? ledger.marketsIn(currency) : [];
    const profit = Decimal.sum(0, ...markets.map(({ symbol }) => ledger.profit(symbol)));
    client.respond('BF', [
      [923, requestId],
      [553, user],
      [15, currency],
      [100_001, this.money(figures?.equity)],
      [100_002, this.money(figures?.balance)],
      [100_003, this.money(figures?.initialMargin)],
      [100_004, this.money(figures?.maintenanceMargin)],
      [100_005, this.money(figures?.unrealised)],
      [100_006, this.money(profit.minus(figures?.unrealised ?? 0))],
      [100_011, this.money(profit)],
      [100_013, this.money(figures?.equity)],
    ]);
  }

  remove(client: Client): void {
    this.followers.delete(client);
  }

  /** A delivery causes no message: the position is just gone at the next query. */
  private announce({ order }: Fill): void {
    if (order.forced === 'delivery') return;
    const market = this.exchange.market(order.symbol);
    for (const [client, request] of this.followers) {
      if (inCurrency(market, request.get(15))) client.notify('AP', this.report(request, [market], 0));
    }
  }

  private marketsIn(currency: string | undefined): Market[] {
    return [...this.exchange.markets.values()].filter((market) => inCurrency(market, currency));
  }

  private report(request: FixMessage, markets: readonly Market[], result: number): Field[] {
    return [
      [721, ++this.lastReportId],
      [710, request.get(710)],
      [724, request.get(724)],
      [728, result],
      this.notation.count(702, markets.length),
      ...markets.flatMap((market) => this.entry(market)),
    ];
  }

  private entry(market: Market): Field[] {
    const { notation } = this;
    const { size, entryPrice } = market.position;
    const short = Math.min(0, size) * (this.switches.shortQuantity === 'negative' ? 1 : -1);
    const mark = market.mark() ?? market.prices.snap(Number(entryPrice));
    const margins = [maintenanceMargin, positionMargin, unrealised]
      .map((of) => this.money(of(market)))
      .join(';');
    return [
      [703, 'TQ'],
      [704, notation.contracts(market, Math.max(0, size))],
      [705, notation.contracts(market, short)],
      [55, market.symbol],
      notation.unknownTag(),
      [854, 1],
      [231, notation.multiplier(market)],
      [883, notation.price(market, mark)],
      [730, notation.decimal(entryPrice)],
      [95, margins.length],
      [96, margins],
      [100_088, notation.decimal(this.exchange.ledger.liquidationPrice(market.symbol) ?? '0')],
      [100_089, this.money(size === 0 ? 0 : sizeInCoin(market, mark, size))],
      [54, size < 0 ? 2 : 1],
    ];
  }

  private money(amount: Decimal.Value = 0): string {
    return this.notation.decimal(money(new Decimal(amount)));
  }
}
