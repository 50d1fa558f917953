import type { Duplex } from 'node:stream';

/** Every way out of the process. Tests swap in a virtual network, so adapters open nothing else. */
export interface Network {
  /** Keep-alive connections to one origin, such as `https://api.example.com`. */
  http(origin: string): HttpClient;
  webSocket(url: string, headers: Readonly<Record<string, string>>): RawWebSocket;
  /** Emits `ready` once connected and, under TLS, once the certificate has been checked. */
  tcp(target: TcpTarget): Duplex;
  /** The same network, with every connection taking this route. */
  via(route: Route): Network;
  /** What `via` was given, for an adapter that connects from a process of its own. */
  readonly route?: Route;
}

/** How connections leave this machine: the `network` block of a venue's config. */
export interface Route {
  /** A URL, which may hold a password. */
  readonly proxy?: string | undefined;
  readonly localAddress?: string | undefined;
}

export interface HttpClient {
  /** Rejects on a timeout or a broken connection, never on a status. */
  request(request: HttpRequest): Promise<HttpResponse>;
  close(): Promise<void>;
}

export interface HttpRequest {
  readonly method: 'GET' | 'POST';
  /** With its query string. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | undefined;
  readonly timeoutMs: number;
}

export interface HttpResponse {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: string;
}

/** The part of a `ws` client that we use. */
export interface RawWebSocket {
  readonly readyState: number;
  send(text: string): void;
  ping(): void;
  terminate(): void;
  on(event: 'open' | 'pong', listener: () => void): unknown;
  on(event: 'message', listener: (data: Buffer) => void): unknown;
  on(event: 'close', listener: (code: number) => void): unknown;
  on(event: 'error', listener: (error: Error) => void): unknown;
}

export interface TcpTarget {
  readonly host: string;
  readonly port: number;
  /** `ca` is PEM text to trust in place of the system's authorities. */
  readonly tls?: { readonly ca?: string | undefined } | undefined;
}

/** The network as one venue's config has it. */
export function routed(network: Network, route: Route | undefined): Network {
  return route ? network.via(route) : network;
}

/** Where an HTTP or WebSocket URL connects to. */
export function tcpTargetOf(url: string): TcpTarget {
  const { protocol, hostname, port } = new URL(url);
  const tls = protocol === 'https:' || protocol === 'wss:' ? {} : undefined;
  return { host: bareHost(hostname), port: Number(port || (tls ? 443 : 80)), tls };
}

/** A URL puts an IPv6 address in brackets, and a socket takes it without. */
export function bareHost(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, '');
}

export function authorityOf({ host, port }: TcpTarget): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
