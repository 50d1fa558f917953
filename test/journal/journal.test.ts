import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Order } from '../../src/core/orders/order.js';
import { parseQty } from '../../src/core/units/qty.js';
import { InputError } from '../../src/input/error.js';
import { journalFile } from '../../src/journal/file.js';
import { MIGRATIONS, migrate } from '../../src/journal/format.js';
import { JournalReader } from '../../src/journal/reader.js';
import { Recorder } from '../../src/journal/recorder.js';
import { buildReport } from '../../src/journal/report.js';
import { SqliteStore } from '../../src/journal/sqlite-store.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { DAY_MS, Desk, journalOptions, NOON_MS, openDesk } from './desk.js';

const FORMAT_1 = readFileSync(new URL('./format-1.sql', import.meta.url), 'utf8');

function rows(folder: string, sql: string) {
  return new Database(`file:${journalFile(folder)}?mode=ro`).prepare(sql).raw().all();
}

function run(file: string, sql: string) {
  const db = new Database(file);
  db.exec(sql);
  db.close();
}

function formatOneFolder() {
  const { folder } = scratchFolder();
  run(journalFile(folder), FORMAT_1);
  return folder;
}

function setDate(timeMs: number) {
  vi.setSystemTime(timeMs);
  onTestFinished(() => void vi.useRealTimers());
}

function order(clientId: string, chain = clientId) {
  const terms = { price: '2499.5', size: parseQty('2') };
  return new Order(clientId, 'bid', 'quote', terms, 0, { id: chain, filled: 0n });
}

describe('what is kept', () => {
  it('brings back the position, the halt and the fills after a restart, for the same account only', async () => {
    const { folder } = scratchFolder();
    const first = openDesk(folder);
    const eth = first.start();
    eth.fill('9007199254740993', { size: '0.123456789012' });
    eth.setMode('halted', 'lost too much');
    await first.journal.close();

    const live = openDesk(folder, 'live');
    expect(live.start().position).toBe('0');
    await live.journal.close();

    const second = openDesk(folder);
    expect(second.start().save()).toEqual(eth.save());
    expect(second.journal.hasFill('eth', '9007199254740993')).toBe(true);
    expect(second.journal.hasFill('eth', '9007199254740992')).toBe(false);
  });

  it('stores quotes and semicolons in text as they are, and replaces an estimated fee', async () => {
    const { folder } = scratchFolder();
    const desk = openDesk(folder);
    const eth = desk.start();
    const id = "it's; -- a \\ 'fill' ✓";
    eth.fill(id, { venueId: 'a\0b' });
    desk.journal.record('control', { why: "Bob's" });
    eth.notify({ type: 'fee', fillId: id, fee: '-0.1' });
    expect(await desk.journal.flush()).toBe(true);
    expect(rows(folder, 'SELECT id, venue_order_id, fee FROM fills')).toEqual([[id, 'a\uFFFDb', '-0.1']]);
    expect(rows(folder, 'SELECT kind, detail FROM events')).toEqual([['control', `{"why":"Bob's"}`]]);
  });

  it('keeps one row an order, chained, and prunes old orders but no fill', async () => {
    const { folder } = scratchFolder();
    setDate(NOON_MS);
    const desk = openDesk(folder);
    const eth = desk.start();
    const placed = order('c1');
    eth.notify({ type: 'order', order: placed });
    eth.fill('a');
    await desk.journal.flush();
    Object.assign(placed, { venueId: '77', phase: 'closed', booked: parseQty('1') });
    eth.notify({ type: 'order', order: placed });
    await desk.journal.flush();

    setDate(NOON_MS + 29 * DAY_MS);
    eth.notify({ type: 'order', order: order('c2', 'c1') });
    await desk.journal.flush();
    expect(rows(folder, 'SELECT chain, client_id, venue_order_id, filled, phase FROM orders')).toEqual([
      ['c1', 'c1', '77', '1', 'closed'],
      ['c1', 'c2', null, '0', 'pending'],
    ]);

    setDate(NOON_MS + 31 * DAY_MS);
    await desk.journal.close();
    expect(rows(folder, 'SELECT client_id FROM orders')).toEqual([['c2']]);
    expect(rows(folder, 'SELECT id FROM fills')).toEqual([['a']]);
  });

  it('refuses a second writer until the first has closed, and lets a reader in meanwhile', async () => {
    const { folder } = scratchFolder();
    const desk = openDesk(folder);
    const eth = desk.start();
    eth.fill('a');
    await desk.journal.flush();
    expect(() => openDesk(folder)).toThrow(/in use by another Requote process/);

    const reader = new JournalReader(folder);
    expect([desk.journal.hasFill('eth', 'a'), desk.journal.hasFill('eth', 'b')]).toEqual([true, false]);
    eth.fill('b');
    expect(await desk.journal.flush()).toBe(true);
    expect(desk.journal.hasFill('eth', 'b')).toBe(true);
    expect([...reader.fills()].map(({ id }) => id)).toEqual(['a']);
    reader.close();
    await desk.journal.close();
    expect(openDesk(folder).start().position).toBe('2');
  });
});

