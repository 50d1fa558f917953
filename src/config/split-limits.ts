import type { Dialect, RateLimit } from '../core/venue/dialect.js';

/** The part of a limit that processes lease from: at most `capacity` in any `windowMs`. */
export interface Pool {
  readonly name: string;
  readonly capacity: number;
  readonly windowMs: number;
}

export interface Sharing {
  readonly processes: number;
  /** The share of each limit that a process keeps for itself. By default they keep half between them. */
  readonly fallbackShare?: number | undefined;
}

export interface SplitLimit {
  readonly own: RateLimit;
  /** Its capacity is negative if the limit is too small for that many processes. */
  readonly pool: Pool;
}

/**
 * Cuts each limit into a part for every process and a pool. A process that loses the pool cannot tell the
 * others, so the only part that it can safely fall back on is one that is never lent to them.
 */
export function splitLimits(dialect: Pick<Dialect, 'limits' | 'costs'>, sharing: Sharing): SplitLimit[] {
  const { processes, fallbackShare = 0.5 / processes } = sharing;
  const { place, amend, cancel } = dialect.costs;
  return dialect.limits.map((limit) => {
    const { name } = limit;
    const orderAndCancel = Math.max(place[name] ?? 0, amend[name] ?? 0) + (cancel[name] ?? 0);
    const capacity = Math.max(1, orderAndCancel, Math.floor(limit.capacity * fallbackShare + 1e-9));
    const pooled = Math.floor(limit.capacity - processes * capacity);
    if (limit.kind === 'window') {
      return { own: { ...limit, capacity }, pool: { name, capacity: pooled, windowMs: limit.windowMs } };
    }
    // A window as long as the bucket takes to fill allows the same burst and the same steady rate.
    const fillMs = Math.ceil((1000 * limit.capacity) / limit.perSecond);
    return {
      own: { ...limit, capacity, perSecond: (limit.perSecond * capacity) / limit.capacity },
      pool: { name, capacity: pooled, windowMs: fillMs },
    };
  });
}
