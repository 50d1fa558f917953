import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { pino } from 'pino';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { realNetwork } from '../../../src/venues/transport/real-network.js';
import { ReconnectingSocket } from '../../../src/venues/transport/socket.js';

const PATIENCE = { timeout: 30_000, interval: 10 };
const accepted = new Set<Socket>();
let server: Server;

async function listen(): Promise<number> {
  server = createServer();
  server.on('connection', (socket) => {
    accepted.add(socket);
    socket.on('error', () => undefined).on('close', () => accepted.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

afterEach(() => {
  for (const socket of accepted) socket.destroy();
  server.close();
});

describe('real sockets', () => {
  it('outlives three stalled upgrades, connects, and leaves no socket behind', async () => {
    const port = await listen();
    const sockets = new WebSocketServer({ noServer: true });
    const signatures: unknown[] = [];
    server.on('upgrade', (request, socket, head) => {
      if (signatures.push(request.headers.sign) <= 3) socket.resume().on('end', () => socket.destroy());
      else sockets.handleUpgrade(request, socket, head, (peer) => peer.send('hello'));
    });
    const failures: string[] = [];
    const messages: string[] = [];
    let attempts = 0;
    const client = new ReconnectingSocket({
      network: realNetwork,
      url: `ws://127.0.0.1:${port}`,
      log: pino({ enabled: false }),
      headers: () => ({ sign: String(++attempts) }),
      silenceMs: 60_000,
      timing: { handshakeMs: 200, minBackoffMs: 5 },
      onOpen: () => undefined,
      onClose: () => undefined,
      onMessage: (text) => messages.push(text),
      onConnectFailed: (reason) => failures.push(reason),
    });

    await vi.waitFor(() => expect(messages).toEqual(['hello']), PATIENCE);
    expect(failures.slice(0, 3)).toEqual(Array(3).fill('no handshake within 200 ms'));
    expect(new Set(signatures).size).toBe(signatures.length);
    await vi.waitFor(() => expect(accepted.size).toBe(1), PATIENCE);
    client.close();
    await vi.waitFor(() => expect(accepted.size).toBe(0), PATIENCE);
  });

  it('sends text frames, and keeps apart long messages that two sockets read in turns', async () => {
    const port = await listen();
    new WebSocketServer({ server }).on('connection', (peer) => {
      peer.on('message', (data, isBinary) => peer.send(isBinary ? 'binary' : data.toString()));
    });
    const texts = ['€', 'é'].map((mark) => Array.from({ length: 40_000 }, (_, n) => n).join(mark));
    const echoes = texts.map((text) => {
      const socket = realNetwork.webSocket(`ws://127.0.0.1:${port}`, {});
      socket.on('open', () => socket.send(text));
      return new Promise((resolve) => socket.on('message', (data) => resolve(data.toString() === text)));
    });
    expect(await Promise.all(echoes)).toEqual([true, true]);
  });

  it('puts the status and body of a refused upgrade in the error', async () => {
    const port = await listen();
    server.on('upgrade', (_request, socket) => {
      socket.end('HTTP/1.1 400 Bad Request\r\nContent-Length: 12\r\n\r\n{"error":14}');
    });
    const socket = realNetwork.webSocket(`ws://127.0.0.1:${port}`, {});
    const error = await new Promise<Error>((resolve) => socket.on('error', resolve));
    expect(error.message).toBe('the upgrade was refused with HTTP 400: {"error":14}');
  });

  it('resolves on any HTTP status, and rejects on a timeout and after close', async () => {
    const port = await listen();
    server.on('request', (request, response) => {
      if (request.url === '/busy') response.writeHead(429).end('slow down');
    });
    const http = realNetwork.http(`http://127.0.0.1:${port}`);
    const get = (path: string, timeoutMs: number) =>
      http.request({ method: 'GET', path, headers: {}, timeoutMs });

    expect(await get('/busy', 30_000)).toMatchObject({ status: 429, body: 'slow down' });
    await expect(get('/never', 20)).rejects.toThrow('did not answer within 20 ms');
    await http.close();
    await expect(get('/busy', 30_000)).rejects.toThrow('is closed');
  });

  it('is ready on plain TCP, but not under TLS until the handshake has succeeded', async () => {
    const port = await listen();
    const plain = realNetwork.tcp({ host: '127.0.0.1', port });
    await once(plain, 'ready');
    plain.destroy();

    const ready = vi.fn();
    const secure = realNetwork.tcp({ host: '127.0.0.1', port, tls: {} }).on('ready', ready);
    await once(secure, 'error');
    expect(ready).not.toHaveBeenCalled();
  });
});
