import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { simConfig, WAIT } from '../support/sim-config.js';
import { launchBrowser } from './support/browser.js';

let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

async function open(link: string) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 850 } });
  onTestFinished(() => page.close());
  const faults: string[] = [];
  const requested: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => requested.push(request.url()));
  await page.goto(link);
  const text = (selector: string) => expect.poll(() => page.textContent(selector), WAIT);
  return { page, faults, requested, text };
}

it("shows the demo's markets, from its own files alone, at desktop and phone width", async () => {
  const demo = startCli(['demo', '--port', '0', '--seed', '1']);
  const [link, url, token] = await demo.waitFor(/(http:\S+)\/#token=(\w+)/);
  const { page, faults, requested, text } = await open(link);
  await text('#market-count').toBe('6 of 6 quoting');
  expect(page.url()).toBe(`${url}/`);

  await page.click('#markets a[href="#market=pacifica"]');
  await text('#market-name').toBe('pacifica');
  await text('#actions').toMatch(/Amend (bid|ask)to [\d.]+(a target|it was)/);
  await text('#readout').toMatch(/bid [\d.]+ · fair [\d.]+ · ask [\d.]+/);
  await text('#figures').toMatch(/Position-?[\d.]+ ETH.*Total P&L[-+]?\d/);
  for (const part of ['#book .ours', '#book .target', '#venues .gauge']) await page.waitForSelector(part);
  const hasFairLine = () => {
    const canvas = document.querySelector('canvas');
    // A copy, because Chromium logs a warning when one canvas is read twice.
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    return data.some((red, at) => at % 4 === 0 && red < 70 && data[at + 2] > 200 && data[at + 3] > 200);
  };
  await expect.poll(() => page.evaluate(hasFairLine), WAIT).toBe(true);

  await page.click('#market-controls [data-action=pause]');
  await text('#why').toContain('Not quoting: paused by an operator');
  await text('#market-count').toBe('5 of 6 quoting');

  await page.setViewportSize({ width: 360, height: 740 });
  await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth), WAIT).toBe(360);
  expect(faults).toEqual([]);
  expect(requested.filter((one) => !one.startsWith(`${url}/`) || one.split('#')[0].includes(token))).toEqual(
    [],
  );

  await demo.kill('SIGTERM');
  await text('#problem').toMatch(/The bot does not answer. This is how it stood at/);
});

it('asks for the token off loopback, and confirms before it lifts a halt', async () => {
  const { document, run, read, sims } = await simConfig(['finery']);
  document.http.host = '0.0.0.0';
  const { url } = await run();
  const { page, text } = await open(url);
  await page.fill('#token', 'a wrong guess');
  await page.keyboard.press('Enter');
  await page.waitForSelector('#token-refused');
  expect(await page.isVisible('#layout')).toBe(false);
  await page.fill('#token', read('control-token'));
  await page.keyboard.press('Enter');
  await text('#market-state').toBe('Quoting');

  await page.click('#all-controls [data-action=halt]');
  await text('#market-state').toBe('Halted');
  await text('#health').toBe('Not quoting');
  await text('#figures').toContain('0 bids, 0 asks');
  const adds = sims[0].counters.adds;
  const question = page.waitForEvent('dialog').then(async (dialog) => {
    await dialog.accept();
    return dialog.message();
  });
  await page.click('#market-controls [data-action=resume]');
  expect(await question).toBe('Lift the halt on finery?');
  await expect.poll(() => sims[0].counters.adds, WAIT).toBeGreaterThan(adds);
});

it('flattens only once that is confirmed, and shows the result', async () => {
  const { run, read, sims } = await simConfig(['bitget']);
  const { url } = await run();
  const { page, text } = await open(`${url}/#token=${read('control-token')}`);
  await text('#market-state').toBe('Quoting');
  await text('#venues').toMatch(/Equity[\d,.]+ USDTFree margin[\d,.]+Maintenance/);
  page.once('dialog', (dialog) => dialog.dismiss());
  await page.click('#market-controls [data-action=flatten]');
  expect((await (await fetch(`${url}/api/status`)).json()).markets[0].mode).toBe('quoting');

  page.once('dialog', (dialog) => dialog.accept());
  await page.click('#market-controls [data-action=flatten]');
  await text('#flatten').toBe('Flat: the position is closed.');
  await text('#actions').toContain('Flatteningcancelling the quotes');
  expect(sims[0].exchange.openOrders()).toEqual([]);
});

it('shows text from a strategy and from a config as text', async () => {
  const markup = '<b id="injected">bold</b>';
  const { document, folder, run, read, save } = await simConfig(['finery']);
  const source = `export default { name: 'mine', create: () => ({ quote: () => ({ waiting: '${markup}' }) }) };`;
  writeFileSync(join(folder, 'mine.mjs'), source);
  document.markets[0].strategy = { module: './mine.mjs' };
  const { url } = await run();
  const { page, text } = await open(`${url}/#token=${read('control-token')}`);
  await text('#why').toContain(markup);
  await text('#actions').toContain(markup);

  document['<u>key</u>'] = 1;
  save();
  await page.click('[data-action=reload]');
  await text('#toast').toMatch(/Nothing changed: .*<u>key<\/u>/);
  await text('#refused-config').toMatch(/Config refused .*<u>key<\/u>/);
  expect(await page.locator('#injected, u').count()).toBe(0);
  delete document['<u>key</u>'];
  save();
  await page.waitForSelector('#refused-config', { state: 'hidden' });
});

it('steers a running bot with ctl, and journals each change', async () => {
  const { run, file, read, document, save, sims, dataDir } = await simConfig(['finery', 'deribit']);
  const { bot, url } = await run();
  const ctl = (...args: string[]) => runCli(['ctl', ...args, '-c', file]);
  await expect.poll(async () => (await fetch(`${url}/readyz`)).status, WAIT).toBe(200);

  expect(await ctl('halt', '--market', 'deribit')).toMatchObject({ code: 0, stdout: 'deribit: halted\n' });
  expect((await ctl('status')).stdout).toMatch(
    /^finery .* quoting\nderibit .* halted: halted by an operator/m,
  );
  expect(await ctl('pause', '--market', 'absent')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no market'),
  });
  expect(await runCli(['ctl', 'pause', '--url', url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('REQUOTE_TOKEN'),
  });
  const paused = await runCli(['ctl', 'pause', '--url', url, '--json'], {
    env: { REQUOTE_TOKEN: read('control-token') },
  });
  expect(JSON.parse(paused.stdout).markets).toEqual([
    { id: 'finery', mode: 'paused' },
    { id: 'deribit', mode: 'halted' },
  ]);
  await expect.poll(() => sims.flatMap((sim) => sim.exchange.openOrders()), WAIT).toEqual([]);

  document.markets[0].risk.maxPosition = 'lots';
  save();
  expect(await ctl('reload')).toMatchObject({ code: 2, stderr: expect.stringContaining('maxPosition') });
  await bot.kill('SIGTERM');
  expect(await ctl('status')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no bot is running'),
  });

  const journal = new Database(join(dataDir, 'journal.db'));
  const rows = journal.prepare("SELECT detail FROM events WHERE kind = 'control' ORDER BY id").all();
  journal.close();
  expect(rows.map(({ detail }) => JSON.parse(detail))).toMatchObject([
    { market: 'deribit', mode: 'halted' },
    { mode: 'paused' },
    { action: 'reload' },
  ]);
});
