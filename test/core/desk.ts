import { Budget } from '../../src/core/budget/budget.js';
import { Engine } from '../../src/core/engine.js';

const ONE = { requests: 1 };

export const dialect = {
  amend: {
    identity: 'same-ids',
    size: 'open-plus-filled',
    racingFill: 'deducted',
    partlyFilled: true,
    shrinkKeepsQueue: false,
  },
  limits: [{ kind: 'window', name: 'requests', capacity: 1000, windowMs: 1000 }],
  costs: { place: ONE, amend: ONE, cancel: ONE },
  requestLifetimeMs: 5000,
  hasFillHistory: true,
  settlesPositions: false,
  bookShowsOwnOrders: false,
};

export const instrument = {
  symbol: 'a',
  kind: 'linear',
  base: 'ETH',
  quote: 'USD',
  tick: '0.01',
  lot: '0.001',
  minSize: '0.001',
  makerFeeBps: 0,
  takerFeeBps: 0,
  tradable: true,
};

const risk = {
  maxPosition: '100',
  maxDistanceBps: 500,
  maxRejects: { count: 20, intervalMs: 10_000 },
  staleAfterMs: 1e9,
  maxLagMs: 2000,
  maxJumpBps: 200,
  maxStallMs: 2000,
  pauseMs: 5000,
};

/** Levels one unit of price apart, starting one unit from the fair price. */
export function ladder(levels, size = 1) {
  const rungs = (fair, sign) =>
    Array.from({ length: levels }, (_, level) => ({ price: fair + sign * (level + 1), size }));
  return ({ fair }) => ({ bids: rungs(fair, -1), asks: rungs(fair, 1) });
}

/** The engine on a hand-wound clock, with one account whose venue answers only when told to. */
export class Desk {
  nowMs = 0;
  wallOffsetMs = Date.UTC(2026, 0, 1, 12);
  notices = [];
  /** Every command so far, and those that the venue has yet to act on. */
  sent = [];
  unanswered = [];
  open = new Map();
  positions = {};
  /** Set to a reason to have the venue refuse adds and amends. */
  refusing;
  lastId = 0;
  clock = { monotonicMs: () => this.nowMs, wallMs: () => this.nowMs + this.wallOffsetMs };

  constructor(markets, overrides = {}) {
    const rules = { ...dialect, ...overrides };
    const settings = {
      budget: { reserve: 0.2, backoffMs: 10_000 },
      requestTimeoutMs: 3000,
      reconcileIntervalMs: 60_000,
    };
    this.engine = new Engine({ clock: this.clock, observe: (notice) => this.notices.push(notice) });
    this.account = this.engine.addAccount(
      'v',
      rules,
      new Budget(this.clock, rules, settings.budget),
      this.port(),
      settings,
    );
    this.start(markets);
    this.account.handle({ type: 'link', up: true, detail: '' });
    this.engine.run();
    this.engine.run();
  }

  start(markets) {
    this.configure(markets);
    for (const [symbol, market] of Object.entries(markets)) {
      this.engine.setInstrument(symbol, { ...instrument, ...market.instrument, symbol });
      this.positions[symbol] = 0;
      this.book(1000, symbol);
    }
  }

  configure(markets) {
    this.engine.configure(
      Object.entries(markets).map(([id, { quote, onFill, ...market }]) => ({
        id,
        venue: 'v',
        symbol: id,
        fairPrice: { method: 'mid' },
        ...market,
        strategy: quote && { fingerprint: String(++this.lastId), create: () => ({ quote, onFill }) },
        requote: {
          toleranceBps: 0.5,
          sizeTolerance: 0,
          afterFill: 'refill',
          intervalMs: 250,
          ...market.requote,
        },
        risk: { ...risk, ...market.risk },
      })),
    );
  }

  port() {
    return {
      newClientId: () => `c${++this.lastId}`,
      send: (commands) => {
        this.sent.push(...commands);
        this.unanswered.push(...commands);
      },
      lookup: (_symbol, refs, answer) =>
        answer({ orders: refs.flatMap(({ clientId }) => this.open.get(clientId) ?? []), fills: [] }),
      snapshot: (symbols, _afterMs, answer) =>
        answer({
          takenAtMs: this.clock.wallMs(),
          orders: [...this.open.values()],
          positions: symbols.map((symbol) => ({ symbol, size: this.positions[symbol].toFixed(6) })),
          fills: [],
        }),
      refreshBook: () => {},
      refreshRules: () => {},
    };
  }

  book(mid, symbol = 'a', more = {}) {
    this.account.handle({
      type: 'book',
      symbol,
      snapshot: true,
      bids: [[mid - 0.5, 5]],
      asks: [[mid + 0.5, 5]],
      ...more,
    });
  }

  /** Moves the market and returns the commands that the move causes at once. */
  move(mid, symbol = 'a') {
    const before = this.sent.length;
    this.book(mid, symbol);
    this.engine.run();
    return this.sent.slice(before);
  }

  /** Lets time pass, with the venue acting on each command within 10 ms. Takes are left to the test. */
  pass(durationMs) {
    for (const endMs = this.nowMs + durationMs; this.nowMs < endMs; this.nowMs += 10) {
      for (const command of this.unanswered.splice(0)) this.act(command);
      this.engine.run();
    }
    return this;
  }

  act(command) {
    const { symbol, side, clientId, price, size } = command;
    const refused = this.refusing && command.action !== 'cancel';
    const outcome = refused ? { kind: 'refused', reason: this.refusing, detail: 'no' } : { kind: 'accepted' };
    const order = { symbol, side, clientId, venueId: clientId, filled: '0', ...this.open.get(clientId) };
    if (command.action === 'cancel') this.report({ ...order, status: 'closed' });
    else if (!refused && command.intent !== 'take') this.report({ ...order, price, size, status: 'open' });
    this.account.handle({ type: 'outcome', commandId: command.id, outcome });
  }

  report(order) {
    const report = { ...order, updatedAtMs: this.nowMs };
    if (report.status === 'open') this.open.set(report.clientId, report);
    else this.open.delete(report.clientId);
    this.account.handle({ type: 'order', report });
  }

  /** Fills part of a resting order, or of a take, which then ends. */
  fill(order, size) {
    const { symbol, side, clientId, price } = order;
    const filled = Number(order.filled ?? 0) + size;
    this.positions[symbol] += side === 'bid' ? size : -size;
    const fill = {
      symbol,
      side,
      price,
      venueId: clientId,
      clientId,
      size: String(size),
      fee: '0',
      maker: true,
    };
    this.account.handle({
      type: 'fill',
      fill: { ...fill, id: `f${++this.lastId}`, timeMs: this.clock.wallMs() },
    });
    const over = order.intent === 'take' || filled >= Number(order.size);
    this.report({ ...order, venueId: clientId, filled: String(filled), status: over ? 'closed' : 'open' });
  }

  /** Best first. */
  resting(side, symbol = 'a') {
    const orders = [...this.open.values()].filter((order) => order.side === side && order.symbol === symbol);
    return orders.sort((a, b) => (side === 'bid' ? b.price - a.price : a.price - b.price));
  }

  prices(side, symbol = 'a') {
    return this.resting(side, symbol).map((order) => Number(order.price));
  }

  restingSize(side, symbol = 'a') {
    return this.resting(side, symbol).reduce((sum, order) => sum + (order.size - order.filled), 0);
  }

  status(id = 'a') {
    return this.engine.markets.get(id).status(5);
  }
}
