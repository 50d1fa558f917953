import { expect, it } from 'vitest';
import { describePortfolio, fundingRows } from '../../src/cli/text/funds.js';
import { summarisePortfolio } from '../../src/ops/figures.js';
import { summarise } from '../../src/ops/http/views.js';
import { createRig } from '../support/rig.js';

it('prints what is unknown as unknown, and keeps funding out of the released pnl', async () => {
  let refused = false;
  const rig = await createRig({
    venues: { eth: 'bitget' },
    edit: ({ venues }) => Object.assign(venues.eth, { reconcileIntervalMs: 2000 }),
    wrapAdapter: (adapter) =>
      Object.assign(adapter, {
        funding: async ([symbol]) => {
          if (refused) throw new Error('no permission');
          return [{ symbol, id: '1', amount: '-2', timeMs: Date.now() + 1 }];
        },
      }),
  });
  expect(describePortfolio(summarisePortfolio(rig.engine.status()))).toEqual([
    'All markets: total P&L unknown, gross exposure unknown, net unknown\nLeft out, with no value in USD: eth',
  ]);
  await rig.start();
  await rig.until(() => rig.status().fundingListing === 'current');
  expect(summarise(rig.status())).toMatchObject({ pnl: '0', funding: '-2', totalPnl: '-2' });

  const figures = (changes = {}) => fundingRows([summarise({ ...rig.status(), ...changes })])[1].slice(1, 3);
  expect(figures()).toEqual(['-2 USDT', '-2 USDT']);
  refused = true;
  await rig.until(() => rig.status().fundingListing === 'behind');
  expect(figures()).toEqual(['-2 USDT', '-2 USDT so far']);
  expect(figures({ funding: '0', position: '1', fair: undefined })).toEqual(['unknown', 'unknown']);
});
