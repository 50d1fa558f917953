import type { Logger } from 'pino';
import type { Dialect } from '../core/venue/dialect.js';
import { errorMessage } from '../input/error.js';
import { Canceller, type CancellerParts } from './canceller.js';
import { pause } from './pause.js';

export interface OrphansParts extends Omit<CancellerParts, 'signal'> {
  readonly log: Logger;
  dialect(): Dialect;
  /** `clear` may have changed. */
  onChecked(): void;
}

const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;
/** Between empty lists, while a request of the dead run may still land. */
const RECHECK_MS = 2000;

/**
 * Cancels what a crashed run left on markets that have no rules, and that the core therefore cannot start.
 * Their stored state is left alone, so their fills are booked from history once they do start.
 */
export class Orphans {
  readonly canceller: Canceller;
  private readonly symbols = new Map<string, 'suspect' | 'clear'>();
  private readonly closing = new AbortController();
  private readonly startedAtMs = performance.now();
  private running = false;

  constructor(private readonly parts: OrphansParts) {
    this.canceller = new Canceller({ ...parts, signal: this.closing.signal });
  }

  /** The venue has confirmed that no order of ours rests on these markets. */
  get clear(): boolean {
    return ![...this.symbols.values()].includes('suspect');
  }

  add(symbol: string): void {
    this.symbols.set(symbol, 'suspect');
    if (!this.running) void this.run();
  }

  /** The core has started this market, so its orders are the core's from now on. */
  release(symbol: string): void {
    this.symbols.delete(symbol);
  }

  close(): void {
    this.closing.abort();
    this.canceller.giveUp();
  }

  private async run(): Promise<void> {
    const { signal } = this.closing;
    this.running = true;
    let retryMs = FIRST_RETRY_MS;
    await pause(retryMs, signal);
    while (this.symbols.size > 0 && !signal.aborted) {
      const wasEmpty = await this.check().catch((error: unknown) => {
        if (!signal.aborted)
          this.parts.log.warn({ detail: errorMessage(error) }, "an earlier run's orders could not be listed");
        return false;
      });
      this.parts.onChecked();
      retryMs = wasEmpty ? FIRST_RETRY_MS : Math.min(MAX_RETRY_MS, retryMs * 2);
      await pause(wasEmpty ? RECHECK_MS : retryMs, signal);
    }
    this.running = false;
  }

  /** Cancels whatever the venue lists. True if that was nothing. */
  private async check(): Promise<boolean> {
    const { adapter, log, timeoutMs, dialect } = this.parts;
    const ageMs = performance.now() - this.startedAtMs;
    const asked = [...this.symbols.keys()];
    const orders = (await adapter.openOrders(asked)).filter(({ symbol }) => this.symbols.has(symbol));
    for (const symbol of asked.filter((one) => this.symbols.has(one))) {
      // As in the core, the dead run's requests get as long to land as ours, and are watched for until they expire.
      const isClear = ageMs >= timeoutMs && !orders.some((order) => order.symbol === symbol);
      if (isClear && ageMs >= dialect().requestLifetimeMs) this.symbols.delete(symbol);
      else this.symbols.set(symbol, isClear ? 'clear' : 'suspect');
    }
    if (orders.length === 0) return true;

    const symbols = [...new Set(orders.map(({ symbol }) => symbol))];
    const fields = { symbols, orders: orders.length, detail: this.canceller.objection };
    log.warn(fields, "cancelling an earlier run's orders on markets that have no rules");
    await this.canceller.cancel(orders, dialect());
    return false;
  }
}
