import type { Grid } from '../../core/units/grid.js';
import { formatQty } from '../../core/units/qty.js';
import type { OrderReport } from '../../core/venue/events.js';
import { smallestOrder } from './market-checks.js';
import { type Probe, until } from './probe.js';
import type { Verdict } from './report.js';
import type { TrialOrders } from './trial-orders.js';

const STEP_BPS = 10;
const REPORT_WAIT_MS = 5000;
/** Longer than the venue's rate window, so that each batch is alone in it. */
const IDLE_MS = 1100;

/**
 * Measures what a batch of amends costs: it amends two orders in one request, then three, and compares what the
 * venue says is left of its limit. That needs no knowledge of the limit, which depends on the account's tier.
 */
export class BatchTrial {
  constructor(
    private readonly probe: Probe,
    private readonly orders: TrialOrders,
    private readonly plan: { readonly grid: Grid; readonly signal: AbortSignal },
  ) {}

  /** `first` rests already, and no order goes above it. The caller cancels them all. */
  async run(first: OrderReport): Promise<Verdict> {
    const { grid, signal } = this.plan;
    const below = (steps: number): number =>
      grid.shortOf('bid', Number(first.price) * (1 - (steps * STEP_BPS) / 10_000));
    const lowest = below(3);
    // On a coarse tick the three prices may coincide, and an amend that changes nothing is refused.
    if (lowest <= 0 || new Set([below(1), below(2), lowest]).size < 3)
      return untested('the tick is too coarse');
    const size = formatQty(smallestOrder(grid, grid.price(lowest)));
    for (const count of [2, 3]) {
      const outcome = await this.orders.place(grid.format(below(1)), size, signal);
      if (outcome.kind === 'refused') return untested(`a further order was refused: ${outcome.detail}`);
      if (!(await this.restAt(grid.format(below(1)), count - 1)))
        return untested('a further order did not rest');
    }

    const left: number[] = [];
    for (const count of [2, 3]) {
      const reading = await this.amend(count, grid.format(below(count)), size);
      if (typeof reading === 'string') return untested(reading);
      left.push(reading);
    }
    const [afterTwo, afterThree] = left;
    const seen = `a batch of two amends left ${afterTwo} of the limit, and one of three left ${afterThree}`;
    if (afterTwo === afterThree) return { status: 'held', detail: seen };
    if (afterTwo !== (afterThree ?? 0) + 1) return untested(`${seen}; stop other programs on this account`);
    return { status: 'broken', detail: `${seen}; set \`rateLimit.batchModifyCost: per-order\`` };
  }

  /** Returns what is left of the limit, or why that is not known. */
  private async amend(count: number, price: string, size: string): Promise<number | string> {
    const { probe, orders, plan } = this;
    await until(() => false, IDLE_MS, plan.signal);
    const commands = orders
      .open()
      .slice(0, count)
      .map(({ symbol, side, clientId, venueId }) => ({ symbol, side, clientId, venueId }))
      .map((order) => ({ ...order, action: 'amend', newClientId: order.clientId, price, size }) as const);
    const outcomes = await probe.sendAll(commands, plan.signal);
    const failed = outcomes.find((outcome) => outcome.kind !== 'accepted');
    if (failed) return `a batch failed: ${failed.detail}`;
    if (!(await this.restAt(price, count))) return 'a batch was accepted, but its orders did not move';
    return probe.adapter.facts().batchQuotaLeft ?? 'the venue did not say what was left of its limit';
  }

  private restAt(price: string, count: number): Promise<boolean> {
    const resting = (): number =>
      this.orders.open().filter((one) => Number(one.price) === Number(price)).length;
    return until(() => resting() >= count, REPORT_WAIT_MS, this.plan.signal);
  }
}

function untested(detail: string): Verdict {
  return { status: 'untested', detail };
}
