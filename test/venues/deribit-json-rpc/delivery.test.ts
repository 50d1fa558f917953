import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Recorder } from '../../../src/journal/recorder.js';
import { SqliteStore } from '../../../src/journal/sqlite-store.js';
import { createDeribitJsonRpcSim } from '../../../src/sim/deribit-json-rpc/venue.js';
import { journalHas } from '../../../src/tools/cancel-all/traded.js';
import { createRig } from '../../support/rig.js';
import { scratchFolder } from '../../support/scratch-folder.js';

const FUTURE = 'ETH_USDC-5MAR27';
const EXPIRY_MS = Date.UTC(2027, 2, 5, 8);

it.each([
  ['running', true],
  ['down', true],
  ['down', false],
])(
  'books a delivery once while the bot is %s (the venue remembers the future: %s)',
  async (state, knowsExpired) => {
    vi.useFakeTimers({ now: EXPIRY_MS - 3_600_000 });
    onTestFinished(() => void vi.useRealTimers());
    const { instrument } = createDeribitJsonRpcSim().exchange.market('ETH_USDC-PERPETUAL');
    const sim = createDeribitJsonRpcSim({
      instruments: [{ ...instrument, symbol: FUTURE }],
      switches: { knowsExpired },
    });
    const rig = await createRig({ venues: { v: sim } });
    const { folder } = scratchFolder();
    const boot = async () => {
      const store = new SqliteStore(folder);
      const journal = new Recorder(store, { config: rig.service.config, log: pino({ level: 'silent' }) });
      const observe = (notice) => void [rig.notices.push(notice), journal.observe(notice)];
      journal.attach((await rig.recreate({ archive: journal, observe })).engine);
      await rig.start();
      return journal;
    };

    let journal = await boot();
    await rig.until(() => sim.exchange.openOrders().length === 6);
    sim.exchange.forceFill(sim.exchange.openOrders()[0].id, 1);
    await rig.advance(2000);
    if (state === 'down') {
      rig.crash();
      await journal.close();
      vi.setSystemTime(EXPIRY_MS);
    }
    sim.exchange.expire(FUTURE, { price: '2600.37' });
    if (state === 'down') journal = await boot();
    await rig.advance(10_000);
    await journal.close();

    const fills = rig.noticesOf('fill').map(({ fill }) => fill);
    expect(fills).toMatchObject([
      { maker: true },
      { forced: 'delivery', price: '2600.37', size: fills[0].size },
    ]);
    expect(rig.noticesOf('position').map(({ cause }) => cause)).toEqual(['baseline']);
    expect([await journalHas(folder, 'v', FUTURE), await journalHas(folder, 'v', 'NOPE')]).toEqual([
      true,
      false,
    ]);
  },
);
