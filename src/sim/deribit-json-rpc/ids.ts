import { FIRST_TRADE_ID, settlementCurrency } from '../deribit/notation.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Market } from '../exchange/market.js';
import type { Order } from '../exchange/types.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

/**
 * Ids agree with those of the FIX server. `order_id` is its OrderID (37) and `trade_id` its TradeID (1003),
 * while its fill id (1363) is `<instrument_name>#<trade_seq>`.
 */
export class Ids {
  constructor(
    private readonly exchange: Exchange,
    private readonly switches: DeribitJsonRpcSwitches,
  ) {}

  order({ id, symbol }: Order): string {
    return `${this.prefix(this.exchange.market(symbol))}${id}`;
  }

  trade(market: Market, sequence: number): string {
    return `${this.prefix(market)}${FIRST_TRADE_ID + sequence}`;
  }

  find(orderId: string): Order | undefined {
    const order = this.exchange.order(Number(orderId.replace(/^[A-Z]+-/, '')));
    return order && this.order(order) === orderId ? order : undefined;
  }

  private prefix(market: Market): string {
    const currency = settlementCurrency(market);
    return this.switches.ids === 'prefixed' && currency !== 'BTC' ? `${currency}-` : '';
  }
}

/** An order placed over FIX has a label only if it came with DeribitLabel (100010): ClOrdID is not one. */
export function labelOf({ tags, manual, clientId }: Order): string {
  return String(tags.label ?? (manual ? clientId : undefined) ?? '');
}
