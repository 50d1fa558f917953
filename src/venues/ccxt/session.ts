import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { type HttpClient, type Network, tcpTargetOf } from '../transport/network.js';
import type { Exchange, ExchangeClass, FetchRequest, FetchResponse } from './library.js';
import type { Settings } from './settings.js';

/** Our HTTP client writes these itself, and does not decompress. */
const OWN_HEADERS = /^(user-agent|host|content-length|accept-encoding)$/i;

/**
 * A ccxt exchange whose every connection is made by our own network. The proxy, the local address and
 * `endpoints` then hold for all of them, even for a host that the exchange only names at run time.
 */
export class Session {
  readonly exchange: Exchange;
  private readonly pools = new Map<string, HttpClient>();
  private readonly sockets = new Set<Duplex>();
  closed = false;

  constructor(
    Class: ExchangeClass,
    private readonly network: Network,
    private readonly endpoints: Settings['endpoints'],
  ) {
    this.exchange = new Class();
    this.exchange.fetchImplementation = (url, request) => this.fetch(url, request);
    const clientFor = this.exchange.client.bind(this.exchange);
    this.exchange.client = (url) => {
      // ccxt keeps the exchange's own URL, because it tells a spot stream from a futures one by its host.
      const client = clientFor(url);
      client.options.createConnection ??= () => this.connect(url);
      client.options.finishRequest ??= (request) => this.address(request, url);
      return client;
    };
  }

  /** Does not wait for the exchange, which may be the one that stalled. */
  close(): void {
    this.closed = true;
    this.exchange.close().catch(() => undefined);
    for (const socket of this.sockets) socket.destroy();
    for (const pool of this.pools.values()) void pool.close();
  }

  private async fetch(url: string, { method, headers, body, timeout }: FetchRequest): Promise<FetchResponse> {
    if (this.closed) throw new Error('the session is closed');
    const { origin, pathname, search } = redirected(url, this.endpoints?.rest);
    const pool = this.pools.get(origin) ?? this.network.http(origin);
    this.pools.set(origin, pool);
    const answer = await pool.request({
      method,
      path: pathname + search,
      headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !OWN_HEADERS.test(name))),
      body,
      timeoutMs: timeout,
    });
    return { status: answer.status, statusText: '', headers: answer.headers, text: async () => answer.body };
  }

  private connect(url: string): Socket {
    const socket = this.network.tcp(tcpTargetOf(redirected(url, this.endpoints?.ws).href));
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    if (this.closed) socket.destroy();
    // Any duplex stream will do, whatever the types say.
    return socket as Socket;
  }

  private address(upgrade: ClientRequest, url: string): void {
    const { host, pathname, search } = redirected(url, this.endpoints?.ws);
    upgrade.path = pathname + search;
    upgrade.setHeader('Host', host).end();
  }
}

/** The exchange's path under the endpoint. An endpoint that already ends in the start of that path is not doubled. */
export function redirected(url: string, endpoint: string | undefined): URL {
  const own = new URL(url);
  if (endpoint === undefined) return own;
  const { origin, pathname } = new URL(endpoint);
  const base = `${own.pathname}/`.startsWith(`${pathname}/`) ? origin : endpoint;
  return new URL(base + own.pathname + own.search);
}
