import { type ConnectionOwner, type Exchange, HttpConnection, type Wire } from './http-connection.js';
import {
  type HttpClient,
  type HttpRequest,
  type HttpResponse,
  type TcpTarget,
  tcpTargetOf,
} from './network.js';
import { USER_AGENT } from './user-agent.js';

const MAX_CONNECTIONS = 32;
const MAX_WAITING = 10_000;
const UNFIT_FOR_PATH = /[^!-~]/;
const UNFIT_FOR_HEADER = /[^ -~]/;

/**
 * Keep-alive connections to one origin. On an idle one, a request is written in one piece before `request`
 * returns. General clients wait for a turn of the event loop first, and cost more than the rest of an amend.
 * No request is ever sent twice, or after its deadline.
 */
export class HttpPool implements HttpClient, ConnectionOwner {
  private readonly fixedHeaders: string;
  private readonly target: TcpTarget;
  private readonly connections = new Set<HttpConnection>();
  /** The one that was used last comes last. */
  private idle: HttpConnection[] = [];
  /** Oldest first, while every connection is busy. */
  private readonly waiting = new Set<Exchange>();
  private closed = false;

  constructor(
    private readonly origin: string,
    private readonly connect: (target: TcpTarget) => Wire,
  ) {
    this.fixedHeaders = `Host: ${new URL(origin).host}\r\nUser-Agent: ${USER_AGENT}\r\n`;
    this.target = tcpTargetOf(origin);
  }

  request(request: HttpRequest): Promise<HttpResponse> {
    let deadline: NodeJS.Timeout | undefined;
    const answer = new Promise<HttpResponse>((resolve, reject) => {
      const exchange = { text: this.textOf(request), resolve, reject };
      this.start(exchange);
      deadline = setTimeout(() => this.giveUp(exchange, request.timeoutMs), request.timeoutMs);
    });
    return answer.finally(() => clearTimeout(deadline));
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const exchange of this.waiting) exchange.reject(this.closedError());
    this.waiting.clear();
    for (const connection of this.connections) connection.end(this.closedError());
  }

  onIdle(connection: HttpConnection): void {
    this.idle.push(connection);
    this.startNext();
  }

  onEnd(connection: HttpConnection): void {
    this.connections.delete(connection);
    this.idle = this.idle.filter((other) => other !== connection);
    this.startNext();
  }

  private start(exchange: Exchange): void {
    const connection = this.closed ? undefined : (this.idle.pop() ?? this.open());
    if (connection) connection.send(exchange);
    else if (this.closed) exchange.reject(this.closedError());
    else if (this.waiting.size < MAX_WAITING) this.waiting.add(exchange);
    else exchange.reject(new Error(`${MAX_WAITING} requests to ${this.origin} are already waiting`));
  }

  private startNext(): void {
    const [oldest] = this.waiting;
    if (oldest && this.waiting.delete(oldest)) this.start(oldest);
  }

  private open(): HttpConnection | undefined {
    if (this.connections.size >= MAX_CONNECTIONS) return undefined;
    const connection = new HttpConnection(this.connect(this.target), this);
    this.connections.add(connection);
    return connection;
  }

  private giveUp(exchange: Exchange, timeoutMs: number): void {
    exchange.reject(new Error(`${this.origin} did not answer within ${timeoutMs} ms`));
    this.waiting.delete(exchange);
    [...this.connections].find((connection) => connection.exchange === exchange)?.end();
  }

  /** The errors quote no value, since headers hold secrets. */
  private textOf({ method, path, headers, body = '' }: HttpRequest): string {
    if (UNFIT_FOR_PATH.test(path)) throw new Error('a path may hold only printable ASCII, and no space');
    let head = `${method} ${path} HTTP/1.1\r\n${this.fixedHeaders}`;
    for (const name in headers) {
      const value = headers[name] ?? '';
      if (UNFIT_FOR_HEADER.test(value)) throw new Error(`the header ${name} may hold only printable ASCII`);
      head += `${name}: ${value}\r\n`;
    }
    if (method === 'POST') head += `Content-Length: ${Buffer.byteLength(body)}\r\n`;
    return `${head}\r\n${method === 'POST' ? body : ''}`;
  }

  private closedError(): Error {
    return new Error(`the connection to ${this.origin} is closed`);
  }
}
