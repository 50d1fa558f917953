import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { VENUE_TYPES } from '../../../src/config/venue-types.js';
import { SIM_KINDS, SIMS } from '../../../src/sim/catalog.js';
import { Redactor } from '../../../src/tools/preflight/redactor.js';
import { fail, formatReport, redactReport, reportOf } from '../../../src/tools/preflight/report.js';
import { openDesk, TRADE } from './desk.js';

const ladder = (changes: object) => ({
  strategy: { type: 'ladder', levels: 2, offsetBps: 4, stepBps: 2, size: 0.5, ...changes },
});

describe.each(SIM_KINDS)('on %s', (kind) => {
  it('passes a sound set-up, and sends no order without --trade', async () => {
    const desk = openDesk(kind);
    const { report, checks } = await desk.run();
    expect(checks.map(({ name, status }) => `${status} ${name}`)).toEqual([
      ...(kind === 'deribit' ? ['warn config'] : []),
      'pass account',
      'pass stream',
      expect.stringMatching(/^(pass|skip) clock$/),
      'pass eth: instrument',
      'pass eth: book',
      'pass eth: sizes',
      'pass rate budget',
      'pass holdings',
      expect.stringMatching(/^(pass|skip) (margin|credit)$/),
      expect.stringMatching(/^(pass|skip) funding$/),
    ]);
    expect(report.ok).toBe(true);
    expect(desk.sim.counters.orderRequests).toBe(0);
  });

  it('names the market whose symbol is unknown, and still checks the other', async () => {
    const desk = openDesk(kind);
    const { failed, check } = await desk.run({
      markets: [desk.market({ id: 'typo', symbol: 'NOPE' }), desk.market()],
    });
    expect(failed).toEqual(['typo: instrument']);
    expect(check('typo: instrument').remedy).toContain('NOPE');
    expect(check('eth: sizes').status).toBe('pass');
  });

  it("fails with the text of a proxy's error page", async () => {
    const desk = openDesk(kind);
    const page = { status: 502, body: '<html>Bad gateway at the proxy</html>' };
    Object.assign(desk.sim.server, { http: async () => page, upgrade: () => page });
    desk.network.onConnect = ({ kind }) => (kind === 'tcp' ? { kind: 'refuse' } : undefined);
    const { report, check } = await desk.run();
    expect([report.ok, check('account').status]).toEqual([false, 'fail']);
    const cause = { deribit: 'ECONNREFUSED', 'deribit-json-rpc': '502' }[kind] ?? 'Bad gateway at the proxy';
    expect(JSON.stringify(check('account'))).toContain(cause);
  });

  // Finery tells the time only in the Date header, which the virtual network does not add.
  it("measures a clock that is 8 s behind the venue's", async () => {
    const now = () => Date.now() + 8000;
    const desk = openDesk(kind, { now });
    const { server } = desk.sim;
    const answer = server.http?.bind(server);
    if (kind === 'finery')
      server.http = async (request) => ({
        ...(await answer(request)),
        headers: { date: new Date(now()).toUTCString() },
      });
    const { check } = await desk.run();
    expect(check('clock')).toMatchObject({
      status: 'fail',
      detail: expect.stringMatching(/^[78]\d{3} ms behind/),
    });
  });

  it('places the smallest order far away, amends it, cancels it, and leaves others alone', async () => {
    const desk = openDesk(kind);
    const manual = desk.sim.exchange.placeManual(desk.sim.symbol, 'buy', '2400', '1');
    const sent = [];
    desk.sim.onOrderRequest((request) => sent.push(request));
    const { report, checks, assumed } = await desk.run({ trade: TRADE });

    expect(checks.filter(({ name }) => name.startsWith('trial')).map(({ status }) => status)).toEqual([
      'pass',
      'pass',
      'pass',
    ]);
    // Two more orders and two batches measure what a batch of amends costs.
    const measuring = `add add ${'amend '.repeat(5)}cancel cancel `;
    expect(sent.map(({ action }) => action).join(' ')).toBe(
      `add amend ${kind === 'bitget-unified' ? measuring : ''}cancel`,
    );
    expect(Number(sent[0].price)).toBeCloseTo(2499 * 0.97, 0);
    expect(Number(sent[1].price)).toBeLessThan(Number(sent[0].price));
    expect(desk.sim.exchange.closedOrders()[0].size).toBeLessThanOrEqual(
      smallestLots(desk.sim, Number(sent[1].price)),
    );
    expect(desk.sim.exchange.openOrders().map(({ id }) => id)).toEqual([manual.id]);
    expect(report.ok).toBe(true);
    expect(assumed('held')).not.toEqual([]);
    expect(assumed('untested').length).toBeGreaterThan(10);
  });

  it.each(Object.keys(SIMS[kind].switches))('leaves no order under the switches "%s"', async (name) => {
    const desk = openDesk(kind, { switches: SIMS[kind].switches[name] });
    const { check } = await desk.run({ trade: TRADE });
    expect(check('trial: cancel').status).toBe('pass');
    expect(desk.sim.exchange.openOrders()).toEqual([]);
    const measuresBatches = kind === 'bitget-unified' && check('trial: amend')?.status === 'pass';
    expect(desk.sim.counters).toMatchObject({ adds: measuresBatches ? 3 : 1, rateLimited: 0 });
  });

  it.each(['add', 'amend'])('cancels when interrupted with the %s in flight', async (action) => {
    const desk = openDesk(kind);
    desk.sim.onOrderRequest((request) => request.action === action && desk.interrupt.abort());
    const { failed } = await desk.run({ trade: TRADE });
    expect(failed).toEqual(['preflight']);
    expect(desk.sim.counters).toMatchObject({ adds: 1, amends: action === 'amend' ? 1 : 0 });
    expect(desk.sim.counters.cancels).toBeGreaterThan(0);
    await vi.advanceTimersByTimeAsync(1000);
    expect(desk.sim.exchange.openOrders()).toEqual([]);
  });

  it.each(['add', 'amend', 'cancel'])(
    'leaves no order when all goes quiet for 12 s after the %s',
    async (action) => {
      const desk = openDesk(kind);
      let quietUntilMs: number | undefined;
      desk.sim.onOrderRequest((request) => {
        if (request.action === action) quietUntilMs ??= Date.now() + 12_000;
      });
      desk.network.onMessage = () => (Date.now() < quietUntilMs ? { kind: 'drop' } : undefined);
      const { check } = await desk.run({ trade: TRADE });
      expect(check('trial: cancel').status).toBe('pass');
      expect(desk.sim.exchange.openOrders()).toEqual([]);
    },
  );

  it('keeps every secret and signature out of the transcript', async () => {
    const desk = openDesk(kind, { switches: { chunkBytes: 7 } });
    const wire: string[] = [];
    desk.network.onMessage = ({ data, connection }) =>
      void wire.push(data, JSON.stringify(connection.request ?? ''));
    const { transcript, secrets, check } = await desk.run({ trade: TRADE });
    const signed = /(?:(?:sign|signature|_token)":"|\|(?:96|554)=)([^"|]{30,})/gi;
    const signatures = [...wire.join('\n').replaceAll('\u0001', '|').matchAll(signed)].map(
      ([, value]) => value,
    );
    const text = transcript.render();

    expect(signatures.length).toBeGreaterThan(2);
    expect([...secrets, ...signatures].filter((value) => text.includes(value))).toEqual([]);
    expect(text).toContain(/order (\S+)$/.exec(check('trial: place').detail)[1]);
    if (kind === 'deribit') expect(text).toMatch(/< 8=FIX\.4\.4\|.*35=A\|.*\|554=\[secret\]\|/);
  });

  it("lists the assumptions that the venue's page does", async () => {
    const rows = (page: string) =>
      readFileSync(new URL(`../../../docs/venues/${page}.md`, import.meta.url), 'utf8')
        .split('## Unconfirmed assumptions')[1]
        .split('\n')
        .flatMap((line) => /^- (.*)/.exec(line)?.[1] ?? []);
    const driver = await VENUE_TYPES.get(SIMS[kind].type)();
    const amend = { identity: kind === 'bitget-unified' ? 'same-ids' : 'new-ids' };
    const questions = driver
      .assumptions({ amend, hasFillHistory: kind !== 'deribit' })
      .map(({ question }) => question);
    const shared = kind === 'bitget-unified' ? rows('bitget').filter((row) => questions.includes(row)) : [];
    const page = { deribit: 'deribit-fix', 'deribit-json-rpc': 'deribit' }[kind] ?? kind;
    expect(questions.toSorted()).toEqual([...rows(page), ...shared].toSorted());
  });
});

function smallestLots(sim, price: number) {
  const { lot, minSize, minNotional = 0 } = sim.exchange.market(sim.symbol).instrument;
  return Math.ceil(Math.max(minSize, minNotional / price) / lot);
}

describe('read-only checks', () => {
  it.each([
    ['finery', 'secret'],
    ['bitget', 'passphrase'],
    ['deribit', 'clientSecret'],
    ['deribit-json-rpc', 'clientSecret'],
  ] as const)('refuses a wrong %s %s with a remedy, and trades nothing', async (kind, key) => {
    const desk = openDesk(kind);
    const credentials = { ...desk.sim.credentials, [key]: 'not-the-right-one' };
    const { check, failed, assumed } = await desk.run({ venue: { credentials }, trade: TRADE });
    expect(failed).toEqual(['account', 'trial']);
    expect(check('account').remedy).toMatch(/check/i);
    expect(assumed('held')).toEqual([]);
  });

  it('refuses hedge mode', async () => {
    const { report } = await openDesk('bitget', { switches: { positionMode: 'hedge_mode' } }).run();
    expect(formatReport(report)).toMatch(
      /FAIL {2}account .*\n +-> .*one-way[\s\S]*Preflight FAILED: 1 failed/,
    );
  });

  it('says what to check when nothing answers', async () => {
    const { check } = await openDesk('deribit').run({ venue: { endpoints: { fix: 'tcp://venue:1' } } });
    expect(check('account')).toMatchObject({
      status: 'fail',
      remedy: expect.stringContaining('`endpoints`'),
    });
  });

  it('fails on an empty book', async () => {
    const desk = openDesk('bitget');
    desk.sim.exchange.setOutsideBook(desk.sim.symbol, { bids: [], asks: [] });
    expect((await desk.run({ trade: TRADE })).failed).toEqual(['eth: book', 'trial']);
  });

  it('never arms the countdown, which would cancel every order of the account', async () => {
    const desk = openDesk('bitget-unified', { switches: { countdownAllowed: true } });
    const { report, transcript } = await desk.run({ venue: { countdownSeconds: 5 } });
    expect(report.ok).toBe(true);
    expect(transcript.render()).not.toContain('countdown');
  });

  it.each([
    [ladder({ size: 0.001 }), 'fail', /0.001 is under the venue's minimum/],
    [ladder({ size: 0.50005 }), 'warn', /quoted as 0.5$/],
    [ladder({ size: 6 }), 'warn', /over risk.maxPosition/],
    [{ risk: { maxPosition: 0.001 } }, 'fail', /maxPosition of 0.001 allows no order/],
    [{ risk: { maxPosition: 5, maxOpenNotional: 1 } }, 'fail', /maxOpenNotional/],
  ])('judges the sizes of %j', async (changes, status, detail) => {
    const desk = openDesk('pacifica');
    const { check } = await desk.run({ markets: [desk.market(changes)] });
    expect(check('eth: sizes')).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });

  it.each([
    [600, 'fail', '4 of 4'],
    [499, 'warn', '2 of 4'],
  ])(
    'finds the quotes of a ladder at %i bps that are past maxDistanceBps',
    async (offsetBps, status, count) => {
      const desk = openDesk('pacifica');
      const { check } = await desk.run({ markets: [desk.market(ladder({ offsetBps }))] });
      expect(check('eth: distance')).toMatchObject({ status, detail: expect.stringContaining(count) });
    },
  );

  it.each([
    [10, {}, {}, 'pass', '20 orders at 5 amends a second: 4.0 s to move them all, 4.0 s to cancel them'],
    [10, { share: 0.5 }, {}, 'warn', '2.5 amends a second: 8.0 s'],
    [10, { share: 0.1 }, {}, 'fail', '40.0 s to move'],
    [10, {}, { shutdownTimeoutMs: 3000 }, 'fail', '4.0 s to cancel'],
    [10, { maxOrders: 19 }, {}, 'fail', 'takes 19 orders, not 20'],
  ])('holds %i levels against the budget with %j %j', async (levels, venue, top, status, detail) => {
    const desk = openDesk('deribit');
    const { check } = await desk.run({ venue, top, markets: [desk.market(ladder({ levels }))] });
    expect(check('rate budget')).toMatchObject({ status, detail: expect.stringContaining(detail) });
  });
});

describe('the trial order', () => {
  it('is refused on a live venue before anything is sent', async () => {
    const desk = openDesk('finery');
    desk.network.onConnect = vi.fn();
    await expect(desk.run({ venue: { environment: 'live' }, trade: TRADE })).rejects.toThrow(
      /test environments only/,
    );
    await expect(desk.run({ trade: { ...TRADE, market: 'btc' } })).rejects.toThrow(/choose from eth/);
    expect(desk.network.onConnect).not.toHaveBeenCalled();
  });

  it.each([
    ['bitget', { modifyKeepsPostOnly: false }, /replacement stay post-only/],
    ['bitget-unified', { modifyKeepsPostOnly: false }, /amended order stay post-only/],
    ['bitget-unified', { modifyChangesOrderId: true }, /both ids survive/],
    ['pacifica', { editEvents: 'no-cancel' }, /old id as cancelled/],
  ] as const)('finds the assumption that %s breaks under %j', async (kind, switches, question) => {
    const desk = openDesk(kind, { switches });
    const { report, assumed } = await desk.run({ trade: TRADE });
    expect(assumed('broken')).toEqual([expect.stringMatching(question)]);
    expect(report.ok).toBe(false);
    expect(desk.sim.exchange.openOrders()).toEqual([]);
  });

  it.each([
    ['contracts', 'held'],
    ['usd', 'broken'],
  ])('settles that inverse orders are reported in %s', async (inverseReports, status) => {
    const desk = openDesk('deribit', { switches: { inverseReports } });
    desk.fillBook('BTC-PERPETUAL');
    const { assumed } = await desk.run({ markets: [desk.market({ symbol: 'BTC-PERPETUAL' })], trade: TRADE });
    expect(assumed(status)).toContainEqual(expect.stringContaining('inverse orders'));
    expect(desk.sim.exchange.openOrders()).toEqual([]);
  });

  it('gives the remedy for a refusal', async () => {
    const { check } = await openDesk('bitget', { balance: '0' }).run({ trade: TRADE });
    expect(check('trial: place')).toMatchObject({ status: 'fail', remedy: 'fund the test account' });
  });

  it('waits for a replacement that appears long after the old order has gone', async () => {
    const desk = openDesk('bitget', { switches: { createDelayMs: 20_000 } });
    await desk.run({ trade: TRADE });
    await vi.advanceTimersByTimeAsync(30_000);
    expect(desk.sim.exchange.closedOrders()).toHaveLength(2);
    expect(desk.sim.exchange.openOrders()).toEqual([]);
  });

  it('reports a fill', async () => {
    const desk = openDesk('deribit');
    desk.sim.beforeApply(({ action, orderId }) => action === 'amend' && desk.sim.exchange.forceFill(orderId));
    expect((await desk.run({ trade: TRADE })).check('trial: fill').status).toBe('warn');
  });

  it('says loudly, with its id, when the order could not be cancelled', async () => {
    const desk = openDesk('pacifica');
    desk.sim.onOrderRequest(() => {
      desk.network.onMessage = () => ({ kind: 'drop' });
    });
    const { check } = await desk.run({ trade: TRADE });
    const [{ clientId }] = desk.sim.exchange.openOrders();
    expect(check('trial: cancel')).toMatchObject({
      status: 'fail',
      detail: expect.stringContaining(clientId),
    });
  });
});

it('masks a signature that an error quotes, however it is escaped', () => {
  const redactor = new Redactor(['pass"word']);
  redactor.maskHeaders({ 'ACCESS-SIGN': 'abcd/efgh+1234=' });
  expect(redactor.redact('bad abcd\\/efgh+1234= or abcd%2Fefgh%2B1234%3D, pass\\"word')).toBe(
    'bad [secret] or [secret], [secret]',
  );
});

it('says what the bot does about an assumption that is still untested', () => {
  const assumptions = [
    { question: 'Is it so?', handling: 'The bot assumes so.', status: 'untested' },
    { question: 'Is it not?', handling: 'The bot assumes not.', status: 'held' },
  ] as const;
  const report = reportOf([{ venue: 'v', type: 'bitget', environment: 'test', checks: [], assumptions }]);
  expect(formatReport(report).match(/The bot .*/g)).toEqual(['The bot assumes so.']);
});

it('keeps a secret that a venue quotes out of the report', () => {
  const checks = [fail('account', 'bad key hunter2', 'replace hunter2')];
  const assumptions = [
    { question: 'Is it so?', handling: '', status: 'broken', detail: 'hunter2 was refused' } as const,
  ];
  const report = reportOf([{ venue: 'v', type: 'bitget', environment: 'test', checks, assumptions }]);
  const text = formatReport(redactReport(report, (detail) => new Redactor(['hunter2']).redact(detail)));
  expect(text.match(/hunter2|\[secret\]/g)).toEqual(Array(3).fill('[secret]'));
});
