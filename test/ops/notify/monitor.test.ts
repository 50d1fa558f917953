import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Monitor } from '../../../src/ops/notify/monitor.js';

beforeEach(() => vi.useFakeTimers({ now: Date.UTC(2026, 0, 5, 23) }));
afterEach(() => vi.useRealTimers());

const NAMES = { venue: 'v', market: 'eth' };

function setUp() {
  const alerts = [];
  const monitor = new Monitor((alert) => alerts.push(alert));
  const quoting = { id: 'eth', venue: 'v', mode: 'quoting', orders: { bid: 1, ask: 1 }, fair: 2500 };
  const figures = { pnl: '100', pnlUnit: 'USD', position: '2', sizeUnit: 'ETH' };
  /** Lets time pass with the market as given, and returns the alerts since the last call. */
  const pass = (seconds: number, market = {}, up = true) => {
    for (let passed = 0; passed < seconds; passed += 5) {
      monitor.check({
        configured: [
          { id: 'eth', venue: 'v', strategy: {} },
          { id: 'prices-only', venue: 'v' },
        ],
        venuesUp: new Set(up ? ['v'] : []),
        markets: [{ ...quoting, ...figures, ...market }],
        held: [],
      });
      vi.advanceTimersByTime(5000);
    }
    return alerts.splice(0).map(({ event, text }) => `${event} | ${text}`);
  };
  return { monitor, pass };
}

const held = (code: string) => ({ hold: { code, detail: `it is ${code}` }, orders: { bid: 0, ask: 0 } });

it('tells once of a venue that stays down, in place of its markets, and of its return', () => {
  const { monitor, pass } = setUp();
  expect([...pass(25, held('disconnected'), false), ...pass(5)]).toEqual([]);
  monitor.observe({ type: 'link', venue: 'v', up: false, detail: 'closed' });
  expect(pass(600, held('disconnected'), false)).toEqual(['venue-down | down for 30 s: closed']);
  expect([...pass(10, held('reconciling')), ...pass(10)]).toEqual(['venue-up | connected again']);
});

it('tells of a market that stays unquoted, whatever the changing cause, and of its return', () => {
  const { pass } = setUp();
  expect(pass(55, held('price-jump'))).toEqual([]);
  expect(pass(600, held('stale-book'))).toEqual(['not-quoting | not quoting for 60 s: it is stale-book']);
  expect(pass(5)).toEqual(['quoting | quoting again']);
  expect(pass(70, { orders: { bid: 0, ask: 0 }, heldBack: 'no funds' })).toEqual([
    'not-quoting | not quoting for 60 s: no funds',
  ]);
});

it.each(['paused', 'halted', 'flat'])('leaves a market that is %s to the alert about its mode', (code) => {
  expect(setUp().pass(600, held(code))).toEqual([]);
});

it('tells of a halt once, even if it dates from an earlier run', () => {
  const { monitor, pass } = setUp();
  const hold = { type: 'hold', ...NAMES, hold: { code: 'halted', detail: 'lost 9' } } as const;
  monitor.observe(hold);
  monitor.observe({ type: 'mode', ...NAMES, mode: 'quoting', why: 'resumed by an operator at ::1' });
  monitor.observe({ type: 'mode', ...NAMES, mode: 'halted', why: 'lost 9' });
  monitor.observe(hold);
  expect(pass(0)).toEqual([
    'halted | still halted from an earlier run: lost 9',
    'resumed | resumed by an operator at ::1',
    'halted | halted: lost 9',
  ]);
});

it('tells of forced trades, and of how an attempt to get flat ended', () => {
  const { monitor, pass } = setUp();
  monitor.observe({
    type: 'fill',
    ...NAMES,
    fill: { side: 'ask', size: '1', price: '9', forced: 'liquidation' },
  });
  for (const cause of ['baseline', 'settlement'])
    monitor.observe({ type: 'position', ...NAMES, cause, position: '0' });
  for (const state of ['working', 'stopped', 'flat'])
    monitor.observe({ type: 'flatten', ...NAMES, state, detail: state });
  expect(pass(0)).toEqual([
    'forced-trade | liquidation: the venue sold 1 at 9 for us',
    'forced-trade | the venue settled the position, which is now 0',
    'flatten-failed | not flat: stopped',
    'flattened | flat',
  ]);
});

it('tells once of a warning that comes and goes, and of its end when it stays away', () => {
  const { monitor, pass } = setUp();
  const told = [false, true, false, true, false].flatMap((over) => {
    monitor.observe({ type: 'warning', venue: 'v', subject: 'credit:7', detail: 'nearly used', over });
    return pass(20);
  });
  expect([...told, ...pass(600)]).toEqual(['warning | nearly used']);
  monitor.observe({ type: 'warning', venue: 'v', subject: 'credit:7', detail: 'nearly used', over: true });
  expect(pass(600)).toEqual(['warning-ended | this warning has ended: nearly used']);
});

it("sums up each UTC day from the first P&L that was known, and not from the journal's start", () => {
  const { monitor, pass } = setUp();
  pass(5, { fair: undefined, pnl: '0' });
  pass(5);
  monitor.observe({ type: 'fill', ...NAMES, fill: { side: 'ask', size: '1', price: '2501' } });
  monitor.observe({ type: 'funding', ...NAMES, payment: { amount: '-2' } });
  expect(pass(3600, { pnl: '112.5' })).toEqual([
    'fill | sold 1 at 2501',
    'daily-summary | summary since 2026-01-05 23:00 UTC',
    'daily-summary | P&L 10.5 USD, fills 1, position 2 ETH, quoting',
  ]);
  expect(pass(86_400, { pnl: '110' }).at(-1)).toContain('P&L -2.5 USD, fills 0');
});
