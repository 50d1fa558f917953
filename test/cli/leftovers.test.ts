import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { pino } from 'pino';
import { describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { Bot } from '../../src/cli/bot.js';
import type { Ending } from '../../src/cli/signals.js';
import { loadConfig } from '../../src/config/load.js';
import { Journal } from '../../src/journal/journal.js';
import type { SimKind } from '../../src/sim/venue.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { createTwoMarkets, editAnswers } from '../support/two-markets.js';

async function createHost(kind: SimKind) {
  const desk = await createTwoMarkets(kind);
  const { rig, counts } = desk;
  const { folder: dataDir, save } = scratchFolder();
  /** The journal's disk takes real time, so no virtual deadline would be fair. */
  const until = async (condition: () => boolean) => {
    while (!condition()) await vi.advanceTimersByTimeAsync(20);
  };

  const crash = async () => {
    const journal = Journal.open(dataDir, { config: rig.service.config, log: pino({ level: 'silent' }) });
    journal.attach(
      (await rig.recreate({ archive: journal, observe: (notice) => journal.observe(notice) })).engine,
    );
    await rig.start();
    await until(() => String(counts()) === '6,6');
    rig.crash(false);
    await journal.close();
  };

  /** Runs the bot on `rig.document`, until it fails or `done` holds. */
  const run = async (done: (bot: Bot) => boolean = (bot) => bot.service.ready) => {
    const document = { ...rig.document, dataDir, http: { port: 0 } };
    const file = save('bot.yaml', stringify(document, { aliasDuplicateObjects: false }));
    const lines: string[] = [];
    const logTo = { write: (line: string) => lines.push(line) };
    const bot = new Bot({ config: await loadConfig(file), file, logTo, network: rig.network.client('bot') });
    let stop: (ending: Ending) => void = () => undefined;
    let outcome: string | undefined;
    void bot
      .run(new Promise((resolve) => (stop = resolve)))
      .then(() => 'stopped', String)
      .then((result) => (outcome = result));
    await until(() => outcome !== undefined || done(bot));
    const running = counts();
    stop({ reason: 'SIGTERM' });
    await until(() => outcome !== undefined);
    return { outcome, running, log: lines.join('') };
  };
  return { ...desk, crash, run, venue: rig.document.venues.v ?? {} };
}

describe('a venue that never opened', () => {
  const WRONG_KEY = { credentials: { key: 'wrong', secret: 'wrong' } };

  it('is no reason to ask for cancel-all when the key is refused', async () => {
    const { run, venue } = await createHost('finery');
    Object.assign(venue, WRONG_KEY);
    const { outcome, log } = await run();
    expect(outcome).toContain('venues.v: ');
    expect(log).not.toMatch(/cancel|no order of ours is left/);
    expect(log).toContain('this run left no order there');
  });

  it('is one after a crash', async () => {
    const { crash, run, venue } = await createHost('finery');
    await crash();
    Object.assign(venue, WRONG_KEY);
    expect((await run()).log).toContain('requote cancel-all');
  });

  it('still fails a shutdown, since no snapshot was taken', async () => {
    const { rig, run } = await createHost('finery');
    rig.network.stayDown(3_600_000);
    const { outcome } = await run(() => true);
    expect(outcome).toMatch(/Error: .*v never started.*this run left no order there/);
  });
});

describe('a market that is delisted after a crash', () => {
  it('shows as held in the status and the metrics, and the bot stops cleanly', async () => {
    const { rig, eth, crash, run } = await createHost('pacifica');
    await crash();
    editAnswers(rig, (answer, path) => {
      if (path.endsWith('/info')) answer.data = answer.data.filter(({ symbol }) => symbol !== eth);
    });
    const pages: string[] = [];
    let asked = false;
    const { outcome } = await run(({ service, http }) => {
      if (service.ready && !asked) {
        asked = true;
        for (const path of ['/api/status', '/metrics'])
          get(http.url + path, async (response) => pages.push(await text(response)));
      }
      return pages.length === 2;
    });
    expect(outcome).toBe('stopped');
    expect(pages.join()).toMatch(/"held":\[{"id":"eth".*has no market ETH.*"position":"0"/);
    expect(pages.join()).toContain('hold{venue="v",market="eth",code="not-tradable"} 1');
  });
});

describe('a market that leaves the config after a crash', () => {
  const WARNING = 'may have left orders';

  it.each<SimKind>(['bitget', 'pacifica'])('has its orders cancelled on %s, once', async (kind) => {
    const { rig, exchange, eth, counts, crash, run } = await createHost(kind);
    await crash();
    const manual = exchange.placeManual(eth, 'buy', '2000', '1');
    rig.document.markets.shift();
    const first = await run((bot) => bot.service.ready && counts()[1] === 6);
    expect(first).toMatchObject({ outcome: 'stopped', running: [0, 6] });
    expect(exchange.openOrders()).toEqual([manual]);
    expect(first.log).toContain('did not stop cleanly');
    expect((await run()).log).not.toContain('did not stop cleanly');
  });

  it('has them cancelled when it stays only to give prices', async () => {
    const { rig, crash, run } = await createHost('bitget');
    await crash();
    for (const market of rig.document.markets) delete market.strategy;
    expect((await run()).running).toEqual([0, 0]);
  });

  it('is named at every start and stop while its venue is not in the config', async () => {
    const { rig, venue, eth, crash, run } = await createHost('bitget');
    await crash();
    const { venues, markets } = rig.document;
    rig.document = {
      ...rig.document,
      venues: { other: venue },
      markets: [{ ...markets[1], venue: 'other' }],
    };
    for (let starts = 0; starts < 2; starts++) {
      const { log } = await run();
      expect(log.split('\n').filter((line) => line.includes(WARNING) && line.includes(eth))).toHaveLength(2);
      expect(log).not.toContain('no order of ours is left"');
    }
    rig.document = { ...rig.document, venues, markets: markets.slice(1) };
    expect((await run()).running[0]).toBe(0);
  });

  it('is tried again by the next start if the venue was down', async () => {
    const { rig, crash, run } = await createHost('bitget');
    await crash();
    rig.document.markets.shift();
    rig.network.stayDown(25_000);
    const first = await run();
    expect([first.running[0], first.log]).toEqual([6, expect.stringContaining(WARNING)]);
    expect((await run()).running[0]).toBe(0);
  });
});
