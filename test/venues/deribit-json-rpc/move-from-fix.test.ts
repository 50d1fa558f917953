import { readFileSync } from 'node:fs';
import Database from 'libsql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { journalFile } from '../../../src/journal/file.js';
import { venueBlock } from '../../../src/sim/catalog.js';
import { createDeribitJsonRpcSim } from '../../../src/sim/deribit-json-rpc/venue.js';
import { createDesk, type Desk } from '../../contract/desk.js';
import { boot, journalledFills } from '../../failure-cases/journalled-run.js';
import { scratchFolder } from '../../support/scratch-folder.js';

const OPTIONS = { strategy: { levels: 1 }, risk: { maxPositionDifference: 5 } };
const HOUR_MS = 3_600_000;

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** Points the config at a JSON-RPC server for the account that the desk has traded on over FIX. */
function moveToJsonRpc({ rig, sim }: Desk): void {
  const next = createDeribitJsonRpcSim({ exchange: sim.exchange });
  onTestFinished(() => next.close());
  rig.network.listen('rpc:9000', next.server);
  rig.document.venues.venue = structuredClone(venueBlock(next, 'rpc:9000'));
  rig.notices.length = 0;
}

describe('a journal that the first release left in a crash on FIX', () => {
  const START_MS = Date.UTC(2026, 11, 1, 12);

  function restoreJournal(): string {
    const { folder } = scratchFolder();
    const [tables] = read('../../journal/format-1.sql').split('INSERT');
    const db = new Database(journalFile(folder));
    db.exec(tables + read('./fix-crash.sql'));
    db.close();
    return folder;
  }

  /** What happened at the venue while that journal was written. */
  function replayVenue(desk: Desk): void {
    const { exchange, symbol } = desk.sim;
    const at = (ms: number) => vi.setSystemTime(START_MS + ms);
    const quote = (side: 'buy' | 'sell', count: number) =>
      exchange.place({
        symbol,
        side,
        type: 'post-only',
        price: desk.market.prices.steps(side === 'buy' ? '1990' : '2010'),
        size: desk.market.sizes.steps('1'),
        tags: { label: `uibrc0940mx4na800gpopxci0000000${count}` },
      }).order;
    const person = exchange.placeManual(symbol, 'buy', '1980', '2');
    const [bid, ask] = [quote('buy', 0), quote('sell', 1)];
    at(2218);
    desk.fill(bid, '0.1');
    at(3218);
    desk.fill(bid, '0.2');
    desk.fill(bid, '0.15');
    desk.fill(person, '0.25');
    const [nextBid, nextAsk] = [quote('buy', 2), quote('sell', 3)];
    at(13_218);
    desk.fill(nextAsk, '0.3');
    desk.fill(person, '0.05');
    // The bot died before it heard of these three.
    at(14_218);
    desk.fill(nextAsk, '0.12');
    desk.fill(nextBid, '0.4');
    desk.fill(person, '0.07');
    for (const { id } of [bid, ask, nextBid, nextAsk]) exchange.cancel(id, 'disconnect');
  }

  it.each([
    ['at once', 1000],
    ['once the venue has forgotten its orders', 0.75 * HOUR_MS],
    ['two days later', 48 * HOUR_MS],
  ])('continues over JSON-RPC %s, and through another crash', async (_when, gapMs) => {
    vi.useFakeTimers({ now: START_MS });
    const desk = await createDesk('deribit-json-rpc', OPTIONS);
    replayVenue(desk);
    vi.setSystemTime(Date.now() + gapMs);
    const folder = restoreJournal();
    const before = journalledFills(folder);

    // The first snapshot is lost, so the lookups of the last run's orders are answered before any.
    let snapshots = 0;
    desk.rig.network.onMessage = ({ data }) =>
      data.includes('get_open_orders') && snapshots++ === 0 ? { kind: 'drop' } : undefined;
    await (await boot(desk, folder)).kill();
    const run = await boot(desk, folder);
    const { ledger } = desk.rig.engine.markets.get('venue').save();
    await run.finish();

    expect(before).toEqual(['bid 0.1', 'bid 0.35', 'ask 0.3', 'bid 0.05']);
    expect(journalledFills(folder)).toEqual([...before, 'ask 0.12', 'bid 0.4', 'bid 0.07']);
    expect(ledger.position).toBe('0.8');
    // The journal had realised 4.928571, and held 0.45 at a cost of 896.428571.
    expect(Number(ledger.realised)).toBeCloseTo(4.928571 + 0.12 * (2010 - 896.428571 / 0.45), 5);
  });
});

describe('the move from FIX', () => {
  async function startOnFix() {
    const { folder } = scratchFolder();
    const desk = await createDesk('deribit', OPTIONS);
    return { desk, folder, fix: await boot(desk, folder) };
  }

  it('books nothing again after a clean stop', async () => {
    const { desk, folder, fix } = await startOnFix();
    const bid = desk.best('buy');
    desk.dropConnections();
    desk.fill(bid, '0.2');
    desk.fill(bid, '0.1');
    await desk.settled();
    await fix.finish();

    moveToJsonRpc(desk);
    const run = await boot(desk, folder);
    desk.fill(desk.best('sell'), '0.5');
    await desk.settled();
    await run.finish();
    expect(journalledFills(folder)).toEqual(['bid 0.3', 'ask 0.5']);
  });

  it('books the last fill of an order whose first is older than the overlap of history', async () => {
    const { desk, folder, fix } = await startOnFix();
    desk.fill(desk.best('buy'), '0.3');
    for (let step = 0; step < 15; step++) await desk.pass(10_000);
    desk.fill(desk.best('buy'), '0.2');
    await fix.kill();

    moveToJsonRpc(desk);
    await (await boot(desk, folder)).finish();
    expect(journalledFills(folder)).toEqual(['bid 0.3', 'bid 0.2']);
  });

  it('books the fill of an order that the journal knew only by its reserved id', async () => {
    const { desk, folder, fix } = await startOnFix();
    desk.fill(desk.best('buy'), '1');
    await desk.rig.until(() => desk.resting('buy').length === 1);
    desk.fill(desk.best('buy'), '0.4');
    await fix.kill();

    moveToJsonRpc(desk);
    await (await boot(desk, folder)).finish();
    expect(journalledFills(folder)).toEqual(['bid 1', 'bid 0.4']);
  });
});
