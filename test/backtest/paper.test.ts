import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { backtest } from '../../src/backtest/backtest.js';
import { PaperAdapter } from '../../src/backtest/paper/paper-adapter.js';
import { loadConfig } from '../../src/config/load.js';
import type { VenueEvent } from '../../src/core/venue/events.js';
import { runCli, startCli } from '../support/cli.js';
import { createRig } from '../support/rig.js';
import { scratchFolder } from '../support/scratch-folder.js';

describe('paper trading', () => {
  it.each(['finery', 'bitget', 'bitget-unified', 'pacifica', 'deribit', 'deribit-json-rpc'] as const)(
    'fills against the live book of %s, and sends it no order',
    async (kind) => {
      const rig = await createRig({ venues: { main: kind } });
      rig.crash();
      await rig.recreate({ paperAdapter: (driver, context) => new PaperAdapter(driver, context, 20) });
      await rig.start();
      await rig.until(() => rig.service.ready && rig.status().coverage === 1);

      rig.setMid(2497);
      await rig.until(() => rig.status().position === '1.5');
      expect(await rig.stop()).toBe(true);
      expect(rig.sim().counters.orderRequests).toBe(0);
    },
  );

  it("takes public figures from the venue, but none of the real account's money", async () => {
    const rig = await createRig({ venues: { main: 'bitget' } });
    let emit: (event: VenueEvent) => void;
    const tapped = (driver) => ({
      ...driver,
      create: (context) => {
        emit = context.emit;
        return driver.create(context);
      },
    });
    rig.crash();
    await rig.recreate({ paperAdapter: (driver, context) => new PaperAdapter(tapped(driver), context, 20) });
    await rig.start();
    await rig.until(() => rig.service.ready && rig.status().coverage === 1);
    const { symbol } = rig.sim();
    emit({
      type: 'margin',
      pool: 'USDT',
      currency: 'USDT',
      symbols: [symbol],
      equity: 1,
      free: 0,
      maintenance: 1,
    });
    emit({ type: 'leverage', symbol, leverage: 3 });
    emit({ type: 'funding', payment: { symbol, id: '1', amount: '-5', timeMs: Date.now() } });
    emit({ type: 'ticker', symbol, markPrice: 2512 });
    expect(rig.status().markPrice).toBe(2512);
    rig.setMid(2497);
    await rig.until(() => rig.status().position === '1.5');
    expect(rig.status()).toMatchObject({ funding: '0', leverage: undefined, mode: 'quoting' });
    expect(rig.engine.accounts.get('main').status().margin).toEqual([]);

    rig.engine.flatten(undefined, 'done');
    await rig.until(() => rig.status().flatten.state === 'flat');
    expect([rig.status().position, rig.sim().counters.orderRequests]).toEqual(['0', 0]);
  });
});

describe('on a simulated venue over loopback', () => {
  async function venueAndConfig() {
    const rig = await createRig({ venues: { main: 'bitget' }, transport: 'loopback', generate: {} });
    const { folder, save } = scratchFolder();
    const { credentials: _credentials, ...venue } = rig.document.venues.main ?? {};
    const file = save('bot.yaml', stringify({ ...rig.document, http: { port: 0 }, venues: { main: venue } }));
    return { folder, file };
  }

  it("`run --paper` needs no credentials, and leaves the live bot's files alone", async () => {
    const { folder, file } = await venueAndConfig();
    const bot = startCli(['run', '-c', file, '--paper']);
    await bot.waitFor(/"msg":"quoting"/);
    expect(readdirSync(join(folder, 'data'))).toEqual(['paper']);
    expect((await bot.kill('SIGINT')).code).toBe(0);
    const [run = ''] = readdirSync(join(folder, 'data', 'paper'));
    expect(existsSync(join(folder, 'data', 'paper', run, 'journal.db'))).toBe(true);
  });

  it('`record` writes files that a backtest reads', async () => {
    const { folder, file } = await venueAndConfig();
    const out = join(folder, 'out');
    const recorder = startCli(['record', '-c', file, '--out', out]);
    await vi.waitFor(() => expect(readdirSync(out)).toHaveLength(2), { timeout: 40_000 });
    const { code, stdout } = await recorder.kill('SIGINT');
    expect(code).toBe(0);

    const config = await loadConfig(file, { purpose: 'offline' });
    const { result } = await backtest({ config, files: stdout.trim().split('\n'), latencyMs: 20 });
    expect(result.notes).toEqual([]);
    expect(Math.abs((result.markets[0]?.mark ?? 0) / 2500 - 1)).toBeLessThan(0.1);

    const again = await runCli(['record', '-c', file, '--out', out]);
    expect(again).toMatchObject({ code: 2, stderr: expect.stringContaining('exists already') });
  });
});
