import type { Logger } from 'pino';
import type { NotifyTarget } from '../../config/config.js';
import type { Network } from '../../venues/transport/network.js';
import type { Alert } from './alert.js';
import { Burst, type Sender } from './burst.js';
import { type Failure, post } from './post.js';
import { SERVICES } from './services.js';

/** An alert waits this long for others of its kind. */
const GATHER_MS = 1000;
const MAX_WAITING = 100;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 60_000;
/** A message that still fails at this age is given up, so that it cannot block the rest for ever. */
const MAX_AGE_MS = 3_600_000;
const CLOSE_MS = 5000;

export interface OutboxParts {
  readonly network: Network;
  readonly log: Logger;
  sender(): Sender;
}

/** One target's queue. It sends a message at a time, in order, at the pace that the service allows. */
export class Outbox {
  private readonly waiting: Burst[] = [];
  private sending: Burst | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** The service's own limit, and our wait after a failure. A shutdown skips only the second. */
  private allowedAtMs = 0;
  private retryAtMs = 0;
  private failures = 0;
  private dropped = 0;
  private onEmpty: (() => void) | undefined;

  constructor(
    readonly target: NotifyTarget,
    private readonly parts: OutboxParts,
  ) {}

  /** Returns at once: all wording and sending is done on a timer. */
  add(alert: Alert): void {
    // An alert must not overtake another about its market, or "halted, resumed, halted" would end on "resumed".
    const latest = this.waiting.findLast(
      (burst) =>
        burst.event === alert.event ||
        (burst.event !== 'fill' && alert.event !== 'fill' && burst.sharesSubjectWith(alert)),
    );
    if (latest?.event === alert.event) latest.add(alert);
    else this.waiting.push(new Burst(alert));
    if (this.waiting.length > MAX_WAITING) this.dropOne();
    if (!this.timer) this.schedule();
  }

  /** Sends what waits, for a few seconds at most. */
  async close(): Promise<void> {
    let deadline: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      deadline = setTimeout(resolve, CLOSE_MS);
      this.onEmpty = resolve;
      this.retryAtMs = 0;
      this.schedule();
    });
    clearTimeout(deadline);
    clearTimeout(this.timer);
    const unsent = this.waiting.splice(0).length + (this.sending ? 1 : 0);
    this.sending = undefined;
    if (unsent > 0) this.parts.log.error({ target: this.target.name, unsent }, 'alerts were left unsent');
  }

  /** Fills go first, and then the oldest, since the newest say how things stand. */
  private dropOne(): void {
    const fills = this.waiting.findIndex(({ event }) => event === 'fill');
    this.dropped += this.waiting.splice(Math.max(0, fills), 1)[0]?.size ?? 0;
  }

  private schedule(): void {
    if (this.sending) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    const [next] = this.waiting;
    if (next) {
      const gatheredAtMs = this.onEmpty ? 0 : next.beganMs + GATHER_MS;
      const waitMs = Math.max(gatheredAtMs, this.allowedAtMs, this.retryAtMs) - performance.now();
      this.timer = setTimeout(() => void this.sendNext(), Math.max(0, Math.ceil(waitMs)));
    } else this.onEmpty?.();
  }

  private async sendNext(): Promise<void> {
    const burst = this.waiting.shift();
    if (!burst) return;
    this.sending = burst;
    const failure = await post(this.parts.network, this.target, burst.toMessage(this.parts.sender()));
    // `close` has given up on it.
    if (this.sending !== burst) return;
    const askedMs = Math.min(failure?.retryInMs ?? 0, MAX_AGE_MS);
    this.allowedAtMs = performance.now() + Math.max(SERVICES[this.target.type].spacingMs, askedMs);
    if (failure) this.onFailure(burst, failure);
    else this.onDelivered();
    this.sending = undefined;
    this.schedule();
  }

  private onDelivered(): void {
    const { dropped } = this;
    this.failures = 0;
    this.dropped = 0;
    if (dropped > 0)
      this.add({ event: 'alerts-dropped', text: `alerts that could not be delivered: ${dropped}` });
  }

  private onFailure(burst: Burst, { cause, retryInMs }: Failure): void {
    const fields = { target: this.target.name, event: burst.event, cause };
    const nowMs = performance.now();
    if (retryInMs !== undefined && nowMs - burst.beganMs < MAX_AGE_MS) {
      this.waiting.unshift(burst);
      this.retryAtMs = nowMs + Math.min(FIRST_RETRY_MS * 2 ** this.failures++, MAX_RETRY_MS);
      this.parts.log.warn(fields, 'an alert was not delivered, and will be sent again');
    } else {
      this.dropped += burst.size;
      this.parts.log.error(fields, 'an alert was not delivered; try `requote notify-test`');
    }
  }
}
