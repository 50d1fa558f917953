import type { Duplex } from 'node:stream';
import { Random } from '../../src/sim/random.js';
import { Timers } from '../../src/sim/timers.js';
import type { WireRequest, WireResponse, WireServer } from '../../src/sim/wire.js';
import type {
  HttpClient,
  HttpRequest,
  HttpResponse,
  Network,
  RawWebSocket,
  TcpTarget,
} from '../../src/venues/transport/network.js';
import {
  type Connection,
  type Fault,
  type LinkContext,
  NEXT_TURN_MS,
  type Noticed,
  VirtualLink,
  type WireMessage,
} from './virtual-link.js';
import {
  type Destination,
  NOT_FOUND,
  socketError,
  VirtualTcpSocket,
  VirtualWebSocket,
} from './virtual-sockets.js';

export type { Connection, Fault, Noticed, WireMessage };
export type ConnectFault = Exclude<Destination, { kind: 'server' }>;

/** Picks connections by their fields, such as `{ kind: 'ws' }`, or by a test. `{}` picks all. */
export type Filter = Partial<Omit<Connection, 'request'>> | ((connection: Connection) => boolean);

export interface VirtualNetworkOptions {
  /** One way. 1 unless given. */
  readonly latencyMs?: number;
  /** Up to this much more. Order within a connection is kept. */
  readonly jitterMs?: number;
  readonly seed?: number;
}

/** One process's view of the network. */
export interface VirtualClient extends Network {
  /**
   * What it has sent still arrives, but it never sends or hears anything again. Servers see its
   * sockets close, as after `kill -9`, unless the whole machine is meant to have vanished.
   */
  crash(serversNotice?: boolean): void;
}

/**
 * Connects clients to simulated servers on global timers, which fake timers can drive. Advance them
 * with the async calls, because HTTP uses promises and TCP uses streams.
 */
export class VirtualNetwork implements Network {
  latencyMs: number;
  jitterMs: number;
  /** Sees every message as it is sent, and may choose its fate. */
  onMessage: ((message: WireMessage) => Fault | undefined) | undefined;
  /** Sees every connect, upgrade and HTTP request as it starts. */
  onConnect: ((connection: Connection) => ConnectFault | undefined) | undefined;
  private readonly servers = new Map<string, WireServer>();
  private readonly links = new Set<VirtualLink>();
  private readonly outages = new Set<Filter>();
  private readonly timers = new Timers();
  private readonly context: LinkContext;
  private readonly defaultClient = this.client('default');
  private lastConnectionId = 0;

  constructor({ latencyMs = 1, jitterMs = 0, seed = 1 }: VirtualNetworkOptions = {}) {
    this.latencyMs = latencyMs;
    this.jitterMs = jitterMs;
    const random = new Random(seed);
    this.context = {
      timers: this.timers,
      latencyMs: () => this.latencyMs + (this.jitterMs > 0 ? random.integer(0, this.jitterMs) : 0),
      fault: (message) => this.onMessage?.(message),
      finished: (link) => this.links.delete(link),
    };
  }

  /** Any name will do, such as `venue:9000`. Addresses that nobody listens on refuse connections. */
  listen(hostAndPort: string, server: WireServer): void {
    this.servers.set(hostAndPort, server);
  }

  http(origin: string): HttpClient {
    return this.defaultClient.http(origin);
  }

  webSocket(url: string, headers: Readonly<Record<string, string>>): RawWebSocket {
    return this.defaultClient.webSocket(url, headers);
  }

  tcp(target: TcpTarget): Duplex {
    return this.defaultClient.tcp(target);
  }

  /** There is one route here. */
  via(): Network {
    return this;
  }

  /** Each call makes a new process, so a restart may reuse the name. */
  client(name: string): VirtualClient {
    const own = new WeakSet<VirtualLink>();
    let crashed = false;
    const connect: Connect = (kind, address, request) => {
      const connection = { id: ++this.lastConnectionId, kind, client: name, address, request };
      const link = new VirtualLink(connection, this.context);
      if (crashed) {
        link.killClient(false);
        return [link, { kind: 'stall' }];
      }
      own.add(link);
      this.links.add(link);
      return [link, this.destination(connection)];
    };
    return {
      http: (origin) => new VirtualHttpClient(origin, connect, this.timers),
      webSocket: (url, headers) => {
        const { pathname, search } = new URL(url);
        const request = { method: 'GET', path: pathname + search, headers: lowerCased(headers), body: '' };
        const [link, destination] = connect('ws', addressOf(url), request);
        return new VirtualWebSocket(link, request, destination);
      },
      tcp: ({ host, port }) => new VirtualTcpSocket(...connect('tcp', `${host}:${port}`, undefined)),
      via() {
        return this;
      },
      crash: (serversNotice = true) => {
        crashed = true;
        for (const link of this.links) if (own.has(link)) link.killClient(serversNotice);
      },
    };
  }