describe('formats', () => {
  it('reports on a file of format 1 without changing it', () => {
    const folder = formatOneFolder();
    const reader = new JournalReader(folder);
    expect(buildReport(reader, {}).totals).toMatchObject([
      { fills: 1, net: '-0.375', funding: '0', forced: 0 },
    ]);
    reader.close();
    expect(rows(folder, 'PRAGMA user_version')).toEqual([[1]]);
  });

  it('opens a file of format 1 whole, and adds to it', async () => {
    const folder = formatOneFolder();
    setDate(NOON_MS + DAY_MS);
    const desk = openDesk(folder);
    expect(desk.journal.load({ id: 'eth', venue: 'fm', symbol: 'ETH-USD' })).toMatchObject({
      ledger: { position: '1.5', cost: '3750', fees: '0.375' },
      fills: { latestMs: NOON_MS },
      mode: { mode: 'halted', why: 'lost 51 today' },
      loss: { peakPnl: 2 },
    });
    const eth = desk.start();
    eth.fill('next', { forced: 'liquidation' });
    eth.notify({ type: 'funding', payment: { symbol: 'ETH-USD', id: 'p', amount: '-1.5', timeMs: NOON_MS } });
    eth.notify({ type: 'order', order: order('c2') });
    await desk.journal.close();
    expect(rows(folder, 'SELECT id, forced FROM fills ORDER BY rowid')).toEqual([
      ['9007199254740993', null],
      ['next', 'liquidation'],
    ]);
    expect(rows(folder, 'SELECT amount FROM funding')).toEqual([['-1.5']]);
    expect(rows(folder, 'SELECT client_id FROM orders').flat()).toEqual(['c1', 'c2']);
    expect(rows(folder, 'SELECT kind FROM events').flat()).toEqual(['mode']);
  });

  it('runs only the missing migrations, all of them or none', () => {
    const folder = formatOneFolder();
    const db = new Database(journalFile(folder));
    const steps = [...MIGRATIONS, "ALTER TABLE fills ADD note TEXT DEFAULT 'new';"];
    expect(() => migrate(db, 1, [...steps, 'DROP TABLE absent;'])).toThrow(/absent/);
    expect(rows(folder, 'PRAGMA user_version')).toEqual([[1]]);
    migrate(db, 1, steps);
    expect(rows(folder, 'PRAGMA user_version')).toEqual([[steps.length]]);
    expect(rows(folder, 'SELECT size, note FROM fills')).toEqual([['1.5', 'new']]);
  });
});

describe('a file that cannot be used', () => {
  const overwrite = (file: string, from: number) => writeFileSync(file, readFileSync(file).fill(0x5a, from));

  it.each<[string, (file: string) => unknown, RegExp]>([
    [
      'a newer format',
      (file) => run(file, 'PRAGMA user_version = 99'),
      /has journal format 99.*up to format 2/,
    ],
    ["another program's database", (file) => run(file, 'PRAGMA application_id = 0'), /not a Requote journal/],
    ['a state that is not JSON', (file) => run(file, "UPDATE markets SET state = '{'"), /is damaged/],
    ['garbage', (file) => overwrite(file, 0), /is damaged/],
    ['garbage after the first pages', (file) => overwrite(file, 3 * 4096), /is damaged/],
    ['half a file', (file) => truncateSync(file, 5 * 4096), /is damaged/],
    ['an empty file', (file) => truncateSync(file, 0), /is damaged \(it is empty\)/],
  ])('refuses %s, and leaves it as it is', (_name, spoil, message) => {
    const folder = formatOneFolder();
    spoil(journalFile(folder));
    const before = readFileSync(journalFile(folder));
    expect(() => openDesk(folder)).toThrow(message);
    expect(() => new JournalReader(folder)).toThrow(message);
    expect(readFileSync(journalFile(folder)).equals(before)).toBe(true);
  });

  it('names a dataDir that cannot be made', () => {
    const file = scratchFolder().save('file', '');
    expect(() => openDesk(join(file, 'data'))).toThrow(InputError);
  });

  it('pulls the quotes when the file is damaged while in use, and writes no more', async () => {
    const folder = formatOneFolder();
    const desk = openDesk(folder);
    const eth = desk.start();
    await desk.journal.flush();
    overwrite(journalFile(folder), 0);
    const before = readFileSync(journalFile(folder));
    eth.fill('a');
    expect(await desk.journal.flush()).toBe(false);
    expect(desk.fault).toMatch(/is damaged/);
    await desk.journal.close();
    expect(readFileSync(journalFile(folder)).equals(before)).toBe(true);
  });

  it('pulls the quotes when the file is removed while in use, and starts a new one next time', async () => {
    const { folder } = scratchFolder();
    const desk = openDesk(folder);
    const eth = desk.start();
    eth.fill('a');
    await desk.journal.flush();
    rmSync(journalFile(folder));
    eth.fill('b');
    await desk.journal.flush();
    expect(desk.fault).toMatch(/removed or replaced/);
    await desk.journal.close();
    expect(openDesk(folder).start().position).toBe('0');
  });

  it('stores none of a batch that does not fit, and all of it when there is room', async () => {
    const { folder } = scratchFolder();
    const store = new SqliteStore(folder);
    // SQLite treats its own page limit as it does a full disk.
    const limitPages = (pages: number) =>
      Reflect.get(store, 'writer').exec(`PRAGMA max_page_count = ${pages}`);
    const desk = new Desk(new Recorder(store, journalOptions()));
    const eth = desk.start();
    await desk.journal.flush();
    await limitPages(1);
    for (let count = 0; count < 200; count++) eth.fill(`fill-${count}`);
    const stored = `SELECT (SELECT count(*) FROM fills), state ->> '$.ledger.position' FROM markets`;
    expect(await desk.journal.flush()).toBe(false);
    expect(desk.fault).toMatch(/the disk that holds .*journal.db is full/);
    expect(rows(folder, stored)).toEqual([[0, '0']]);

    await limitPages(10_000);
    expect(await desk.journal.flush()).toBe(true);
    expect(desk.fault).toBeUndefined();
    expect(rows(folder, stored)).toEqual([[200, '200']]);
  });
});
