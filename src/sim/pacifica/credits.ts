import type { SimBase } from '../venue.js';
import type { PacificaSwitches } from './switches.js';

const WINDOW_MS = 60_000;
const TIER_CREDITS: Readonly<Record<PacificaSwitches['tier'], number>> = {
  1: 300,
  2: 600,
  3: 1_200,
  4: 2_400,
  5: 6_000,
  vip1: 12_000,
  vip2: 24_000,
  vip3: 30_000,
};

export interface Caller {
  readonly transport: 'rest' | 'socket';
  readonly hasKey: boolean;
  readonly signed: boolean;
}

/** Remaining and quota, both in tenths of a credit, and the seconds until some come back. */
export interface CreditReport {
  readonly r: number;
  readonly q: number;
  readonly t: number;
}

interface Pool {
  readonly spends: { readonly cost: number; readonly returnsAtMs: number }[];
  spent: number;
}

/** The account's credits. The key raises the quota; it does not open a second allowance. */
export class Credits {
  private readonly pools = new Map<string | boolean, Pool>();

  constructor(
    private readonly base: SimBase,
    private readonly switches: PacificaSwitches,
    private readonly lifted: boolean,
  ) {}

  /** Spends `cost`, or counts a rate-limit refusal and returns false. */
  take(caller: Caller, cost: number): boolean {
    if (this.lifted || cost === 0) return true;
    if (this.pool(caller).spent + cost > this.quota(caller)) {
      this.base.counters.rateLimited += 1;
      return false;
    }
    this.spend(caller, cost);
    return true;
  }

  /** Gives back the cost of a refused request, where the venue does. */
  refund(caller: Caller, cost: number): void {
    if (this.lifted || this.switches.chargesRefusals) return;
    const pool = this.pool(caller);
    const index = pool.spends.findLastIndex((spend) => spend.cost === cost);
    if (index < 0) return;
    pool.spends.splice(index, 1);
    pool.spent -= cost;
  }

  report(caller: Caller): CreditReport | undefined {
    if (this.lifted || (this.switches.reportsCredits === 'with-key' && !caller.hasKey)) return undefined;
    const { spends, spent } = this.pool(caller);
    const quota = this.quota(caller);
    const waitMs = spends[0] ? spends[0].returnsAtMs - this.base.now() : WINDOW_MS;
    return { r: Math.max(0, quota - spent) * 10, q: quota * 10, t: Math.ceil(waitMs / 1000) };
  }

  private spend(caller: Caller, cost: number): void {
    const pool = this.pool(caller);
    const nowMs = this.base.now();
    const windowStartMs = this.switches.creditRefill === 'each-minute' ? nowMs - (nowMs % WINDOW_MS) : nowMs;
    pool.spends.push({ cost, returnsAtMs: windowStartMs + WINDOW_MS });
    pool.spent += cost;
  }

  private quota({ hasKey, signed }: Caller): number {
    const identified = hasKey || (signed && this.switches.creditPools === 'signed-apart');
    return identified ? TIER_CREDITS[this.switches.tier] : this.switches.keylessCredits;
  }

  private pool({ transport, signed, hasKey }: Caller): Pool {
    const names = { shared: 'all', 'by-transport': transport, 'signed-apart': signed || hasKey };
    const name = names[this.switches.creditPools];
    const pool = this.pools.get(name) ?? { spends: [], spent: 0 };
    this.pools.set(name, pool);
    const nowMs = this.base.now();
    while (pool.spends[0] !== undefined && pool.spends[0].returnsAtMs <= nowMs) {
      pool.spent -= pool.spends[0].cost;
      pool.spends.shift();
    }
    return pool;
  }
}
