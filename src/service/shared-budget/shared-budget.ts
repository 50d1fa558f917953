import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { RedisConfig } from '../../config/config.js';
import { type Pool, splitLimits } from '../../config/split-limits.js';
import type { Clock } from '../../core/clock.js';
import type { Dialect } from '../../core/venue/dialect.js';
import type { Allowance } from './borrowing-budget.js';
import { type Lender, Permits } from './permits.js';
import type { RedisSession, SessionOptions } from './redis-session.js';

const RETRY_MS = 1000;

export interface SharedBudgetOptions {
  readonly redis: RedisConfig;
  readonly clock: Clock;
  readonly log: Logger;
  /** A permit has arrived, so a request that was waiting may go. */
  onLease(): void;
}

/** Lends an account's budget what this process leases from the pools that it shares with others in Redis. */
export class SharedBudget implements Allowance {
  private readonly permits = new Map<string, Permits>();
  private terms: SessionOptions | undefined;
  private session: RedisSession | undefined;
  private retry: NodeJS.Timeout | undefined;
  private lastCause: string | undefined;
  private closed = false;

  private readonly lender: Lender = {
    isOpen: (pool) => this.session?.isOpen(pool) ?? false,
    lease: async (pool, weight) => this.session?.lease(pool, weight),
  };

  constructor(private readonly options: SharedBudgetOptions) {}

  /** The whole account's dialect, with the limits that this process keeps for itself. */
  ownPart(dialect: Dialect): Dialect {
    return { ...dialect, limits: splitLimits(dialect, this.options.redis).map(({ own }) => own) };
  }

  /** Joins the pools of the whole account's dialect, or joins them afresh if they have changed. */
  join(dialect: Dialect, requestTimeoutMs: number): void {
    const { redis } = this.options;
    const split = splitLimits(dialect, redis);
    const pools = split.map(({ pool }) => pool).filter(({ capacity }) => capacity > 0);
    const terms = { url: redis.url, account: redis.account, pools, requestTimeoutMs };
    if (isDeepStrictEqual(terms, this.terms)) return;
    const first = this.terms === undefined;
    this.terms = terms;
    this.setPools(pools);
    if (first) void this.connect();
    else this.session?.end('the limits have changed');
  }

  covers(limit: string, amount: number): boolean {
    return this.permits.get(limit)?.covers(amount) ?? false;
  }

  borrow(limit: string, amount: number): boolean {
    return this.permits.get(limit)?.borrow(amount) ?? false;
  }

  settle(limit: string, amount: number): void {
    this.permits.get(limit)?.settle(amount);
  }

  lending(limit: string): boolean | undefined {
    const permits = this.permits.get(limit);
    return permits && this.lender.isOpen(permits.pool);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.retry);
    this.session?.end('closed');
  }

  /** Permits outlive a change of size, because requests in flight have yet to settle with them. */
  private setPools(pools: readonly Pool[]): void {
    const { clock, onLease } = this.options;
    for (const name of this.permits.keys()) {
      if (!pools.some((pool) => pool.name === name)) this.permits.delete(name);
    }
    for (const pool of pools) {
      const permits = this.permits.get(pool.name) ?? new Permits(pool, this.lender, clock, onLease);
      permits.pool = pool;
      this.permits.set(pool.name, permits);
    }
  }

  private async connect(): Promise<void> {
    const { RedisSession } = await import('./redis-session.js');
    if (this.closed || !this.terms) return;
    const session = new RedisSession(this.terms);
    this.session = session;
    const members = await session.join();
    if (members !== undefined) this.logJoined(members);

    const cause = await session.ended;
    if (this.closed) return;
    if (cause !== this.lastCause) {
      this.options.log.warn({ cause }, 'Redis is out of reach; using the fallback share until it is back');
    }
    this.lastCause = cause;
    this.retry = setTimeout(() => void this.connect(), RETRY_MS);
  }

  private logJoined(members: number): void {
    const { log, redis } = this.options;
    this.lastCause = undefined;
    log.info({ members }, 'joined the shared budget; leasing starts once earlier leases have run out');
    if (members <= redis.processes) return;
    log.error(
      { members, processes: redis.processes },
      'more processes share this account than redis.processes allows for; raise it, or the venue will refuse requests',
    );
  }
}
