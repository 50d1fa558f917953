import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import { type Client, oneOf, required } from './client.js';
import { type Field, type FixMessage, formatTime } from './codec.js';
import { minimumLots, type Notation, securityType, settlementCurrency } from './notation.js';

const LISTED_AT = '20220315-08:00:00.000';

/** The instrument list (x, y) and an instrument's status (e, f). */
export class Securities {
  constructor(
    private readonly exchange: Exchange,
    private readonly notation: Notation,
  ) {}

  list(client: Client, message: FixMessage): void {
    const requestId = required(message, 320);
    oneOf(message, 559, ['0', '4']);
    const mode = oneOf(message, 263, ['0', '1', '2'], '0');
    if (mode === '2') return;

    const [type, base] = [message.get(167), message.get(15)];
    const quote = base === undefined || mode === '1' ? undefined : (message.get(5544) ?? 'USD');
    const markets = [...this.exchange.markets.values()].filter(
      (market) =>
        (type === undefined || type === securityType(market)) &&
        (base === undefined || base === market.instrument.base) &&
        (quote === undefined || quote === market.instrument.quote),
    );
    const withSteps = client.options.tickSteps || message.get(9018) === 'Y';
    client.respond('y', [
      [320, requestId],
      [322, requestId],
      [560, 0],
      [146, markets.length],
      ...markets.flatMap((market) => this.entry(market, withSteps)),
    ]);
  }

  status(client: Client, message: FixMessage): void {
    const symbol = required(message, 55);
    oneOf(message, 263, ['0', '1', '2']);
    const market = this.exchange.markets.get(symbol);
    const known = market?.tradable ? 7 : 8;
    client.respond('f', [
      [324, required(message, 324)],
      [55, symbol],
      [326, market ? known : 20],
    ]);
  }

  private entry(market: Market, withSteps: boolean): Field[] {
    const { notation } = this;
    const { symbol, quote, tick, tickSteps = [] } = market.instrument;
    const expiry = market.expiresAtMs === undefined ? undefined : formatTime(market.expiresAtMs);
    const steps = withSteps ? tickSteps : [];
    return [
      [55, symbol],
      [107, securityType(market) === 'OPT' ? 'option' : 'future'],
      notation.unknownTag(),
      [167, securityType(market)],
      [15, quote],
      [1524, quote],
      [2576, market.prices.decimals],
      [969, notation.decimal(market.rulesMalformed ? '0' : tick)],
      [1205, steps.length || undefined],
      ...steps.flatMap((step): Field[] => [
        [1206, notation.decimal(step.above)],
        notation.unknownTag(),
        [1208, notation.decimal(step.tick)],
      ]),
      [225, LISTED_AT],
      [541, expiry?.slice(0, 'YYYYMMDD'.length)],
      [1079, expiry && `${expiry.slice('YYYYMMDD-'.length, -'.000'.length)}+00:00`],
      [562, notation.contracts(market, minimumLots(market))],
      [120, quote],
      [479, settlementCurrency(market)],
      [231, notation.multiplier(market)],
      [310, 'CRYPTO'],
    ];
  }
}
