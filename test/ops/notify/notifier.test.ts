import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Notifier } from '../../../src/ops/notify/notifier.js';

beforeEach(() => vi.useFakeTimers({ now: Date.UTC(2026, 0, 5, 12) }));
afterEach(() => vi.useRealTimers());

const TOKEN = 'T0KEN-in-the-path';
const OK = { status: 200, headers: {}, body: 'ok' };
const halted = (market: string, text = 'halted: over the limit') =>
  ({ event: 'halted', venue: 'v', market, text }) as const;
const targetOf = (type: string, more = {}) => ({
  name: type,
  type,
  url: `http://${type}.test/hooks/${TOKEN}`,
  chatId: '-100',
  fills: false,
  dailySummary: false,
  ...more,
});

function setUp(...targets) {
  const requests = [];
  const answer = vi.fn(async (_origin: string) => OK);
  const network = {
    http: (origin: string) => ({
      close: async () => undefined,
      request: ({ path, headers, body }) => {
        requests.push({ origin, path, headers, body: JSON.parse(body), atMs: performance.now() });
        return answer(origin);
      },
    }),
  };
  const log = { warn: vi.fn(), error: vi.fn() };
  const sender = () => ({ instance: 'bot', secrets: ['api-secret'] });
  const notifier = new Notifier(targets, { network, log, sender });
  const gaps = () => requests.slice(1).map(({ atMs }, index) => atMs - requests[index].atMs);
  return { notifier, requests, answer, log, gaps, bodies: () => requests.map(({ body }) => body) };
}

