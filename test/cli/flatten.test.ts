import Database from 'libsql';
import { expect, it } from 'vitest';
import { callApi } from '../../src/cli/control/client.js';
import { locate } from '../../src/cli/control/locate.js';
import { journalFile } from '../../src/journal/file.js';
import { flattenProgress } from '../../src/ops/http/flatten.js';
import { createRig } from '../support/rig.js';
import { runningBot } from './running-bot.js';

async function longBot(kind: 'bitget' | 'finery') {
  const running = await runningBot({ venues: { eth: kind } });
  const { rig, bot } = running;
  rig.setMid(2497);
  await rig.until(() => bot.service.engine.markets.get('eth')?.status(0).position === '1.5');
  return running;
}

it('closes the position, stays paused, and journals who asked', async () => {
  const { ctl, rig, stop, config } = await longBot('bitget');
  const printed = await ctl('flatten', '--max-slippage-bps', '20', '--reason', 'weekend');
  expect(printed).toMatch(/eth +paused +0 ETH +flat: the position is closed/);
  expect(rig.sim().exchange.openOrders()).toEqual([]);
  await stop();
  const journal = new Database(journalFile(config.dataDir));
  const rows = journal.prepare("SELECT detail FROM events WHERE kind = 'control'").all();
  journal.close();
  expect(rows.map(({ detail }) => JSON.parse(detail))).toMatchObject([
    { action: 'flatten', maxSlippageBps: 20, why: 'told to flatten by an operator at 127.0.0.1: weekend' },
  ]);
});

it('refuses bad input without pausing, and fails with what is left on a maker account', async () => {
  const { ctl, file, printed } = await longBot('finery');
  for (const bps of ['-1', '', '1e2', '10000'])
    await expect(ctl('flatten', `--max-slippage-bps=${bps}`)).rejects.toThrow('Give basis points');
  await expect(ctl('pause', '--max-slippage-bps', '5')).rejects.toThrow('only flatten trades');
  await expect(ctl('flatten', '--market', 'btc')).rejects.toThrow('there is no market "btc"');
  const target = await locate({ config: file }, {});
  for (const body of [{ markt: 'eth' }, { maxSlippageBps: '5' }, { maxSlippageBps: -1 }])
    await expect(callApi(target, '/api/flatten', body)).rejects.toThrow('send the body');
  expect(JSON.parse(await ctl('status', '--json')).markets[0].mode).toBe('quoting');

  await expect(ctl('flatten', '--json')).rejects.toThrow('not flat: eth');
  expect(JSON.parse(printed.join(''))).toMatchObject({
    flat: false,
    markets: [
      { state: 'stopped', position: '1.5', detail: expect.stringContaining('cannot take liquidity') },
    ],
  });
});

it('does not call a market flat that had not started, and leaves out one that only gives prices', async () => {
  const rig = await createRig({
    venues: { eth: 'bitget', prices: 'pacifica' },
    edit: ({ markets }) => Object.assign(markets[1], { strategy: undefined, risk: undefined }),
  });
  const progress = () => flattenProgress(rig.service.config, rig.engine, undefined);
  const notFlat = (detail: RegExp) => ({
    flat: false,
    markets: [{ id: 'eth', detail: expect.stringMatching(detail) }],
  });
  rig.engine.flatten(undefined, 'too early');
  expect(progress()).toMatchObject(notFlat(/has not started/));
  await rig.start();
  expect(progress()).toMatchObject(notFlat(/has started since/));
});
