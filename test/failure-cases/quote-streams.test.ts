import { expect, it, onTestFinished, vi } from 'vitest';
import { createFinerySim } from '../../src/sim/finery/venue.js';
import { createRig } from '../support/rig.js';

it.each(['empty', 'never sent'])(
  'quotes, and hedges on quote streams while the firm book is %s',
  async (book) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const taker = createFinerySim({ role: 'taker', switches: { firmBook: 'empty' } });
    const rig = await createRig({
      venues: { maker: 'pacifica', taker },
      edit: ({ venues, markets: [quoted, hedge] }) => {
        Object.assign(venues.taker ?? {}, { role: 'taker', taker: { qsEnabled: true } });
        Object.assign(quoted ?? {}, { hedge: { market: 'taker', maxUnhedged: 2, maxSlippageBps: 10 } });
        delete hedge?.strategy;
      },
    });
    const limits: number[] = [];
    rig.network.onMessage = ({ data }) => {
      const price = /"method":"add".*"price":(\d+)/.exec(data)?.[1];
      if (price) limits.push(Number(price) / 1e8);
      return book === 'never sent' && data.startsWith('["F"') ? { kind: 'drop' } : undefined;
    };
    await rig.start();
    const { exchange, symbol } = rig.sim('maker');
    await rig.until(() => exchange.openOrders(symbol).length === 6, 5000);

    const sockets = rig.network.connections({ kind: 'ws' }).map(({ id }) => id);
    await rig.advance(6000);
    expect(rig.network.connections({ kind: 'ws' }).map(({ id }) => id)).toEqual(sockets);

    const bid = exchange.openOrders(symbol).find(({ side }) => side === 'buy');
    exchange.forceFill(bid?.id ?? 0, exchange.market(symbol).sizes.snap(0.5));
    await rig.until(() => taker.exchange.position(taker.symbol) === '-0.5', 1000);
    expect(limits).toEqual([expect.closeTo(2497.5, 0)]);
    await rig.until(() => exchange.openOrders(symbol).length === 6, 1000);
  },
);
