import type { SavedMarket } from '../../src/core/saved.js';
import type { Batch, EventRow, FillRow, FundingRow, MarketKey, Store } from '../../src/journal/store.js';

/**
 * A journal's store without SQLite, for `new Recorder(store, options)` on a virtual clock. For a crash and
 * a restart, call `recorder.abandon()` and give the same store to a new recorder.
 */
export class MemoryStore implements Store {
  readonly states = new Map<MarketKey, SavedMarket>();
  /** Every row written, so a fill that was booked twice is here twice. */
  readonly fills: FillRow[] = [];
  readonly funding: FundingRow[] = [];
  readonly events: EventRow[] = [];
  /** While set, every write fails with it. */
  failure: Error | undefined;
  /** A write takes effect at once, and is confirmed this much later. */
  confirmMs = 0;
  private lastOrderId = 0;

  get opening() {
    return { states: this.states, unclean: [], lastOrderId: this.lastOrderId };
  }

  hasFill(market: MarketKey, fillId: string) {
    return this.fills.some((row) => row.fill.id === fillId && row.market === market);
  }

  async write(batch: Batch) {
    if (this.failure) throw this.failure;
    for (const { key, state } of batch.markets) this.states.set(key, JSON.parse(JSON.stringify(state)));
    for (const row of batch.fills) this.fills.push(row);
    for (const row of batch.funding) this.funding.push(row);
    for (const row of batch.events) this.events.push(row);
    for (const { id } of batch.orders) this.lastOrderId = Math.max(this.lastOrderId, id);
    if (this.confirmMs > 0) await new Promise((resolve) => setTimeout(resolve, this.confirmMs));
  }

  async close() {}
}
