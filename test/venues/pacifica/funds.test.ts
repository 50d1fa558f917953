import { describe, expect, it } from 'vitest';
import { createDesk, pass, settled, startDesk } from './desk.js';

const AMPLE = { rateLimit: { tier: 'tier-3' } };

async function longDesk(options = {}) {
  const desk = await startDesk({ settings: AMPLE, ...options });
  desk.fill(await desk.place('bid', '1990'), desk.sim.exchange.market('ETH').sizes.steps('1'));
  await pass(500);
  return desk;
}

describe("Pacifica's money", () => {
  it('reports margin, leverage and the coming funding rate, and follows a withdrawal', async () => {
    const { sim, adapter, eventsOf } = await longDesk();
    const { ledger } = sim.exchange;
    sim.exchange.market('ETH').fundingRate = '0.0004';
    ledger.setBalance('500');
    ledger.deposit('-250');
    await pass(1000);
    await settled(adapter.snapshot(['ETH'], undefined));
    const { equity, free, maintenanceMargin } = ledger.figures();
    expect(eventsOf('margin').at(-1)).toMatchObject({
      symbols: ['ETH'],
      equity: Number(equity),
      free: Number(free),
      maintenance: Number(maintenanceMargin),
    });
    expect(eventsOf('leverage').at(-1)).toMatchObject({
      leverage: 50,
      liquidationPrice: Number(ledger.liquidationPrice('ETH')),
    });
    expect(eventsOf('ticker').at(-1)).toMatchObject({
      markPrice: 2000,
      funding: { rate: 0.0004, dueAtMs: 1_800_003_600_000 },
    });
  });

  it('does not count spot holdings as margin', async () => {
    const { sim, eventsOf } = await longDesk({ switches: { spotValueUsd: 1e9 } });
    const most = Math.max(...eventsOf('margin').map(({ equity }) => equity));
    expect(Math.abs(most - Number(sim.exchange.ledger.equity()))).toBeLessThan(20);
  });

  it('trades while the balance cannot be read, and reports none', async () => {
    const desk = createDesk();
    desk.sim.setBalanceFeed('down');
    await desk.start();
    expect(await desk.place('bid', '1990')).toMatchObject({ status: 'open' });
    expect([desk.eventsOf('margin'), desk.links()]).toEqual([[], [true]]);
  });

  it('trades while the balance is never answered', async () => {
    const desk = createDesk();
    desk.network.onMessage = ({ connection }) =>
      connection.request?.path.includes('/account?') ? { kind: 'drop' } : undefined;
    await desk.start();
    expect(await desk.place('bid', '1990')).toMatchObject({ status: 'open' });
  });

  it('reports margin from an answer that has no fee rates', async () => {
    const desk = createDesk({ switches: { spotValueUsd: 100 } });
    desk.network.onMessage = ({ data }) =>
      data.includes('"maker_fee"')
        ? { kind: 'replace', data: data.replace('"maker_fee"', '"other"') }
        : undefined;
    await desk.start();
    await settled(desk.adapter.snapshot(['ETH'], undefined));
    expect(desk.eventsOf('margin').at(-1)).toMatchObject({ symbols: ['ETH'] });
  });

  it.each(['newest-first', 'oldest-first'])(
    'lists funding through pages that run %s',
    async (historyOrder) => {
      const { sim, adapter } = await longDesk({ switches: { historyOrder, maxPageSize: 2 } });
      const bills = [];
      for (let count = 0; count < 7; count++) {
        bills.push(sim.exchange.ledger.payFunding('ETH', '0.001'));
        await pass(10);
      }
      const payments = await settled(adapter.funding(['ETH'], bills[2].atMs));
      expect(payments.map(({ id, amount }) => [id, amount]).sort()).toEqual(
        bills
          .slice(2)
          .map(({ id }) => [String(id), '-2'])
          .sort(),
      );
    },
  );

  it('spends no credits of the lowest tier on funding until a position shows a payment', async () => {
    const { sim, adapter, creditsLeft } = await longDesk({ settings: { rateLimit: { tier: 'no-key' } } });
    await settled(adapter.funding(['ETH'], 0));
    const before = creditsLeft();
    expect([await settled(adapter.funding(['ETH'], 0)), creditsLeft()]).toEqual([[], before]);
    sim.exchange.ledger.payFunding('ETH', '0.001');
    await settled(adapter.snapshot(['ETH'], undefined));
    expect(await settled(adapter.funding(['ETH'], 0))).toMatchObject([{ amount: '-2' }]);
  });

  it.each([
    ['liquidate', 'liquidation'],
    ['deleverage', 'deleveraging'],
  ])('marks the fill when the venue chooses to %s', async (action, forced) => {
    const { sim, adapter, eventsOf } = await longDesk();
    sim.exchange[action]('ETH');
    await pass(100);
    const { fills } = await settled(adapter.snapshot(['ETH'], undefined));
    expect(fills.map((fill) => fill.forced)).toEqual([undefined, forced]);
    expect(eventsOf('fill').map(({ fill }) => fill)).toEqual(fills);
  });

  it('does not let a reduce-only order open a position', async () => {
    const { sim, adapter, send } = await startDesk();
    const take = { action: 'place', intent: 'take', side: 'bid', price: '2001', size: '1' } as const;
    await send({ ...take, clientId: adapter.newClientId(), reduceOnly: true }, 500);
    expect(sim.exchange.position('ETH')).toBe('0');
    await send({ ...take, clientId: adapter.newClientId() }, 500);
    expect(sim.exchange.position('ETH')).toBe('1');
  });
});
