import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, createServer as createTcpServer, type Socket } from 'node:net';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { errorMessage } from '../../../src/input/error.js';
import { realNetwork } from '../../../src/venues/transport/real-network.js';

const GET = { method: 'GET', path: '/', headers: {}, timeoutMs: 30_000 } as const;
const TARGET = { host: '127.0.0.1', port: 9 };

async function listen(server: Pick<Server, 'listen' | 'close' | 'address'>) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

/** A tunnel through a stand-in for a proxy, which does `answer` on the first bytes that it hears. */
async function tunnel(scheme: string, answer: (socket: Socket) => void) {
  const port = await listen(
    createTcpServer((socket) => socket.on('error', () => undefined).once('data', () => answer(socket))),
  );
  const socket = realNetwork.via({ proxy: `${scheme}://u:planted@127.0.0.1:${port}` }).tcp(TARGET);
  onTestFinished(() => void socket.destroy());
  return socket;
}

describe('a direct route', () => {
  it('sends a User-Agent from the local address, over HTTP and WebSocket', async () => {
    const seen: unknown[] = [];
    const note = ({ socket, headers }) => seen.push([socket.remoteAddress, headers['user-agent']]);
    const server = createServer((_request, response) => response.end()).on('request', note);
    new WebSocketServer({ server }).on('connection', (peer, request) => note(request) && peer.close());
    const port = await listen(server);
    const network = realNetwork.via({ localAddress: '127.0.0.1' });
    const http = network.http(`http://127.0.0.1:${port}`);
    await http.request(GET).finally(() => http.close());
    await new Promise((resolve) => network.webSocket(`ws://127.0.0.1:${port}`, {}).on('close', resolve));
    expect(seen).toEqual(Array(2).fill(['127.0.0.1', expect.stringMatching(/^requote\/\d+\.\d+/)]));
  });

  it.each([
    ['192.0.2.1', /^network.localAddress 192.0.2.1 is not an address of this machine/],
    ['::1', /^network.localAddress ::1 cannot be used to reach 127.0.0.1/],
  ])('says why it cannot leave from %s', async (localAddress, cause) => {
    const port = await listen(createServer());
    const network = realNetwork.via({ localAddress });
    await expect(network.http(`http://127.0.0.1:${port}`).request(GET)).rejects.toThrow(cause);
    for (const socket of [
      network.webSocket(`wss://127.0.0.1:${port}`, {}),
      network.tcp({ ...TARGET, port }),
    ]) {
      socket.on('error', (error) => failures.push(error.message));
    }
    const failures: string[] = [];
    await vi.waitFor(() => expect(failures).toEqual(Array(2).fill(expect.stringMatching(cause))), 30_000);
  });

  it('names each address of a host that refuses on all of them', () => {
    const error = new AggregateError([new Error('refused on ::1'), new Error('refused on 127.0.0.1')]);
    expect(errorMessage(error)).toBe('refused on ::1; refused on 127.0.0.1');
  });
});

describe('a tunnel', () => {
  it("keeps the bytes that come with the proxy's answer, and holds ours until then", async () => {
    const socket = await tunnel('http', (peer) => {
      peer.write('HTTP/1.1 200 OK\r\n\r\nearly ');
      peer.once('data', (data) => peer.end(data));
    });
    socket.write('echo');
    expect((await socket.toArray()).join('')).toBe('early echo');
  });

  it.each([
    ['http', 'HTTP/1.1 407 Who\r\n\r\n', /refused the login with HTTP 407; check the user name/],
    ['http', 'HTTP/1.1 403 Not for planted\r\n\r\n', /refused with HTTP 403; check that it allows/],
    ['http', 'SSH-2.0\r\n', /gave no HTTP answer .*check the scheme and port/],
    ['http', '', /gave no HTTP answer \(socket hang up/],
    ['socks5', '\x05\xff', /refused the login/],
    ['socks5', 'HTTP/1.1 400 Bad Request\r\n\r\n', /gave no SOCKS5 answer/],
  ])('names the cause when a %s proxy answers %j', async (scheme, answer, cause) => {
    const [error] = await once(await tunnel(scheme, (peer) => peer.end(answer, 'latin1')), 'error');
    expect(error.message).toMatch(/^could not reach 127.0.0.1:9 through the proxy 127.0.0.1:\d+: /);
    expect(error.message).toMatch(cause);
    expect(inspect(error, { depth: null })).not.toContain('planted');
  });

  it('gives up on a silent proxy, and closes its socket', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    let closed: Promise<unknown> | undefined;
    const socket = await tunnel('http', (peer) => {
      closed = once(peer, 'close');
      vi.advanceTimersByTime(4000);
    });
    expect((await once(socket, 'error'))[0].message).toMatch(/proxy .*: no answer within 4000 ms$/);
    await closed;
  });
});
