import type { Socket } from 'node:net';
import { DelayLine, Timers } from './timers.js';
import type { Peer, Session } from './wire.js';

const MAX_DELAYED_MESSAGES = 50_000;
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;

export type Direction = 'inbound' | 'outbound';

/** One accepted connection, with the delay and silence that its host imposes. */
export class LoopbackLink {
  /** Nothing passes any more, in either direction, though the socket stays open. */
  silent = false;
  private readonly timers = new Timers();
  private readonly lines = { inbound: new DelayLine(this.timers), outbound: new DelayLine(this.timers) };

  constructor(
    readonly socket: Socket,
    private readonly delayMs: (direction: Direction) => number,
  ) {}

  pass(direction: Direction, action: () => void): void {
    if (this.silent) return;
    const line = this.lines[direction];
    // Like a real venue, the host drops a client that cannot keep up.
    if (line.length >= MAX_DELAYED_MESSAGES || this.socket.writableLength > MAX_UNSENT_BYTES) {
      this.socket.destroy();
      return;
    }
    line.push(this.delayMs(direction), () => {
      if (!this.silent) action();
    });
  }

  /** Opens a session on this link. Returns the function that takes the client's data. */
  attach<Data>(open: (peer: Peer<Data>) => Session<Data>, raw: Peer<Data>): Omit<Session<Data>, 'closed'> {
    let closing = false;
    const session = open({
      send: (data) => {
        if (!closing) this.pass('outbound', () => raw.send(data));
      },
      close: (code) => {
        if (closing) return;
        closing = true;
        this.pass('outbound', () => raw.close(code));
      },
    });
    this.socket.once('close', () => {
      // What the client sent before it closed still arrives first.
      this.lines.inbound.push(0, () => {
        closing = true;
        session.closed();
      });
    });
    const whileOpen = (action: () => void): void => {
      this.pass('inbound', () => {
        if (!closing) action();
      });
    };
    return {
      receive: (data) => whileOpen(() => session.receive(data)),
      pinged: () => whileOpen(() => session.pinged?.()),
    };
  }

  /** Loses whatever is still on its way. */
  drop(): void {
    this.silent = true;
    for (const line of Object.values(this.lines)) line.clear();
    this.timers.close();
    this.socket.destroy();
  }
}
