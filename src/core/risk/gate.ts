import type { Market } from '../market/market.js';
import { amendCeiling } from '../orders/commands.js';
import type { AmendStep, PlaceStep, Step } from '../orders/step.js';
import { minQty, type Qty } from '../units/qty.js';
import { opposite, signed, signOf } from '../units/side.js';
import type { Side } from '../venue/commands.js';

export type Refusal = 'held' | 'size' | 'distance' | 'crossing' | 'cap' | 'no-room' | 'exposure';

/** How much may fill on one side, from the present position, before a limit is passed. */
export function room(market: Market, side: Side): Qty {
  const { maxUnhedged } = market.hedge;
  const toLimit = positionRoom(market, side);
  return maxUnhedged === undefined ? toLimit : minQty(toLimit, market.hedge.room(side, maxUnhedged));
}

/** The same for a hedge, which only lessens what is unhedged. */
export function positionRoom(market: Market, side: Side): Qty {
  const limit = market.mode === 'reduce-only' ? 0n : market.limits.maxPosition;
  return limit - signed(side, market.holdings.position);
}

/**
 * The one gate that every command passes, whatever the strategy returned. Targets are already cut to the
 * limits; this also counts what is in flight or unknown, and so holds in the worst case.
 */
export function refusal(market: Market, step: Step): Refusal | undefined {
  if (step.action === 'cancel') return undefined;
  const { price, size } = step.target;
  const { fair } = market.quoter;
  if (fair === undefined || market.quoter.obstacle()) return 'held';
  if (size <= 0n || size > (market.limits.maxOrderSize ?? size)) return 'size';
  if (!(Math.abs(price / fair - 1) * 10_000 <= market.settings.risk.maxDistanceBps)) return 'distance';
  if (crossesOwnOrder(market, step.side, price)) return 'crossing';
  if (step.action === 'place' && atCap(market, step)) return 'cap';
  if (!exceedsExposure(market, step)) return undefined;
  return step.action === 'amend' && outgrowsRoom(market, step) ? 'no-room' : 'exposure';
}

/** A cancel and an add would not fit either, as when another market has taken room that they share. */
function outgrowsRoom(market: Market, { side, order, target, reason }: AmendStep): boolean {
  return (
    reason === 'undersize' && market.orders.exposure(side) - order.exposure + target.size > room(market, side)
  );
}

function crossesOwnOrder(market: Market, side: Side, price: number): boolean {
  const sign = signOf(side);
  for (const order of market.orders[opposite(side)]) {
    if (order.live && ((price - order.price) * sign >= 0 || (price - order.intendedPrice) * sign >= 0))
      return true;
  }
  return false;
}

function atCap(market: Market, { side, intent }: PlaceStep): boolean {
  const { orders, account, grid } = market;
  if (!market.ids.available) return true;
  if (intent === 'take') return orders.all.some((order) => order.intent === 'take');
  const { maxOrdersPerSide, maxOrders } = account.dialect;
  if (orders.count(side) >= (maxOrdersPerSide ?? Number.POSITIVE_INFINITY)) return true;
  if (orders.count('bid') + orders.count('ask') >= (grid.instrument.maxOrders ?? Number.POSITIVE_INFINITY))
    return true;
  return maxOrders !== undefined && account.countOrders() >= maxOrders;
}

function exceedsExposure(market: Market, step: PlaceStep | AmendStep): boolean {
  const { side, target } = step;
  const added =
    step.action === 'place'
      ? target.size
      : amendCeiling(market.account.dialect.amend, step.order, target.size) - step.order.size;
  if (added <= 0n) return false;
  const allowed = step.reason === 'hedge' ? positionRoom(market, side) : room(market, side);
  if (market.orders.exposure(side) + added > allowed) return true;

  const { maxOpenNotional } = market.limits;
  if (maxOpenNotional === undefined) return false;
  return openNotional(market, side) + market.grid.notional(added, target.price) > maxOpenNotional;
}

/** Whether a side's orders are past a limit already, as when it has been lowered under them. */
export function pastLimits(market: Market, side: Side): boolean {
  const { maxOrderSize, maxOpenNotional } = market.limits;
  if (maxOrderSize !== undefined && market.orders[side].some(({ open }) => open > maxOrderSize)) return true;
  if (maxOpenNotional !== undefined && openNotional(market, side) > maxOpenNotional) return true;
  return market.orders.exposure(side) > room(market, side);
}

function openNotional({ orders, grid }: Market, side: Side): number {
  let notional = 0;
  for (const order of orders[side]) notional += grid.notional(order.exposure, order.intendedPrice);
  return notional;
}
