import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { diffConfigs } from '../../../src/config/diff.js';
import { type Pool, splitLimits } from '../../../src/config/split-limits.js';
import type { RateLimit } from '../../../src/core/venue/dialect.js';
import { systemClock } from '../../../src/service/clock.js';
import { type Allowance, BorrowingBudget } from '../../../src/service/shared-budget/borrowing-budget.js';
import { Permits, type Release } from '../../../src/service/shared-budget/permits.js';
import { Random } from '../../../src/sim/random.js';
import { parse, refusal, SAMPLE, variable } from '../../config/sample.js';

const ONE = { all: 1 };
const COSTS = { place: ONE, amend: ONE, cancel: ONE };
const WINDOW: RateLimit = { kind: 'window', name: 'all', capacity: 20, windowMs: 1000 };
const BUCKET: RateLimit = { kind: 'bucket', name: 'all', capacity: 20, perSecond: 10 };

/** What Bottleneck does in Redis: it caps the weight that is held, and serves those who wait in turn. */
class MemoryPool {
  held = 0;
  private readonly waiting: { weight: number; grant(release: Release): void }[] = [];

  constructor(private readonly pool: Pool) {}

  lease(weight: number) {
    return new Promise<Release>((grant) => {
      this.waiting.push({ weight, grant });
      this.serve();
    });
  }

  private serve() {
    while (this.waiting[0] && this.held + this.waiting[0].weight <= this.pool.capacity) {
      const [{ weight, grant }] = this.waiting.splice(0, 1);
      this.held += weight;
      grant(() => {
        this.held -= weight;
        this.serve();
      });
    }
  }
}

function account(limit: RateLimit) {
  const [{ own, pool }] = splitLimits(
    { limits: [limit], costs: COSTS },
    { processes: 3, fallbackShare: 0.1 },
  );
  const shared = new MemoryPool(pool);
  const members = [0, 1, 2].map(() => {
    const link = { up: true };
    const lender = { isOpen: () => link.up, lease: (_: Pool, weight: number) => shared.lease(weight) };
    const permits = new Permits(pool, lender, systemClock, () => {});
    const allowance: Allowance = {
      covers: (_, amount) => permits.covers(amount),
      borrow: (_, amount) => permits.borrow(amount),
      settle: (_, amount) => permits.settle(amount),
      lending: () => link.up,
    };
    const settings = { reserve: 0.2, backoffMs: 1000 };
    return {
      link,
      budget: new BorrowingBudget(allowance, systemClock, { limits: [own], costs: COSTS }, settings),
    };
  });
  return { shared, members };
}

/** Each budget sends all that it may. Returns when the requests reached the venue, with up to 50 ms of jitter. */
async function saturate(budgets: Budget[], durationMs: number, random: Random, onStep = () => {}) {
  const arrivals: number[] = [];
  for (let elapsedMs = 0; elapsedMs < durationMs; elapsedMs += 20) {
    onStep();
    for (const budget of budgets) {
      while (budget.waitMs(ONE, 'urgent') === 0) {
        budget.take(ONE);
        const delayMs = Math.floor(50 * random.next());
        arrivals.push(performance.now() + delayMs);
        setTimeout(() => budget.settle(ONE), delayMs + 1);
      }
    }
    await vi.advanceTimersByTimeAsync(20);
  }
  return arrivals.sort((a, b) => a - b);
}

/** The most by which any run of arrivals exceeds the limit. */
function excess(limit: RateLimit, arrivals: number[]) {
  const allowed = (spanMs: number) =>
    limit.kind === 'window'
      ? limit.capacity * (Math.floor(spanMs / limit.windowMs) + 1)
      : limit.capacity + (limit.perSecond * spanMs) / 1000;
  const worstFrom = (startMs: number, first: number) =>
    Math.max(...arrivals.slice(first).map((endMs, index) => index + 1 - allowed(endMs - startMs)));
  return Math.max(...arrivals.map(worstFrom));
}

