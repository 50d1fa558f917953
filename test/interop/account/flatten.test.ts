import { describe, expect, it, vi } from 'vitest';
import { createFinerySim } from '../../../src/sim/finery/venue.js';
import type { SimKind, SimVenue } from '../../../src/sim/venue.js';
import { Wire, withhold } from '../../failure-cases/wire.js';
import { createRig } from '../../support/rig.js';
import { longOne, MARGINED, Trader } from './trader.js';

/** Leaves 0.3 at the touch, 0.3 within 50 bps of the middle, and plenty beyond. */
function thinOut({ exchange, symbol }: SimVenue): void {
  const { prices, sizes } = exchange.market(symbol);
  const level = (price: number, size: number) => ({ price: prices.snap(price), size: sizes.snap(size) });
  const bids = [level(1999, 0.3), level(1995, 0.3), level(1980, 50)];
  exchange.setOutsideBook(symbol, { bids, asks: [level(2001, 50)] });
}

/** The size and price of each fill that took liquidity. */
function taken({ exchange, symbol }: SimVenue): string[] {
  const { prices, sizes } = exchange.market(symbol);
  const fills = exchange.fills(symbol).filter(({ liquidity }) => liquidity === 'taker');
  return fills.map(({ order, size, price }) => `${order.side} ${sizes.text(size)} at ${prices.text(price)}`);
}

describe.each(MARGINED)('flatten on %s', (kind) => {
  it('stops at its cap on a thin book, and says what is left', async () => {
    const { desk, trader } = await longOne(kind);
    thinOut(desk.sim);
    await desk.pass(1000);
    expect(await trader.flatten()).toEqual([
      { state: 'stopped', detail: expect.stringMatching(/^0.4 is left/) },
    ]);
    await desk.pass(40_000);
    expect(taken(desk.sim)).toEqual(['sell 0.3 at 1999', 'sell 0.3 at 1995']);
    expect([desk.status.mode, desk.status.position, desk.resting()]).toEqual(['paused', '0.4', []]);
    expect(desk.sim.counters.rateLimited).toBe(0);
  });

  it.each(['answer', 'request'])('closes once when its %s is lost', async (lost) => {
    let wire: Wire;
    const { desk, trader } = await longOne(kind, {}, (unstarted) => {
      wire = new Wire(unstarted);
    });
    let withheld = 0;
    const lose = (message) => ++withheld && withhold(message);
    if (lost === 'request') {
      wire.toVenue = (message) =>
        withheld === 0 && /"ioc"|immediate_or_cancel|\b59=3\b/i.test(message.data)
          ? lose(message)
          : undefined;
    } else {
      desk.sim.beforeApply(({ action }) => {
        if (action !== 'add') return;
        const untilMs = Date.now() + 1000;
        wire.fromVenue ??= (message) =>
          Date.now() < untilMs && wire.isAccountNews(message) ? lose(message) : undefined;
      });
    }
    expect(await trader.flatten()).toMatchObject([{ state: 'flat' }]);
    await desk.pass(40_000);
    expect([taken(desk.sim), desk.status.position, withheld > 0]).toEqual([['sell 1 at 1999'], '0', true]);
  });

  it('that is killed half-way stays paused, and a second one closes the rest', async () => {
    const { desk, trader, exchange } = await longOne(kind);
    thinOut(desk.sim);
    await desk.pass(1000);
    const stop = exchange.onFill(() => trader.kill());
    desk.rig.engine.flatten(undefined, 'flattened by an operator');
    desk.rig.service.wake();
    await desk.until('a part to be closed', () => taken(desk.sim).length > 0);
    stop();
    desk.setBook(1999, 2001);
    await trader.start();
    await desk.pass(20_000);
    expect([desk.status.mode, desk.status.position, desk.resting()]).toEqual(['paused', '0.4', []]);

    expect(await trader.flatten()).toMatchObject([{ state: 'flat' }]);
    expect(taken(desk.sim)).toEqual(['sell 0.3 at 1999', 'sell 0.3 at 1995', 'sell 0.4 at 1999']);
  });

  it('does not pass zero when the venue closes the position under its order', async () => {
    const { desk, trader, exchange, symbol } = await longOne(kind);
    const stop = desk.sim.beforeApply(({ action }) => {
      if (action !== 'add') return;
      stop();
      exchange.liquidate(symbol, { size: '0.4' });
    });
    expect(await trader.flatten()).toMatchObject([{ state: 'flat' }]);
    expect(exchange.fills().map(({ position }) => Math.sign(position.size))).toEqual([1, 1, 0]);
  });

  it('is what a loss limit does with onLossLimit: flatten', async () => {
    const { desk, exchange, symbol } = await longOne(kind, {
      risk: { maxDrawdown: 5, onLossLimit: 'flatten' },
    });
    desk.moveTo(1992);
    await desk.pass(30_000);
    expect([desk.status.mode, exchange.position(symbol), desk.resting()]).toEqual(['halted', '0', []]);
  });
});

