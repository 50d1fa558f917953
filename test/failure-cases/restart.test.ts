import { describe, expect, it } from 'vitest';
import type { SimKind } from '../../src/sim/venue.js';
import { createDesk, KINDS, readingsOf } from '../contract/desk.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { boot, journalledFills } from './journalled-run.js';
import { repeatableFill } from './repeated-fill.js';
import { Wire } from './wire.js';

const MINUTE_MS = 60_000;

const VENUES: [string, SimKind, object | undefined][] = [
  ...KINDS.map((kind): [string, SimKind, undefined] => [kind, kind, undefined]),
  [
    'pacifica, whose history may give a fill another id',
    'pacifica',
    readingsOf('pacifica')['history-ids-differ'],
  ],
];

describe.each(VENUES)('%s', (_name, kind, switches) => {
  it('counts a fill once when the stream and history bring it again 40 minutes and a restart later', async () => {
    const { folder } = scratchFolder();
    const desk = await createDesk(kind, { switches });
    const wire = new Wire(desk);
    const first = await boot(desk, folder);
    const repeat = await repeatableFill(desk, wire, '0.4');
    await desk.settled();
    await first.finish();
    await desk.pass(40 * MINUTE_MS);

    const second = await boot(desk, folder);
    await repeat();
    await desk.settled();
    await second.finish();
    expect(journalledFills(folder)).toEqual(['bid 0.4']);
  });

  it.each([
    ['stored', 500],
    ['heard and not yet stored', 20],
    ['still on its way', 0],
  ])(
    'has one fill, the right position and no orphan after a kill with the fill %s',
    async (_when, afterMs) => {
      const { folder } = scratchFolder();
      const desk = await createDesk(kind, { switches });
      const first = await boot(desk, folder);
      desk.fill(desk.best('buy'), '0.4');
      if (afterMs < 100) await desk.rig.advance(afterMs);
      else await desk.settled();
      await first.kill();
      await desk.rig.advance(1000);
      const orphans = desk.resting();

      const second = await boot(desk, folder);
      expect(desk.status.position).toBe('0.4');
      expect(desk.resting().filter(({ id }) => orphans.some((orphan) => orphan.id === id))).toEqual([]);
      expect(desk.market.mostOrdersOnOneSide).toBe(2);
      await second.finish();
      expect(journalledFills(folder)).toEqual(['bid 0.4']);
    },
  );
});
