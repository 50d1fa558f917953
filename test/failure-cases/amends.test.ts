import { describe, expect, it, vi } from 'vitest';
import type { SimKind } from '../../src/sim/venue.js';
import { actionsOf, type Desk, KINDS, ONE_BID, openDesk, readingsOf } from '../contract/desk.js';

const REMAINDER = { strategy: ONE_BID, requote: { afterFill: 'remainder' }, instrument: { lot: '0.001' } };

/** Where a fill that races an amend can come on top of the amended size, and the switches for that. */
const RESTS_IN_FULL_AGAIN = [
  ['pacifica', {}],
  ['bitget', { racingFill: 'replaced' }],
  ['bitget-unified', { modifyQuantity: 'remaining' }],
] as const;

function whenFullSizeRestsAgain(desk: Desk, action: () => void): void {
  const stop = desk.sim.exchange.onOrder(({ kind }) => {
    if (kind === 'cancelled' || desk.sim.counters.fills === 0 || desk.sizes('buy')[0] !== '1') return;
    stop();
    action();
  });
}

describe('a fill that races an amend, with afterFill: remainder', () => {
  it.each(KINDS)('leaves the remainder resting on %s', async (kind) => {
    const desk = await openDesk(kind, REMAINDER);
    desk.race('amend', (order) => desk.fill(order, '0.165'));
    desk.nudge();
    await desk.settled({ buy: ['0.835'] });
    expect(desk.status.position).toBe('0.165');
    await desk.finish();
  });

  describe.each(RESTS_IN_FULL_AGAIN)('where %s rests the full size again', (kind, switches) => {
    it('cuts the order to the remainder', async () => {
      const desk = await openDesk(kind, { ...REMAINDER, switches });
      const restedInFull = vi.fn();
      whenFullSizeRestsAgain(desk, restedInFull);
      desk.race('amend', (order) => desk.fill(order, '0.165'));
      desk.nudge();
      await desk.settled({ buy: ['0.835'] });
      expect(restedInFull).toHaveBeenCalled();
      await desk.finish();
    });

    it('books all of it if it fills before the cut', async () => {
      const desk = await openDesk(kind, { ...REMAINDER, switches, risk: { maxPosition: 2 } });
      whenFullSizeRestsAgain(desk, () => desk.fill(desk.best('buy'), '1'));
      desk.race('amend', (order) => desk.fill(order, '0.165'));
      desk.nudge();
      await desk.settled({ buy: ['0.835'] });
      expect(desk.status.position).toBe('1.165');
      await desk.finish();
    });

    it('cancels and places instead, where both orders filling would pass maxPosition', async () => {
      const desk = await openDesk(kind, { ...REMAINDER, switches, risk: { maxPosition: 1.1 } });
      desk.race('cancel', (order) => desk.fill(order, '0.165'));
      desk.nudge();
      await desk.settled({ buy: ['0.835'] });
      expect(actionsOf(desk.requests)).toEqual(['add', 'cancel', 'add']);
      await desk.finish();
    });
  });
});

describe('the sizes sent to keep 10 resting, after fills of 2 and 3 and a move', () => {
  const cancelAndAdd = ['cancel', 'add 10', 'cancel', 'add 10', 'amend 10'];
  const expected: Record<SimKind, string[]> = {
    finery: ['amend 12', 'amend 13', 'amend 10'],
    deribit: ['amend 12', 'amend 15', 'amend 15'],
    'deribit-json-rpc': ['amend 12', 'amend 15', 'amend 15'],
    pacifica: ['amend 10', 'amend 10', 'amend 10'],
    bitget: cancelAndAdd,
    'bitget-unified': cancelAndAdd,
  };

  it.each(KINDS)('follow the rule of %s', async (kind) => {
    const desk = await openDesk(kind, { strategy: { ...ONE_BID, size: 10 } });
    const sent = desk.record();
    for (const size of ['2', '3']) {
      desk.fill(desk.best('buy'), size);
      await desk.settled({ buy: ['10'] });
    }
    desk.nudge();
    await desk.settled({ buy: ['10'] });
    const described = sent.map(({ action, size }) =>
      action === 'cancel' ? action : `${action} ${Number(size)}`,
    );
    expect(described).toEqual(expected[kind]);
    await desk.finish();
  });
});

