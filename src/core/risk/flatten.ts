import type { PlaceStep } from '../orders/step.js';
import { absQty, formatQty, type Qty } from '../units/index.js';
import type { Rules } from './exposure.js';
import { takeOrder } from './take.js';

export const DEFAULT_SLIPPAGE_BPS = 50;
/** How long orders are sent for, not counting waits: a lost one alone can take half a minute to settle. */
const TRYING_MS = 10_000;
/** Long enough for a lost request to expire, and for a market to reconnect. */
const PATIENCE_MS = 90_000;

export interface FlattenStatus {
  readonly state: 'working' | 'flat' | 'stopped';
  /** What it is doing, or what is left and why. */
  readonly detail: string;
}

/** What a market has left to close. */
export interface Remainder {
  readonly amount: Qty;
  /** Why it is too soon to tell, or to trade: a hold, or an order that may still fill. */
  readonly waitingFor: string | undefined;
  readonly fair: number | undefined;
}

/** The market that is getting flat. */
interface Owner extends Pick<Rules, 'grid' | 'limits'> {
  notify(notice: { readonly type: 'flatten' } & FlattenStatus): void;
}

/** One attempt to get flat. Its price cap is set once, so that it never chases the market. */
export class Flatten {
  status: FlattenStatus = { state: 'working', detail: 'cancelling the quotes' };
  private cap: { readonly fair: number; untilMs: number } | undefined;
  private reviewedAtMs: number;

  /** With the goal `unhedged` it sends no order of its own, and is done when the hedges are. */
  constructor(
    readonly goal: 'position' | 'unhedged',
    private readonly slippageBps: number,
    private readonly startedAtMs: number,
    private readonly owner: Owner,
    private readonly remainder: () => Remainder,
  ) {
    this.reviewedAtMs = startedAtMs;
  }

  get working(): boolean {
    return this.status.state === 'working';
  }

  order(nowMs: number): PlaceStep | undefined {
    if (this.goal !== 'position') return undefined;
    const { amount, waitingFor, fair } = this.remainder();
    if (waitingFor !== undefined || fair === undefined || amount === 0n) return undefined;
    this.cap ??= { fair, untilMs: nowMs + TRYING_MS };
    if (nowMs >= this.cap.untilMs) return undefined;
    const { slippageBps, owner } = this;
    const side = amount > 0n ? 'ask' : 'bid';
    const touch = this.cap.fair;
    return takeOrder({ reason: 'flatten', side, size: absQty(amount), touch, slippageBps, fair }, owner);
  }

  /** Brings the status up to date, which may end the attempt. */
  review(nowMs: number): void {
    const { amount, waitingFor, fair = 0 } = this.remainder();
    if (this.cap && waitingFor !== undefined) this.cap.untilMs += nowMs - this.reviewedAtMs;
    this.reviewedAtMs = nowMs;
    const left = `${formatQty(amount)} is left${this.goal === 'unhedged' ? ' unhedged' : ''}`;
    const tooSmall = this.owner.grid.fit(absQty(amount), fair) === 0n;
    const overdue = nowMs - this.startedAtMs >= PATIENCE_MS;
    if (waitingFor !== undefined) this.enter(overdue ? 'stopped' : 'working', `${left}: ${waitingFor}`);
    else if (this.goal === 'unhedged' && tooSmall)
      this.enter('flat', 'its hedge group has nothing left to hedge');
    else if (amount === 0n) this.enter('flat', 'the position is closed');
    else if (tooSmall) this.stop(`${left}, which is less than the smallest order`);
    else if (overdue || nowMs >= (this.cap?.untilMs ?? Number.POSITIVE_INFINITY)) {
      const cap = this.cap && `within ${this.slippageBps} bps of ${Number(this.cap.fair.toPrecision(8))}`;
      this.stop(`${left}: no more would trade ${cap ?? 'on the hedge market'}`);
    } else this.enter('working', left);
  }

  stop(detail: string): void {
    this.enter('stopped', detail);
  }

  private enter(state: FlattenStatus['state'], detail: string): void {
    this.status = { state, detail };
    if (!this.working) this.owner.notify({ type: 'flatten', state, detail });
  }
}
