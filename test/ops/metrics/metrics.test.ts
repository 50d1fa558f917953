import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Notice } from '../../../src/core/notice.js';
import type { Outcome } from '../../../src/core/venue/commands.js';
import type { VenueEvent } from '../../../src/core/venue/events.js';
import { Metrics } from '../../../src/ops/metrics/metrics.js';
import { createRig, startRig } from '../../support/rig.js';

// A scrape yields with the real setImmediate, whatever the clock does.
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function createMetrics() {
  const metrics = new Metrics();
  onTestFinished(() => metrics.close());
  return metrics;
}

/** Values by series, without the prefix. */
async function scrape(metrics: Metrics) {
  const lines = (await metrics.render()).split('\n').filter((line) => line.startsWith('requote_'));
  const entries = lines.map((line) => line.slice('requote_'.length).replaceAll('"', '').split(' '));
  return Object.fromEntries(entries.map(([series, value]) => [series, Number(value)]));
}

async function measuredRig() {
  const metrics = createMetrics();
  const rig = await startRig({ venues: { fm: 'finery' }, observe: (notice) => metrics.observe(notice) });
  metrics.attach(rig.engine);
  await rig.until(() => rig.status().coverage === 1);
  return { metrics, rig };
}

function outcomeNotice(outcome: Outcome): Notice {
  const command = { action: 'cancel', id: 1, symbol: 'ETH', side: 'bid', clientId: 'a' } as const;
  return { type: 'outcome', venue: 'bg', market: 'eth', command, reason: 'pulled', outcome, latencyMs: 20 };
}

const FM = 'venue=fm,market=fm';

