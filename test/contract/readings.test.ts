import { describe, expect, it } from 'vitest';
import { openDesk, readingsOf } from './desk.js';

describe.each(['bitget', 'bitget-unified'] as const)(
  '%s, with a tighter limit than the settings say',
  (kind) => {
    it.each(['modify-spends-place-and-cancel', 'batch-spends-per-order'])(
      'is refused once, and then keeps within the limit under %s',
      async (name) => {
        const desk = await openDesk(kind, {
          switches: readingsOf(kind)[name],
          strategy: { levels: 8, stepBps: 30 },
        });
        let looks = 0;
        await desk.until('a refusal', () => {
          // Amends alone keep within either limit. It takes a new order among them to go over.
          if (++looks % 30 === 0) desk.fill(desk.best('sell'), '1');
          desk.nudge();
          return desk.sim.counters.rateLimited > 0;
        });
        desk.fill(desk.best('buy'), '0.4');
        await desk.pass(100);
        const { rateLimited } = desk.sim.counters;
        for (let move = 0; move < 80; move++) {
          desk.nudge();
          await desk.pass(200);
        }
        await desk.settled();
        await desk.finish({ rateLimited });
      },
    );
  },
);

describe('the contract on bitget, with presets that a second modify restores', () => {
  it.each([true, false])('holds where presetModifyRenames is %s', async (presetModifyRenames) => {
    const desk = await openDesk('bitget', {
      switches: { presetModifyRenames, modifyKeepsPresets: false },
      options: { takeProfitBps: 100, stopLossBps: 100 },
    });
    for (const size of ['0.4', '1']) {
      desk.nudge();
      await desk.settled();
      await desk.until('the presets', () => desk.resting().every(({ tags }) => tags.stopLoss !== undefined));
      desk.fill(desk.best('buy'), size);
      desk.dropConnections();
      await desk.settled();
    }
    expect(desk.market.mostOrdersOnOneSide).toBe(2);
    await desk.finish();
  });
});
