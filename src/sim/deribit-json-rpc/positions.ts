import { contractOf } from '../deribit/contracts.js';
import { money } from '../exchange/ledger.js';
import { maintenanceMargin, orderMargin, positionMargin, unrealised } from '../exchange/margin.js';
import type { Market } from '../exchange/market.js';
import type { Position } from '../exchange/types.js';
import type { Methods } from './call.js';
import { float } from './json.js';
import type { Parts } from './parts.js';
import type { Statement } from './statement.js';

export class Positions {
  readonly methods: Methods = {
    'private/get_position': (call) => this.row(this.parts.listing.named(call)),
    'private/get_positions': (call) =>
      this.parts.listing
        .filtered(call)
        .filter(({ position }) => position.size !== 0 || this.parts.switches.listsFlatPositions)
        .map((market) => this.row(market)),
  };

  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches' | 'listing' | 'marketRows'>,
    private readonly statement: Statement,
  ) {}

  /** A future's `size` is in dollars even where its orders are in the coin. */
  row(market: Market, { size, entryPrice }: Position = market.position): object {
    const { option, kind, expiresAtMs } = contractOf(market);
    const session = this.statement.session(market);
    const amount = market.sizes.text(size);
    const mark = Number(market.markPrice()) > 0 ? market.markPrice() : entryPrice;
    const worth = money(market.proceeds(mark, size).abs().times(Math.sign(size)));
    const [dollars, coins] = market.instrument.kind === 'inverse' ? [amount, worth] : [worth, amount];
    const liquidationPrice = this.parts.base.exchange.ledger.liquidationPrice(market.symbol);
    const ofFutures = {
      size: float(dollars),
      size_currency: float(coins),
      leverage: market.leverage,
      estimated_liquidation_price: liquidationPrice === undefined ? null : float(liquidationPrice),
    };
    return {
      instrument_name: market.symbol,
      kind,
      direction: size === 0 ? 'zero' : size > 0 ? 'buy' : 'sell',
      ...(option ? { size: float(amount) } : ofFutures),
      average_price: float(entryPrice),
      ...this.parts.marketRows.marks(market),
      initial_margin: float(money(positionMargin(market))),
      maintenance_margin: float(money(maintenanceMargin(market))),
      open_orders_margin: float(money(orderMargin(market))),
      total_profit_loss: float(money(unrealised(market))),
      floating_profit_loss: float(money(session.unrealised())),
      realized_profit_loss: float(money(session.realised)),
      realized_funding: expiresAtMs === undefined ? float(session.funding) : undefined,
    };
  }
}
