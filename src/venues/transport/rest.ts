import Bottleneck from 'bottleneck';
import type { Budget, Urgency } from '../../core/budget/budget.js';
import type { Cost } from '../../core/venue/dialect.js';
import type { HttpClient, HttpRequest, HttpResponse } from './network.js';
import { Sleepers } from './sleepers.js';

/** Called at the moment of sending, once for each try, so timestamps and nonces are fresh and in order. */
export type BuildRequest = () => Omit<HttpRequest, 'timeoutMs'>;

export interface Query {
  readonly cost: Cost;
  /** `urgent` unless given: quoting uses up the routine share, and would starve a routine query. */
  readonly urgency?: Urgency;
  readonly build: BuildRequest;
}

export interface PacerOptions {
  /** The pacer closes it. */
  readonly http: HttpClient;
  readonly budget: Budget;
  readonly timeoutMs?: number;
  /** One request at a time, for a venue whose nonces must arrive in order. */
  readonly serial?: boolean;
  /** Recognises a breach that the venue reports by other means than status 429. Must not throw. */
  isRateLimited?(response: HttpResponse): boolean;
  /** Recognises an answer that is worth another try, beyond a breach or a 5xx. Must not throw. */
  isTransient?(response: HttpResponse): boolean;
}

/** The request never left this process. */
export class NotSent extends Error {}

const DEFAULT_TIMEOUT_MS = 5_000;
const MAX_PENDING = 1_000;
const READ_TRIES = 3;
const RETRY_MS = 250;
/** The budget does not announce that a request in flight has been answered, so a wait is rechecked. */
const RECHECK_MS = 50;
const MAX_BUDGET_WAIT_MS = 120_000;
/** Any later, and the core may have given the command up and let go of the budget that paid for it. */
const MAX_COMMAND_WAIT_MS = 2_000;
const PRIORITY = { command: 0, query: 5 } as const;

/** Sends REST queries in the order they were made, as the account's budget allows. */
export class RestPacer {
  /** A lane for each urgency, so a query that waits for budget holds up none that is more urgent. */
  private readonly lanes = new Map<Urgency | 'wire', Bottleneck>();
  private readonly sleepers = new Sleepers();
  private readonly timeoutMs: number;
  private pending = 0;
  private closed = false;

  constructor(private readonly options: PacerOptions) {
    this.timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  }

  /** For a request that is safe to repeat. Resolves with the last answer, whatever its status. */
  async read(query: Query): Promise<HttpResponse> {
    for (let tries = 1; tries < READ_TRIES; tries++) {
      try {
        const response = await this.once(query);
        if (!this.isWorthRetrying(response)) return response;
      } catch (error) {
        if (error instanceof NotSent) throw error;
      }
      await this.sleep(RETRY_MS * tries);
    }
    return this.once(query);
  }

  /** Waits for budget and sends once. */
  async once({ cost, urgency = 'urgent', build }: Query): Promise<HttpResponse> {
    const { budget } = this.options;
    this.assertOpen();
    if (this.pending >= MAX_PENDING) throw new NotSent(`${MAX_PENDING} queries are already waiting`);
    this.pending += 1;
    try {
      await this.lane(urgency).schedule(() => this.takeBudget(cost, urgency));
    } finally {
      this.pending -= 1;
    }

    let sent = false;
    try {
      return await this.transmit(PRIORITY.query, async () => {
        // A breach may have been reported while this query waited for its turn.
        while (budget.backingOff && !this.closed) await this.sleep(RECHECK_MS);
        this.assertOpen();
        const request = build();
        sent = true;
        const response = await this.request(request);
        if (this.isRateLimited(response)) budget.backOff();
        return response;
      });
    } finally {
      budget.settle(cost, sent);
    }
  }

  /**
   * Sends an order command, which the core has paid for and backs off for. It goes out before this
   * returns; in serial mode it goes next, ahead of every waiting query. It is never repeated.
   */
  command(build: BuildRequest): Promise<HttpResponse> {
    const deadlineMs = performance.now() + Math.min(this.timeoutMs, MAX_COMMAND_WAIT_MS);
    return this.transmit(PRIORITY.command, async () => {
      this.assertOpen();
      if (performance.now() > deadlineMs) throw new NotSent('the requests ahead of it took too long');
      return this.request(build());
    });
  }

  /** A wait that `close` cuts short. */
  sleep(durationMs: number): Promise<void> {
    return this.closed ? Promise.resolve() : this.sleepers.sleep(durationMs);
  }

  /** Waiting queries reject with `NotSent`. */
  async close(): Promise<void> {
    this.closed = true;
    this.sleepers.wakeAll();
    await this.options.http.close();
  }

  private async takeBudget(cost: Cost, urgency: Urgency): Promise<void> {
    const { budget } = this.options;
    const deadlineMs = performance.now() + MAX_BUDGET_WAIT_MS;
    while (performance.now() < deadlineMs) {
      this.assertOpen();
      const waitMs = budget.waitMs(cost, urgency);
      if (waitMs <= 0) return budget.take(cost);
      await this.sleep(Math.min(Math.ceil(waitMs), RECHECK_MS));
    }
    throw new NotSent(`the rate limit left no room for a query in ${MAX_BUDGET_WAIT_MS / 1000} s`);
  }

  private transmit(priority: number, job: () => Promise<HttpResponse>): Promise<HttpResponse> {
    return this.options.serial ? this.lane('wire').schedule({ priority }, job) : job();
  }

  private request({ method, path, headers, body }: ReturnType<BuildRequest>): Promise<HttpResponse> {
    return this.options.http.request({ method, path, headers, body, timeoutMs: this.timeoutMs });
  }

  private lane(name: Urgency | 'wire'): Bottleneck {
    let lane = this.lanes.get(name);
    if (!lane) {
      // Bottleneck spaces jobs by the wall clock, so with a `minTime` of 0 a clock that steps back
      // an hour would stall the lane for an hour.
      lane = new Bottleneck({ maxConcurrent: 1, minTime: Number.NEGATIVE_INFINITY });
      this.lanes.set(name, lane);
    }
    return lane;
  }

  private isRateLimited(response: HttpResponse): boolean {
    return response.status === 429 || this.options.isRateLimited?.(response) === true;
  }

  private isWorthRetrying(response: HttpResponse): boolean {
    return (
      response.status >= 500 || this.isRateLimited(response) || this.options.isTransient?.(response) === true
    );
  }

  private assertOpen(): void {
    if (this.closed) throw new NotSent('the connection to the venue is closed');
  }
}
