import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { money } from '../exchange/ledger.js';
import type { Fill, Lots, Order, Side } from '../exchange/types.js';
import type { Contract } from './contracts.js';

/** One-way mode has one `net` position on a contract. Hedge mode has a `long` and a `short` one. */
export type Leg = 'net' | 'long' | 'short';

export interface Holding {
  readonly contract: Contract;
  readonly leg: Leg;
  /** Of a flat position, the side that it last had. */
  readonly side: 'long' | 'short';
  /** Negative when short. */
  readonly size: Lots;
  readonly entryPrice: DecimalText;
  /** In the margin coin. */
  readonly realised: DecimalText;
  readonly createdAtMs: number;
  readonly updatedAtMs: number;
}

export function legOpenedBy(side: Side): 'long' | 'short' {
  return side === 'buy' ? 'long' : 'short';
}

export function closesLeg(side: Side, leg: Leg): boolean {
  return leg !== 'net' && leg !== legOpenedBy(side);
}

/** In the margin coin, of closing `size` of a holding at a price. */
export function profitAt(
  { contract, side, entryPrice }: Holding,
  size: Lots,
  price: DecimalText,
): DecimalText {
  if (size === 0) return '0';
  const { sizes, instrument } = contract.market;
  const move = new Decimal(price).minus(entryPrice).times(sizes.text(side === 'long' ? size : -size));
  const settled = instrument.kind === 'inverse' ? move.div(entryPrice).div(price) : move;
  return settled.toDecimalPlaces(12).toFixed();
}

/** In the margin coin, at the mark. */
export function marginOf({ contract: { market }, size }: Holding): DecimalText {
  return money(market.proceeds(market.markPrice(), size).abs().div(market.leverage));
}

/** The exchange keeps only net positions, so the legs are booked here from its fills. */
export class Positions {
  private readonly holdings = new Map<string, Holding>();
  private readonly profits = new WeakMap<Fill, DecimalText>();

  all(): Holding[] {
    return [...this.holdings.values()];
  }

  of(symbol: string, leg: Leg): Holding | undefined {
    return this.holdings.get(`${symbol} ${leg}`);
  }

  /** How much an order on this side could close. */
  closable({ symbol, side }: Pick<Order, 'symbol' | 'side'>, leg: Leg): Lots {
    const size = this.of(symbol, leg)?.size ?? 0;
    return Math.max(0, side === 'sell' ? size : -size);
  }

  profitOf(fill: Fill): DecimalText {
    return this.profits.get(fill) ?? '0';
  }

  book(contract: Contract, leg: Leg, fill: Fill): void {
    const { order, atMs } = fill;
    const before = this.of(contract.symbol, leg);
    const held = before?.size ?? 0;
    const size = held + (order.side === 'buy' ? fill.size : -fill.size);
    const closed = Math.min(fill.size, this.closable(order, leg));
    const profit = before ? profitAt(before, closed, contract.market.prices.text(fill.price)) : '0';
    const continues = before !== undefined && held !== 0 && held * size >= 0;
    this.profits.set(fill, profit);
    this.holdings.set(`${contract.symbol} ${leg}`, {
      contract,
      leg,
      side: continues ? before.side : legOpenedBy(order.side),
      size,
      entryPrice: leg === 'net' ? fill.position.entryPrice : legEntryPrice(contract, before, fill),
      realised: continues ? new Decimal(before.realised).plus(profit).toFixed() : '0',
      createdAtMs: continues ? before.createdAtMs : atMs,
      updatedAtMs: atMs,
    });
  }
}

function legEntryPrice({ market }: Contract, before: Holding | undefined, fill: Fill): DecimalText {
  const price = market.prices.text(fill.price);
  if (before === undefined || before.size === 0) return price;
  if (closesLeg(fill.order.side, before.leg)) return before.entryPrice;
  const [held, added] = [new Decimal(Math.abs(before.size)), new Decimal(fill.size)];
  const total = held.plus(added);
  const average =
    market.instrument.kind === 'inverse'
      ? total.div(held.div(before.entryPrice).plus(added.div(price)))
      : held.times(before.entryPrice).plus(added.times(price)).div(total);
  return average.toDecimalPlaces(10).toFixed();
}
