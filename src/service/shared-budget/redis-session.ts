import { randomUUID } from 'node:crypto';
import Bottleneck from 'bottleneck';
import { Redis } from 'ioredis';
import type { Pool } from '../../config/split-limits.js';
import { errorMessage } from '../../input/error.js';
import { type Lender, type Release, SPENDABLE_MS } from './permits.js';

const CHECK_INTERVAL_MS = 250;
/** A session ends once Redis has left a question unanswered for this long. */
const MAX_SILENCE_MS = 2000;
/** How often Bottleneck looks for the expired leases of a process that died. */
const SWEEP_INTERVAL_MS = 1000;

export interface SessionOptions {
  readonly url: string;
  readonly account: string;
  readonly pools: readonly Pool[];
  readonly requestTimeoutMs: number;
}

/**
 * Bottleneck forgets a process that is slow to answer, which then registers again on seeing this error.
 * Redis 7 puts `ERR` before it, and Bottleneck no longer knows it.
 */
class BottleneckClient extends Redis {
  override sendCommand(...args: Parameters<Redis['sendCommand']>): unknown {
    const [command] = args;
    const { reject } = command;
    command.reject = (error: Error): void =>
      reject(error.message === 'ERR UNKNOWN_CLIENT' ? new Error('UNKNOWN_CLIENT') : error);
    return super.sendCommand(...args);
  }
}

/**
 * One unbroken connection to the pools in Redis, each a Bottleneck limiter whose running jobs are the
 * leases. Any fault ends the session for good: nothing is retried or replayed on a new connection.
 */
export class RedisSession implements Lender {
  /** Resolves, with the cause, when the session ends. */
  readonly ended: Promise<string>;
  private resolveEnded: (cause: string) => void = () => {};
  private live = true;

  private readonly client: Redis;
  private readonly connection: Bottleneck.IORedisConnection;
  private readonly limiters = new Map<string, Bottleneck>();
  /** Ends each job that is queued or running. */
  private readonly jobs = new Set<() => void>();
  private readonly timer = setInterval(() => void this.check(), CHECK_INTERVAL_MS);
  private heardAtMs = performance.now();
  /** Names this life of Redis's data. It changes if the data is flushed or evicted under us. */
  private epoch: { readonly id: string; readonly joinedAtMs: number } | undefined;

  constructor(private readonly options: SessionOptions) {
    this.ended = new Promise((resolve) => {
      this.resolveEnded = resolve;
    });
    this.client = new BottleneckClient(options.url, { retryStrategy: null, disconnectTimeout: 0 });
    this.connection = new Bottleneck.IORedisConnection({ client: this.client, Redis });
    this.connection.on('error', (error) => this.fail(error));
    this.client.on('end', () => this.end('the connection closed'));
  }

  /** Sets up the pools. Resolves to the number of processes on them, or to undefined if the session ended. */
  join(): Promise<number | undefined> {
    const joined = this.setUp().catch((error) => this.fail(error));
    return Promise.race([joined, this.ended.then(() => undefined)]);
  }

  /** Redis may have lost leases that are still in use, so a session waits until all of those have run out. */
  isOpen(pool: Pool): boolean {
    return (
      this.live &&
      this.epoch !== undefined &&
      performance.now() - this.epoch.joinedAtMs > this.lifetimeMs(pool)
    );
  }

  lease(pool: Pool, weight: number): Promise<Release | undefined> {
    const limiter = this.limiters.get(pool.name);
    if (!limiter || !this.live) return Promise.resolve(undefined);
    return new Promise((grant) => {
      let finish = (): void => {};
      const held = new Promise<void>((resolve) => {
        finish = resolve;
      });
      const release = (): void => {
        this.jobs.delete(release);
        grant(undefined);
        finish();
      };
      this.jobs.add(release);
      const hold = async (): Promise<void> => {
        if (await this.check()) grant(release);
        await held;
      };
      limiter
        .schedule({ weight, expiration: this.lifetimeMs(pool) }, hold)
        .catch((error) => this.fail(error));
    });
  }

  /** Leases are left to expire in Redis, because the venue may still be counting their requests. */
  end(cause: string): void {
    if (!this.live) return;
    this.live = false;
    clearInterval(this.timer);
    void this.connection.disconnect(false);
    for (const release of this.jobs) release();
    this.resolveEnded(cause);
  }

  /** The longest that a lease can matter: its grant and the check on it, its spending, the answer, the window. */
  private lifetimeMs(pool: Pool): number {
    return 2 * MAX_SILENCE_MS + SPENDABLE_MS + this.options.requestTimeoutMs + pool.windowMs;
  }

  private key(name: string): string {
    return `requote:${this.options.account}:${name}`;
  }

  private async setUp(): Promise<number> {
    const { connection, client } = this;
    await client.set(this.key('epoch'), randomUUID(), 'NX');
    const id = (await client.get(this.key('epoch'))) ?? '';
    const sizes = this.options.pools.map(async ({ name, capacity }) => {
      const size = { maxConcurrent: capacity };
      const limiter = new Bottleneck({
        ...size,
        id: this.key(name),
        connection,
        heartbeatInterval: SWEEP_INTERVAL_MS,
      });
      limiter.on('error', (error) => this.fail(error));
      this.limiters.set(name, limiter);
      // A limiter that is already in Redis would keep the size that it had under an earlier config.
      await limiter.updateSettings(size);
    });
    await Promise.all(sizes);
    this.epoch = { id, joinedAtMs: performance.now() };

    const [, members] = await client.pubsub('NUMSUB', `b_${this.key(this.options.pools[0]?.name ?? '')}`);
    return Number(members);
  }

  /** Answers come in order, so while these checks pass no other answer has been very late. */
  private async check(): Promise<boolean> {
    const askedAtMs = performance.now();
    this.endIfSilent();
    try {
      const id = await this.client.get(this.key('epoch'));
      this.endIfSilent();
      if (this.epoch && id !== this.epoch.id) this.end('Redis has lost its data');
      this.heardAtMs = askedAtMs;
    } catch (error) {
      this.fail(error);
    }
    return this.live;
  }

  private endIfSilent(): void {
    if (performance.now() - this.heardAtMs > MAX_SILENCE_MS) this.end(`no answer in ${MAX_SILENCE_MS} ms`);
  }

  /** Only the message is kept: the client's errors carry the failed command, which may be the login. */
  private fail(error: unknown): undefined {
    this.end(errorMessage(error));
  }
}
