import { describe, expect, it } from 'vitest';
import { pacificaSwitches } from '../../src/sim/pacifica/venue.js';
import { pass, settled, startDesk } from '../venues/pacifica/desk.js';

const DAY_MS = 86_400_000;

describe("Pacifica's history", () => {
  it.each(['default', 'short-pages-oldest-first', 'large-pages-refused'])(
    'gives every fill of ten weeks, oldest first (%s)',
    async (reading) => {
      let skewMs = -70 * DAY_MS;
      const stoppedAtMs = 1_800_000_000_000 + skewMs;
      const desk = await startDesk({ now: () => Date.now() + skewMs, switches: pacificaSwitches[reading] });
      const order = await desk.place('bid', '1990');
      for (const [index, days] of [70, 45, 41, 12, 0].entries()) {
        skewMs = -days * DAY_MS;
        desk.fill(order, 1000 + index);
      }
      await settled(desk.adapter.instruments([desk.market('ETH')]));
      const { fills } = await settled(desk.adapter.snapshot(['ETH'], stoppedAtMs));
      expect(fills.map(({ size }) => size)).toEqual(['0.1', '0.1001', '0.1002', '0.1003', '0.1004']);
    },
  );

  it('settles an order with no id in a few pages, behind any number of older orders', async () => {
    const switches = { maxPageSize: 2, historyOrder: 'oldest-first' } as const;
    const desk = await startDesk({ switches, liftLimits: true, settings: { rateLimit: { tier: 'vip-3' } } });
    for (let count = 0; count < 20; count++) await desk.cancel(await desk.place('bid', '1990'));
    const order = await desk.place('bid', '1990');
    desk.fill(order, 10_000);
    await pass(100);

    let pages = 0;
    desk.network.onMessage = ({ direction, connection }) => {
      if (direction === 'to-client' && connection.request?.path.includes('/history?')) pages += 1;
      return undefined;
    };
    const refs = [order.clientId, desk.adapter.newClientId()].map((clientId) => ({ clientId, ageMs: 1000 }));
    for (const expectedPages of [4, 5]) {
      const { orders } = await settled(desk.adapter.lookup('ETH', refs));
      expect(orders).toMatchObject([{ venueId: order.venueId, status: 'closed', filled: '1' }]);
      expect(pages).toBe(expectedPages);
    }
  });
});
