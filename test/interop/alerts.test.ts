import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { simConfig, WAIT } from '../support/sim-config.js';

/** Takes every alert, but for those on a path with `gone` in it. */
async function receiver() {
  const received = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString());
    if (request.url.includes('gone')) return void response.writeHead(404).end(`Cannot POST ${request.url}`);
    received.push({ path: request.url, login: request.headers.authorization, ...body });
    response.writeHead(204).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const arrival = (event: string, timeout = WAIT.timeout) =>
    expect.poll(() => received.findLast((alert) => alert.event === event), { ...WAIT, timeout });
  return { url: `http://127.0.0.1:${server.address().port}`, received, arrival };
}

it('tells of a run: its start, one halt for all markets, a refused config and its mending, and its stop', async () => {
  const { url, received, arrival } = await receiver();
  const { document, file, run, save, sims } = await simConfig(['finery', 'pacifica']);
  document.notify = [{ type: 'webhook', url: `${url}/private-path` }];
  const { bot } = await run();
  await expect.poll(() => sims.every((sim) => sim.exchange.openOrders().length > 0), WAIT).toBe(true);
  await runCli(['ctl', 'halt', '--reason', 'rate decision', '-c', file]);
  await arrival('halted').toMatchObject({
    markets: expect.toSatisfy((markets) => `${markets.toSorted()}` === 'finery,pacifica'),
    text: expect.stringMatching(/: rate decision$/),
  });
  document.markets[0].risk.maxPosition = 'lots';
  save();
  await arrival('config-refused').toMatchObject({ text: expect.stringContaining('maxPosition') });
  document.markets[0].risk.maxPosition = 50;
  save();
  await arrival('config-accepted').toBeDefined();
  const { code, stdout } = await bot.kill('SIGTERM');
  expect(received.map(({ event }) => event)).toEqual([
    'started',
    'halted',
    'config-refused',
    'config-accepted',
    'stopped',
  ]);
  expect([code, stdout.includes('private-path')]).toEqual([0, false]);
});

it('sends one alert when the loss over all markets halts them', async () => {
  const { url, received, arrival } = await receiver();
  const { document, run, sims, save } = await simConfig(['finery', 'pacifica', 'bitget']);
  document.notify = [{ type: 'webhook', url }];
  const { bot } = await run();
  await expect.poll(() => sims.every((sim) => sim.exchange.openOrders().length > 0), WAIT).toBe(true);
  document.risk = { maxDailyLoss: 0.001 };
  save();
  await arrival('halted').toBeDefined();
  await bot.kill('SIGTERM');
  expect(received.filter(({ event }) => event === 'halted')).toMatchObject([
    { markets: { length: 3 }, text: expect.stringMatching(/^[^\n]*all markets together lost[^\n]*$/) },
  ]);
});

it('hears from the watchdog when the bot is killed, and when it is back', async () => {
  const { url, arrival } = await receiver();
  const { document, file, run, sims } = await simConfig(['bitget']);
  document.notify = [{ type: 'webhook', url }];
  const { bot } = await run();
  await startCli(['watchdog', '-c', file, '--timeout', '2s']).waitFor(/the service answers/);
  await expect.poll(() => sims[0].exchange.openOrders().length, WAIT).toBeGreaterThan(0);
  await bot.kill('SIGKILL');
  await arrival('watchdog-acting').toBeDefined();
  await arrival('watchdog-cleared').toMatchObject({ venue: 'bitget' });
  await run();
  await arrival('watchdog-ended').toBeDefined();
});

it('tests every target, and exits with the cause if one fails', async () => {
  const { url, received } = await receiver();
  const { document, file, save } = await simConfig(['finery']);
  document.venues.finery.credentials.key = `\${NOT_SET}`;
  document.notify = [
    { type: 'webhook', url: url.replace('//', '//me:p%40ss@') },
    { type: 'telegram', url, token: '12:token', chatId: 7 },
  ];
  save();
  expect(await runCli(['notify-test', '-c', file])).toMatchObject({ code: 0, stderr: '' });
  expect(received.toSorted((a, b) => a.path.length - b.path.length)).toMatchObject([
    { event: 'test', login: `Basic ${btoa('me:p@ss')}` },
    { path: '/bot12:token/sendMessage', chat_id: '7' },
  ]);
  document.notify[1] = { type: 'slack', url: `${url}/services/gone-secret` };
  save();
  expect(await runCli(['notify-test', '-c', file])).toEqual({
    code: 1,
    stdout: 'notify[0] (webhook): delivered\n',
    stderr: 'notify[1] (slack): failed: HTTP 404: Cannot POST [secret]\n',
  });
});

it('tells of a venue that stays down, and of a stop that it could not confirm', async () => {
  const { url, arrival } = await receiver();
  const { document, run, sims } = await simConfig(['finery']);
  Object.assign(document, { notify: [{ type: 'webhook', url }], shutdownTimeoutMs: 1000 });
  const { bot } = await run();
  await expect.poll(() => sims[0].exchange.openOrders().length, WAIT).toBeGreaterThan(0);
  sims[0].outage(120_000);
  await bot.waitFor(/"msg":"disconnected"/);
  await arrival('venue-down', 60_000).toMatchObject({ venue: 'finery', market: null });
  await bot.kill('SIGTERM');
  await arrival('stopped').toMatchObject({ text: expect.stringContaining('did not confirm') });
}, 90_000);
