import { describe, expect, it } from 'vitest';
import { openDesk } from '../../contract/desk.js';
import { openDesk as openPreflight, TRADE } from '../../tools/preflight/desk.js';

const LADDER = { levels: 10, offsetBps: 50, stepBps: 5 };

/** Moves a 20-order ladder clear of itself each second, and counts what reached the venue. */
async function trend(options = {}, before = (_desk) => {}) {
  const desk = await openDesk('bitget-unified', { strategy: LADDER, ...options });
  const batches: number[] = [];
  desk.rig.network.onMessage = ({ direction, connection, data }) => {
    if (direction === 'to-server' && connection.request?.path.endsWith('batch-modify-order'))
      batches.push(JSON.parse(data).length);
    return undefined;
  };
  before(desk);
  for (let step = 1; step <= 4; step++) {
    desk.setBook(1999 + 9 * step, 2001 + 9 * step);
    await desk.rig.advance(1000);
  }
  await desk.settled();
  return { desk, batches, rateLimited: desk.sim.counters.rateLimited };
}

describe('batches of amends on a Unified account', () => {
  it('carry what the limit on single ones cannot, ten at a time', async () => {
    const { desk, batches, rateLimited } = await trend({ switches: { batchModifyCost: 'ten-of-a-symbol' } });
    expect(desk.sim.counters.amends).toBeGreaterThan(60);
    expect(Math.max(...batches)).toBeLessThanOrEqual(10);
    expect(rateLimited).toBe(0);
    await desk.finish();
  });

  it.each([
    ['a short ladder', { strategy: { levels: 1, offsetBps: 50, stepBps: 5 } }],
    ['`per-order`', { venue: { rateLimit: { batchModifyCost: 'per-order' } } }],
    ['isolated margin', { switches: { isolatedSymbols: ['ETHUSDT'] } }],
  ])('are not sent with %s', async (_name, options) => {
    const { desk, batches, rateLimited } = await trend(options);
    expect([batches, rateLimited]).toEqual([[], 0]);
    await desk.finish();
  });

  it.each(['429', '40500', '40404'])('end for good at a %s', async (code) => {
    const { desk, batches } = await trend({}, ({ sim }) =>
      sim.failNext({ code, endpoint: 'batch-modify-order' }),
    );
    const sent = batches.length;
    expect(sent).toBeGreaterThan(0);
    desk.setBook(2099, 2101);
    await desk.settled();
    expect(batches).toHaveLength(sent);
    expect(desk.rig.engine.accounts.get('venue').dialect.batches.amend).toBeUndefined();
    await desk.finish({ rateLimited: code === '429' ? 1 : 0 });
  });

  it.each([
    ['request', 'held'],
    ['order', 'broken'],
  ])('are measured by preflight where the venue counts each %s', async (batchModifyCost, status) => {
    const desk = openPreflight('bitget-unified', { switches: { batchModifyCost } });
    const { assumed, report } = await desk.run({ trade: TRADE });
    expect(assumed(status)).toContain('Does a batch of amends count once?');
    expect([report.ok, desk.sim.exchange.openOrders()]).toEqual([status === 'held', []]);
  });
});
