import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch-folder.js';

const config = (environment: string, size = '0.5') => `http: { port: 0 }
venues:
  fm:
    type: finery
    environment: ${environment}
    endpoints: { rest: "http://127.0.0.1:1/api", ws: "ws://127.0.0.1:1/ws" }
    credentials: { key: a-key, secret: "\${SECRET}" }
markets:
  - id: eth
    venue: fm
    symbol: ETH-USD
    strategy: { type: ladder, offsetBps: 4, size: ${size} }
    risk: { maxPosition: 20 }
`;
const env = { SECRET: 'hush-hush' };

describe('exit codes', () => {
  it('prints its version', async () => {
    expect(await runCli(['--version'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^\d+\.\d+/),
    });
  });

  it.each([
    [['launch'], /unknown command/],
    [['demo', '--venue', 'nyse'], /finery, bitget/],
    [['demo', '--duration', 'soon'], /such as 30s/],
    [['report', '--data-dir', 'missing', '--paper'], /holds no paper run/],
    [['ctl', 'halt', '--market', 'eth', '--market', 'btc'], /takes one market/],
    [['backtest', '-c', 'bot.yaml', '--data', 'a.csv', '--hold-out', '0.5'], /add --sweep/],
    [['cancel-all', '-c', 'bot.yaml', '--timeout', '1s'], /3s or more/],
    [['sim', '--replay', 'missing.csv'], /missing\.csv: .*no such file/],
  ])('exits with 2 on %j', async (args, message) => {
    expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('prints the resolved settings without secrets, or the line of a bad value', async () => {
    const { save } = scratchFolder();
    const good = await runCli(['check', '--json', '-c', save('good.yaml', config('test'))], { env });
    expect([good.code, JSON.parse(good.stdout).markets[0].requote.afterFill]).toEqual([0, 'refill']);
    expect(good.stdout).not.toContain(env.SECRET);
    const bad = await runCli(['check', '-c', save('bad.yaml', config('test', '-1'))], { env });
    expect(bad).toMatchObject({ code: 2, stderr: expect.stringContaining('bad.yaml:12') });
  });

  it("keeps what a user's strategy prints out of the JSON", async () => {
    const { save } = scratchFolder();
    save(
      'loud.mjs',
      "console.log('hello');\nexport default { name: 'loud', create: () => ({ quote() {} }) };",
    );
    const file = save('bot.yaml', config('test').replace('type: ladder', 'module: ./loud.mjs'));
    const { stdout, stderr } = await runCli(['check', '--json', '-c', file], { env });
    expect([JSON.parse(stdout).markets.length, stderr]).toEqual([1, 'hello\n']);
  });

  it.each([
    ['backtest --data none.csv --html --json', 'Give a name after it'],
    ['backtest --data none.csv --html .', '.: cannot be written: it is a folder'],
    ['backtest --data none.csv --html no/page.html', 'its folder does not exist'],
    ['preflight --transcript no/wire.log', 'its folder does not exist'],
    ['record --out data', '--out data: cannot be written: it is a file'],
    ['run', 'data: cannot be written: it is a file'],
  ])('refuses the output of `%s` before it starts', async (command, message) => {
    const { folder, save } = scratchFolder();
    save('bot.yaml', config('test'));
    save('data', '');
    const result = await runCli([...command.split(' '), '-c', 'bot.yaml'], { env, cwd: folder });
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  it('leaves no paper run behind when the port is taken', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { folder, save } = scratchFolder();
    const text = config('test').replace('port: 0', `port: ${(server.address() as AddressInfo).port}`);
    const { code } = await runCli(['run', '--paper', '-c', save('bot.yaml', text)], { env });
    expect([code, readdirSync(`${folder}/data/paper`)]).toEqual([2, []]);
  });

  it("ends although a user's strategy has left a timer running", async () => {
    const { save } = scratchFolder();
    save('own.mjs', 'setInterval(() => {}, 1000);\nexport default { create: () => ({ quote() {} }) };');
    const file = save('bot.yaml', config('test').replace('type: ladder', 'module: ./own.mjs'));
    expect(await runCli(['check', '-c', file], { env })).toMatchObject({ code: 0 });
  });

  it('refuses a live venue without --live', async () => {
    const result = await runCli(['run', '-c', scratchFolder().save('bot.yaml', config('live'))], { env });
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('add --live') });
  });
});

describe('against simulated venues', () => {
  async function quoting() {
    const sim = startCli(['sim', '--venue', 'finery']);
    await sim.waitFor(/maxPosition: \d+\n/);
    const text = `${sim.stdout}http: { port: 0 }\nshutdownTimeoutMs: 20000\n`;
    const { save } = scratchFolder();
    const bot = startCli(['run', '-c', save('bot.yaml', text)]);
    await bot.waitFor(/"msg":"quoting"/);
    return { sim, bot, text, save };
  }

  it('refuses a half-bad edit whole, applies a good one, and stops clear on SIGTERM', async () => {
    const { sim, bot, text, save } = await quoting();
    const good = text.replace(/levels: \d+/, 'levels: 2');
    save('bot.yaml', good.replace(/size: \d+/, 'size: -1'));
    await bot.waitFor(/bot\.yaml:\d+: markets\[0\]\.strategy\.size.*the old settings stay/);
    expect(bot.stdout).not.toContain('config reloaded');

    save('bot.yaml', good);
    bot.child.kill('SIGHUP');
    await bot.waitFor(/markets\.finery\.strategy\.levels: \d+ -> 2/);
    expect(await bot.kill('SIGTERM')).toMatchObject({ code: 0, stderr: '' });
    for (const line of bot.stdout.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('level');

    expect((await sim.kill('SIGINT')).stderr).toMatch(/^Orders left +0$/m);
  });

  it('exits with 1 when the venue is gone and cannot confirm the cancels', async () => {
    const { sim, bot, text, save } = await quoting();
    save('bot.yaml', text.replace('20000', '300'));
    bot.child.kill('SIGHUP');
    await bot.waitFor(/config reloaded/);
    await sim.kill('SIGKILL');
    expect(await bot.kill('SIGINT')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('cancel-all'),
    });
  });

  it('runs the demo until Ctrl-C, serves its page, and prints what the venues counted', async () => {
    const demo = startCli([
      'demo',
      '--json',
      '--port',
      '0',
      '--venue',
      'bitget-unified',
      '--venue',
      'deribit',
    ]);
    const [, url] = await demo.waitFor(/"url":"([^"]+)"/);
    await vi.waitFor(async () => expect((await fetch(`${url}/readyz`)).status).toBe(200), 30_000);
    await demo.waitFor(/"msg":"fill"/);
    const { code, stdout, stderr } = await demo.kill('SIGINT');
    expect(stderr).not.toContain('demo.yaml');
    const { venues } = JSON.parse(stdout);
    expect([code, venues.map(({ type }: { type: string }) => type)]).toEqual([
      0,
      ['bitget-unified', 'deribit'],
    ]);
    for (const venue of venues) {
      expect(venue).toMatchObject({ rateLimited: 0, openOrdersAtExit: 0, botPosition: venue.venuePosition });
    }
  });
});
