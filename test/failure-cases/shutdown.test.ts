import { describe, expect, it } from 'vitest';
import { listsFunding } from '../../src/sim/kinds.js';
import { actionsOf, KINDS, openDesk } from '../contract/desk.js';
import { Wire, withhold } from './wire.js';

const ADD = /place-|create_order|private\/(buy|sell)|"add"|\b35=D\b/;

describe.each(KINDS)('a shutdown on %s', (kind) => {
  it.each([0, 60, 250])(
    'places nothing new and clears late orders, %i ms after an add and amends left',
    async (afterMs) => {
      const desk = await openDesk(kind, {
        latencyMs: 50,
        switches: kind === 'bitget' ? { createDelayMs: 400 } : {},
      });
      const sentSoFar = () => desk.rig.noticesOf('command').map(({ command }) => command.action);
      desk.nudge();
      await desk.until('amends to leave', () => sentSoFar().includes('amend'));
      await desk.reconfigure({ strategy: { levels: 3 } });
      await desk.until('adds to leave', () => sentSoFar().filter((action) => action === 'place').length > 4);
      await desk.pass(afterMs);

      const before = sentSoFar().length;
      desk.nudge();
      expect(await desk.rig.stop()).toBe(true);
      expect(new Set(sentSoFar().slice(before))).toEqual(new Set(['cancel']));
      expect(desk.resting()).toEqual([]);
      await desk.pass(35_000);
      expect(desk.resting()).toEqual([]);
      expect(actionsOf(desk.requests).filter((action) => action === 'add')).toHaveLength(6);
    },
  );

  it('confirms that the venue is clear, on default settings, just after an add was lost', async () => {
    const desk = await openDesk(kind);
    let lost = 0;
    new Wire(desk).toVenue = (message) => {
      if (lost > 0 || !ADD.test(`${message.connection.request?.path} ${message.data}`)) return undefined;
      lost++;
      return withhold(message);
    };
    await desk.reconfigure({ strategy: { levels: 3 } });
    await desk.until('an add to be lost', () => lost > 0);
    expect([await desk.rig.stop(), desk.resting()]).toEqual([true, []]);
  });

  it.runIf(listsFunding(kind))('books the funding that was paid since the last reconciliation', async () => {
    const desk = await openDesk(kind);
    desk.fill(desk.best('buy'), '1');
    await desk.settled();
    desk.sim.exchange.ledger.payFunding(desk.sim.symbol, '0.001');
    await desk.pass(1200);
    await desk.finish();
    expect(desk.status.funding).toBe('-2');
  });

  it('does not call the venue clear when it cannot be reached', async () => {
    const desk = await openDesk(kind);
    desk.rig.network.silence();
    desk.rig.network.onConnect = () => ({ kind: 'stall' });
    expect(await desk.rig.stop()).toBe(false);
  });
});
