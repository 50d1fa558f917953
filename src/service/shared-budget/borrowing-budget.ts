import { Budget, type BudgetGauge, type Urgency } from '../../core/budget/budget.js';
import type { Cost } from '../../core/venue/dialect.js';

/** Room that is lent from outside, on top of a budget's own limits. Every method returns at once. */
export interface Allowance {
  /** Whether `amount` is at hand now. If it is not, the lender takes that as a wish for it. */
  covers(limit: string, amount: number): boolean;
  /** Takes `amount` if it is at hand. */
  borrow(limit: string, amount: number): boolean;
  /** Requests that borrowed `amount` have been answered or given up on. */
  settle(limit: string, amount: number): void;
  /** Whether the lender can be asked now. Undefined for a limit on which it never lends. */
  lending(limit: string): boolean | undefined;
}

/** A budget that borrows from an allowance once its own limits have no room. */
export class BorrowingBudget extends Budget {
  /** The costs in flight that the allowance paid. */
  private readonly borrowed = new Map<string, number>();

  constructor(
    private readonly allowance: Allowance,
    ...own: ConstructorParameters<typeof Budget>
  ) {
    super(...own);
  }

  override take(cost: Cost): void {
    for (const [name, amount] of Object.entries(cost)) {
      if (this.lenderFor(name, amount)?.borrow(name, amount))
        this.borrowed.set(name, (this.borrowed.get(name) ?? 0) + amount);
      else super.take({ [name]: amount });
      // Asks ahead for the next request, so that it need not wait for the lender.
      this.lenderFor(name, amount)?.covers(name, amount);
    }
  }

  override settle(cost: Cost, sent = true): void {
    for (const [name, amount] of Object.entries(cost))
      super.settle({ [name]: this.repay(name, amount, sent) }, sent);
  }

  override gauges(): BudgetGauge[] {
    return super.gauges().map((gauge) => ({ ...gauge, lending: this.allowance.lending(gauge.name) }));
  }

  protected override readyAt(name: string, amount: number, urgency: Urgency, nowMs: number): number {
    const readyMs = this.ownReadyAt(name, amount, urgency, nowMs);
    return readyMs > nowMs && amount > 0 && this.allowance.covers(name, amount) ? nowMs : readyMs;
  }

  /** Our part of a shared limit cannot be overdrawn: the rest of it is being spent by others. */
  private ownReadyAt(name: string, amount: number, urgency: Urgency, nowMs: number): number {
    const overdraws = amount > (this.lines.get(name)?.limit.capacity ?? amount);
    return overdraws ? Number.POSITIVE_INFINITY : super.readyAt(name, amount, urgency, nowMs);
  }

  /** The allowance, once our own limit has no room for routine work. Its reserve is the last to be spent. */
  private lenderFor(name: string, amount: number): Allowance | undefined {
    const nowMs = this.clock.monotonicMs();
    return this.ownReadyAt(name, amount, 'routine', nowMs) > nowMs ? this.allowance : undefined;
  }

  /**
   * Settles with the allowance, and returns the part of `amount` that is our own. Which request borrowed
   * does not matter, as the venue only counts them. One that was never sent frees our own room first.
   */
  private repay(name: string, amount: number, sent: boolean): number {
    const borrowed = this.borrowed.get(name) ?? 0;
    const repaid = Math.min(borrowed, sent ? amount : amount - this.held(name));
    if (repaid <= 0) return amount;
    this.borrowed.set(name, borrowed - repaid);
    this.allowance.settle(name, repaid);
    return amount - repaid;
  }
}
