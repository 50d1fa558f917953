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

/** A bot with a journal and a position in the future, an hour before its expiry. */
async function holdFuture(switches) {
  vi.useFakeTimers({ now: EXPIRY_MS - 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  const { instrument } = createDeribitJsonRpcSim().exchange.market('ETH_USDC-PERPETUAL');
  const sim = createDeribitJsonRpcSim({ instruments: [{ ...instrument, symbol: FUTURE }], switches });
  const rig = await createRig({ venues: { v: sim } });
  const { folder } = scratchFolder();
  let journal: Recorder;
  const boot = async () => {
    journal = new Recorder(new SqliteStore(folder), {
      config: rig.service.config,
      log: pino({ level: 'silent' }),
    });
    const observe = (notice) => void [rig.notices.push(notice), journal.observe(notice)];
    journal.attach((await rig.recreate({ archive: journal, observe })).engine);
    await rig.start();
  };
  const crash = () => {
    rig.crash();
    return journal.close();
  };
  const expectOneDelivery = async () => {
    await rig.advance(10_000);
    await journal.close();
    const fills = rig.noticesOf('fill').map(({ fill }) => fill);
    expect(fills).toMatchObject([
      { maker: true },
      { forced: 'delivery', price: '2600.37', size: fills[0].size },
    ]);
    expect(rig.noticesOf('position').map(({ cause }) => cause)).toEqual(['baseline']);
  };

  await boot();
  await rig.until(() => sim.exchange.openOrders().length === 6);
  sim.exchange.forceFill(sim.exchange.openOrders()[0].id, 1);
  await rig.advance(2000);
  const expire = () => sim.exchange.expire(FUTURE, { price: '2600.37' });
  return { rig, folder, boot, crash, expire, expectOneDelivery };
}

it.each([
  ['running', true],
  ['down', true],
  ['down', false],
])(
  'books a delivery once while the bot is %s (the venue remembers the future: %s)',
  async (state, knowsExpired) => {
    const { folder, boot, crash, expire, expectOneDelivery } = await holdFuture({ knowsExpired });
    if (state === 'down') {
      await crash();
      vi.setSystemTime(EXPIRY_MS);
    }
    expire();
    if (state === 'down') await boot();
    await expectOneDelivery();
    expect([await journalHas(folder, 'v', FUTURE), await journalHas(folder, 'v', 'NOPE')]).toEqual([
      true,
      false,
    ]);
  },
);

it.each([0, 300])(
  'does not book a streamed delivery again after a restart, from a settlement stamped %i ms later',
  async (laterMs) => {
    const { rig, boot, crash, expire, expectOneDelivery } = await holdFuture({
      offBookCloses: 'as-trades',
      knowsExpired: false,
    });
    await crash();
    vi.setSystemTime(EXPIRY_MS - 5000);
    await boot();
    await rig.advance(7000);
    expire();
    await rig.advance(2000);
    expect(rig.noticesOf('fill')[1].fill.venueId).not.toBe('none');
    await crash();

    const restamp = (data) => data.replace(/(?<="timestamp":)\d+/g, (timeMs) => Number(timeMs) + laterMs);
    rig.network.onMessage = ({ data }) =>
      data.includes('"settlements"') ? { kind: 'replace', data: restamp(data) } : undefined;
    await boot();
    await expectOneDelivery();
  },
);
