import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { vi } from 'vitest';
import { freePort } from '../../../bench/support/free-port.js';
import { scratchFolder } from '../../support/scratch-folder.js';
import { startDaemon } from './daemon.js';

export const PROXIES = ['tinyproxy', 'microsocks'] as const;
/** The proxies connect from this loopback address, so a server can tell what came through them. */
export const PROXY_EXIT = '127.0.0.77';
/** tinyproxy takes few signs in a password, so only the other has one that needs percent-encoding. */
const PASSWORDS = { tinyproxy: 'planted-proxy-password', microsocks: 'planted p@ss:w/rd#é' };

/** One of Debian's proxies on loopback, which wants a login. `settings` are added to tinyproxy's own. */
export async function startProxy(name: (typeof PROXIES)[number], settings: readonly string[] = []) {
  const port = await freePort();
  const password = PASSWORDS[name];
  const file = join(scratchFolder().folder, 'tinyproxy.conf');
  const own = [`Port ${port}`, 'Listen 127.0.0.1', `Bind ${PROXY_EXIT}`, `BasicAuth bot ${password}`];
  writeFileSync(file, `${[...own, 'Timeout 600', 'LogLevel Error', ...settings].join('\n')}\n`);
  const args =
    name === 'tinyproxy'
      ? ['-d', '-c', file]
      : ['-i', '127.0.0.1', '-p', String(port), '-b', PROXY_EXIT, '-u', 'bot', '-P', password];
  const start = async () => {
    // Neither says when it is ready.
    const daemon = await startDaemon(name, args, /^/);
    await vi.waitFor(async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    }, 30_000);
    return daemon;
  };
  const urlWith = (login: string) =>
    `${name === 'tinyproxy' ? 'http' : 'socks5'}://${login}127.0.0.1:${port}`;
  const url = urlWith(`bot:${encodeURIComponent(password)}@`);
  return { ...(await start()), start, port, password, url, urlWith };
}
