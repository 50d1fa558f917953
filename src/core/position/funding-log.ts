import type { SavedFunding } from '../saved.js';
import type { FundingPayment } from '../venue/index.js';

/** A venue may list a payment this long after the time that it gives it. */
export const FUNDING_OVERLAP_MS = 600_000;

/** Whether payments are being read: not at all, not yet or not at the last try, or up to the last snapshot. */
export type FundingListing = 'none' | 'behind' | 'current';

/** Tells a new funding payment from one that is listed again. All times are the venue's. */
export class FundingLog {
  listing: FundingListing = 'none';
  /** Undefined until payments are first read. */
  private read: Pick<SavedFunding, 'sinceMs' | 'syncedMs'> | undefined;
  private readonly booked: Map<string, number>;

  /** A state that was stored without funding starts at `lastRunMs`, where its last run ended. */
  constructor(
    saved: SavedFunding | undefined,
    private readonly lastRunMs: number | undefined,
  ) {
    this.read = saved;
    this.booked = new Map(Object.entries(saved?.booked ?? {}));
  }

  /** Starts counting, if it has not yet. Returns the time up to which payments have been read. */
  begin(nowMs: number): number {
    const sinceMs = this.lastRunMs ?? nowMs;
    this.read ??= { sinceMs, syncedMs: sinceMs };
    if (this.listing === 'none') this.listing = 'behind';
    return this.read.syncedMs;
  }

  /** True the first time that it sees a payment. */
  admit({ id, timeMs }: FundingPayment): boolean {
    if (timeMs <= this.settledMs || this.booked.has(id)) return false;
    this.booked.set(id, timeMs);
    return true;
  }

  onReadFailed(): void {
    this.listing = 'behind';
  }

  onRead(upToMs: number): void {
    this.listing = 'current';
    if (this.read) this.read = { ...this.read, syncedMs: Math.max(upToMs, this.read.syncedMs) };
    for (const [id, timeMs] of this.booked) if (timeMs <= this.settledMs) this.booked.delete(id);
  }

  save(): SavedFunding | undefined {
    return this.read && { ...this.read, booked: Object.fromEntries(this.booked) };
  }

  /** Payments up to here have been booked, or were made before we began. */
  private get settledMs(): number {
    return this.read ? Math.max(this.read.sinceMs, this.read.syncedMs - FUNDING_OVERLAP_MS) : 0;
  }
}
