import { expect, it } from 'vitest';
import { createDesk } from '../../contract/desk.js';

const OPTION = {
  symbol: 'BTC-26DEC31-100000-C',
  base: 'BTC',
  quote: 'BTC',
  tick: '0.0001',
  lot: '0.1',
  minSize: '0.1',
};

it.each(['deribit', 'deribit-json-rpc'] as const)(
  "books an option's fee on its underlying over %s, also for a fill that came while disconnected",
  async (kind) => {
    const desk = await createDesk(kind, {
      instrument: { ...OPTION, makerFeeBps: 3, takerFeeBps: 3 },
      book: ['0.0795', '0.0805'],
      strategy: { levels: 1, offsetBps: 100 },
    });
    await desk.start();
    const bid = desk.best('buy');
    desk.fill(bid, '0.5');
    await desk.pass(100);
    desk.dropConnections();
    desk.fill(bid, '0.2');
    await desk.settled();
    expect(desk.rig.noticesOf('fill').map(({ fill }) => fill.fee)).toEqual(['0.00015', '0.00006']);
    await desk.finish();
  },
);
