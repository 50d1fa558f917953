import { bareHost } from './network.js';

/** A proxy's address and login, as read from its URL. */
export interface ProxyServer {
  readonly scheme: 'http' | 'https' | 'socks5';
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
}

const DEFAULT_PORTS = { http: 80, https: 443, socks5: 1080 } as const;
/** SOCKS5 gives the length of a user name or password in one byte. */
const MAX_SOCKS_LOGIN_BYTES = 255;

/** Undefined unless the text is a proxy's URL. `socks5h` is `socks5`: a proxy always resolves the names. */
export function parseProxy(text: string): ProxyServer | undefined {
  try {
    const { protocol, hostname, port, username, password, pathname, search, hash } = new URL(text);
    const scheme = protocol === 'socks5h:' ? 'socks5' : protocol.slice(0, -1);
    if (scheme !== 'http' && scheme !== 'https' && scheme !== 'socks5') return undefined;
    // A bare `/`, `?` or `#` in a password would turn the login into the host, which errors show.
    if (hostname === '' || port === '0' || pathname.length > 1 || search + hash !== '') return undefined;
    const login = { user: decodeURIComponent(username), password: decodeURIComponent(password) };
    const tooLong = Object.values(login).some((part) => Buffer.byteLength(part) > MAX_SOCKS_LOGIN_BYTES);
    if (scheme === 'socks5' && tooLong) return undefined;
    return { scheme, host: bareHost(hostname), port: Number(port || DEFAULT_PORTS[scheme]), ...login };
  } catch {
    return undefined;
  }
}
