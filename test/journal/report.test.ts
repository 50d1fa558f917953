import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, vi } from 'vitest';
import { register } from '../../src/cli/report.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { DAY_MS, ETH, NOON_MS, openDesk } from './desk.js';

/** The journal stays open, as it is beside a running service. */
async function tradedFolder() {
  const { folder } = scratchFolder();
  const desk = openDesk(folder);
  const eth = desk.start();
  eth.mark = 2520;
  eth.fill('9007199254740993', { size: '3', fee: '0.1', clientId: '00123' });
  eth.fill('=1+1', { side: 'ask', fee: '0.2', maker: false, venueId: 'a,"b"', clientId: 'dec-26' });
  eth.fill('x', { side: 'ask', price: '2510', fee: '-0.05', timeMs: NOON_MS + DAY_MS / 2 });
  eth.setMode('halted', 'lost too much');
  const btc = desk.start('btc', { ...ETH, symbol: 'BTC-PERPETUAL', base: 'BTC', kind: 'inverse' });
  btc.fill('1', { price: '50000', size: '1000', fee: '0.000001' });
  btc.fill('2', { side: 'ask', price: '62500', size: '1000', fee: '0.000002' });
  await desk.journal.flush();
  return folder;
}

async function report(folder: string, ...flags: string[]) {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  register(program);
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    await program.parseAsync(['report', '--data-dir', folder, ...flags], { from: 'user' });
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

it('sums exactly by market and UTC day, in the base asset on an inverse contract', async () => {
  const { days, totals, positions } = JSON.parse(await report(await tradedFolder(), '--json'));
  expect(days).toMatchObject([
    {
      day: '2026-01-05',
      market: 'btc',
      currency: 'BTC',
      notional: '2000',
      realised: '0.004',
      net: '0.003997',
    },
    {
      day: '2026-01-05',
      market: 'eth',
      fills: 2,
      volume: '4',
      notional: '10000',
      fees: '0.3',
      makerShare: 0.75,
    },
    { day: '2026-01-06', market: 'eth', currency: 'USD', realised: '10', net: '10.05', makerShare: 1 },
  ]);
  expect(totals[1]).toMatchObject({ market: 'eth', fills: 3, net: '9.75' });
  expect(positions).toMatchObject([
    { market: 'btc', position: '0', unrealised: null },
    { market: 'eth', position: '1', unrealised: '20', mode: 'halted' },
  ]);
});

it('prints a table of the days and the market that were asked for, with the cause of a halt', async () => {
  const text = await report(await tradedFolder(), '--market', 'eth', '--to', '2026-01-05');
  expect(text).toMatch(
    /^2026-01-05 +eth +fm +ETH-USD +2 +4 +10000.00 +75.0% +0.0000 +0.3000 +-0.3000 +0.0000 +-0.3000 +USD$/m,
  );
  expect(text).not.toMatch(/^2026-01-06 +eth|btc/m);
  expect(text).toContain('eth is halted: lost too much');
});

it('gives funding a column of its own, on its own day, and marks forced trades', async () => {
  const { folder } = scratchFolder();
  const desk = openDesk(folder);
  const eth = desk.start();
  eth.fill('1', { forced: 'deleveraging' });
  for (const [id, timeMs] of [
    ['a', NOON_MS],
    ['b', NOON_MS - DAY_MS],
  ]) {
    eth.notify({ type: 'funding', payment: { symbol: 'ETH-USD', id, amount: '2', timeMs } });
  }
  await desk.journal.flush();
  const { days, totals } = JSON.parse(await report(folder, '--json'));
  expect(days).toMatchObject([
    { day: '2026-01-04', fills: 0, funding: '2' },
    { day: '2026-01-05', funding: '2' },
  ]);
  expect(totals).toMatchObject([{ net: '-0.25', funding: '4', total: '3.75', forced: 1 }]);
  await report(folder, '--csv', join(folder, 'fills.csv'));
  expect(readFileSync(join(folder, 'fills.csv'), 'utf8')).toContain(',maker,deleveraging,');
});

it('says whether the bot is running, and never calls a stopped one quoting', async () => {
  const { folder } = scratchFolder();
  const desk = openDesk(folder);
  desk.start().fill('1', {});
  await desk.journal.flush();
  expect(await report(folder)).toMatch(/USD +running$/m);
  await desk.journal.close();
  expect(await report(folder)).toMatch(/USD +stopped$/m);
  const { positions } = JSON.parse(await report(folder, '--json'));
  expect(positions).toMatchObject([{ mode: 'quoting', running: false }]);
});

it('exports fills so that a spreadsheet runs no formula and rounds no id, and replaces no file', async () => {
  const folder = await tradedFolder();
  const file = join(folder, 'fills.csv');
  await report(folder, '--market', 'eth', '--csv', file);
  await expect(report(folder, '--csv', file)).rejects.toThrow(/exists already/);
  expect(readFileSync(file, 'utf8').split('\n').slice(1)).toEqual([
    "2026-01-05T12:00:00.000Z,eth,fm,ETH-USD,buy,2500,3,0.1,0,USD,maker,venue,'9007199254740993,o1,'00123",
    `2026-01-05T12:00:00.000Z,eth,fm,ETH-USD,sell,2500,1,0.2,0,USD,taker,venue,'=1+1,"a,""b""",'dec-26`,
    '2026-01-06T00:00:00.000Z,eth,fm,ETH-USD,sell,2510,1,-0.05,10,USD,maker,venue,x,o1,',
    '',
  ]);
});

it('says what is wrong with a request', async () => {
  const folder = await tradedFolder();
  await expect(report(folder, '--market', 'sol')).rejects.toThrow('no market sol; it has btc, eth');
  await expect(report(folder, '--from', '2026-02-30')).rejects.toThrow('Give a day');
  await expect(report(folder, '--from', '2026-02-02', '--to', '2026-02-01')).rejects.toThrow('swap them');
  await expect(report(join(folder, 'absent'))).rejects.toThrow('there is no journal in');
});
