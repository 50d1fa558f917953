import { expect, it, vi } from 'vitest';
import { SIM_KINDS } from '../../src/sim/catalog.js';
import { runCli } from '../support/cli.js';
import { simConfig, WAIT } from '../support/sim-config.js';

it('halts a running bot and clears every venue', async () => {
  const { sims, file, run } = await simConfig(SIM_KINDS);
  const { url } = await run();
  const resting = () => sims.map(({ exchange }) => exchange.openOrders().length);
  await vi.waitFor(() => expect(resting()).not.toContain(0), WAIT);

  expect(await runCli(['cancel-all', '-c', file, '--timeout', '10s'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('is now halted'),
  });
  const { markets } = await (await fetch(`${url}/api/status`)).json();
  expect(markets.map(({ mode }) => mode)).toEqual(sims.map(() => 'halted'));
  expect(resting()).toEqual(sims.map(() => 0));
});
