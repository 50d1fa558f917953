import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { writeSample } from '../../src/tools/record/sample.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { configText, LADDER, runOn } from './desk.js';

it('generates the same sample again, which fits together, fills a ladder and is called generated', async () => {
  const { folder } = scratchFolder();
  const write = async () =>
    (await writeSample(folder, 'ETH-USD', 60_000, 1)).map((file) => readFileSync(file));
  expect(await write()).toEqual(await write());
  const { result } = await runOn(configText({ strategy: { ...LADDER, offsetBps: 2, size: 0.05 } }), [folder]);
  expect(result.fills).toBeGreaterThan(3);
  expect(result.notes).toEqual([expect.stringContaining('The data is generated')]);
});
