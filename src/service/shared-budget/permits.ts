import type { Pool } from '../../config/split-limits.js';
import type { Clock } from '../../core/clock.js';

/** How long a lease may be spent. What is left of it then goes back, for others to use. */
export const SPENDABLE_MS = 500;
/** A lease is this much of the pool's rate, so that a large limit does not cost a round trip a request. */
const LEASE_WORTH_MS = 100;
/** Venues stamp arrivals in whole milliseconds, and a timer can fire one early. */
const STAMP_MARGIN_MS = 3;
/** Keeps a lease from lapsing between the decision to send and the sending. */
const GRACE_MS = 100;
const DUST = 1e-9;

/** Gives a lease back to the pool. */
export type Release = () => void;

export interface Lender {
  /** Whether leases can be had now. */
  isOpen(pool: Pool): boolean;
  /** Waits for room in the pool. Resolves to undefined if the lender is lost first. */
  lease(pool: Pool, weight: number): Promise<Release | undefined>;
}

interface Lease {
  readonly spendableUntilMs: number;
  readonly release: Release;
  unspent: number;
  inFlight: number;
  /** One window after the last answer. Until then the venue may still be counting that request. */
  countedUntilMs: number;
}

/**
 * This process's leases on one pool. Each is held until one window after the answer to the last request
 * that drew on it, which makes the pool's cap on what is held a sliding window on what the venue receives.
 */
export class Permits {
  /** Oldest first. The pool's capacity bounds it. */
  private readonly leases = new Set<Lease>();
  private asking = false;

  constructor(
    public pool: Pool,
    private readonly lender: Lender,
    private readonly clock: Clock,
    private readonly onLease: () => void,
  ) {}

  covers(amount: number): boolean {
    const missing = amount - this.atHand(this.clock.monotonicMs());
    if (missing <= DUST) return true;
    if (!this.asking && amount <= this.pool.capacity && this.lender.isOpen(this.pool)) void this.ask(missing);
    return false;
  }

  borrow(amount: number): boolean {
    const atMs = this.clock.monotonicMs() - GRACE_MS;
    if (amount > this.atHand(atMs) + DUST) return false;

    let owed = amount;
    for (const lease of this.leases) {
      if (atMs >= lease.spendableUntilMs) continue;
      const part = Math.min(owed, lease.unspent);
      lease.unspent -= part;
      lease.inFlight += part;
      owed -= part;
    }
    return true;
  }

  settle(amount: number): void {
    let answered = amount;
    for (const lease of this.leases) {
      const part = Math.min(answered, lease.inFlight);
      if (part <= DUST) continue;
      answered -= part;
      lease.inFlight -= part;
      lease.countedUntilMs = this.clock.monotonicMs() + this.pool.windowMs + STAMP_MARGIN_MS;
      this.reviewAt(lease, lease.countedUntilMs);
    }
  }

  private atHand(atMs: number): number {
    let total = 0;
    for (const lease of this.leases) {
      if (atMs < lease.spendableUntilMs) total += lease.unspent;
    }
    return total;
  }

  private async ask(missing: number): Promise<void> {
    const { capacity, windowMs } = this.pool;
    const weight = Math.ceil(Math.max(missing, (capacity * LEASE_WORTH_MS) / Math.max(1000, windowMs)));
    this.asking = true;
    const release = await this.lender.lease(this.pool, weight);
    this.asking = false;
    if (!release) return;

    const spendableUntilMs = this.clock.monotonicMs() + SPENDABLE_MS;
    const lease = { spendableUntilMs, release, unspent: weight, inFlight: 0, countedUntilMs: 0 };
    this.leases.add(lease);
    this.reviewAt(lease, spendableUntilMs);
    this.onLease();
  }

  private reviewAt(lease: Lease, atMs: number): void {
    setTimeout(() => this.review(lease, atMs), Math.ceil(atMs - this.clock.monotonicMs())).unref();
  }

  private review(lease: Lease, dueMs: number): void {
    if (dueMs >= lease.spendableUntilMs) lease.unspent = 0;
    if (lease.unspent > DUST || lease.inFlight > DUST || dueMs < lease.countedUntilMs) return;
    if (this.leases.delete(lease)) lease.release();
  }
}
