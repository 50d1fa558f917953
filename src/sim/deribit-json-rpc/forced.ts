import { contractOf } from '../deribit/contracts.js';
import { settlementCurrency } from '../deribit/notation.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Fill, Order } from '../exchange/types.js';
import { float } from './json.js';
import type { Platform } from './platform.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const USER_ID = 7;

/** How the venue tells of positions that it closes itself. Only a liquidation on the book is a trade. */
export class ForcedTrades {
  constructor(
    private readonly exchange: Exchange,
    private readonly switches: DeribitJsonRpcSwitches,
    private readonly platform: Platform,
  ) {
    exchange.onFill((fill) => this.announce(fill));
  }

  /** The programme that moved the position to another account, if one did. */
  transfer({ forced, symbol }: Order): 'LSP' | 'ADL' | undefined {
    if (forced === 'deleverage') return 'ADL';
    if (forced !== 'liquidation' || this.switches.linearLiquidation === 'on-book') return undefined;
    const market = this.exchange.market(symbol);
    return market.instrument.kind === 'linear' && contractOf(market).expiresAtMs === undefined
      ? 'LSP'
      : undefined;
  }

  /** Whether the channels and histories of orders and trades have this order. */
  shows(order: Order): boolean {
    const isOffBook = order.forced === 'delivery' || this.transfer(order) !== undefined;
    return !isOffBook || this.switches.offBookCloses === 'as-trades';
  }

  private announce({ order, price, size, fee, atMs }: Fill): void {
    if (order.forced === undefined || order.forced === 'delivery') return;
    const market = this.exchange.market(order.symbol);
    const currency = settlementCurrency(market).toLowerCase();
    const tell = (state: string, details?: object): void => {
      const data = { state, user_id: USER_ID, currency, ...details, timestamp: atMs };
      this.platform.notices.emit({ channel: 'user.liquidation', data });
    };
    const moved = {
      instrument_name: market.symbol,
      direction: order.side,
      amount: float(market.sizes.text(size)),
      price: float(market.prices.text(price)),
      commission: float(fee),
    };
    const transfer = this.transfer(order);
    if (transfer === 'ADL') {
      tell('adl_transfer_received', moved);
      return;
    }
    const process = transfer ? 'close_out_liquidation' : 'liquidation';
    tell(`${process}_started`);
    if (transfer) tell('lsp_transfer', moved);
    tell(`${process}_completed`);
  }
}
