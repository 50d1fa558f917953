import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { KINDS } from '../contract/desk.js';
import { Desk as CoreDesk, ladder } from '../core/desk.js';
import { grown, takeCensus } from '../failure-cases/census.js';
import { churn, openBusyDesk } from '../failure-cases/churn.js';

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

/** Enough to pass the largest bound of the core and of each adapter. */
const ROUNDS_TO_FILL = {
  finery: 520,
  bitget: 190,
  'bitget-unified': 190,
  pacifica: 460,
  deribit: 260,
  'deribit-json-rpc': 260,
};

function heapBytes(): number {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

it('levels off over a million amends and fills and 100 reconnections of the core', () => {
  const limits = [{ kind: 'window', name: 'requests', capacity: 10_000, windowMs: 1000 }] as const;
  const desk = new CoreDesk({ a: { quote: ladder(4) } }, { limits });
  desk.pass(100);
  const [first] = desk.resting('bid');
  if (!first) throw new Error('the core placed no bid');
  desk.fill(first, 0.25);
  const [firstFill] = desk.notices.flatMap((notice) => (notice.type === 'fill' ? [notice.fill] : []));
  if (!firstFill) throw new Error('the core booked no fill');

  const totals = { amends: 0, fills: 0, reconnections: 0 };
  const runUpTo = (reconnections: number) => {
    for (; totals.reconnections < reconnections; totals.reconnections++) {
      for (let round = 0; round < 1005; round++) {
        for (const order of [desk.resting('bid')[0], desk.resting('ask')[0]])
          if (order) desk.fill(order, round % 100 === 0 ? 1 : 0.25);
        desk.move(1000 + (round % 2) * 0.3);
        desk.pass(30);
      }
      desk.account.handle({ type: 'link', up: false, detail: 'lost' });
      desk.pass(100);
      desk.account.handle({ type: 'link', up: true, detail: 'back' });
      desk.pass(3000);
      totals.amends += desk.sent.splice(0).filter(({ action }) => action === 'amend').length;
      totals.fills += desk.notices.splice(0).filter(({ type }) => type === 'fill').length;
    }
    return { census: takeCensus(desk.engine), heapBytes: heapBytes() };
  };
  const early = runUpTo(25);
  const late = runUpTo(100);

  expect(totals.amends + totals.fills).toBeGreaterThan(1_000_000);
  expect(grown(early.census, late.census, 10)).toEqual([]);
  // Three bytes kept for each amend or fill would exceed this.
  expect(late.heapBytes - early.heapBytes).toBeLessThan(2_000_000);

  const { position } = desk.status();
  expect(desk.clock.wallMs() - firstFill.timeMs).toBeGreaterThan(40 * 60_000);
  desk.account.handle({ type: 'fill', fill: firstFill });
  expect(desk.status().position).toBe(position);
  expect(Number(position)).toBe(desk.positions.a);
});

it.each(KINDS)('fills every bounded memory of the whole bot on %s, and then holds no more', async (kind) => {
  const { desk, repeatFirstFill } = await openBusyDesk(kind);
  // Long enough for everything that is kept by time to be let go.
  const busy = { fillsPerOrder: 10, restMs: 125_000 };
  for (let half = 0; half < 2; half++) await churn(desk, ROUNDS_TO_FILL[kind] / 2, busy);
  const before = await churn(desk, 5, busy);
  for (let reconnections = 0; reconnections < 4; reconnections++) await churn(desk, 5, busy);
  const after = await churn(desk, 5, busy);

  expect(grown(before, after, 10)).toEqual([]);
  await repeatFirstFill();
  await desk.settled();
  expect(desk.rig.noticesOf('fill')).toHaveLength(desk.sim.counters.fills);
  await desk.finish();
});