describe('grouping', () => {
  it('posts the documented body, on one line and without secrets', async () => {
    const { notifier, bodies } = setUp(targetOf('webhook'));
    const timeMs = Date.now();
    notifier.send(halted('eth', 'halted: bad key\napi-secret'));
    expect(bodies()).toEqual([]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(bodies()).toEqual([
      {
        event: 'halted',
        instance: 'bot',
        venue: 'v',
        market: 'eth',
        text: 'eth: halted: bad key [secret]',
        timeMs,
      },
    ]);
  });

  it('sends a halt of 300 markets as one alert', async () => {
    const { notifier, bodies } = setUp(targetOf('webhook'));
    const markets = Array.from({ length: 300 }, (_, index) => `m${index}`);
    for (const market of markets) notifier.send(halted(market));
    await vi.advanceTimersByTimeAsync(60_000);
    expect(bodies()).toMatchObject([
      {
        market: null,
        markets,
        text: expect.stringMatching(/^m0, .*m9 and 290 more: halted: over the limit$/),
      },
    ]);
  });

  it('never reorders what happened to one market', async () => {
    const { notifier, bodies } = setUp(targetOf('webhook'));
    for (const event of ['halted', 'resumed', 'halted'] as const) notifier.send({ ...halted('eth'), event });
    await vi.advanceTimersByTimeAsync(5000);
    expect(bodies().map(({ event }) => event)).toEqual(['halted', 'resumed', 'halted']);
  });

  it('sends fills only to a target that asked, and counts those that are alike', async () => {
    const { notifier, requests } = setUp(targetOf('slack'), targetOf('webhook', { fills: true }));
    for (const _ of [1, 2]) notifier.send({ event: 'fill', market: 'eth', text: 'bought 1 at 2' });
    await vi.advanceTimersByTimeAsync(5000);
    expect(requests).toMatchObject([
      { origin: 'http://webhook.test', body: { text: 'eth: bought 1 at 2 (2 times)' } },
    ]);
  });
});

describe('chat services', () => {
  async function sent(type: string, ...texts: string[]) {
    const { notifier, requests } = setUp(targetOf(type));
    for (const text of texts) notifier.send(halted('eth', text));
    await vi.advanceTimersByTimeAsync(1000);
    return requests[0];
  }

  it('keep text from becoming markup or a mention', async () => {
    const text = '<!here> @all *a* [b](c) & \\`';
    expect((await sent('slack', text)).body).toMatchObject({
      text: 'Requote bot\neth: &lt;!here&gt; @\u200ball *a* [b](c) &amp; \\`',
      mrkdwn: false,
    });
    expect(await sent('discord', text)).toMatchObject({
      path: `/hooks/${TOKEN}?wait=true`,
      body: {
        content: 'Requote bot\neth: \\<!here\\> @\u200ball \\*a\\* \\[b\\](c) & \\\\\\`',
        allowed_mentions: { parse: [] },
      },
    });
    const { body } = await sent('telegram', text);
    expect(body).toMatchObject({
      chat_id: '-100',
      entities: [{ type: 'code', offset: 0, length: body.text.length }],
    });
    expect(body).not.toHaveProperty('parse_mode');
  });

  it.each([
    ['slack', 'text', 3000, 1000],
    ['discord', 'content', 2000, 2000],
    ['telegram', 'text', 4096, 3000],
  ])('stay within the length and the pace of %s', async (type, field, limit, spacingMs) => {
    const long = (await sent(type, ...[1, 2, 3, 4].map((n) => n + '<😀'.repeat(900)))).body[field];
    expect(long.length).toBeLessThanOrEqual(limit);
    expect(long).toMatch(/(&lt;|<|😀)… \(cut short\)$/u);
    const { notifier, gaps } = setUp(targetOf(type));
    for (const event of ['started', 'halted', 'stopped'] as const) notifier.send({ event, text: event });
    await vi.advanceTimersByTimeAsync(10_000);
    expect(gaps()).toEqual([spacingMs, spacingMs]);
  });
});

describe('a target that fails', () => {
  it.each([
    ['slack', { 'retry-after': '30' }, 'rate_limited', 30_000],
    ['discord', {}, '{"retry_after":7.5}', 7500],
    ['telegram', {}, '{"ok":false,"parameters":{"retry_after":41}}', 41_000],
  ])('is left alone for as long as %s asks', async (type, headers, body, waitMs) => {
    const { notifier, answer, gaps } = setUp(targetOf(type));
    answer.mockResolvedValueOnce({ status: 429, headers, body });
    notifier.send(halted('eth'));
    await vi.advanceTimersByTimeAsync(120_000);
    expect(gaps()).toEqual([waitMs]);
  });

  it('is tried ever more slowly, and a late alert says when it arose', async () => {
    const { notifier, answer, gaps, bodies } = setUp(targetOf('slack'));
    for (let tries = 0; tries < 4; tries++) {
      answer.mockRejectedValueOnce(new Error('refused')).mockResolvedValueOnce({ ...OK, status: 503 });
    }
    notifier.send(halted('eth'));
    await vi.advanceTimersByTimeAsync(600_000);
    expect(gaps()).toEqual([1, 2, 4, 8, 16, 32, 60, 60].map((seconds) => seconds * 1000));
    expect(bodies().at(-1).text).toMatch(/^Requote bot at 12:00:00 UTC\n/);
  });

  it('is not sent a refused message again, and its token stays out of the log', async () => {
    const { notifier, answer, requests, log } = setUp(targetOf('slack'));
    answer.mockResolvedValue({ ...OK, status: 404, body: `no hook ${TOKEN}` });
    notifier.send(halted('eth'));
    await vi.advanceTimersByTimeAsync(600_000);
    expect(requests).toHaveLength(1);
    expect(log.error.mock.calls[0][0].cause).toBe('HTTP 404: no hook [secret]');
  });

  it('keeps the newest 100 messages, and then says how many were lost', async () => {
    const { notifier, bodies } = setUp(targetOf('webhook'));
    for (let n = 0; n < 250; n++)
      notifier.send({ ...halted('eth', `${n}`), event: n % 2 ? 'halted' : 'resumed' });
    await vi.advanceTimersByTimeAsync(60_000);
    expect(bodies()).toHaveLength(101);
    expect(bodies().slice(-2)).toMatchObject([
      { text: 'eth: 249' },
      { text: expect.stringMatching(/: 150$/) },
    ]);
  });

  it('holds up no other target, and a shutdown for five seconds at most', async () => {
    const { notifier, answer, requests, log } = setUp(targetOf('slack'), targetOf('webhook'));
    answer.mockImplementation((origin) =>
      origin.includes('slack') ? new Promise(() => undefined) : Promise.resolve(OK),
    );
    notifier.send(halted('eth'));
    notifier.send({ event: 'stopped', text: 'stopped' });
    const closed = vi.fn();
    void notifier.close().then(closed);
    await vi.advanceTimersByTimeAsync(5000);
    expect(closed).toHaveBeenCalled();
    expect(requests.flatMap(({ body }) => body.event ?? [])).toEqual(['halted', 'stopped']);
    expect(log.error.mock.calls).toMatchObject([[{ target: 'slack', unsent: 2 }, expect.anything()]]);
    expect(vi.getTimerCount()).toBe(0);
  });
});
