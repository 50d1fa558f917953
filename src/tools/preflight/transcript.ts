import type { Duplex } from 'node:stream';
import { errorMessage } from '../../input/error.js';
import type { HttpClient, Network, RawWebSocket, Route, TcpTarget } from '../../venues/transport/network.js';
import { Redactor, SOH } from './redactor.js';

type Headers = Readonly<Record<string, string | string[] | undefined>>;

interface Entry {
  readonly atMs: number;
  readonly connection: string;
  /** Sent, received, or something that happened to the connection. */
  readonly direction: '>' | '<' | '*';
  readonly text: string;
}

const MAX_KEPT_CHARS = 64_000_000;
const MAX_SHOWN_CHARS = 8000;
const MAX_FRAME_CHARS = 32_000_000;
const AFTER_CHECKSUM = new RegExp(`(?<=${SOH}10=\\d{3}${SOH})`);

/** A network that passes everything on to another, and keeps a record that is safe to share. */
export class Transcript implements Network {
  private readonly entries: Entry[] = [];
  private readonly redactor: Redactor;
  private keptChars = 0;
  private dropped = 0;
  private connections = 0;

  constructor(
    private readonly network: Network,
    secrets: readonly string[],
  ) {
    this.redactor = new Redactor(secrets);
  }

  /** Whatever the route, its traffic goes into this one record. A proxy's handshake is no part of it. */
  via(route: Route): Network {
    const network = this.network.via(route);
    return {
      http: (origin) => this.http(origin, network),
      webSocket: (url, headers) => this.webSocket(url, headers, network),
      tcp: (target) => this.tcp(target, network),
      via: (other) => this.via(other),
      route,
    };
  }

  http(origin: string, network = this.network): HttpClient {
    const client = network.http(origin);
    return {
      request: async (request) => {
        const { method, path, headers, body = '' } = request;
        const name = this.name('http');
        this.add(name, '>', `${method} ${origin}${path} ${this.headers(headers)} ${body}`);
        try {
          const response = await client.request(request);
          this.add(name, '<', `${response.status} ${this.headers(response.headers)} ${response.body}`);
          return response;
        } catch (error) {
          this.add(name, '*', errorMessage(error));
          throw error;
        }
      },
      close: () => client.close(),
    };
  }

  webSocket(url: string, headers: Readonly<Record<string, string>>, network = this.network): RawWebSocket {
    const name = this.name('ws');
    this.add(name, '*', `connecting to ${url} ${this.headers(headers)}`);
    const socket = network.webSocket(url, headers);
    socket.on('open', () => this.add(name, '*', 'open'));
    socket.on('message', (data) => this.add(name, '<', data.toString()));
    socket.on('error', (error) => this.add(name, '*', error.message));
    socket.on('close', (code) => this.add(name, '*', `closed with code ${code}`));
    const send = socket.send.bind(socket);
    socket.send = (text: string): void => {
      this.add(name, '>', text);
      send(text);
    };
    return socket;
  }

  tcp(target: TcpTarget, network = this.network): Duplex {
    const name = this.name('fix');
    this.add(name, '*', `connecting to ${target.host}:${target.port}${target.tls ? ' over TLS' : ''}`);
    const socket = network.tcp(target);
    socket.on('data', this.frames(name, '<'));
    socket.on('error', (error) => this.add(name, '*', error.message));
    socket.on('close', () => this.add(name, '*', 'closed'));
    const record = this.frames(name, '>');
    const write = socket.write.bind(socket) as (...values: unknown[]) => boolean;
    socket.write = (chunk: Buffer | string, ...rest: unknown[]): boolean => {
      record(chunk);
      return write(chunk, ...rest);
    };
    return socket;
  }

  /** Removes the secrets, and the signatures seen so far, from any text. A venue's error may quote one. */
  redact(text: string): string {
    return this.redactor.redact(text);
  }

  /** One line a message. Long ones are cut only after redaction, which a cut could otherwise defeat. */
  render(): string {
    const lines = this.entries.map(({ atMs, connection, direction, text }) => {
      const safe = this.redact(text)
        .replaceAll(SOH, '|')
        .replace(/[\r\n]+/g, ' ')
        .trim();
      const more = safe.length > MAX_SHOWN_CHARS ? ` … ${safe.length - MAX_SHOWN_CHARS} more characters` : '';
      const time = new Date(atMs).toISOString();
      return `${time} ${connection} ${direction} ${safe.slice(0, MAX_SHOWN_CHARS)}${more}\n`;
    });
    if (this.dropped > 0) lines.push(`${this.dropped} more messages did not fit\n`);
    return lines.join('');
  }

  /** TCP splits a secret wherever it likes, so only whole FIX messages are recorded. */
  private frames(name: string, direction: Entry['direction']): (chunk: Buffer | string) => void {
    let partial = '';
    return (chunk) => {
      const frames = (partial + chunk.toString('latin1')).split(AFTER_CHECKSUM);
      partial = AFTER_CHECKSUM.test(frames.at(-1) ?? '') ? '' : (frames.pop() ?? '');
      if (partial.length > MAX_FRAME_CHARS) partial = '';
      for (const frame of frames) this.add(name, direction, frame);
    };
  }

  private headers(headers: Headers): string {
    return JSON.stringify(this.redactor.maskHeaders(headers));
  }

  private name(kind: string): string {
    return `${kind}-${++this.connections}`;
  }

  private add(connection: string, direction: Entry['direction'], raw: string): void {
    const text = this.redactor.maskFields(raw);
    if (this.keptChars + text.length > MAX_KEPT_CHARS) {
      this.dropped += 1;
      return;
    }
    this.keptChars += text.length;
    this.entries.push({ atMs: Date.now(), connection, direction, text });
  }
}