describe("an amend's reply, the old order's end and the new order's start", () => {
  const orders = {
    finery: ['reply-new-old', 'old-reply-new', 'new-reply-old', 'old-new-reply', 'new-old-reply'],
    pacifica: [
      'reply-make-cancel',
      'cancel-reply-make',
      'make-reply-cancel',
      'cancel-make-reply',
      'make-cancel-reply',
    ],
    bitget: [
      'reply-live-cancelled',
      'cancelled-reply-live',
      'cancelled-live-reply',
      'live-reply-cancelled',
      'live-cancelled-reply',
    ],
  };

  describe.each(['finery', 'pacifica', 'bitget'] as const)('on %s', (kind) => {
    it.each(['default', ...orders[kind]])(
      'leave one order under the new id, in the order %s',
      async (name) => {
        expect(readingsOf(kind)).toHaveProperty(name);
        const desk = await openDesk(kind, { strategy: ONE_BID, switches: readingsOf(kind)[name] });
        for (let move = 0; move < 2; move++) {
          desk.nudge();
          await desk.settled();
        }
        await desk.pass(5000);
        const named = desk.requests.map(({ action, orderId }) => [action, orderId]);
        expect(named).toEqual([
          ['add', undefined],
          ['amend', 1],
          ['amend', 2],
        ]);
        expect(desk.resting().map(({ id }) => id)).toEqual([3]);
        await desk.finish();
      },
    );
  });
});

describe('an amend that removes the old order and brings no new one', () => {
  async function expectRefill(desk: Desk, actions = ['add', 'amend', 'add']): Promise<void> {
    desk.nudge();
    await desk.until('the gap', () => desk.resting().length === 0);
    await desk.settled();
    expect(actionsOf(desk.requests)).toEqual(actions);
    await desk.finish();
  }

  it.each([
    ['finery', { failedModRemoves: 'always' }],
    ['pacifica', { refusedEdit: 'original-lost' }],
    ['bitget', { refusedModifyCancels: true }],
  ] as const)('is refilled on %s after an error', async (kind, switches) => {
    const desk = await openDesk(kind, { strategy: ONE_BID, switches });
    vi.spyOn(desk.market, 'breach').mockReturnValueOnce('below-min-size');
    // Bitget's refusal does not say that the order has gone, and a level that waits keeps no order.
    await expectRefill(desk, kind === 'bitget' ? ['add', 'amend', 'cancel', 'add'] : undefined);
  });

  it.each(['deribit', 'deribit-json-rpc', 'pacifica'] as const)(
    'is refilled on %s after it would have crossed',
    async (kind) => {
      const desk = await openDesk(kind, { strategy: ONE_BID });
      desk.race('amend', (order) => desk.moveTo(desk.priceOf(order)));
      await expectRefill(desk);
    },
  );

  it.each(['bitget', 'bitget-unified'] as const)('is refilled on %s after silence', async (kind) => {
    await expectRefill(await openDesk(kind, { strategy: ONE_BID, switches: { failModifyEvery: 1 } }));
  });

  it.each([6000, 20_000])(
    'cancels the extra order when the new one turns up after %i ms',
    async (createDelayMs) => {
      const desk = await openDesk('bitget', { strategy: ONE_BID, switches: { createDelayMs } });
      desk.nudge();
      await desk.until('the refill', () => desk.sim.counters.adds === 2, createDelayMs);
      await desk.until('the late order', () => desk.market.mostOrdersOnOneSide === 2);
      await desk.until('its cancel', () => desk.resting().length === 1, 100);
      await desk.settled();
      expect(actionsOf(desk.requests)).toEqual(['add', 'amend', 'add', 'cancel']);
      await desk.finish();
    },
  );
});