describe('the metrics of a running bot', () => {
  it('agree with the venue, and start at zero where alerts watch them', async () => {
    const { metrics, rig } = await measuredRig();
    rig.setMid(2503);
    await rig.advance(3000);
    const { adds, amends } = rig.sim().counters;
    expect(amends).toBeGreaterThan(0);
    expect(await scrape(metrics)).toMatchObject({
      [`market_requests_total{${FM},action=place}`]: adds,
      [`market_requests_total{${FM},action=amend}`]: amends,
      'ack_seconds_count{venue=fm,action=amend}': amends,
      [`orders{${FM},side=bid}`]: 3,
      [`orders_limit{${FM}}`]: 30,
      [`coverage_ratio{${FM}}`]: 1,
      [`fair_price{${FM}}`]: expect.closeTo(2503, 1),
      [`quote_price{${FM},side=bid}`]: expect.closeTo(2502, 0),
      [`hold{${FM},code=none}`]: 1,
      'link_up{venue=fm}': 1,
      'rejects_total{venue=fm,reason=rate-limit}': 0,
      'reconnects_total{venue=fm,connection=trading}': 0,
      'reconciliations_total{venue=fm,query=snapshot,result=failed}': 0,
      [`position_corrections_total{${FM},cause=unexplained}`]: 0,
      'config_reloads_total{result=failed}': 0,
    });
  });

  it('give margin and funding once they are known, and leave out what is not', async () => {
    const metrics = createMetrics();
    let emit: (event: VenueEvent) => void;
    const rig = await createRig({
      venues: { fm: 'finery' },
      observe: (notice) => metrics.observe(notice),
      wrapAdapter: (adapter, _venue, context) => {
        emit = context.emit;
        return adapter;
      },
    });
    metrics.attach(rig.engine);
    const matching = async (pattern: RegExp) =>
      Object.fromEntries(Object.entries(await scrape(metrics)).filter(([name]) => pattern.test(name)));
    expect(await matching(/^portfolio/)).toEqual({ portfolio_uncounted_markets: 1 });
    await rig.start();
    await rig.until(() => rig.service.ready);
    expect(await matching(/^(margin|funding|leverage|liquidation)/)).toEqual({});

    const { symbol } = rig.sim();
    emit({
      type: 'margin',
      pool: 'USD',
      currency: 'USD',
      symbols: [symbol],
      equity: 900,
      free: 700,
      maintenance: 50,
    });
    emit({ type: 'funding', payment: { symbol, id: '1', amount: '-2.5', timeMs: Date.now() } });
    await rig.advance(100);
    expect(await scrape(metrics)).toMatchObject({
      'margin_free{venue=fm,pool=USD,currency=USD}': 700,
      [`funding{${FM},currency=USD}`]: -2.5,
      [`total_pnl{${FM},currency=USD}`]: -2.5,
      portfolio_pnl_usd: -2.5,
    });
    expect(Object.values(await matching(/^pnl/))).toEqual([0, 0, 0]);
    rig.engine.setMode('fm', 'paused', 'so that the wait is cheap');
    await rig.advance(91_000);
    expect(Object.keys(await matching(/^margin/))).toEqual(['margin_age_seconds{venue=fm,pool=USD}']);
  });

  it('mark a fill out against the fair price at each horizon', async () => {
    const { metrics, rig } = await measuredRig();
    const { exchange } = rig.sim();
    const bids = exchange.openOrders().filter(({ side }) => side === 'buy');
    exchange.forceFill(bids.sort((a, b) => b.price - a.price)[0].id);
    rig.engine.setMode('fm', 'paused', 'so that the move fills no more');
    await rig.advance(2000);
    rig.setMid(2497.5);
    await rig.advance(4000);

    // Bought 0.5 at 2499: 4 bps below the fair price after a second, and 6 above it after five.
    expect(await scrape(metrics)).toMatchObject({
      [`fills_total{${FM},side=bid}`]: 1,
      [`position{${FM}}`]: 0.5,
      [`pnl{${FM},currency=USD,part=unrealised}`]: expect.closeTo(-0.75, 1),
      [`markout_gain_total{${FM},horizon=1s}`]: expect.closeTo(2, 1),
      [`markout_loss_total{${FM},horizon=1s}`]: 0,
      [`markout_gain_total{${FM},horizon=5s}`]: 0,
      [`markout_loss_total{${FM},horizon=5s}`]: expect.closeTo(3, 1),
      [`markout_size_total{${FM},horizon=5s}`]: 0.5,
      [`markout_size_total{${FM},horizon=30s}`]: 0,
    });
  });

  it('show only the current mode and hold', async () => {
    const { metrics, rig } = await measuredRig();
    await scrape(metrics);
    rig.engine.setMode('fm', 'paused', 'lunch');
    await rig.advance(1000);
    const series = Object.keys(await scrape(metrics));
    expect(series.filter((name) => /^(mode|hold|quote_price)\{/.test(name))).toEqual([
      `mode{${FM},mode=paused}`,
      `hold{${FM},code=paused}`,
    ]);
  });

  it("drop a removed market's series, even if a markout falls due afterwards", async () => {
    const metrics = createMetrics();
    const venues = { fm: 'finery', bg: 'bitget' } as const;
    const rig = await startRig({ venues, observe: (notice) => metrics.observe(notice) });
    metrics.attach(rig.engine);
    await rig.until(() => rig.status().coverage === 1);
    rig.sim().exchange.forceFill(rig.sim().exchange.openOrders()[0].id);
    await rig.advance(100);
    expect(await metrics.render()).toContain('market="fm"');

    await rig.reload(({ markets }) => void markets.shift());
    await rig.until(() => !rig.engine.markets.has('fm'));
    await rig.advance(6000);
    const text = await metrics.render();
    expect(text).not.toContain('market="fm"');
    expect(text).toContain('market="bg"');
  });

  it('let other work run during a slow scrape, which overlapping scrapes share', async () => {
    const { metrics, rig } = await measuredRig();
    const status = rig.status();
    let read = 0;
    const market = { settings: { venue: 'fm' }, mark: 1, status: () => ({ ...status, id: `m${read++}` }) };
    metrics.attach({ markets: new Map(['a', 'b', 'c'].map((id) => [id, market])), accounts: new Map() });
    let nowMs = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => ++nowMs);

    const scrapes = Promise.all([metrics.render(), metrics.render()]);
    for (let microtask = 0; microtask < 100; microtask++) await Promise.resolve();
    expect(read).toBe(1);
    await scrapes;
    expect(read).toBe(3);
    clock.mockRestore();
  });
});

describe('counters', () => {
  it('sort outcomes by result, keep free text out of labels, and time only real answers', async () => {
    const metrics = createMetrics();
    metrics.observe(outcomeNotice({ kind: 'refused', reason: 'rate-limit', detail: 'free text' }));
    metrics.observe(outcomeNotice({ kind: 'refused', reason: 'offline', detail: 'free text' }));
    metrics.observe(outcomeNotice({ kind: 'unknown', detail: 'free text' }));
    metrics.onReconnect('bg', 'public');
    metrics.onReload(false);
    expect(await metrics.render()).not.toContain('free text');
    expect(await scrape(metrics)).toMatchObject({
      'requests_total{venue=bg,action=cancel,reason=pulled,result=refused}': 2,
      'rejects_total{venue=bg,reason=rate-limit}': 1,
      'unknown_outcomes_total{venue=bg}': 1,
      'ack_seconds_count{venue=bg,action=cancel}': 1,
      'ack_seconds_sum{venue=bg,action=cancel}': 0.02,
      'reconnects_total{venue=bg,connection=market-data}': 1,
      'config_reloads_total{result=failed}': 1,
    });
  });

  it('lose nothing in a burst that overflows the queue', async () => {
    const metrics = createMetrics();
    for (let count = 0; count < 3000; count++) metrics.observe(outcomeNotice({ kind: 'accepted' }));
    expect((await scrape(metrics))['ack_seconds_count{venue=bg,action=cancel}']).toBe(3000);
  });
});
