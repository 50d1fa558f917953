import { vi } from 'vitest';
import type { SimKind } from '../../src/sim/venue.js';
import { createDesk, type Desk } from '../contract/desk.js';
import { type Census, takeCensus } from './census.js';
import { repeatableFill } from './repeated-fill.js';
import { Wire } from './wire.js';

const BITGET_LIMITS = {
  placePerSecond: 1000,
  modifyPerSecond: 1000,
  cancelPerSecond: 1000,
  batchPlacePerSecond: 1000,
  batchCancelPerSecond: 1000,
  requestsPerMinute: 100_000,
};

const HIGH_LIMITS: Record<SimKind, object> = {
  finery: { requestsPerSecond: 1000 },
  bitget: BITGET_LIMITS,
  'bitget-unified': BITGET_LIMITS,
  pacifica: { creditsPerMinute: 100_000 },
  deribit: { ordersPerSecond: 1000, orderBurst: 1000, maxInFlight: 1000 },
  'deribit-json-rpc': { ordersPerSecond: 1000, orderBurst: 1000, maxInFlight: 1000 },
};

/** A bot with no rate limit to speak of, and a way to have its first fill delivered again. */
export async function openBusyDesk(kind: SimKind) {
  const desk = await createDesk(kind, { liftLimits: true, venue: { rateLimit: HIGH_LIMITS[kind] } });
  const wire = new Wire(desk);
  await desk.start();
  const repeatFirstFill = await repeatableFill(desk, wire, '0.4');
  await desk.settled();
  return { desk, repeatFirstFill };
}

/** Each round fills the best orders in part and the others whole, and moves the price. It ends with a reconnection, and is counted at rest. */
export async function churn(
  desk: Desk,
  rounds: number,
  { fillsPerOrder = 1, restMs = 11_000 } = {},
): Promise<Census> {
  for (let round = 0; round < rounds; round++) {
    for (const side of ['buy', 'sell'] as const) {
      for (let fill = 1; fill <= fillsPerOrder; fill++) desk.fill(desk.best(side), (fill / 100).toFixed(2));
      for (const deeper of desk.resting(side).slice(1)) desk.fill(deeper, '1');
    }
    desk.nudge();
    await desk.settled();
  }
  const { reconnects } = desk;
  desk.dropConnections();
  await desk.until('a reconnection', () => desk.reconnects > reconnects);
  await desk.settled();
  await desk.pass(restMs);
  return new Map([...takeCensus(desk.rig.service), ['timers', vi.getTimerCount()]]);
}
