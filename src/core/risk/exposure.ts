import { amendCeiling } from '../orders/commands.js';
import type { Order } from '../orders/order.js';
import type { AmendStep, PlaceStep, PricedStep, Room, Verdict } from '../orders/step.js';
import type { OrderStore } from '../orders/store.js';
import { type Grid, opposite, type Qty, signOf } from '../units/index.js';
import type { Dialect, Side } from '../venue/index.js';
import type { Limits } from './limits.js';

/** What a market has at stake. */
export interface Exposure {
  readonly orders: OrderStore;
  /** How much may fill on one side, from the present position, before a limit is passed. */
  room(side: Side, intent: Order['intent']): Qty;
  /** Of all markets on the account. */
  accountOrders(): number;
}

/** The user's limits, and the venue's. */
export interface Rules {
  readonly limits: Limits;
  readonly grid: Grid;
  readonly dialect: Pick<Dialect, 'amend' | 'maxOrders' | 'maxOrdersPerSide'>;
}

/** What the targets on one side are cut to. `hedge` is the hedge that is due on this market. */
export function roomForQuotes(side: Side, hedge: PlaceStep | undefined, stake: Exposure, rules: Rules): Room {
  const { limits, grid, dialect } = rules;
  // A hedge would trade with our own quotes on the side that it takes from, and needs room on its own.
  const inTheWay = hedge?.side === opposite(side);
  const kept = hedge?.side === side ? hedge.target : { size: 0n, price: 0 };
  const perSymbol = Math.floor((grid.instrument.maxOrders ?? Number.POSITIVE_INFINITY) / 2);
  return {
    size: inTheWay ? 0n : stake.room(side, 'quote') - kept.size,
    notional: limits.maxOpenNotional && limits.maxOpenNotional - grid.notional(kept.size, kept.price),
    orders: Math.min(perSymbol, dialect.maxOrdersPerSide ?? perSymbol),
    orderSize: limits.maxOrderSize,
    distanceBps: limits.maxDistanceBps,
  };
}

/**
 * The one gate that every add and amend passes, whatever the strategy returned. Targets are already cut to the
 * limits; this also counts what is in flight or unknown, and so holds in the worst case.
 * `fair` is undefined while the market may not trade.
 */
export function checkStep(
  step: PricedStep,
  fair: number | undefined,
  exposure: Exposure,
  rules: Rules,
): Verdict {
  const { price, size } = step.target;
  const { maxOrderSize = size, maxDistanceBps } = rules.limits;
  if (fair === undefined) return 'held';
  if (size <= 0n || size > maxOrderSize) return 'size';
  if (!(Math.abs(price / fair - 1) * 10_000 <= maxDistanceBps)) return 'distance';
  if (crossesOwnOrder(step.side, price, exposure.orders)) return 'crossing';
  if (step.action === 'place' && atCap(step, exposure, rules)) return 'cap';
  if (!exceedsExposure(step, exposure, rules)) return 'allowed';
  return step.action === 'amend' && outgrowsRoom(step, exposure) ? 'no-room' : 'exposure';
}

/** Whether a side's orders are past a limit already, as when it has been lowered under them. */
export function pastLimits(side: Side, { orders, room }: Exposure, { limits, grid }: Rules): boolean {
  const { maxOrderSize, maxOpenNotional } = limits;
  if (maxOrderSize !== undefined && orders[side].some(({ open }) => open > maxOrderSize)) return true;
  if (maxOpenNotional !== undefined && openNotional(orders[side], grid) > maxOpenNotional) return true;
  return orders.exposure(side) > room(side, 'quote');
}

/** A cancel and an add would not fit either, as when another market has taken room that they share. */
function outgrowsRoom({ side, order, target, reason }: AmendStep, { orders, room }: Exposure): boolean {
  return reason === 'undersize' && orders.exposure(side) - order.exposure + target.size > room(side, 'quote');
}

function crossesOwnOrder(side: Side, price: number, orders: OrderStore): boolean {
  const reaches = (other: number): boolean => (price - other) * signOf(side) >= 0;
  return orders[opposite(side)].some(
    (order) => order.live && (reaches(order.price) || reaches(order.intendedPrice)),
  );
}

function atCap({ side, intent }: PlaceStep, { orders, accountOrders }: Exposure, rules: Rules): boolean {
  if (intent === 'take') return orders.hedging;
  const { maxOrdersPerSide = Number.POSITIVE_INFINITY, maxOrders } = rules.dialect;
  const { maxOrders: perSymbol = Number.POSITIVE_INFINITY } = rules.grid.instrument;
  if (orders.count(side) >= maxOrdersPerSide || orders.count('bid') + orders.count('ask') >= perSymbol)
    return true;
  return maxOrders !== undefined && accountOrders() >= maxOrders;
}

function exceedsExposure(step: PricedStep, { orders, room }: Exposure, rules: Rules): boolean {
  const { limits, grid, dialect } = rules;
  const { side, target } = step;
  const placing = step.action === 'place';
  const added = placing
    ? target.size
    : amendCeiling(dialect.amend, step.order, target.size) - step.order.size;
  if (added <= 0n) return false;
  if (orders.exposure(side) + added > room(side, placing ? step.intent : 'quote')) return true;
  if (limits.maxOpenNotional === undefined) return false;
  return openNotional(orders[side], grid) + grid.notional(added, target.price) > limits.maxOpenNotional;
}

function openNotional(orders: readonly Order[], grid: Grid): number {
  return orders.reduce((sum, order) => sum + grid.notional(order.exposure, order.intendedPrice), 0);
}
