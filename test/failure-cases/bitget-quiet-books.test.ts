import { describe, expect, it } from 'vitest';
import { createDesk } from '../contract/desk.js';
import { KINDS, pass, startRig, until, useVirtualClock } from '../venues/bitget/rig.js';
import { BTCUSDT } from '../venues/bitget/samples.js';
import { Wire } from './wire.js';

const isBookPush = (data: string) => data.includes('"action"') && data.includes('"books');

describe.each([
  ['books1', 'books'],
  ['books5', 'books'],
  ['books', 'none'],
])('a Unified %s that sends nothing on subscribing', (bookChannel, opensWithSnapshot) => {
  const options = { options: { bookChannel }, switches: { opensWithSnapshot } };

  it('is quoted from a REST picture, on one connection, until a push takes over', async () => {
    const desk = await createDesk('bitget-unified', options);
    const wire = new Wire(desk);
    // Our own orders would change the book, and end the quiet.
    wire.fromVenue = (message) =>
      isBookPush(message.data) && desk.mid === 2000 ? { kind: 'drop' } : undefined;
    await desk.start();
    const ids = desk.resting().map(({ id }) => id);
    await desk.pass(30_000);
    expect([desk.resting().map(({ id }) => id), desk.reconnects]).toEqual([ids, 0]);
    desk.nudge();
    await desk.settled();
    await desk.finish();
  });

  it('is not taken for quiet while the market moves and nothing is pushed', async () => {
    const desk = await createDesk('bitget-unified', options);
    const wire = new Wire(desk);
    wire.fromVenue = (message) => (isBookPush(message.data) ? { kind: 'drop' } : undefined);
    await desk.start();
    let quotedSeconds = 0;
    for (let second = 1; second <= 120; second++) {
      desk.moveTo(2000 + second / 10);
      await desk.pass(1000);
      if (desk.resting().length > 0) quotedSeconds++;
    }
    expect(quotedSeconds).toBeLessThan(35);
    wire.fromVenue = undefined;
    desk.nudge();
    await desk.settled();
  });
});

describe.each(KINDS)('quiet books on %s', (kind) => {
  useVirtualClock();

  it('are not dropped when REST shows a change just before its push', async () => {
    const rig = await startRig(kind);
    rig.network.onMessage = ({ data }) =>
      data.includes('"action"') ? { kind: 'delay', ms: 150 } : undefined;
    rig.setBook('2498', '2501');
    rig.adapter.refreshBook('ETHUSDT', 'quiet');
    await pass(2000);
    expect(rig.eventsOf('book-lost')).toEqual([]);
  });

  it('stay fresh by the 300 on default settings, hold up no query, and do not hide a lost one', async () => {
    const instruments = Array.from({ length: 300 }, (_, index) => ({ ...BTCUSDT, symbol: `C${index}USDT` }));
    const rig = await startRig(kind, { instruments });
    const markets = instruments.map(({ symbol }) => rig.market(symbol));
    await until(rig.adapter.instruments(markets));
    for (const market of markets) rig.adapter.watch(market);

    // As the core does: a book is asked about after 5 s without news, and is stale after 10 s.
    const heardAt = new Map<string, number>();
    const lost = new Set<string>();
    let oldest = 0;
    let second = 0;
    const run = async (seconds: number) => {
      for (const end = second + seconds; second < end; second++) {
        await pass(1000);
        for (const event of rig.events.splice(0)) {
          if (event.type === 'book-lost') lost.add(event.symbol);
          if (event.type === 'book' || event.type === 'book-confirmed') heardAt.set(event.symbol, second);
        }
        for (const [symbol, at] of heardAt) {
          oldest = Math.max(oldest, second - at);
          if (second > at && (second - at) % 5 === 0) rig.adapter.refreshBook(symbol, 'quiet');
        }
      }
    };
    // Classic tells the margin modes of ten symbols a second.
    await run(kind === 'classic' ? 32 : 10);
    const askedAtMs = performance.now();
    await until(rig.adapter.snapshot(['C0USDT'], undefined));
    expect(performance.now() - askedAtMs).toBeLessThan(500);

    rig.sim.loseNextBookUpdate();
    rig.setBook('2498', '2501');
    await run(22);
    expect([heardAt.size, [...lost], rig.reconnects]).toEqual([300, ['C0USDT'], []]);
    expect(oldest).toBeLessThan(10);
    expect(rig.sim.counters.rateLimited).toBe(0);
  });
});