  /** The connections that a live client still holds, HTTP requests in flight among them. */
  connections(filter: Filter = {}): Connection[] {
    return this.pick(filter)
      .filter((link) => link.clientOpen)
      .map((link) => link.connection);
  }

  /** WebSockets and TCP sockets that a live client still holds. */
  openSockets(filter: Filter = {}): number {
    return this.connections(filter).filter(({ kind }) => kind !== 'http').length;
  }

  /** Breaks connections, losing what is on its way. */
  cut(filter: Filter = {}, noticed: Noticed = 'both'): void {
    for (const link of this.pick(filter)) link.cut(noticed);
  }

  /** Open connections carry nothing: for good, or for a while, after which they catch up. */
  silence(filter: Filter = {}, durationMs?: number): void {
    if (durationMs === undefined) this.cut(filter, 'neither');
    else for (const link of this.pick(filter)) link.stall(durationMs);
  }

  /** Cuts connections and refuses new ones for a while. */
  stayDown(durationMs: number, filter: Filter = {}): void {
    const outage: Filter = (connection) => matches(filter, connection);
    this.cut(filter);
    this.outages.add(outage);
    this.timers.after(durationMs, () => this.outages.delete(outage));
  }

  /** Stops every timer. Nothing is delivered afterwards. */
  close(): void {
    this.timers.close();
    this.links.clear();
  }

  private pick(filter: Filter): VirtualLink[] {
    return [...this.links].filter((link) => matches(filter, link.connection));
  }

  private destination(connection: Connection): Destination {
    const fault = this.onConnect?.(connection);
    if (fault) return fault;
    const server = this.servers.get(connection.address);
    const down = [...this.outages].some((outage) => matches(outage, connection));
    return server && !down ? { kind: 'server', server } : { kind: 'refuse' };
  }
}

type Connect = (
  kind: Connection['kind'],
  address: string,
  request: WireRequest | undefined,
) => [VirtualLink, Destination];

class VirtualHttpClient implements HttpClient {
  private readonly address: string;
  private readonly inFlight = new Set<(outcome: Error) => void>();
  private closed = false;

  constructor(
    private readonly origin: string,
    private readonly connect: Connect,
    private readonly timers: Timers,
  ) {
    this.address = addressOf(origin);
  }

  request({ method, path, headers, body = '', timeoutMs }: HttpRequest): Promise<HttpResponse> {
    if (this.closed) return Promise.reject(this.closedError());
    const request = { method, path, headers: lowerCased(headers), body };
    const [link, destination] = this.connect('http', this.address, request);
    return new Promise((resolve, reject) => {
      const settle = (outcome: WireResponse | Error): void => {
        cancelTimeout();
        this.inFlight.delete(settle);
        link.closeFromClient();
        if (outcome instanceof Error) reject(outcome);
        else
          resolve({ status: outcome.status, headers: lowerCased(outcome.headers ?? {}), body: outcome.body });
      };
      const cancelTimeout = this.timers.after(Math.max(NEXT_TURN_MS, timeoutMs), () => {
        settle(new Error(`${this.origin} did not answer within ${timeoutMs} ms`));
      });
      this.inFlight.add(settle);
      link.openEnd('to-client', () => settle(socketError('ECONNRESET', link)));
      carryRequest(link, request, destination, settle);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const settle of this.inFlight) settle(this.closedError());
  }

  private closedError(): Error {
    return new Error(`the connection to ${this.origin} is closed`);
  }
}

function carryRequest(
  link: VirtualLink,
  request: WireRequest,
  destination: Destination,
  settle: (outcome: WireResponse | Error) => void,
): void {
  if (destination.kind === 'stall') return;
  if (destination.kind !== 'server') {
    const outcome =
      destination.kind === 'refuse' ? socketError('ECONNREFUSED', link) : { body: '', ...destination };
    link.carry('to-client', () => settle(outcome));
    return;
  }
  const answer = (response: WireResponse): void => {
    link.send('to-client', response.body, (body) => settle({ ...response, body }), settle);
  };
  const serve = (body: string): void => {
    const result = destination.server.http?.({ ...request, body }) ?? NOT_FOUND;
    if (result instanceof Promise) void result.then(answer);
    else answer(result);
  };
  link.send('to-server', request.body, serve, settle);
}

function matches(filter: Filter, connection: Connection): boolean {
  if (typeof filter === 'function') return filter(connection);
  return (['id', 'kind', 'client', 'address'] as const).every(
    (field) => filter[field] === undefined || filter[field] === connection[field],
  );
}

function addressOf(url: string): string {
  const { hostname, port, protocol } = new URL(url);
  return `${hostname}:${port || (protocol === 'https:' || protocol === 'wss:' ? 443 : 80)}`;
}

function lowerCased(headers: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}
