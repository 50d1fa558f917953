import type { Peer, Session, WireRequest, WireResponse, WireServer } from '../wire.js';
import { Call } from './call.js';
import type { Connection } from './connection.js';
import { RpcError } from './errors.js';
import { toJson } from './json.js';
import type { Parts } from './parts.js';
import type { Outcome, Router } from './router.js';
import type { Sessions } from './sessions.js';

export const SOCKET_PATH = '/ws/api/v2';
const HTTP_PATH = '/api/v2/';
const MAX_REQUEST_BYTES = 32_768;
const NOT_FOUND: WireResponse = { status: 404, body: 'Not Found' };

/** JSON-RPC's envelope, over a WebSocket or as `GET /api/v2/<method>?<params>`. */
export class Gateway implements WireServer {
  constructor(
    private readonly parts: Pick<Parts, 'base' | 'switches'>,
    private readonly sessions: Sessions,
    private readonly router: Router,
  ) {}

  upgrade({ path }: WireRequest): WireResponse | ((peer: Peer<string>) => Session<string>) {
    if (path !== SOCKET_PATH) return NOT_FOUND;
    if (this.sessions.isFull) return { status: 429, body: 'Too Many Requests' };
    return (peer) => {
      const connection = this.sessions.open(peer);
      return { receive: (text) => this.receive(connection, text), closed: () => connection.ended() };
    };
  }

  http(request: WireRequest): WireResponse | Promise<WireResponse> {
    const [path = '', query] = request.path.split('?');
    if (request.method !== 'GET' || !path.startsWith(HTTP_PATH)) return NOT_FOUND;
    const params = Object.fromEntries(new URLSearchParams(query));
    const arrivedAtMs = this.parts.base.now();
    return new Promise((resolve) => {
      const reply = (outcome: Outcome): void => {
        const message = { jsonrpc: '2.0', ...this.envelope(outcome, arrivedAtMs) };
        resolve({
          status: 'error' in outcome ? 400 : 200,
          body: toJson(message, this.parts.switches.floats),
        });
      };
      this.router.route(new Call(path.slice(HTTP_PATH.length), params, undefined), reply, request);
    });
  }

  private receive(connection: Connection, text: string): void {
    if (!connection.isOpen) return;
    const arrivedAtMs = this.parts.base.now();
    const message = parse(text);
    const { jsonrpc, id, method, params = {} } = isObject(message) ? message : {};
    const hasId = typeof id === 'string' || Number.isInteger(id);
    const reply = (outcome: Outcome): void =>
      connection.send({ id: hasId ? id : null, ...this.envelope(outcome, arrivedAtMs) });
    if (message === undefined) {
      reply({ error: new RpcError('Parse error') });
      return;
    }
    connection.heard();
    const fits = Buffer.byteLength(text) <= MAX_REQUEST_BYTES;
    if (fits && jsonrpc === '2.0' && hasId && typeof method === 'string' && isObject(params)) {
      const takesText = this.parts.switches.numbersAsText === 'accepted';
      this.router.route(new Call(method, params, connection, takesText), reply);
    } else {
      reply({ error: new RpcError('Invalid Request') });
    }
  }

  private envelope(outcome: Outcome, arrivedAtMs: number): object {
    const [usIn, usOut] = [Math.round(arrivedAtMs * 1000), Math.round(this.parts.base.now() * 1000)];
    const times = { usIn, usOut, usDiff: usOut - usIn, testnet: true };
    if ('result' in outcome) return { ...outcome, ...times };
    const { code, message, data } = outcome.error;
    return { error: { code, message, data }, ...times };
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
