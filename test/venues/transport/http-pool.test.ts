import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { version } from '../../../package.json';
import { realNetwork } from '../../../src/venues/transport/real-network.js';

const PATIENCE = { timeout: 30_000, interval: 5 };
const ok = (body: string, headers = '') =>
  `HTTP/1.1 200 OK\r\n${headers}Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;

/** A server that keeps what it reads, and answers only what the test writes. */
async function start(scheme = 'http') {
  const heard: { text: string; socket: Socket }[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => undefined).on('data', (data) => heard.push({ text: String(data), socket }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const http = realNetwork.http(`${scheme}://${host}`);
  onTestFinished(async () => {
    await http.close();
    server.close();
  });
  const send = (request = {}) =>
    http.request({ method: 'GET', path: '/', headers: {}, timeoutMs: 30_000, ...request });
  const arrival = async (index: number) => {
    await vi.waitFor(() => expect(heard.length).toBeGreaterThan(index), PATIENCE);
    return heard[index];
  };
  return { host, http, heard, send, arrival };
}

describe('the HTTP pool', () => {
  it('counts a body in bytes, and uses the connection again', async () => {
    const { host, send, arrival } = await start();
    const first = send({ method: 'POST', path: '/a?b=1', headers: { Key: 'k' }, body: '"é"' });
    const { text, socket } = await arrival(0);
    expect(text).toBe(
      `POST /a?b=1 HTTP/1.1\r\nHost: ${host}\r\nUser-Agent: requote/${version}\r\nKey: k\r\nContent-Length: 4\r\n\r\n"é"`,
    );
    socket.write(ok('one', 'Date: today\r\n'));
    expect(await first).toMatchObject({ status: 200, headers: { date: 'today' }, body: 'one' });

    const second = send();
    expect((await arrival(1)).socket).toBe(socket);
    socket.write(ok('two'));
    expect((await second).body).toBe('two');
  });

  it.each([
    ['in chunks', 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\né\r\n1\r\n!\r\n0\r\n\r\n'],
    ['after early hints', `HTTP/1.1 103 Early Hints\r\n\r\n${ok('é!')}`],
    ['up to the close', 'HTTP/1.1 200 OK\r\n\r\né!'],
  ])('reads an answer that comes %s, a byte at a time', async (_, answer) => {
    const { send, arrival } = await start();
    const response = send();
    const { socket } = await arrival(0);
    for (const byte of Buffer.from(answer)) {
      socket.write(Buffer.of(byte));
      await new Promise(setImmediate);
    }
    socket.end();
    expect(await response).toMatchObject({ status: 200, body: 'é!' });
  });

  it.each([
    ['is cut short', ok('whole').slice(0, -1), 'closed before the whole answer'],
    ['is not HTTP', 'hello\r\n', 'not HTTP'],
  ])('rejects an answer that %s, and does not send again', async (_, answer, message) => {
    const { heard, send, arrival } = await start();
    const rejected = expect(send()).rejects.toThrow(message);
    (await arrival(0)).socket.end(answer);
    await rejected;
    expect(heard).toHaveLength(1);
  });

  it.each([
    ['says that it will close', ok('one', 'Connection: close\r\n'), ''],
    ['keeps it open only briefly', ok('one', 'Keep-Alive: timeout=1\r\n'), ''],
    ['answers twice', ok('one') + ok('stray'), ''],
    ['speaks unasked', ok('one'), ok('stray')],
  ])('leaves a connection whose server %s', async (_, answer, later) => {
    const { send, arrival } = await start();
    const first = send();
    const { socket } = await arrival(0);
    const closed = once(socket, 'close');
    socket.write(answer);
    expect((await first).body).toBe('one');
    if (later) socket.write(later);
    await closed;

    const second = send();
    (await arrival(1)).socket.write(ok('two'));
    expect((await second).body).toBe('two');
  });

  it('queues beyond 32 connections, and never sends a request whose deadline has passed', async () => {
    const { http, send, arrival } = await start();
    const busy = Promise.allSettled(Array.from({ length: 32 }, () => send()));
    const late = expect(send({ path: '/late', timeoutMs: 1 })).rejects.toThrow('did not answer');
    const next = send({ path: '/next' });
    await late;
    const { socket } = await arrival(31);
    socket.write(ok('free'));
    expect((await arrival(32)).text).toContain('GET /next ');
    socket.write(ok('next'));
    expect((await next).body).toBe('next');

    await http.close();
    expect((await busy).filter(({ status }) => status === 'rejected')).toHaveLength(31);
  });

  it('refuses a line break in a header or a path, without quoting it', async () => {
    const { send } = await start();
    await expect(send({ headers: { Key: 'secret\n' } })).rejects.toThrow(
      /^the header Key may hold only printable ASCII$/,
    );
    await expect(send({ path: '/a\r\nb' })).rejects.toThrow('a path may hold only');
  });

  it('sends nothing in the clear to an https origin', async () => {
    const { heard, send, arrival } = await start('https');
    const rejected = expect(send({ headers: { Key: 'secret' } })).rejects.toThrow();
    (await arrival(0)).socket.end(ok('plain'));
    await rejected;
    expect(heard.map(({ text }) => text).join('')).not.toContain('secret');
  });
});
