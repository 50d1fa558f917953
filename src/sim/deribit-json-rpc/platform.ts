import { indexOf } from '../deribit/contracts.js';
import { settlementCurrency } from '../deribit/notation.js';
import type { Market } from '../exchange/market.js';
import type { Ticks } from '../exchange/types.js';
import { Listeners } from '../listeners.js';
import type { CancelTimer } from '../timers.js';
import type { SimBase } from '../venue.js';
import { type ErrorName, RpcError } from './errors.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

export const DAY_MS = 86_400_000;
const SETTLES_AT_MS = 8 * 3_600_000;

export type BookState = 'open' | 'locked' | 'settlement' | 'halted' | 'inactive' | 'delivered' | 'archivized';

const EXPIRY = ['settlement', 'delivered', 'archivized'] as const;
const REFUSALS: Readonly<Record<Exclude<BookState, 'open'>, ErrorName>> = {
  locked: 'locked_by_admin',
  settlement: 'settlement_in_progress',
  halted: 'book_closed',
  inactive: 'orderbook_closed',
  delivered: 'orderbook_closed',
  archivized: 'orderbook_closed',
};

/** The last 08:00 UTC at or before this time. */
export function sessionStart(atMs: number): number {
  return Math.floor((atMs - SETTLES_AT_MS) / DAY_MS) * DAY_MS + SETTLES_AT_MS;
}

/** What the venue allows just now: each book's state and price band, locks and maintenance. Tests drive it. */
export class Platform {
  readonly stateChanges = new Listeners<Market>();
  readonly notices = new Listeners<{ readonly channel: string; readonly data: object }>();
  readonly shutdowns = new Listeners<void>();
  readonly lockedIndices = new Set<string>();
  private readonly lockedCurrencies = new Set<string>();
  private readonly states = new Map<string, BookState>();
  private settlesUntilMs = 0;
  private maintenance = false;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
  ) {
    base.exchange.onOrder(({ order }) => {
      const market = base.exchange.market(order.symbol);
      if (market.listed || this.states.has(market.symbol)) return;
      const states = market.expiresAtMs === undefined ? (['inactive'] as const) : EXPIRY;
      for (const state of states) this.setState(market.symbol, state);
    });
  }

  get isInMaintenance(): boolean {
    return this.maintenance;
  }

  /** It begins with a notice and the end of every connection. Those who come back are refused. */
  setMaintenance(maintenance: boolean): void {
    this.maintenance = maintenance;
    if (maintenance || this.switches.announcesMaintenanceEnd) {
      this.notices.emit({ channel: 'platform_state', data: { maintenance } });
    }
    if (maintenance) this.shutdowns.emit();
  }

  state(market: Market): BookState {
    const set = this.states.get(market.symbol) ?? 'open';
    if (set !== 'open') return set;
    if (!market.listed) return market.expiresAtMs === undefined ? 'inactive' : 'archivized';
    if (!market.tradable) return 'halted';
    const nowMs = this.base.now();
    const untilMs = Math.max(this.settlesUntilMs, sessionStart(nowMs) + this.switches.settlementPauseMs);
    return nowMs < untilMs ? 'settlement' : 'open';
  }

  /** A book that becomes `inactive` or `delivered` loses its orders. */
  setState(symbol: string, state: BookState): void {
    const { exchange } = this.base;
    this.states.set(symbol, state);
    this.stateChanges.emit(exchange.market(symbol));
    if (state !== 'inactive' && state !== 'delivered') return;
    for (const { id } of exchange.openOrders(symbol)) exchange.cancel(id, 'settlement');
  }

  /** Pauses every book now, as the daily settlement does. */
  pauseForSettlement(durationMs: number): void {
    this.settlesUntilMs = this.base.now() + durationMs;
    const announce = (): void => {
      for (const market of this.base.exchange.markets.values()) this.stateChanges.emit(market);
    };
    announce();
    this.base.timers.after(durationMs, announce);
  }

  /** Locks every book on an index such as `btc_usd`. Their `state` does not show it. */
  lockIndex(index: string, locked: boolean): void {
    this.lockedIndices[locked ? 'add' : 'delete'](index);
    this.notices.emit({ channel: 'platform_state', data: { price_index: index, locked } });
  }

  /** Locks the account in one currency, or in `ALL`. */
  lockAccount(currency: string, locked: boolean): void {
    this.lockedCurrencies[locked ? 'add' : 'delete'](currency);
    this.notices.emit({ channel: 'user.lock', data: { currency, locked } });
  }

  /** Throws unless the market takes new orders and edits. */
  checkOpen(market: Market): void {
    const state = this.state(market);
    if (state !== 'open') throw new RpcError(REFUSALS[state]);
    const accountLocked = ['ALL', settlementCurrency(market)].some((name) => this.lockedCurrencies.has(name));
    if (accountLocked || this.lockedIndices.has(indexOf(market))) throw new RpcError('locked_by_admin');
  }

  checkCancellable(market: Market): void {
    if (this.state(market) === 'settlement') throw new RpcError('settlement_in_progress');
  }

  /** The least that a sell may ask, and the most that a buy may bid. */
  band(market: Market): { readonly min: Ticks; readonly max: Ticks } {
    const mark = market.mark();
    const share = Math.min(this.switches.priceBandBps, market.bandBps ?? Infinity) / 10_000;
    const ceiling = market.prices.snap(10_000_000);
    const min = mark === undefined ? 1 : Math.max(1, Math.ceil(mark * (1 - share)));
    const max = mark === undefined ? ceiling : Math.min(ceiling, Math.floor(mark * (1 + share)));
    const onGrid = (price: Ticks, round: (ticks: number) => number): Ticks =>
      round(price / market.tickAt(price)) * market.tickAt(price);
    return { min: onGrid(min, Math.ceil), max: onGrid(max, Math.floor) };
  }

  /** Announces each day's pause, until the returned function is called. */
  announceSettlements(): CancelTimer {
    const { base, switches } = this;
    let stop: CancelTimer = () => {};
    const waitFor = (atMs: number): void => {
      stop = base.timers.after(atMs - base.now(), () => {
        this.pauseForSettlement(switches.settlementPauseMs);
        waitFor(atMs + DAY_MS);
      });
    };
    if (switches.settlementPauseMs > 0) waitFor(sessionStart(base.now()) + DAY_MS);
    return () => stop();
  }
}
