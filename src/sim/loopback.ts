import { once } from 'node:events';
import {
  createServer as createHttpServer,
  type IncomingMessage,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import { createServer as createTcpServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { WebSocketServer } from 'ws';
import { type Direction, LoopbackLink } from './loopback-link.js';
import { Random } from './random.js';
import type { WireRequest, WireResponse, WireServer } from './wire.js';

const HOST = '127.0.0.1';
const MAX_REQUEST_BYTES = 1024 * 1024;
const MAX_CONNECTIONS = 1_000;
/** Longer than any client keeps an idle connection, so that a request never races the host's close. */
const KEEP_ALIVE_MS = 120_000;
const NOT_FOUND: WireResponse = { status: 404, body: 'Not Found' };

export interface LoopbackDelay {
  /** Before a request reaches the server. */
  readonly inboundMs?: number | undefined;
  /** Before output leaves. */
  readonly outboundMs?: number | undefined;
  /** Up to this much more in each direction. Order within a connection is kept. */
  readonly jitterMs?: number | undefined;
}

export interface LoopbackOptions {
  /** A free port unless given. */
  readonly port?: number | undefined;
  /** PEM text, for a server that speaks TCP. */
  readonly tls?: { readonly key: string; readonly cert: string } | undefined;
  readonly delay?: LoopbackDelay | undefined;
  readonly seed?: number | undefined;
}

/** Serves HTTP and WebSocket or, if the server has `tcp`, plain TCP or TLS. */
export async function hostOnLoopback(
  server: WireServer,
  options: LoopbackOptions = {},
): Promise<LoopbackHost> {
  if (options.tls && !server.tcp) throw new Error('TLS on loopback is only for a server that speaks TCP');
  const host = new LoopbackHost(server, options);
  await host.listen(options.port ?? 0);
  return host;
}

export class LoopbackHost {
  port = 0;
  /** May be changed at any time. */
  delay: LoopbackDelay;
  private readonly listener: Server;
  private readonly links = new Map<object, LoopbackLink>();
  /** Under TLS these include the sockets that are still in their handshake. */
  private readonly accepted = new Set<Socket>();
  private readonly random: Random;
  private readonly webSockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_REQUEST_BYTES,
  });
  private downUntilMs = 0;
  private silentUntilMs = 0;

  constructor(
    private readonly server: WireServer,
    options: LoopbackOptions,
  ) {
    this.delay = options.delay ?? {};
    this.random = new Random(options.seed ?? 1);
    this.listener = this.createListener(options.tls);
    this.listener.maxConnections = MAX_CONNECTIONS;
    this.listener.prependListener('connection', (socket) => this.accept(socket));
  }

  /** What `SimVenue.endpoints` takes. */
  get hostAndPort(): string {
    return `${HOST}:${this.port}`;
  }

  get connectionCount(): number {
    return this.accepted.size;
  }

  async listen(port: number): Promise<void> {
    await once(this.listener.listen(port, HOST), 'listening');
    const address = this.listener.address();
    if (address !== null && typeof address === 'object') this.port = address.port;
  }

  dropConnections(): void {
    for (const link of this.links.values()) link.drop();
    for (const socket of this.accepted) socket.destroy();
  }

  /** Drops every connection, and each new one at once. The port stays ours. 0 ends an outage. */
  stayDown(durationMs: number): void {
    this.downUntilMs = performance.now() + durationMs;
    if (durationMs > 0) this.dropConnections();
  }

  /** Open connections, and those made within `durationMs`, stay open but never carry anything again. */
  goSilent(durationMs = 0): void {
    this.silentUntilMs = performance.now() + durationMs;
    for (const link of this.links.values()) link.silent = true;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.listener.close(resolve));
    const sockets = [...this.accepted].map(
      (socket) => new Promise((resolve) => socket.once('close', resolve)),
    );
    this.dropConnections();
    await Promise.all([closed, ...sockets]);
  }

  private createListener(tls: LoopbackOptions['tls']): Server {
    const open = this.server.tcp?.bind(this.server);
    if (open === undefined) {
      const http = createHttpServer({ keepAliveTimeout: KEEP_ALIVE_MS });
      http.on('connection', (socket) => this.link(socket));
      http.on('request', (request, response) => this.serveHttp(request, response));
      http.on('upgrade', (request, _socket, head) => this.serveUpgrade(request, head));
      return http;
    }
    const serve = (socket: Socket): void => {
      if (socket.destroyed) return;
      const session = this.link(socket).attach(open, {
        send: (data) => socket.writable && socket.write(data),
        close: () => socket.destroySoon(),
      });
      socket.on('data', session.receive);
    };
    return tls ? createTlsServer(tls, serve) : createTcpServer(serve);
  }

  private accept(socket: Socket): void {
    this.accepted.add(socket);
    socket.once('close', () => this.accepted.delete(socket));
    socket.setNoDelay(true);
    if (performance.now() < this.downUntilMs) socket.destroy();
  }

  private link(socket: Socket): LoopbackLink {
    const link = new LoopbackLink(socket, (direction) => this.delayMs(direction));
    link.silent = performance.now() < this.silentUntilMs;
    this.links.set(socket, link);
    socket.once('close', () => this.links.delete(socket));
    socket.on('error', () => socket.destroy());
    return link;
  }

  private delayMs(direction: Direction): number {
    const { inboundMs = 0, outboundMs = 0, jitterMs = 0 } = this.delay;
    const fixedMs = direction === 'inbound' ? inboundMs : outboundMs;
    return jitterMs > 0 ? fixedMs + this.random.between(0, jitterMs) : fixedMs;
  }

  private serveHttp(request: IncomingMessage, response: ServerResponse): void {
    const link = this.links.get(request.socket);
    const chunks: Buffer[] = [];
    let bytes = 0;
    const answer = ({ status, headers, body }: WireResponse): void => {
      const allHeaders = { 'content-type': 'application/json', ...headers };
      link?.pass('outbound', () => response.writeHead(status, allHeaders).end(body));
    };
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_REQUEST_BYTES) chunks.push(chunk);
    });
    request.on('end', () => {
      link?.pass('inbound', () => {
        if (bytes > MAX_REQUEST_BYTES) return answer({ status: 413, body: 'Payload Too Large' });
        const result = this.server.http?.(wireRequest(request, Buffer.concat(chunks))) ?? NOT_FOUND;
        return result instanceof Promise ? void result.then(answer) : answer(result);
      });
    });
  }

  private serveUpgrade(request: IncomingMessage, head: Buffer): void {
    const { socket } = request;
    const link = this.links.get(socket);
    // Nobody reads a silent socket before its upgrade, so the client's close would go unnoticed.
    if (link?.silent) socket.resume().once('end', () => socket.destroy());
    link?.pass('inbound', () => {
      const verdict = this.server.upgrade?.(wireRequest(request, Buffer.alloc(0))) ?? NOT_FOUND;
      if (typeof verdict !== 'function') {
        socket.end(rawResponse(verdict), () => socket.destroy());
        return;
      }
      this.webSockets.handleUpgrade(request, socket, head, (webSocket) => {
        webSocket.on('error', () => socket.destroy());
        const session = link.attach(verdict, {
          send: (text) => webSocket.send(text),
          close: (code = 1000) => webSocket.close(code),
        });
        webSocket.on('message', (data) => session.receive(data.toString()));
        webSocket.on('ping', (data) => {
          link.pass('outbound', () => webSocket.pong(data));
          session.pinged?.();
        });
      });
    });
  }
}

function wireRequest({ method = 'GET', url = '/', headers }: IncomingMessage, body: Buffer): WireRequest {
  const flat = Object.entries(headers).map(([name, value]) => [name, value?.toString()]);
  return { method, path: url, headers: Object.fromEntries(flat), body: body.toString() };
}

function rawResponse({ status, headers, body }: WireResponse): string {
  const all = { ...headers, connection: 'close', 'content-length': Buffer.byteLength(body) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${lines.join('')}\r\n${body}`;
}
