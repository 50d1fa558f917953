import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import type { Socket } from 'node:net';
import { errorMessage } from '../../input/error.js';
import { authorityOf, type TcpTarget } from './network.js';
import type { ProxyServer } from './proxy.js';
import { USER_AGENT } from './user-agent.js';

const CHECK_LOGIN = 'check the user name and password in network.proxy';
const CHECK_SCHEME = 'check the scheme and port in network.proxy';

/** Asks the proxy at the other end of `socket` to join it to `target`. No error holds the password. */
export function askForTunnel(socket: Socket, proxy: ProxyServer, target: TcpTarget): Promise<void> {
  return proxy.scheme === 'socks5' ? askSocks(socket, proxy, target) : askHttp(socket, proxy, target);
}

async function askHttp(socket: Socket, { user, password }: ProxyServer, target: TcpTarget): Promise<void> {
  const path = authorityOf(target);
  const login = user + password === '' ? '' : Buffer.from(`${user}:${password}`).toString('base64');
  const headers = {
    Host: path,
    Connection: 'keep-alive',
    'User-Agent': USER_AGENT,
    ...(login && { 'Proxy-Authorization': `Basic ${login}` }),
  };
  const asking = request({ method: 'CONNECT', path, headers, createConnection: () => socket }).end();
  const answer = await once(asking, 'connect').catch((error: unknown) => {
    throw new Error(`it gave no HTTP answer (${errorMessage(error)}); ${CHECK_SCHEME}`);
  });
  const [{ statusCode = 0, statusMessage = '' }, , early] = answer as [IncomingMessage, Socket, Buffer];
  if (statusCode === 401 || statusCode === 407) {
    throw new Error(`it refused the login with HTTP ${statusCode}; ${CHECK_LOGIN}`);
  }
  if (statusCode < 200 || statusCode > 299) {
    const quotesLogin = [password, login].some((secret) => secret !== '' && statusMessage.includes(secret));
    const status = `${statusCode} ${quotesLogin ? '' : statusMessage.slice(0, 100)}`.trim();
    throw new Error(`it refused with HTTP ${status}; check that it allows and can reach that host and port`);
  }
  if (early.length > 0) socket.unshift(early);
}

async function askSocks(socket: Socket, proxy: ProxyServer, { host, port }: TcpTarget): Promise<void> {
  const { SocksClient } = await import('socks');
  try {
    await SocksClient.createConnection({
      command: 'connect',
      proxy: { type: 5, host: proxy.host, port: proxy.port, userId: proxy.user, password: proxy.password },
      destination: { host, port },
      existing_socket: socket,
    });
  } catch (error) {
    // The library's error carries its options, with the password, so only its words go on.
    const words = errorMessage(error);
    if (/authentication/i.test(words)) throw new Error(`it refused the login; ${CHECK_LOGIN}`);
    const [, refusal] = /rejected connection - (\w+)/.exec(words) ?? [];
    throw new Error(
      refusal
        ? `it refused with ${refusal}; check that it allows and can reach that host and port`
        : `it gave no SOCKS5 answer (${words}); ${CHECK_SCHEME}`,
    );
  }
}