/** `quoted` has bought 0.5, and `hedge` has sold it. */
async function hedgedPair(quoted: SimKind, hedge: SimKind) {
  vi.useFakeTimers();
  const rig = await createRig({
    venues: { quoted, hedge: hedge === 'finery' ? createFinerySim({ role: 'taker' }) : hedge },
    edit: ({ venues, markets }) => {
      if (hedge === 'finery') venues.hedge.role = 'taker';
      markets[0].hedge = { market: 'hedge', maxUnhedged: 2 };
      markets[1].strategy = undefined;
    },
  });
  const trader = new Trader(rig);
  await trader.start();
  const { exchange } = rig.sim('quoted');
  await rig.until(() => exchange.openOrders().length === 6);
  exchange.forceFill(exchange.openOrders().find(({ side }) => side === 'buy').id);
  await rig.advance(5000);
  const positions = () => Object.values(rig.sims).map((sim) => sim.exchange.position(sim.symbol));
  expect(positions()).toEqual(['0.5', '-0.5']);
  return { rig, trader, positions, hedges: () => taken(rig.sim('hedge')).length };
}

const PAIRS: [SimKind, SimKind][] = [
  ['bitget', 'pacifica'],
  ['bitget-unified', 'deribit'],
  ['pacifica', 'deribit-json-rpc'],
  ['deribit', 'bitget-unified'],
  ['deribit-json-rpc', 'bitget'],
  ['bitget', 'finery'],
];

describe.each(PAIRS)('flatten on %s hedged on %s', (quoted, hedge) => {
  it.each([
    [undefined, ['0', '0']],
    ['quoted', ['0', '0']],
    ['hedge', ['0.5', '0']],
  ])('of %s leaves %j, and no hedge reopens a leg', async (id, left) => {
    const { rig, trader, positions, hedges } = await hedgedPair(quoted, hedge);
    expect(new Set((await trader.flatten(id)).map(({ state }) => state))).toEqual(new Set(['flat']));
    await rig.advance(40_000);
    await trader.stop();
    await trader.start();
    await rig.advance(40_000);
    expect([positions(), hedges()]).toEqual([left, 2]);
  });

  it('that is killed between the legs does not reopen the closed one', async () => {
    const { rig, trader, positions, hedges } = await hedgedPair(quoted, hedge);
    const stops = Object.values(rig.sims).map(({ exchange }) => exchange.onFill(() => trader.kill()));
    rig.engine.flatten(undefined, 'flattened by an operator');
    rig.service.wake();
    await rig.until(() => positions().includes('0'));
    for (const stop of stops) stop();
    await rig.advance(1000);
    const left = positions();
    await trader.start();
    await rig.advance(60_000);
    expect(positions()).toEqual(left);
    await trader.flatten();
    rig.engine.setMode(undefined, 'quoting', 'resumed by an operator');
    await rig.advance(40_000);
    expect([positions(), hedges()]).toEqual([['0', '0'], 2]);
  });
});

describe('flatten on a Finery maker', () => {
  it('cancels the quotes, and says what can be done instead', async () => {
    const { desk, trader } = await longOne('finery');
    const detail = expect.stringMatching(/^1 is left: .*reduce-only/);
    expect(await trader.flatten()).toEqual([{ state: 'stopped', detail }]);
    await desk.pass(5000);
    expect([desk.status.mode, desk.resting(), taken(desk.sim)]).toEqual(['paused', [], []]);
  });

  it('keeps the hedge that offsets its position, and completes it', async () => {
    const { rig, trader, positions } = await hedgedPair('finery', 'bitget');
    const { exchange } = rig.sim('quoted');
    exchange.forceFill(exchange.openOrders().find(({ side }) => side === 'buy').id);
    expect(await trader.flatten()).toMatchObject([{ state: 'flat' }, { state: 'flat' }]);
    expect([positions(), exchange.openOrders()]).toEqual([['1', '-1'], []]);
  });
});
