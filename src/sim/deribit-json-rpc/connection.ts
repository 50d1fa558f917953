import { type CancelTimer, DelayLine } from '../timers.js';
import type { SimBase } from '../venue.js';
import type { Peer } from '../wire.js';
import { toJson } from './json.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const IDLE_LIMIT_MS = 10 * 60_000;
const HEARTBEAT_GRACE_MS = 500;
const MISSED_HEARTBEAT = 4_000;

/** One WebSocket: what is sent on it, and the watch on the client's silence. */
export class Connection {
  cancelsOnDisconnect = false;
  private open = true;
  private heardAtMs: number;
  private silenceLimitMs = IDLE_LIMIT_MS;
  private stopBeating: CancelTimer = () => {};
  private stopWatching: CancelTimer = () => {};
  private readonly channelLines = new Map<string, DelayLine>();
  private readonly endings: (() => void)[] = [];

  constructor(
    readonly id: number,
    private readonly peer: Peer<string>,
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
  ) {
    this.heardAtMs = base.now();
    this.watchSilence();
  }

  get isOpen(): boolean {
    return this.open;
  }

  send(message: object): void {
    if (this.open) this.peer.send(toJson({ jsonrpc: '2.0', ...message }, this.switches.floats));
  }

  /** Order is kept within a channel, and not across channels. */
  notify(channel: string, data: unknown, delayMs = 0): void {
    const line = this.channelLines.get(channel) ?? new DelayLine(this.base.timers);
    this.channelLines.set(channel, line);
    line.push(delayMs, () => this.send({ method: 'subscription', params: { channel, data } }));
  }

  /** Only a JSON message is a sign of life. A WebSocket ping is not. */
  heard(): void {
    this.heardAtMs = this.base.now();
  }

  /** Undefined turns heartbeats off. */
  setHeartbeat(intervalMs: number | undefined): void {
    this.stopBeating();
    this.silenceLimitMs = intervalMs === undefined ? IDLE_LIMIT_MS : 2 * intervalMs + HEARTBEAT_GRACE_MS;
    this.watchSilence();
    if (intervalMs === undefined) return;
    this.stopBeating = this.base.timers.every(intervalMs, () => {
      this.send({ method: 'heartbeat', params: { type: 'heartbeat' } });
      this.send({ method: 'heartbeat', params: { type: 'test_request' } });
    });
  }

  onEnd(action: () => void): void {
    this.endings.push(action);
  }

  /** The venue acts on its own close at once, even where a dead link never carries it to the client. */
  close(code?: number): void {
    if (!this.open) return;
    this.peer.close(code);
    this.ended();
  }

  ended(): void {
    if (!this.open) return;
    this.open = false;
    this.stopBeating();
    this.stopWatching();
    for (const action of this.endings) action();
  }

  private watchSilence(): void {
    this.stopWatching();
    const leftMs = this.heardAtMs + this.silenceLimitMs - this.base.now();
    if (leftMs <= 0) this.close(MISSED_HEARTBEAT);
    else this.stopWatching = this.base.timers.after(leftMs, () => this.watchSilence());
  }
}