describe('budgets that lease from one pool', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  it.each([WINDOW, BUCKET])('stay within a $kind while each loses and regains the pool', async (limit) => {
    const { members } = account(limit);
    const random = new Random(7);
    const flap = () => {
      for (const { link } of members) if (random.next() < 0.02) link.up = !link.up;
    };
    const arrivals = await saturate(
      members.map(({ budget }) => budget),
      20_000,
      random,
      flap,
    );
    expect(excess(limit, arrivals)).toBeLessThanOrEqual(0);
    expect(arrivals.length).toBeGreaterThan(limit === WINDOW ? 250 : 130);
  });

  it('let one busy process use the whole pool, and give it back when it is done', async () => {
    const { members, shared } = account(WINDOW);
    const arrivals = await saturate([members[0].budget], 10_000, new Random(1));
    expect(arrivals.length).toBeGreaterThan(135);
    await vi.advanceTimersByTimeAsync(3000);
    expect(shared.held).toBe(0);
  });

  it('can cancel at once when the pool is lost in the middle of heavy use', async () => {
    const [{ budget, link }] = account({ ...WINDOW, windowMs: 60_000 }).members;
    await saturate([budget], 2000, new Random(1));
    link.up = false;
    expect(budget.waitMs(ONE, 'urgent')).toBeGreaterThan(50_000);
    expect(budget.waitMs(ONE, 'cancel')).toBe(0);
  });

  it('do not spend a lease that ran out while the process stood still', async () => {
    const [{ budget }] = account({ ...WINDOW, windowMs: 60_000 }).members;
    budget.take(ONE);
    await vi.advanceTimersByTimeAsync(1);
    expect(budget.waitMs(ONE, 'urgent')).toBe(0);
    const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 10_000);
    expect(budget.waitMs(ONE, 'urgent')).toBeGreaterThan(0);
    clock.mockRestore();
  });

  it('send nothing on a lease while backing off', async () => {
    const [{ budget }] = account(WINDOW).members;
    budget.take(ONE);
    await vi.advanceTimersByTimeAsync(1);
    budget.backOff();
    expect(budget.waitMs(ONE, 'urgent')).toBe(1000);
  });
});

describe('the redis setting', () => {
  const withRedis = (keys: string, url = 'redis://:hunter2@127.0.0.1:1', more = '') =>
    parse(
      SAMPLE.replace('markets:', `    redis: { url: "${url}", account: main, ${keys} }\n${more}markets:`),
    );

  it('keeps its URL secret, and needs a restart to change it', async () => {
    const config = await withRedis('processes: 2');
    expect(JSON.stringify(config.resolved)).not.toContain('hunter2');
    expect(config.secrets).toContain('redis://:hunter2@127.0.0.1:1');
    const changes = diffConfigs(config, await withRedis('processes: 2', 'redis://:other@127.0.0.1:1'));
    expect(changes).toMatchObject([{ path: 'venues.fm.redis.url', needsRestart: true }]);
  });

  it.each(['market-data', 'offline'] as const)(
    'is left out, variables and all, for %s use',
    async (purpose) => {
      const redis = `    redis: { url: "${variable('REDIS_URL')}", account: main, processes: 2 }\n`;
      const config = await parse(SAMPLE.replace('markets:', `${redis}markets:`), { purpose });
      expect(config.venues.fm?.redis).toBeUndefined();
    },
  );

  it.each([
    [['processes: 3, fallbackShare: 0.5'], 'more than the whole account'],
    [['processes: 900'], 'too many for each to keep a request of its own under requests'],
    [['processes: 2', 'http://:hunter2@127.0.0.1'], 'must be a redis:// or rediss:// URL'],
    [['processes: 2', 'redis://:hunter2%@127.0.0.1'], 'percent-encoded'],
    [['processes: 2', undefined, '    share: 0.5\n'], 'keep one'],
  ])('refuses %j', async ([keys = '', url, more], complaint) => {
    const message = await refusal(withRedis(keys, url, more));
    expect(message).toContain(complaint);
    expect(message).not.toContain('hunter2');
  });
});
