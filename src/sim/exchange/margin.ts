import type { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import { Exact, type Market } from './market.js';
import type { Level, NewOrder, Side } from './types.js';

/** What closing the position at a price would bring in. Like all here, in the settlement currency. */
export function worthAt(market: Market, price = market.markPrice()): Decimal {
  return market.proceeds(price, market.position.size);
}

export function unrealised(market: Market): Decimal {
  return worthAt(market).minus(worthAt(market, market.position.entryPrice));
}

export function positionMargin(market: Market): Decimal {
  return worthAt(market).abs().div(market.leverage);
}

export function maintenanceMargin(market: Market): Decimal {
  return worthAt(market).abs().times(market.maintenanceRate);
}

/**
 * Bids and asks are not netted. Orders against the position need nothing, up to its size.
 * `extra` counts as if it rested, and the order `withoutId` as if it did not.
 */
export function orderMargin(market: Market, withoutId?: number, extra?: NewOrder): Decimal {
  let value = new Exact(0);
  for (const side of ['buy', 'sell'] as const) {
    const resting = market.sides[side].resting().filter(({ id }) => id !== withoutId);
    const orders: Level[] = resting.map(({ price, left }) => ({ price, size: left }));
    if (extra?.side === side) orders.push(extra);
    let exempt = closable(market, side);
    for (const { price, size } of orders) {
      value = value.plus(market.value(price, Math.max(0, size - exempt)));
      exempt = Math.max(0, exempt - size);
    }
  }
  return value.div(market.leverage);
}

export function closable({ position }: Market, side: Side): number {
  return Math.max(0, side === 'sell' ? position.size : -position.size);
}

/** The mark at which `cushion`, the equity above maintenance margin, is gone if no other market moves. */
export function liquidationPrice(market: Market, cushion: Decimal): DecimalText | undefined {
  // Worth and maintenance margin both scale with the price, or on an inverse contract with its reciprocal.
  const scaling = worthAt(market).minus(maintenanceMargin(market));
  if (scaling.isZero()) return undefined;
  const factor = new Exact(1).minus(cushion.div(scaling));
  if (factor.lte(0)) return undefined;
  const mark = new Exact(market.markPrice());
  const price = market.instrument.kind === 'linear' ? mark.times(factor) : mark.div(factor);
  return price.toDecimalPlaces(market.prices.decimals + 4).toFixed();
}
