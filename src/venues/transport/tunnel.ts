import { once } from 'node:events';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { errorMessage } from '../../input/error.js';
import { authorityOf, type TcpTarget } from './network.js';
import type { ProxyServer } from './proxy.js';
import { askForTunnel } from './proxy-handshake.js';
import { openTcp, startTls } from './tcp.js';

/** Shorter than the deadlines of requests and handshakes, whose errors could not name the proxy. */
const PATIENCE_MS = 4000;

/**
 * A connection through a proxy, used like a direct one: it exists at once, and emits `ready` when the
 * target is reached. Under TLS the certificate is the target's own, so the proxy can read nothing.
 */
export class Tunnel extends Duplex {
  private readonly toProxy: Socket;
  /** Undefined until `ready`, so that nothing of ours is mixed into the proxy's handshake. */
  private toTarget: Socket | undefined;
  private readonly deadline: NodeJS.Timeout;

  constructor(
    private readonly proxy: ProxyServer,
    private readonly target: TcpTarget,
    localAddress: string | undefined,
  ) {
    super({ allowHalfOpen: false });
    const { scheme, host, port } = proxy;
    this.toProxy = openTcp({ host, port, tls: scheme === 'https' ? {} : undefined }, localAddress);
    this.deadline = setTimeout(() => this.fail(`no answer within ${PATIENCE_MS} ms`), PATIENCE_MS).unref();
    once(this.toProxy, 'ready')
      .then(() => askForTunnel(this.toProxy, proxy, target))
      .then(() => this.begin())
      .catch((error: unknown) => this.fail(errorMessage(error)));
  }

  unref(): void {
    this.toProxy.unref();
  }

  override _read(): void {
    this.toTarget?.resume();
  }

  /** What is written together, such as a frame's header and its payload, leaves in one packet. */
  override _writev(pieces: { chunk: Buffer }[], done: () => void): void {
    if (!this.toTarget) this.once('ready', () => this._writev(pieces, done));
    else if (this.toTarget.write(Buffer.concat(pieces.map(({ chunk }) => chunk)))) done();
    else this.toTarget.once('drain', done);
  }

  override _final(done: () => void): void {
    this.toTarget?.end();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.deadline);
    this.toTarget?.destroy();
    this.toProxy.destroy();
    done(error);
  }

  private begin(): void {
    clearTimeout(this.deadline);
    if (this.destroyed) return;
    if (this.toProxy.destroyed) throw new Error('it closed the connection');
    const socket = this.target.tls ? startTls(this.target, { socket: this.toProxy }) : this.toProxy;
    socket.on('error', (error) => this.destroy(error));
    socket.on('end', () => this.push(null));
    // After an orderly end, the reader may still have data to take.
    socket.on('close', () => socket.readableEnded || this.destroy());
    socket.on('data', (chunk: Buffer) => this.push(chunk) || socket.pause());
    const ready = (): void => {
      this.toTarget = socket.resume();
      this.emit('ready');
    };
    if (this.target.tls) socket.once('ready', ready);
    else ready();
  }

  private fail(cause: string): void {
    const { proxy, target } = this;
    this.destroy(
      new Error(`could not reach ${authorityOf(target)} through the proxy ${authorityOf(proxy)}: ${cause}`),
    );
  }
}
