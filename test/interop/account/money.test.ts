import { pino } from 'pino';
import { describe, expect, it, vi } from 'vitest';
import { Notifier } from '../../../src/ops/notify/notifier.js';
import { SIM_KINDS, SIMS } from '../../../src/sim/catalog.js';
import { createRig } from '../../support/rig.js';
import { expectVenuesPnl, FUNDED, longOne, Trader } from './trader.js';

const MIDNIGHT_MS = Date.UTC(2026, 0, 6);
/** Two reconciliations, and time for Pacifica's credits. */
const READ_MS = 90_000;

describe.each(FUNDED)('funding on %s', (kind) => {
  it('counts once, whether paid while running or down, listed twice or late', async () => {
    const { desk, trader, ledger, symbol } = await longOne(kind);
    desk.sim.setBillListing({ twice: true, lagMs: 40_000 });
    ledger.payFunding(symbol, '0.001');
    await desk.pass(READ_MS + 40_000);
    expect(desk.status.funding).toBe('-2');

    trader.kill();
    ledger.payFunding(symbol, '-0.00025');
    await desk.pass(2000);
    await trader.start();
    await desk.pass(READ_MS + 40_000);
    expect(trader.store.funding.map(({ payment }) => payment.amount)).toEqual(['-2', '0.5']);
    expectVenuesPnl(desk);
  });

  it.each(['running', 'down'])('paid while the bot is %s counts toward the daily loss', async (state) => {
    vi.useFakeTimers({ now: MIDNIGHT_MS + 3_600_000 });
    const { desk, trader, ledger, symbol } = await longOne(kind, { risk: { maxDailyLoss: 50 } });
    if (state === 'down') await trader.stop();
    ledger.payFunding(symbol, '0.04');
    await desk.pass(2000);
    if (state === 'down') await trader.start();
    await desk.pass(READ_MS);
    expect([desk.status.mode, desk.status.hold.detail]).toEqual([
      'halted',
      expect.stringMatching(/maxDailyLoss/),
    ]);
  });

  it("paid yesterday while the bot was down is not today's loss", async () => {
    vi.useFakeTimers({ now: MIDNIGHT_MS - 60_000 });
    const { desk, trader, ledger, symbol } = await longOne(kind, { risk: { maxDailyLoss: 50 } });
    await trader.stop();
    ledger.payFunding(symbol, '0.04');
    await desk.pass(120_000);
    await trader.start();
    await desk.pass(READ_MS);
    expect(desk.status).toMatchObject({ mode: 'quoting', funding: '-80' });
    expect(trader.store.funding[0].payment.timeMs).toBeLessThan(MIDNIGHT_MS);
  });
});

describe.each(FUNDED)('the balance on %s', (kind) => {
  // At ten times leverage a level holds about 200, and half of the equity may be used.
  const options = { venue: { margin: { maxUsed: 0.5 } }, risk: { maxDailyLoss: 50, maxDrawdown: 50 } };
  const open = () =>
    longOne(kind, options, ({ sim, rig, market }) => {
      market.leverage = 10;
      sim.exchange.ledger.setBalance('2000');
      rig.document.risk = { maxDailyLoss: 50 };
    });

  it('becomes unknown when its feed stops, and the quotes stay', async () => {
    const { desk } = await open();
    const figures = () => desk.rig.engine.accounts.get('venue').status().margin[0].figures;
    const requests = desk.record();
    desk.sim.setBalanceFeed('down');
    await desk.pass(200_000);
    expect([figures(), desk.resting().length, requests]).toEqual([undefined, 4, []]);

    desk.sim.setBalanceFeed('live');
    await desk.until('the balance to be known', () => figures()?.equity > 2000);
  });

  it.each(['live', 'no-stream'])(
    'halved by a withdrawal (%s) cuts the ladder, and is no loss',
    async (feed) => {
      const { desk, ledger } = await open();
      const best = [desk.best('buy').price, desk.best('sell').price];
      desk.sim.setBalanceFeed(feed);
      ledger.deposit('-1000');
      await desk.pass(READ_MS);
      expect([desk.best('buy').price, desk.best('sell').price, desk.resting().length]).toEqual([...best, 2]);
      expect(Number(ledger.figures().initialMargin)).toBeLessThan(Number(ledger.equity()) / 2);
      expect(desk.status).toMatchObject({ mode: 'quoting', heldBack: expect.stringContaining('maxUsed') });
      expect(desk.rig.noticesOf('outcome').filter(({ outcome }) => outcome.kind === 'refused')).toEqual([]);
      expectVenuesPnl(desk);

      ledger.deposit('1000');
      await desk.settled();
    },
  );
});

const BASES = ['ETH', 'BTC', 'SOL', 'XRP', 'ADA', 'DOT', 'LTC', 'BCH', 'UNI', 'TRX'];

it.each(SIM_KINDS)('ten small losses on %s halt all ten markets, with one alert', async (kind) => {
  vi.useFakeTimers({ now: MIDNIGHT_MS + 3_600_000 });
  const usual = SIMS[kind].create();
  usual.close();
  const { instrument } = usual.exchange.market(usual.symbol);
  const instruments = BASES.map((base) => ({
    ...instrument,
    base,
    symbol: instrument.symbol.replace('ETH', base),
  }));
  const symbols = instruments.map(({ symbol }) => symbol);
  const sim = SIMS[kind].create({ instruments });
  const strategy = { type: 'ladder', levels: 1, offsetBps: 4, size: 1 };
  const risk = { maxPosition: 1, maxDailyLoss: 50 };
  const rig = await createRig({
    venues: { v: sim },
    edit: (document) => {
      document.risk = { maxDailyLoss: 100 };
      document.markets = symbols.map((symbol, n) => ({ id: `m${n}`, venue: 'v', symbol, strategy, risk }));
    },
  });
  const moveTo = (mid: number) => symbols.map((symbol) => rig.setMid(mid, 'v', symbol));
  const modes = () => new Set(symbols.map((_, n) => rig.status(`m${n}`).mode));
  moveTo(2500);
  const trader = new Trader(rig);
  await trader.start();
  await rig.until(() => sim.exchange.openOrders().length === 20, 120_000);
  for (const { id, side } of sim.exchange.openOrders()) if (side === 'buy') sim.exchange.forceFill(id);
  await rig.advance(5000);
  moveTo(2492);
  await rig.advance(20_000);
  expect(modes()).toEqual(new Set(['quoting']));

  const posts = [];
  const request = async ({ body }) => posts.push(JSON.parse(body)) && { status: 200, headers: {}, body: '' };
  const notifier = new Notifier([{ name: 'hook', type: 'webhook', url: 'http://hook.invalid/' }], {
    network: { http: () => ({ request, close: async () => undefined }) },
    log: pino({ level: 'silent' }),
    sender: () => ({ instance: 'rig', secrets: [] }),
  });
  trader.onAlert = (alert) => notifier.send(alert);
  moveTo(2480);
  await rig.advance(60_000);
  expect([modes(), sim.exchange.openOrders()]).toEqual([new Set(['halted']), []]);
  expect(posts).toMatchObject([{ event: 'halted', text: expect.stringContaining('all markets together') }]);
  expect(posts[0].markets).toHaveLength(10);
});
