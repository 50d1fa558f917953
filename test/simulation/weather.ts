import type { Random } from '../../src/sim/random.js';
import type { ConnectFault, Fault, VirtualNetwork, WireMessage } from '../support/virtual-network.js';
import { REQUEST_TIMEOUT_MS } from './config.js';
import type { FaultPlan, MessageFault } from './fault-plan.js';
import { oneOffCode } from './one-off-codes.js';
import type { Site } from './site.js';
import type { Trace } from './trace.js';
import { TradeReports } from './trade-reports.js';

/** Finery takes REST calls one at a time, so a cancel can spend this much of its timeout behind a slow one. */
const FINERY_QUEUE_MS = 2_000;
const HANDOVER_MS = 1_000;

/** A request that the network delivers a second time, or after the bot has stopped waiting for it. */
export interface Mishandled {
  readonly how: 'repeated' | 'held';
  readonly address: string;
  readonly text: string;
  readonly arrivesAtMs: number;
  /** The process that sent it ended before it arrived, so the next one knows nothing of it. */
  orphaned: boolean;
}

/** Chooses the fate of each message while faults go on, and remembers what no bot could have known. */
export class Weather {
  faults = 0;
  readonly mishandled: Mishandled[] = [];
  /** Venues some of whose socket frames were lost, repeated or put out of order. */
  readonly garbled = new Set<string>();
  /** When each of the bot's processes ended. */
  readonly endedAtMs: number[] = [];
  /** Refusals in the second after a process ended, when its successor cannot know what it had spent. */
  readonly handoverRefusals = new Map<string, number>();
  /** By venue: requests on a socket that were still on their way when the bot gave it up. */
  readonly abandoned = new Map<string, number>();
  readonly tradeReports = new TradeReports();
  private travelling: Pick<Mishandled, 'address' | 'arrivesAtMs'>[] = [];
  /** By connection: what is sent before this time waits until then. */
  private readonly blockedUntilMs = new Map<number, number>();
  private lastArrivalMs = 0;
  private stormy = false;
  private readonly chances: readonly [MessageFault, number][];

  constructor(
    private readonly network: VirtualNetwork,
    plan: FaultPlan,
    private readonly random: Random,
    private readonly trace: Trace | undefined,
  ) {
    this.chances = Object.entries(plan.chances) as [MessageFault, number][];
    network.onMessage = (message): Fault | undefined => this.onMessage(message);
    network.onConnect = ({ kind }): ConnectFault | undefined =>
      kind === 'http' ? undefined : this.onConnect();
  }

  /** How long until the last message that was held back has arrived. */
  get clearsInMs(): number {
    return Math.max(0, this.lastArrivalMs - performance.now());
  }

  set(state: 'stormy' | 'calm'): void {
    this.stormy = state === 'stormy';
  }

  /** Whether a fault of this likelihood happens now. */
  strikes(chance: number): boolean {
    const struck = this.stormy && this.random.chance(chance);
    if (struck) this.faults++;
    return struck;
  }

  linkLost(address: string): void {
    const late = this.travelling.filter(
      (one) => one.address === address && one.arrivesAtMs > performance.now(),
    );
    this.abandoned.set(address, (this.abandoned.get(address) ?? 0) + late.length);
  }

  processEnded(sites: readonly Site[]): void {
    for (const { address, sim } of sites) {
      const before = sim.counters.rateLimited - (this.handoverRefusals.get(address) ?? 0);
      const windowMs = HANDOVER_MS + this.network.latencyMs + this.network.jitterMs;
      setTimeout(() => this.handoverRefusals.set(address, sim.counters.rateLimited - before), windowMs);
    }
    this.endedAtMs.push(performance.now());
    for (const request of this.mishandled) request.orphaned ||= request.arrivesAtMs > performance.now();
  }

  /** The venue's open connections carry nothing for a while, and then catch up. */
  stall(address: string, durationMs: number): void {
    for (const { id } of this.network.connections({ address })) this.block(id, durationMs);
    this.network.silence({ address }, this.holding(durationMs));
  }

  private onMessage(message: WireMessage): Fault | undefined {
    const fault = this.stormy ? this.choose(message) : undefined;
    this.trace?.message(message, fault);
    if (fault) this.faults++;
    this.tradeReports.note(message, fault);
    const { kind, address } = message.connection;
    const garbles = fault?.kind === 'drop' || fault?.kind === 'repeat' || fault?.kind === 'reorder';
    if (message.direction === 'to-server') this.noteRequest(message, fault);
    else if (garbles && kind === 'ws') this.garbled.add(address);
    return fault;
  }

  private noteRequest(
    { connection: { id, kind, address, request: http }, data: text }: WireMessage,
    fault: Fault | undefined,
  ): void {
    if (fault?.kind === 'delay') this.block(id, fault.ms);
    const waitMs =
      fault?.kind === 'reorder' ? fault.ms : (this.blockedUntilMs.get(id) ?? 0) - performance.now();
    const travelMs = Math.max(0, waitMs) + this.network.latencyMs + this.network.jitterMs;
    const request = { address, text, arrivesAtMs: performance.now() + travelMs, orphaned: false };
    if (kind !== 'http')
      this.travelling = [...this.travelling.filter((one) => one.arrivesAtMs > performance.now()), request];
    const queuedMs = http?.path.endsWith('/del') ? FINERY_QUEUE_MS : 0;
    const hold = (): number => this.mishandled.push({ how: 'held', ...request });
    if (queuedMs + travelMs >= REQUEST_TIMEOUT_MS) hold();
    // The bot also stops waiting when it gives the connection up.
    else if (waitMs > 0) setTimeout(() => this.network.connections({ id }).length > 0 || hold(), waitMs);
    if (fault?.kind === 'repeat') this.mishandled.push({ how: 'repeated', ...request });
  }

  private block(id: number, durationMs: number): void {
    this.blockedUntilMs.set(id, Math.max(this.blockedUntilMs.get(id) ?? 0, performance.now() + durationMs));
  }

  private onConnect(): ConnectFault | undefined {
    if (!this.stormy || this.chances.length === 0 || !this.random.chance(0.1)) return undefined;
    this.faults++;
    return this.random.pick<ConnectFault>([
      { kind: 'refuse' },
      { kind: 'stall' },
      { kind: 'respond', status: 503 },
    ]);
  }

  private choose(message: WireMessage): Fault | undefined {
    const { connection, direction } = message;
    const { random } = this;
    const http = connection.kind === 'http';
    const [kind] = this.chances.find(([, chance]) => random.chance(chance)) ?? [];
    switch (kind) {
      case undefined:
        return undefined;
      case 'delay':
      case 'reorder':
        return { kind, ms: this.delayMs() };
      case 'drop':
        return { kind };
      case 'repeat':
        return { kind, afterMs: random.chance(0.5) ? 0 : this.delayMs() };
      case 'cut':
        return { kind };
      case '429':
        return http && direction === 'to-server' ? { kind: 'respond', status: 429 } : undefined;
      case '5xx':
        return http ? { kind: 'respond', status: random.pick([500, 502, 503, 504]) } : undefined;
      case 'code':
        return oneOffCode(message, random);
    }
  }

  private delayMs(): number {
    return this.holding(this.random.integer(1, this.random.pick([50, 500, 500, 5_000])));
  }

  /** Notes how long a fault goes on, and returns that. */
  holding(durationMs: number): number {
    this.lastArrivalMs = Math.max(this.lastArrivalMs, performance.now() + durationMs);
    return durationMs;
  }
}
