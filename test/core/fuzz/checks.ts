import { qtyToNumber } from '../../../src/core/units/qty.js';
import { opposite, SIDES, signOf } from '../../../src/core/units/side.js';

/** Float noise in sums of sizes. */
const EPSILON = 1e-9;

/** What must hold at any moment. Each check throws at its first violation. */
export function checkAlways({ desk }) {
  const { maxOrders } = desk.account.dialect;
  if (desk.open.size > maxOrders) fail('order-cap', `${desk.open.size} orders rest, over ${maxOrders}`);
  for (const [id, { records }] of desk.engine.markets) {
    for (const side of SIDES)
      if (!isRanked(records.orders, side)) fail('ranking', `${id} ${side} is out of date`);
  }
}

/** What must hold once the market has stood still. `late` are the commands sent even so. */
export function checkAtRest(run, late) {
  const { desk, markets } = run;
  if (late.length > 0) fail('churn', JSON.stringify(late.slice(0, 4)));
  for (const { symbol } of desk.open.values()) if (!markets[symbol]) fail('orphan', `on ${symbol}`);
  for (const [id, market] of desk.engine.markets) {
    const { position } = desk.status(id);
    if (Math.abs(position - desk.positions[id]) > EPSILON) fail('position', `${id} has ${position}`);
    for (const side of SIDES) {
      checkLevels(desk, market, side);
      checkPositionLimit(desk, market, side);
      checkUnhedgedLimit(run, market, side);
    }
  }
}

function isRanked(orders, side) {
  const prices = orders.ranked(side).map(({ intendedPrice }) => intendedPrice * signOf(side));
  const sorted = prices.every((price, index) => index === 0 || price <= prices[index - 1]);
  return sorted && prices.length === orders[side].length;
}

function checkLevels(desk, { settings, quoter }, side) {
  const targets = quoter.targets[side];
  const resting = desk.resting(side, settings.id);
  const missing = targets.length - resting.length;
  if (missing >= 0 && missing <= mayBeMissing(desk, settings, side, targets)) return;
  const wanted = targets.map(({ price, size }) => `${qtyToNumber(size)}@${price}`);
  const found = resting.map(({ price, size, filled }) => `${size - filled}@${price}`);
  fail('levels', `${settings.id} ${side} wants [${wanted}] and rests [${found}]`);
}

/**
 * The two allowances of docs/scheduler.md for orders left alone within the price tolerance: each level that
 * would cross one of them, and one level where the tolerance could take the side past `maxOpenNotional`.
 */
function mayBeMissing(desk, { id, requote, risk }, side, targets) {
  if (requote.toleranceBps === 0) return 0;
  const [facing] = desk.prices(opposite(side), id);
  const crossing = targets.filter(({ price }) => (price - facing) * signOf(side) >= 0);
  const notional = targets.reduce((sum, { price, size }) => sum + price * qtyToNumber(size), 0);
  const atLimit = notional * (1 + requote.toleranceBps / 10_000) > Number(risk.maxOpenNotional);
  return crossing.length + (atLimit ? 1 : 0);
}

/** A reload can lower a limit under the position itself, so a side without orders always passes. */
function checkPositionLimit(desk, { settings }, side) {
  const resting = desk.restingSize(side, settings.id);
  const worst = resting + signOf(side) * desk.positions[settings.id];
  if (resting > 0 && worst > Number(settings.risk.maxPosition) + EPSILON)
    fail('position-limit', `${settings.id} ${side} could reach ${worst}`);
}

/** The unhedged amount is the core's own figure. The fault simulator works it out for itself. */
function checkUnhedgedLimit({ desk, markets, maxUnhedged }, { settings, hedging }, side) {
  const sources = Object.keys(markets).filter((id) => markets[id].hedge?.market === settings.id);
  if (sources.length === 0) return;
  const resting = [settings.id, ...sources].reduce((sum, id) => sum + desk.restingSize(side, id), 0);
  const worst = resting + signOf(side) * qtyToNumber(hedging.unhedged);
  if (resting > 0 && worst > maxUnhedged + EPSILON)
    fail('unhedged-limit', `the group of ${settings.id} could reach ${worst} on the ${side} side`);
}

function fail(check, detail) {
  throw new Error(`${check}: ${detail}`);
}
