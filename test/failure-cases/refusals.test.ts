import { describe, expect, it } from 'vitest';
import { createDesk, KINDS, openDesk } from '../contract/desk.js';

const FIVE_LEVELS = { levels: 5, offsetBps: 20, stepBps: 20 };
const refusalsOf = (desk) => desk.rig.noticesOf('outcome').filter(({ outcome }) => 'reason' in outcome);
const counts = (desk) => [desk.resting('buy').length, desk.resting('sell').length];

describe.each(KINDS)('%s', (kind) => {
  it('keeps the two levels a side that the margin covers, and says why the others wait', async () => {
    const desk = await createDesk(kind, { strategy: FIVE_LEVELS });
    desk.sim.exchange.setMarginLimit(5000, 'each-side');
    await desk.rig.start();
    await desk.until('two levels', () => `${counts(desk)}` === '2,2');
    await desk.pass(3000);
    desk.rig.notices.length = 0;

    let resting = 0;
    for (let tenth = 0; tenth < 240; tenth++) {
      if (tenth % 40 === 0) desk.fill(desk.best(tenth % 80 ? 'buy' : 'sell'), '1');
      await desk.pass(100);
      resting += desk.resting().filter((order) => Math.abs(desk.priceOf(order) - 2000) < 9).length;
    }
    expect(resting / (240 * 4)).toBeGreaterThan(0.9);
    expect(refusalsOf(desk).length).toBeLessThan(15);
    expect(desk.status.heldBack).toMatch(/bids are limited to 2 \(.+\); asks are limited to 2/);

    desk.sim.exchange.setMarginLimit(undefined);
    await desk.until('the whole ladder', () => `${counts(desk)}` === '5,5', 12_000);
    expect(desk.status.heldBack).toBeUndefined();
    await desk.finish();
  });

  it('refills the best bid at once while the fifth level is always refused', async () => {
    const desk = await createDesk(kind, { strategy: FIVE_LEVELS });
    desk.sim.exchange.setPriceBand(desk.sim.symbol, 90);
    await desk.rig.start();
    await desk.pass(20_000);
    expect(counts(desk)).toEqual([4, 4]);
    expect(desk.status.heldBack).toMatch(/bid level 5 refused/);

    desk.fill(desk.best('buy'), '1');
    await desk.until('the refill', () => desk.resting('buy').length === 4, 1000);
    expect(desk.priceOf(desk.best('buy'))).toBeCloseTo(1996, 0);
    await desk.finish();
  });

  it.each([{ tick: '0.5' }, { lot: '0.4' }])(
    'reads the rules again when they change to %o',
    async (change) => {
      const desk = await openDesk(kind, { strategy: FIVE_LEVELS });
      const { exchange, symbol } = desk.sim;
      const before = Math.max(...desk.resting().map(({ id }) => id));
      exchange.changeRules(symbol, change);
      exchange.openOrders().forEach(({ id }) => void exchange.cancel(id, 'venue'));
      desk.moveTo(2003.3);
      await desk.until(
        'new quotes',
        () => desk.resting().filter(({ id }) => id > before).length === 10,
        10_000,
      );
      expect(refusalsOf(desk).length).toBeLessThanOrEqual(20);
      await desk.finish();
    },
  );

  it('waits out a closed market, and is back soon after it opens', async () => {
    const desk = await openDesk(kind);
    desk.sim.exchange.setTrading(desk.sim.symbol, false);
    desk.nudge();
    await desk.pass(30_000);
    expect(refusalsOf(desk).length).toBeLessThan(20);
    desk.sim.exchange.setTrading(desk.sim.symbol, true);
    await desk.until('the ladder', () => desk.resting().length === 4, 17_000);
    await desk.finish();
  });
});
