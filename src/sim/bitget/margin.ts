import type { Lots, Ticks } from '../exchange/types.js';
import type { Contract } from './contracts.js';
import type { Params } from './params.js';
import type { Holding } from './positions.js';
import { Refusal } from './refusal.js';

/** Margin is a rough gate here, in floats: fixed collateral, no profit or loss, no liquidation. */
export class Margin {
  private readonly leverages = new Map<string, number>();

  leverage({ symbol }: Contract): number {
    return this.leverages.get(symbol) ?? 10;
  }

  setLeverage({ symbol }: Contract, params: Params): void {
    const leverage = params.integer('leverage', 1, 100);
    if (leverage === undefined) throw new Refusal('bad-parameter', 'leverage');
    this.leverages.set(symbol, leverage);
  }

  /** In the quote currency. */
  forOrder(contract: Contract, price: Ticks, size: Lots): number {
    return this.needed(contract, price * Number(contract.market.prices.step), size);
  }

  forHolding({ contract, entryPrice, size }: Holding): number {
    return this.needed(contract, Number(entryPrice), Math.abs(size));
  }

  private needed(contract: Contract, price: number, size: Lots): number {
    const { kind, lot } = contract.market.instrument;
    return (size * Number(lot) * (kind === 'inverse' ? 1 : price)) / this.leverage(contract);
  }
}
