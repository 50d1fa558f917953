import type { Clock } from '../clock.js';
import type { BudgetSettings } from '../settings.js';
import type { Cost, Dialect, RateLimit } from '../venue/index.js';
import { createMeter, type Meter } from './meter.js';

/**
 * How deep into a limit a request may reach. Only `cancel` may empty one that cancels draw on. `routine` may
 * use a reserve that will soon be back, `patient` leaves it whole, and `frugal` leaves it twice over.
 */
export type Urgency = 'cancel' | 'urgent' | 'routine' | 'patient' | 'frugal';

export interface BudgetGauge {
  readonly name: string;
  readonly left: number;
  readonly capacity: number;
  /** On a limit that processes share: whether more can be borrowed now. */
  readonly lending?: boolean | undefined;
}

interface Line {
  readonly limit: RateLimit;
  readonly meter: Meter;
  /** What is kept back for one cancel. */
  readonly cancelCost: number;
}

/** The reserve counts as kept if it will be back this soon, so it is not left idle under load. */
const RESERVE_HORIZON_MS = 250;
const MAX_BACKOFF_DOUBLINGS = 5;
const WARY_MS = 600_000;

/**
 * An account's rate limits, read synchronously.
 *
 * A venue counts a request when it arrives, which is at some moment between our sending it and our
 * reading the answer. So a request holds its cost while in flight and is charged when it is answered.
 * That is right under any jitter, with no guess at the latency.
 */
export class Budget {
  protected lines = new Map<string, Line>();
  private readonly inFlight = new Map<string, number>();
  private pausedUntilMs = Number.NEGATIVE_INFINITY;
  private breaches = 0;

  constructor(
    protected readonly clock: Clock,
    dialect: Pick<Dialect, 'limits' | 'costs'>,
    private settings: BudgetSettings,
  ) {
    this.configure(dialect, settings);
  }

  /**
   * Changes the limits. What was spent under a limit of the same name stays spent. A lower limit takes it
   * over as a share, because a debt would hold up cancels for as long as it took to repay.
   */
  configure(dialect: Pick<Dialect, 'limits' | 'costs'>, settings: BudgetSettings = this.settings): void {
    const nowMs = this.clock.monotonicMs();
    const lines = new Map<string, Line>();
    for (const limit of dialect.limits) {
      const meter = createMeter(limit);
      const old = this.lines.get(limit.name);
      old?.meter.handOver(meter, Math.min(1, limit.capacity / old.limit.capacity), nowMs);
      lines.set(limit.name, { limit, meter, cancelCost: dialect.costs.cancel[limit.name] ?? 0 });
    }
    this.lines = lines;
    this.settings = settings;
  }

  /** How long until `cost` can be taken: 0 for now, Infinity until a request in flight is answered. */
  waitMs(cost: Cost, urgency: Urgency): number {
    const nowMs = this.clock.monotonicMs();
    let readyMs = Math.max(nowMs, this.pausedUntilMs);
    for (const name in cost) readyMs = Math.max(readyMs, this.readyAt(name, cost[name] ?? 0, urgency, nowMs));
    return readyMs - nowMs;
  }

  /** Holds `cost` for a request that is being sent. Every `take` needs one `settle`. */
  take(cost: Cost): void {
    for (const name in cost) this.inFlight.set(name, this.held(name) + (cost[name] ?? 0));
  }

  /** Charges a request that has been answered or given up on. One that was never sent is free. */
  settle(cost: Cost, sent = true): void {
    const nowMs = this.clock.monotonicMs();
    for (const name in cost) {
      const amount = cost[name] ?? 0;
      const held = this.held(name) - amount;
      this.inFlight.set(name, held < 1e-9 ? 0 : held);
      if (sent && amount > 0) this.lines.get(name)?.meter.spend(amount, nowMs);
    }
  }

  /** Takes the venue's own count of what is left, when it is lower than ours. */
  correct(name: string, venueLeft: number): void {
    const nowMs = this.clock.monotonicMs();
    const meter = this.lines.get(name)?.meter;
    if (!meter) return;
    // The venue may already have counted the requests in flight, which we charge when they return.
    const excess = meter.left(nowMs) - this.held(name) - venueLeft;
    if (excess > 0) meter.spend(excess, nowMs);
  }

  /** Stops every request, cancels and queries too: a venue may ban an account that keeps sending. */
  backOff(): void {
    const nowMs = this.clock.monotonicMs();
    if (nowMs < this.pausedUntilMs) {
      // A request that was already on its way is the same breach, but it restarts the venue's timer.
      this.pausedUntilMs = Math.max(this.pausedUntilMs, nowMs + this.settings.backoffMs);
      return;
    }
    const repeated = nowMs - this.pausedUntilMs < this.settings.backoffMs;
    this.breaches = repeated ? Math.min(this.breaches + 1, MAX_BACKOFF_DOUBLINGS) : 0;
    this.pausedUntilMs = nowMs + this.settings.backoffMs * 2 ** this.breaches;
  }

  get backingOff(): boolean {
    return this.clock.monotonicMs() < this.pausedUntilMs;
  }

  /** A recent breach suggests that the venue counts more strictly than its dialect says. */
  get wary(): boolean {
    return this.clock.monotonicMs() < this.pausedUntilMs + WARY_MS;
  }

  gauges(): BudgetGauge[] {
    const nowMs = this.clock.monotonicMs();
    return [...this.lines.values()].map(({ limit, meter }) => ({
      name: limit.name,
      left: Math.max(0, meter.left(nowMs) - this.held(limit.name)),
      capacity: limit.capacity,
    }));
  }

  protected held(name: string): number {
    return this.inFlight.get(name) ?? 0;
  }

  protected readyAt(name: string, amount: number, urgency: Urgency, nowMs: number): number {
    const line = this.lines.get(name);
    if (!line) return nowMs;
    const { capacity } = line.limit;
    const held = this.held(name);
    const whenKeeping = (kept: number): number =>
      line.meter.whenLeft(held + Math.min(capacity, amount + kept), nowMs);

    if (urgency === 'cancel') return whenKeeping(0);
    const keepingCancel = whenKeeping(line.cancelCost);
    if (urgency === 'urgent') return keepingCancel;
    const reserve = Math.floor(capacity * this.settings.reserve) * (urgency === 'frugal' ? 2 : 1);
    return Math.max(keepingCancel, whenKeeping(reserve) - (urgency === 'routine' ? RESERVE_HORIZON_MS : 0));
  }
}
