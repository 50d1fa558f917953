import { describe, expect, it } from 'vitest';
import { actionsOf, createDesk, type Desk, KINDS, openDesk } from '../contract/desk.js';
import { isSocket, Wire, withhold } from './wire.js';

const SOCKETS = { finery: 1, bitget: 3, 'bitget-unified': 3, pacifica: 3, deribit: 3, 'deribit-json-rpc': 2 };

function socketIds(desk: Desk): number[] {
  return desk.rig.network.connections(isSocket).map(({ id }) => id);
}

/** Waits until none of the orders that rest now rests any more. */
function pulled(desk: Desk, withinMs: number): Promise<void> {
  const orders = desk.resting();
  const gone = () => orders.every(({ id }) => desk.sim.exchange.order(id)?.status === 'cancelled');
  return desk.until('the quotes to be pulled', gone, withinMs);
}

describe('a lost book update', () => {
  // Pacifica sends only whole books, so it has no update to lose.
  it.each(KINDS.filter((kind) => kind !== 'pacifica'))(
    'pulls the quotes on %s until a fresh snapshot',
    async (kind) => {
      const desk = await createDesk(kind);
      const wire = new Wire(desk);
      await desk.start();
      wire.fromVenue = (message) => (wire.isBook(message) ? { kind: 'drop' } : undefined);
      desk.moveTo(desk.mid + 0.5);
      await desk.pass(300);
      wire.fromVenue = undefined;
      // Slows the fresh snapshot, so that there is a time without one.
      wire.toVenue = ({ data }) =>
        /subscribe|bind|35=V|35=2/.test(data) ? { kind: 'delay', ms: 1000 } : undefined;

      const sent = desk.record();
      desk.moveTo(desk.mid + 3);
      await pulled(desk, 2000);
      expect(actionsOf(sent)).not.toContain('amend');
      await desk.settled();
      const prices = sent.flatMap(({ price }) => (price === undefined ? [] : [Number(price)]));
      expect(prices.sort()).toEqual(
        desk
          .resting()
          .map((order) => desk.priceOf(order))
          .sort(),
      );
      await desk.finish();
    },
  );
});

describe.each(KINDS)('%s', (kind) => {
  it('pulls the quotes and reopens sockets that stay open and silent', async () => {
    const desk = await openDesk(kind);
    const silent = socketIds(desk);
    desk.rig.network.silence(isSocket);
    desk.nudge();
    await pulled(desk, 30_000);
    const reopened = () => socketIds(desk).filter((id) => !silent.includes(id));
    await desk.until('new sockets', () => reopened().length === silent.length, 40_000);
    await desk.settled();
    expect(socketIds(desk)).toEqual(reopened());
    await desk.finish();
  });

  it('pulls the quotes and reopens a socket that answers pings and brings no data', async () => {
    const desk = await createDesk(kind);
    const wire = new Wire(desk);
    await desk.start();
    const dead = socketIds(desk);
    const sent = desk.record();
    wire.fromVenue = (message) => {
      const reopenedInTime = Date.now() < deadUntilMs;
      const mute = dead.includes(message.connection.id) || reopenedInTime;
      return mute && wire.isBook(message) ? withhold(message) : undefined;
    };
    const deadUntilMs = Date.now() + 12_000;
    desk.nudge();
    await pulled(desk, 11_000);
    await desk.settled();
    expect(actionsOf(sent)).not.toContain('amend');
    expect(socketIds(desk)).not.toEqual(dead);
    await desk.finish();
  });

  it('keeps its sockets and its quotes on a quiet, healthy book', async () => {
    const desk = await openDesk(kind);
    const sockets = socketIds(desk);
    const sent = desk.record();
    await desk.pass(70_000);
    expect(socketIds(desk)).toEqual(sockets);
    expect(sent).toEqual([]);
    await desk.finish();
  });

  it('sends nothing from before a 30 s outage of the trading socket, and reconciles first', async () => {
    const desk = await openDesk(kind);
    desk.nudge();
    await desk.until('an amend to leave', () => desk.rig.noticesOf('command').length > 4);
    desk.rig.network.stayDown(
      30_000,
      (connection) => isSocket(connection) && !connection.request?.path.includes('public'),
    );
    await desk.pass(1000);
    const sent = desk.record();
    for (let step = 0; step < 20; step++) {
      desk.moveTo(desk.mid + 2);
      await desk.pass(1000);
    }
    const since = desk.rig.notices.length;
    await desk.until('the link', () => desk.rig.noticesOf('link').at(-1)?.up === true);
    await desk.settled();

    const prices = sent.flatMap(({ action, price }) => (action === 'cancel' ? [] : [Number(price)]));
    expect(prices.sort()).toEqual(
      desk
        .resting()
        .map((order) => desk.priceOf(order))
        .sort(),
    );
    const steps = desk.rig.notices.slice(since).flatMap((notice) => {
      if (notice.type === 'link' && notice.up) return ['login'];
      if (notice.type === 'query' && notice.query === 'snapshot' && !notice.error) return ['snapshot'];
      return notice.type === 'command' && notice.command.action === 'place' ? ['place'] : [];
    });
    expect([...new Set(steps.slice(steps.indexOf('login')))]).toEqual(['login', 'snapshot', 'place']);
    await desk.finish();
  });

  it('backs off from a handshake that stalls three times, connects, and leaks no socket', async () => {
    const desk = await createDesk(kind);
    const attemptsMs: number[] = [];
    let mostOpen = 0;
    desk.rig.network.onConnect = (connection) => {
      if (!isSocket(connection)) return undefined;
      mostOpen = Math.max(mostOpen, desk.rig.network.openSockets());
      // Only the first socket of a venue that has several.
      if (attemptsMs.length > 0 && Date.now() < (attemptsMs.at(-1) ?? 0) + 4000) return undefined;
      attemptsMs.push(Date.now());
      return attemptsMs.length <= 3 ? { kind: 'stall' } : undefined;
    };
    await desk.start();

    const [first = 0, second = 0, third = 0, fourth = 0] = attemptsMs;
    expect(attemptsMs).toHaveLength(4);
    expect(third - second).toBeGreaterThan(second - first);
    expect(fourth - third).toBeGreaterThan(third - second);
    expect(mostOpen).toBeLessThanOrEqual(SOCKETS[kind]);
    expect(desk.rig.network.openSockets()).toBe(SOCKETS[kind]);
    await desk.finish();
    expect(desk.rig.network.openSockets()).toBe(0);
  });

  it('quotes only once a slow login is answered and the order stream is confirmed', async () => {
    // Bitget's server refuses subscriptions until it has answered the login.
    const desk = await createDesk(kind, {
      switches: kind.startsWith('bitget') ? { loginDelayMs: 2000 } : {},
    });
    const wire = new Wire(desk);
    let confirmedAtMs: number | undefined;
    wire.fromVenue = ({ connection, data }) => {
      const confirms =
        /^\["O"|account_order_updates|"subscribe".*"orders?"|35=A\W|"result":\["user\.changes/.test(data);
      if (!confirms || !isSocket(connection) || desk.requests.length > 0) return undefined;
      confirmedAtMs = Date.now() + 2000;
      return { kind: 'delay', ms: 2000 };
    };
    await desk.start();
    expect(confirmedAtMs).toBeDefined();
    expect(desk.requests[0]?.arrivedAtMs).toBeGreaterThan(confirmedAtMs ?? 0);
    expect(desk.reconnects).toBe(0);
    await desk.finish();
  });
});
