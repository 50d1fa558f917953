import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Credits } from '../../src/sim/pacifica/credits.js';
import { SlidingWindow, TokenBucket } from '../../src/sim/rate-limits.js';
import type { SimKind } from '../../src/sim/venue.js';
import { actionsOf, createDesk, type Desk, KINDS, openDesk } from '../contract/desk.js';
import { Wire } from './wire.js';

const BAN_MS = 10_000;

const LIMITERS = {
  finery: SlidingWindow,
  bitget: SlidingWindow,
  'bitget-unified': SlidingWindow,
  pacifica: Credits,
  deribit: TokenBucket,
  'deribit-json-rpc': TokenBucket,
};

const LOWER_LIMITS: Record<SimKind, object> = {
  finery: { requestsPerSecond: 4 },
  bitget: { modifyPerSecond: 3, cancelPerSecond: 3 },
  'bitget-unified': { modifyPerSecond: 3, cancelPerSecond: 3 },
  pacifica: { creditsPerMinute: 150 },
  deribit: { ordersPerSecond: 2, orderBurst: 6 },
  'deribit-json-rpc': { ordersPerSecond: 2, orderBurst: 6 },
};

/** The venue finds the next order request over its limit, as if another program had used it up. */
function refuseNextRequest(desk: Desk): void {
  const stop = desk.sim.onOrderRequest(() => {
    stop();
    const limiter: { take(...args: never[]): boolean } = LIMITERS[desk.kind].prototype;
    const take = vi.spyOn(limiter, 'take');
    // Bitget counts a request against its address first, and then against its endpoint.
    if (desk.kind.startsWith('bitget')) take.mockReturnValueOnce(true);
    take.mockReturnValueOnce(false);
    if (desk.kind === 'pacifica') Object.assign(desk.sim.counters, { rateLimited: 1 });
    onTestFinished(() => take.mockRestore());
  });
}

describe.each(KINDS)('%s', (kind) => {
  it('sends nothing for 10 s after a 429, then cancels, then amends once at the newest price', async () => {
    const desk = await createDesk(kind);
    const wire = new Wire(desk);
    await desk.start();
    refuseNextRequest(desk);
    desk.nudge();
    await desk.until('the refusal', () => desk.sim.counters.rateLimited > 0);
    const bannedUntilMs = Date.now() + BAN_MS;
    // Requests that left before the refusal came back cannot be helped.
    await desk.pass(desk.rig.network.latencyMs + 1);

    const duringBan: string[] = [];
    wire.toVenue = ({ connection, data }) => {
      const isKeepAlive = /ping|\W35=[015]\W/.test(data);
      if (Date.now() < bannedUntilMs && !isKeepAlive) duringBan.push(`${connection.request?.path} ${data}`);
      return undefined;
    };
    const sent = desk.record();
    await desk.reconfigure({ strategy: { ask: { levels: 0 } } });
    for (let move = 0; move < 500; move++) {
      desk.moveTo(2000 + (move % 50) / 10);
      await desk.pass(18);
    }
    await desk.settled();

    expect(duringBan).toEqual([]);
    // Deribit ends the connection, which cancels every order.
    if (!kind.startsWith('deribit')) expect(actionsOf(sent).slice(0, 2)).toEqual(['cancel', 'cancel']);
    const prices = sent.flatMap(({ action, price }) => (action === 'cancel' ? [] : [Number(price)]));
    expect(prices.sort()).toEqual(
      desk
        .resting()
        .map((order) => desk.priceOf(order))
        .sort(),
    );
    await desk.finish({ rateLimited: 1 });
  });

  it('keeps its budget and can cancel after a change of limits, while requests hang or throw', async () => {
    const desk = await createDesk(kind);
    const wire = new Wire(desk);
    await desk.start();
    let requests = 0;
    wire.toVenue = ({ data }) =>
      /"mod"|newPrice|autoCancel|edit_order|private\/edit|35=G/.test(data) && ++requests % 2
        ? { kind: 'delay', ms: 4000 }
        : undefined;
    const send = vi.spyOn(desk.adapter, 'send');
    for (let move = 0; move < 20; move++) {
      if (move === 5) await desk.reconfigure({ venue: { rateLimit: LOWER_LIMITS[kind] } });
      if (move % 4 === 0) {
        send.mockImplementationOnce(() => {
          throw new Error('the request could not be written');
        });
      }
      desk.nudge();
      await desk.pass(500);
    }
    expect(requests).toBeGreaterThan(1);
    expect(send.mock.results.map(({ type }) => type)).toContain('throw');
    wire.toVenue = undefined;
    await desk.settled();
    await desk.withdraw();

    const gauges = () => desk.rig.engine.accounts.get('venue')?.status().budget ?? [];
    expect(gauges().map(({ capacity }) => capacity)).toContain(Object.values(LOWER_LIMITS[kind]).at(-1));
    // Periodic queries always hold a little of a limit that spans a minute.
    await desk.until('a full budget', () => gauges().every(({ left, capacity }) => left > capacity * 0.9));
    await desk.finish();
  });
});

describe.each(['bitget', 'bitget-unified'] as const)(
  '%s, with demand far above the limit and 0 to 50 ms of jitter',
  (kind) => {
    it('sees at most 10 single modifies in any second, and at least 90% of that on average', async () => {
      const seconds = 20;
      const desk = await openDesk(kind, {
        strategy: { levels: 10, stepBps: 2 },
        venue: { rateLimit: { batchModifyCost: 'per-order' } },
        latencyMs: 0,
        jitterMs: 50,
      });
      const sent = desk.record();
      for (let move = 0; move < seconds * 10; move++) {
        desk.moveTo(2000 + ((move * 37) % 60) / 10);
        await desk.pass(100);
      }
      const timesMs = sent.filter(({ action }) => action === 'amend').map(({ arrivedAtMs }) => arrivedAtMs);
      const inSecondFrom = (fromMs: number) =>
        timesMs.filter((atMs) => atMs >= fromMs && atMs <= fromMs + 1000).length;

      expect(Math.max(...timesMs.map(inSecondFrom))).toBeLessThanOrEqual(10);
      expect(timesMs.length / seconds).toBeGreaterThanOrEqual(9);
      await desk.finish();
    });
  },
);
