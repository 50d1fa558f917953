import { expect, vi } from 'vitest';
import { actionsOf, type Desk } from './desk.js';

/** Starts and ends with the whole ladder resting, so scenarios can follow one another on one desk. */
type Scenario = (desk: Desk) => Promise<void>;

function hasSwitch({ options }: Desk, ...names: string[]): boolean {
  return names.some((name) => name in (options.switches ?? {}));
}

/** A bot that has seen an amend lose post-only moves its orders by cancelling and placing. */
function moveRequest(desk: Desk): 'amend' | 'cancel' {
  return hasSwitch(desk, 'modifyKeepsPostOnly') ? 'cancel' : 'amend';
}

async function places(desk: Desk): Promise<void> {
  const orders = desk.resting().length;
  await desk.withdraw();
  const sent = desk.record();
  desk.setMode('quoting');
  await desk.settled();
  expect(sent.map(({ action, size }) => `${action} ${Number(size)}`)).toEqual(Array(orders).fill('add 1'));
  if (hasSwitch(desk, 'makersTrade')) return;
  expect(desk.resting().map((order) => order.type)).toEqual(Array(orders).fill('post-only'));
}

async function amends(desk: Desk): Promise<void> {
  const orders = desk.resting().length;
  const sent = desk.record();
  desk.nudge();
  await desk.settled();
  const amendsGoWrong = hasSwitch(desk, 'failModifyEvery', 'modifyKeepsPostOnly');
  if (amendsGoWrong) expect(actionsOf(sent)).toContain('amend');
  else expect(actionsOf(sent)).toEqual(Array(orders).fill('amend'));
}

function amendsAfterFills(sizes: readonly string[]): Scenario {
  return async (desk) => {
    for (const size of sizes) {
      desk.fill(desk.best('buy'), size);
      await desk.settled();
    }
    desk.nudge();
    await desk.settled();
  };
}

function fillRacesAmend(size: string): Scenario {
  return async (desk) => {
    const raced = desk.race(moveRequest(desk), (order) => desk.fill(order, size));
    desk.nudge();
    await raced();
    await desk.settled();
  };
}

async function amendCrosses(desk: Desk): Promise<void> {
  const { fills } = desk.sim.counters;
  const bid = desk.best('buy');
  // The market falls to just above the best bid as a higher bid arrives.
  const raced = desk.race(moveRequest(desk), () => desk.moveTo(desk.priceOf(bid)), 'buy');
  desk.moveTo(desk.mid + 4);
  await raced();
  await desk.settled();
  if (!hasSwitch(desk, 'modKeepsPostOnly', 'makersTrade')) expect(desk.sim.counters.fills).toBe(fills);
}

async function amendIsRefused(desk: Desk): Promise<void> {
  const breach = vi.spyOn(desk.market, 'breach');
  const stop = desk.sim.onOrderRequest(({ action }) => {
    if (action === 'cancel') return;
    stop();
    breach.mockReturnValueOnce('below-min-size');
  });
  desk.nudge();
  await desk.settled();
  expect(breach).toHaveReturnedWith('below-min-size');
  breach.mockRestore();
}

async function amendFindsNoOrder(desk: Desk): Promise<void> {
  const raced = desk.race(moveRequest(desk), (order) => desk.sim.exchange.cancel(order.id));
  desk.nudge();
  await raced();
  await desk.settled();
}

function fillRacesCancel(size: string): Scenario {
  return async (desk) => {
    const raced = desk.race('cancel', (order) => desk.fill(order, size));
    await desk.withdraw();
    await raced();
    desk.setMode('quoting');
    await desk.settled();
  };
}

async function losesConnection(desk: Desk): Promise<void> {
  const { reconnects } = desk;
  const raced = desk.race(moveRequest(desk), (order) => {
    desk.dropConnections();
    desk.fill(order, '0.3');
  });
  desk.nudge();
  await raced();
  await desk.until('a reconnection', () => desk.reconnects > reconnects);
  desk.nudge();
  await desk.settled();
}

/** The price never rests until the venue has had more requests than any of them allows at once. */
async function exhaustsBudget(desk: Desk): Promise<void> {
  const sent = desk.record();
  await desk.until('more requests than a burst allows', () => {
    desk.nudge();
    return sent.filter(({ action }) => action !== 'cancel').length > 26;
  });
  await desk.settled();
}

export const SCENARIOS: Readonly<Record<string, Scenario>> = {
  'places the ladder with one post-only order a level': places,
  'follows the price with one amend an order': amends,
  'rests the full size when it amends after a partial fill': amendsAfterFills(['0.2']),
  'rests the full size when it amends after several partial fills': amendsAfterFills(['0.2', '0.3', '0.6']),
  'books a partial fill that races an amend, and corrects the size': fillRacesAmend('0.4'),
  'books a whole fill that races an amend, and refills the level': fillRacesAmend('1'),
  'restores a quote whose amend would have crossed': amendCrosses,
  'restores a quote whose amend is refused': amendIsRefused,
  'restores a quote that the venue cancelled as its amend arrived': amendFindsNoOrder,
  'books a partial fill that races a cancel': fillRacesCancel('0.4'),
  'books a whole fill that races a cancel': fillRacesCancel('1'),
  'finds a fill and an amend that were lost with the connection': losesConnection,
  'stays within the rate limit when demand exceeds it': exhaustsBudget,
};

/** Three of Bitget's readings are tighter rate limits than the default, and each has a setting. */
export function settingsFor(switches: object): object {
  if ('modifySpendsPlaceAndCancel' in switches) return { rateLimit: { modifyCountsAsCancelAndPlace: true } };
  if ('batchModifyCost' in switches && switches.batchModifyCost === 'order')
    return { rateLimit: { batchModifyCost: 'per-order' } };
  return 'batchSpendsPerOrder' in switches ? { batches: false } : {};
}

/** A failure names its scenario. */
export async function runEveryScenario(desk: Desk): Promise<void> {
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    try {
      await scenario(desk);
    } catch (error) {
      if (error instanceof Error) error.message = `${name}: ${error.message}`;
      throw error;
    }
  }
}
