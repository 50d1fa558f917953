import { describe, expect, it } from 'vitest';
import { createDesk, type Desk, KINDS, ONE_BID, openDesk } from '../contract/desk.js';

async function firstOrder(desk: Desk): Promise<{ price?: string | undefined; size?: string | undefined }> {
  await desk.rig.start();
  await desk.until('an order', () => desk.resting().length === 1);
  const [{ price, size } = {}] = desk.requests;
  await desk.finish();
  return { price, size };
}

describe.each(KINDS)('%s', (kind) => {
  it('is sent a price of 1e-7 in plain digits', async () => {
    const desk = await createDesk(kind, {
      instrument: { tick: '0.00000001', lot: '1', minSize: '1', maxSize: '1000000000' },
      book: ['0.0000001', '0.00000011'],
      strategy: { ...ONE_BID, offsetBps: 100, size: 200_000_000 },
      risk: { maxPosition: 200_000_000 },
    });
    expect(await firstOrder(desk)).toEqual({ price: '0.0000001', size: '200000000' });
  });

  it('is sent an ask of 0.1 + 0.2 as 0.3, not a tick higher', async () => {
    expect(0.2 + 0.2 * 5000 * 1e-4).toBe(0.1 + 0.2);
    const desk = await createDesk(kind, {
      instrument: { tick: '0.1' },
      book: ['0.1', '0.3'],
      strategy: { levels: 1, bid: { levels: 0 }, offsetBps: 5000, size: 100 },
      risk: { maxDistanceBps: 9999 },
    });
    expect(await firstOrder(desk)).toEqual({ price: '0.3', size: '100' });
  });

  it('is sent a size of 0.29 at a lot of 0.01 whole', async () => {
    const desk = await createDesk(kind, {
      instrument: { lot: '0.01', minSize: '0.01' },
      strategy: { ...ONE_BID, size: 0.29 },
    });
    expect(await firstOrder(desk)).toEqual({ price: '1990', size: '0.29' });
  });

  // On Deribit every size is a multiple of the minimum, so no fill leaves less.
  it.each(kind.startsWith('deribit') ? [] : ['remainder', 'refill'])(
    'is sent nothing below the minimum when a quote is down to 3 USD (%s)',
    async (afterFill) => {
      const desk = await openDesk(kind, {
        instrument: { lot: '0.0001', minSize: '0.0001', minNotional: '5' },
        options: kind === 'finery' ? { minNotional: 5 } : {},
        strategy: { ...ONE_BID, size: 0.01 },
        requote: { afterFill },
      });
      desk.fill(desk.best('buy'), '0.0085');
      await desk.until('the fill', () => desk.status.position === '0.0085');
      desk.nudge();
      await desk.settled();
      await desk.pass(10_000);

      const values = desk.requests.flatMap(({ action, price, size }) =>
        action === 'cancel' ? [] : [Number(price) * Number(size)],
      );
      expect(Math.min(...values)).toBeGreaterThanOrEqual(5);
      expect(desk.requests.length).toBeLessThanOrEqual(4);
      expect(desk.rig.noticesOf('outcome').filter(({ outcome }) => outcome.kind !== 'accepted')).toEqual([]);
      await desk.finish();
    },
  );

  it("leaves a person's own order alone, and books its fills", async () => {
    const desk = await createDesk(kind);
    const manual = desk.sim.exchange.placeManual(desk.sim.symbol, 'buy', '1980', '2');
    await desk.start();
    desk.fill(manual, '0.5');
    desk.nudge();
    await desk.settled();
    desk.dropConnections();
    desk.fill(manual, '0.25');
    await desk.until('a reconnection', () => desk.reconnects > 0);
    await desk.settled();

    expect(desk.status.position).toBe('0.75');
    await desk.rig.stop();
    expect(desk.requests.filter(({ orderId }) => orderId === manual.id)).toEqual([]);
    expect(desk.sim.exchange.openOrders()).toMatchObject([
      { id: manual.id, price: manual.price, size: manual.size },
    ]);
  });

  it.each(['mid', 'microprice'])('does not chase its own best bid (%s)', async (method) => {
    const desk = await openDesk(kind, {
      book: ['1990', '2010'],
      fairPrice: { method },
      strategy: { ...ONE_BID, offsetBps: 10 },
    });
    for (const mid of [2002, 2004, 2001]) {
      desk.moveTo(mid);
      await desk.settled();
      const sent = desk.record();
      await desk.pass(3000);
      expect(sent).toEqual([]);
      expect(desk.market.best('buy')).toBe(desk.best('buy').price);
      expect(desk.status.fair).toBe(mid);
    }
    expect(Math.max(...desk.requests.map(({ price }) => Number(price)))).toBeLessThanOrEqual(2004 * 0.999);
    await desk.finish();
  });
});

it('sends Finery every digit of a size above 2^53, and books every digit of its fill', async () => {
  const size = '90071992.54740993';
  const desk = await openDesk('finery', {
    instrument: { lot: '0.00000003', minSize: '0.00000003' },
    strategy: { ...ONE_BID, size },
    risk: { maxPosition: size },
  });
  expect(desk.requests[0]?.size).toBe(size);
  desk.fill(desk.best('buy'), size);
  await desk.settled({ buy: [] });
  expect(desk.status.position).toBe(size);
  await desk.finish();
});
