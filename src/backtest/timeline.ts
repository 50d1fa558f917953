import type { Clock } from '../core/clock.js';

/** A backtest's virtual clock, with all that is on its way somewhere and what the present moment calls for. */
export class Timeline implements Clock {
  /** The core has been told something that it may act on. */
  engineDue = true;
  /** A fill, a funding payment or a new mid price has moved the P&L. */
  valueChanged = false;
  nextArrivalMs = Number.POSITIVE_INFINITY;
  private readonly channels: Pick<Channel<unknown>, 'nextMs' | 'deliverDue'>[] = [];

  constructor(public nowMs: number) {}

  monotonicMs(): number {
    return this.nowMs;
  }

  wallMs(): number {
    return this.nowMs;
  }

  channel<Item>(deliver: (item: Item) => void): Channel<Item> {
    const channel = new Channel(this, deliver);
    this.channels.push(channel);
    return channel;
  }

  expect(dueMs: number): void {
    if (dueMs < this.nextArrivalMs) this.nextArrivalMs = dueMs;
  }

  deliverArrivals(): void {
    while (this.nextArrivalMs <= this.nowMs) {
      this.nextArrivalMs = Number.POSITIVE_INFINITY;
      for (const channel of this.channels) {
        channel.deliverDue();
        this.expect(channel.nextMs);
      }
    }
  }
}

/** A connection. Like a socket it keeps its order, so a late item holds up those behind it. */
export class Channel<Item> {
  nextMs = Number.POSITIVE_INFINITY;
  private readonly inFlight: { readonly dueMs: number; readonly item: Item }[] = [];

  constructor(
    private readonly timeline: Timeline,
    private readonly deliver: (item: Item) => void,
  ) {}

  get isEmpty(): boolean {
    return this.inFlight.length === 0;
  }

  send(item: Item, delayMs: number): void {
    const dueMs = this.timeline.nowMs + delayMs;
    if (this.inFlight.push({ dueMs, item }) === 1) this.nextMs = dueMs;
    this.timeline.expect(this.nextMs);
  }

  deliverDue(): void {
    while (this.nextMs <= this.timeline.nowMs) {
      const arrived = this.inFlight.shift();
      this.nextMs = this.inFlight[0]?.dueMs ?? Number.POSITIVE_INFINITY;
      if (arrived) this.deliver(arrived.item);
    }
  }
}
