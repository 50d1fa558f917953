import type { AccountLink } from '../market/account-link.js';
import type { Market } from '../market/market.js';
import { retryDelayMs } from '../retry.js';
import type { Snapshot } from '../venue/index.js';
import type { Funds } from './funds.js';

/** Snapshots are costly, and a second opinion needs fills in transit to have arrived. */
const SPACING_MS = 1200;
const SECOND_OPINIONS = 3;
/** A market whose history is this far behind the others' catches up alone. */
const FAR_BEHIND_MS = 3_600_000;

interface Question {
  readonly market: Market;
  readonly askedAt: number;
  /** The market had stopped and had no order left, so a snapshot without orders is the last word. */
  readonly final: boolean;
}

/** Checks an account's markets against the venue: at start, after every break in its streams, and on a timer. */
export class Reconciler {
  private dueAtMs = 0;
  private notBeforeMs = 0;
  private asking = false;
  private inconclusive = 0;
  /** How often a stream has broken. A snapshot that was asked for before a break may miss what that hid. */
  private breaks = 0;

  constructor(
    private readonly account: AccountLink & { readonly funds: Funds },
    private readonly markets: ReadonlyMap<string, Market>,
  ) {}

  request(): void {
    this.dueAtMs = 0;
  }

  /** Something may have been missed, so no market quotes until a snapshot that is taken from now on. */
  onStreamBroken(): void {
    this.breaks++;
    this.request();
    for (const market of this.markets.values()) market.onStreamBroken();
  }

  tick(nowMs: number): void {
    const { port, linkUp, settings } = this.account;
    if (this.asking || nowMs < this.notBeforeMs) return;
    const all = [...this.markets.values()];
    const leaving = all.filter(({ life }) => life.leaving);
    // One snapshot confirms for all markets that leave that no order is left, so it waits for the last of them.
    const closing = leaving.every(({ life }) => life.drained) && leaving.some(({ life }) => !life.clear);
    // Before the streams are up, a snapshot would only have to be taken again.
    const useful =
      linkUp ||
      all.some((market) => market.records.holdings.fills.hasBaseline && market.records.orders.all.length > 0);
    if (all.length === 0 || !(closing || (useful && nowMs >= this.dueAtMs))) return;

    const behind = farBehind(all);
    const asked = behind ? [behind] : all;
    const questions = asked.map((market) => ({
      market,
      askedAt: market.records.orders.beginQuery(),
      final: market.life.drained,
    }));
    const symbols = asked.map((market) => market.settings.symbol);
    const times = asked.flatMap((market) => market.records.holdings.fills.syncedMs ?? []);
    const breaks = linkUp ? this.breaks : undefined;
    this.asking = true;
    this.dueAtMs = nowMs + settings.reconcileIntervalMs;
    port.snapshot(symbols, times.length > 0 ? Math.min(...times) : undefined, (result) => {
      this.asking = false;
      this.account.onQueryAnswered('snapshot', result);
      const settled =
        !(result instanceof Error) && this.apply(result, questions, nowMs, breaks === this.breaks);
      for (const { market, askedAt } of questions) market.records.orders.endQuery(askedAt);
      this.inconclusive = settled ? 0 : this.inconclusive + 1;
      // On a small budget, listing payments would hold up the next snapshot, which quoting waits for.
      const busy = settled ? breaks !== this.breaks : this.inconclusive <= SECOND_OPINIONS;
      if (!(result instanceof Error)) this.account.funds.readFunding(result.takenAtMs, busy);
      if (!settled || behind) this.request();
      const delayMs = settled ? SPACING_MS / 4 : Math.max(SPACING_MS, retryDelayMs(this.inconclusive));
      this.notBeforeMs = this.account.clock.monotonicMs() + delayMs;
    });
  }

  private apply(
    snapshot: Snapshot,
    questions: readonly Question[],
    askedAtMs: number,
    unbroken: boolean,
  ): boolean {
    let settled = true;
    for (const { market, askedAt, final } of questions) {
      const { symbol } = market.settings;
      if (this.markets.get(symbol) !== market) continue;
      const position = snapshot.positions.find((report) => report.symbol === symbol);
      const orders = snapshot.orders.filter((report) => report.symbol === symbol);
      const fills = snapshot.fills.filter((fill) => fill.symbol === symbol);
      const { takenAtMs } = snapshot;
      const reading = position && { position, orders, fills, takenAtMs, askedAt, askedAtMs };
      if (!market.onSnapshot(reading, unbroken, final && orders.length === 0)) settled = false;
    }
    return settled;
  }
}

/** Such as one that was out of the config for weeks. Read with the others, it would bring all their fills since. */
function farBehind(markets: readonly Market[]): Market | undefined {
  const newestMs = Math.max(...markets.map(({ records }) => records.holdings.fills.syncedMs ?? 0));
  return markets.find(
    ({ records }) => (records.holdings.fills.syncedMs ?? newestMs) < newestMs - FAR_BEHIND_MS,
  );
}
