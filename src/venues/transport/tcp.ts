import { connect, isIP, type OnReadOpts, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { errorMessage } from '../../input/error.js';
import type { TcpTarget } from './network.js';

/** All sockets read into this, one at a time, and what was read is copied out at once. */
const INBOX = Buffer.allocUnsafe(64 * 1024);

/**
 * Like `openTcp`, for a reader that listens to `data` from the start and never calls `read`. It spares
 * each message the 64 KB that a stream allocates for a read, and the stream's own bookkeeping.
 */
export function openUnbuffered(target: TcpTarget, localAddress: string | undefined): Socket {
  const callback = (length: number): boolean => {
    const chunk = Buffer.allocUnsafe(length);
    INBOX.copy(chunk, 0, 0, length);
    socket.emit('data', chunk);
    return true;
  };
  const socket = openTcp(target, localAddress, { buffer: INBOX, callback });
  return socket;
}

/** Connects with no proxy. Emits `ready` once connected and, under TLS, once the certificate has been checked. */
export function openTcp(target: TcpTarget, localAddress: string | undefined, onread?: OnReadOpts): Socket {
  // A name must resolve to an address of the same family as the one that we leave from.
  const family = isIP(localAddress ?? '');
  const options = { host: target.host, port: target.port, localAddress, family, onread };
  const socket = target.tls ? startTls(target, options) : connect(options);
  return socket.setNoDelay(true).on('error', (error) => {
    // This listener comes first, so every later one reads the cause.
    error.message = causeOf(error, target, localAddress);
  });
}

/** `over` says how to connect, or gives the socket of a tunnel. */
export function startTls({ host, tls }: TcpTarget, over: { port: number } | { socket: Socket }): Socket {
  const servername = isIP(host) ? undefined : host;
  const socket = connectTls({ ...over, host, servername, ca: tls?.ca, rejectUnauthorized: true });
  // Node emits `ready` when TCP connects, before the certificate is checked. Hold it back until then.
  const emit = socket.emit.bind(socket) as (event: string | symbol, ...values: unknown[]) => boolean;
  socket.emit = (event: string | symbol, ...values: unknown[]): boolean =>
    event !== 'ready' && emit(event, ...values);
  socket.once('secureConnect', () => emit('ready'));
  return socket;
}

function causeOf(
  error: NodeJS.ErrnoException,
  { host }: TcpTarget,
  localAddress: string | undefined,
): string {
  if (error.syscall !== 'bind') return errorMessage(error);
  const fault =
    error.code === 'EADDRNOTAVAIL'
      ? "is not an address of this machine; give one of its interfaces' own, which behind NAT is not the public one"
      : `cannot be used to reach ${host} (${error.code}); both must be IPv4, or both IPv6`;
  return `network.localAddress ${localAddress} ${fault}`;
}
