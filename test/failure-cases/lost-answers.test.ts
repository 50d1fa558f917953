import { describe, expect, it } from 'vitest';
import { actionsOf, createDesk, KINDS, ONE_BID, openDesk } from '../contract/desk.js';
import { Wire, withhold } from './wire.js';

/** Switches under which news of a fill trails the answer to a request by two seconds. */
const LATE_FILLS = {
  finery: { eventLagMs: 2000 },
  bitget: { orderPushDelayMs: 2000, fillPushDelayMs: 2000, readLagMs: 2000 },
  'bitget-unified': { orderPushDelayMs: 2000, fillPushDelayMs: 2000, readLagMs: 2000 },
  pacifica: { updateLagMs: 2000, tradeLagMs: 2000, positionLagMs: 2000 },
  deribit: { notificationLagMs: 2000 },
  'deribit-json-rpc': { notificationLagMs: 2000 },
};

describe.each(KINDS)('%s', (kind) => {
  it('counts an unanswered fifth ask as exposure, looks it up, and never places a sixth', async () => {
    const desk = await createDesk(kind, {
      strategy: { levels: 5, bid: { levels: 0 } },
      venue: kind.startsWith('bitget') ? { batches: false } : {},
    });
    const wire = new Wire(desk);
    let withheld = 0;
    wire.fromVenue = (message) => {
      const fifth = desk.sim.exchange.order(5);
      if (!fifth || Date.now() > fifth.createdAtMs + 1000 || !message.data.includes(`${fifth.clientId}`))
        return;
      withheld++;
      return withhold(message);
    };
    await desk.start();

    expect(withheld).toBeGreaterThan(0);
    expect(desk.rig.noticesOf('query').map(({ query }) => query)).toContain('lookup');
    await desk.pass(35_000);
    expect(actionsOf(desk.requests)).toEqual(Array(5).fill('add'));
    expect(desk.market.mostOrdersOnOneSide).toBe(5);
    await desk.finish();
  });

  it('adopts an order that is acknowledged after three timeouts, less what filled meanwhile', async () => {
    const desk = await createDesk(kind, {
      strategy: ONE_BID,
      requote: { afterFill: 'remainder' },
      venue: { requestTimeoutMs: 1000 },
    });
    const wire = new Wire(desk);
    wire.fromVenue = (message) => {
      const waitMs = (desk.sim.exchange.order(1)?.createdAtMs ?? 0) + 3500 - Date.now();
      return waitMs > 0 && wire.isAccountNews(message) ? { kind: 'delay', ms: waitMs } : undefined;
    };
    await desk.rig.start();
    await desk.until('the bid', () => desk.resting().length === 1);
    await desk.pass(1500);
    desk.fill(desk.best('buy'), '0.4');

    await desk.settled({ buy: ['0.6'] });
    expect(desk.rig.noticesOf('outcome')[0]?.outcome.kind).toBe('unknown');
    expect(desk.status.position).toBe('0.4');
    await desk.pass(35_000);
    expect(actionsOf(desk.requests)).toEqual(['add']);
    await desk.finish();
  });

  it('books a fill on a replacement whose acceptance was lost, and names the new id next', async () => {
    const desk = await createDesk(kind, { strategy: ONE_BID, requote: { afterFill: 'remainder' } });
    const wire = new Wire(desk);
    await desk.start();
    const oldPrice = desk.best('buy').price;
    wire.fromVenue = (message) => (wire.isAccountNews(message) ? withhold(message) : undefined);
    desk.nudge();
    await desk.until('the replacement', () => desk.resting().some(({ price }) => price !== oldPrice));
    await desk.pass(100);
    wire.fromVenue = undefined;

    const replacement = desk.best('buy');
    desk.fill(replacement, '0.4');
    await desk.until('the fill', () => desk.status.position === '0.4', 100);
    const sent = desk.record();
    desk.nudge();
    await desk.settled({ buy: ['0.6'] });
    expect(sent[0]?.orderId).toBe(replacement.id);
    expect(desk.rig.noticesOf('fill')).toHaveLength(1);
    await desk.finish();
  });

  it('places no new bid while the fate of one that was "not found" is unknown', async () => {
    const desk = await openDesk(kind, {
      strategy: ONE_BID,
      risk: { maxPosition: 1 },
      switches: LATE_FILLS[kind],
    });
    const raced = desk.race('cancel', (order) => desk.fill(order, '1'));
    desk.setMode('paused');
    await raced();
    desk.setMode('quoting');
    await desk.pass(35_000);

    const refusals = desk.rig.noticesOf('outcome').filter(({ command }) => command.action === 'cancel');
    expect(refusals[0]?.outcome.kind).toBe('refused');
    expect(desk.sim.counters.adds).toBe(1);
    expect(desk.status.position).toBe('1');
    await desk.finish();
  });
});
