import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import type { Wire } from './http-connection.js';
import { HttpPool } from './http-pool.js';
import { type Network, type RawWebSocket, type Route, type TcpTarget, tcpTargetOf } from './network.js';
import { parseProxy } from './proxy.js';
import { openUnbuffered } from './tcp.js';
import { Tunnel } from './tunnel.js';
import { USER_AGENT } from './user-agent.js';

const MAX_FRAME_BYTES = 16 * 1024 * 1024;
const MAX_REFUSAL_CHARS = 300;

export const realNetwork: Network = networkVia({});

function networkVia(route: Route): Network {
  const { proxy: proxyUrl, localAddress } = route;
  const proxy = proxyUrl === undefined ? undefined : parseProxy(proxyUrl);
  if (proxyUrl !== undefined && !proxy) throw new Error("network.proxy is not a proxy's URL");
  const tcp = (target: TcpTarget): Wire =>
    proxy ? new Tunnel(proxy, target, localAddress) : openUnbuffered(target, localAddress);
  return {
    http: (origin) => new HttpPool(origin, tcp),
    webSocket: (url, headers) => openWebSocket(url, headers, tcp),
    tcp,
    via: networkVia,
    route,
  };
}

/** `ws` writes a string's frame in two pieces, and a buffer's in one, which is quicker. Both go as text. */
class OneWriteWebSocket extends WebSocket {
  override send(text: string): void {
    super.send(Buffer.from(text), { binary: false });
  }
}

function openWebSocket(
  url: string,
  headers: Readonly<Record<string, string>>,
  tcp: Network['tcp'],
): RawWebSocket {
  const socket = new OneWriteWebSocket(url, {
    headers: { 'User-Agent': USER_AGENT, ...headers },
    maxPayload: MAX_FRAME_BYTES,
    perMessageDeflate: false,
    // Decoding replaces a bad byte with a mark that no number or known name can hold.
    skipUTF8Validation: true,
    // Any duplex stream will do, whatever the types say.
    createConnection: () => tcp(tcpTargetOf(url)) as Socket,
  });
  // Ending a socket in mid-handshake emits an error, and an error that nobody hears ends the process.
  socket.on('error', () => undefined);
  socket.on('unexpected-response', (_request, response) => reportRefusal(socket, response));
  return socket;
}

/** `ws` drops the body of a refused upgrade, which is where a venue says what is wrong with the key. */
function reportRefusal(socket: WebSocket, response: IncomingMessage): void {
  let body = '';
  const finish = (): void => {
    if (socket.readyState !== WebSocket.CONNECTING) return;
    const reason = body.slice(0, MAX_REFUSAL_CHARS).trim();
    socket.emit('error', new Error(`the upgrade was refused with HTTP ${response.statusCode}: ${reason}`));
    socket.terminate();
  };
  response.setEncoding('utf8');
  response.on('data', (chunk: string) => {
    body += chunk;
    if (body.length >= MAX_REFUSAL_CHARS) finish();
  });
  response.on('end', finish);
  response.on('error', finish);
}
