import type { CancelTimer } from '../timers.js';
import type { Peer } from '../wire.js';
import type { Call, Methods } from './call.js';
import { Connection } from './connection.js';
import { RpcError } from './errors.js';
import type { Parts } from './parts.js';

const MAX_CONNECTIONS = 32;
const LEAST_HEARTBEAT_S = 10;
const VERSION = { version: '1.2.26' };

/** The open sockets, their heartbeats, and what becomes of their orders when they close. */
export class Sessions {
  readonly methods: Methods = {
    'public/test': () => VERSION,
    'public/hello': () => VERSION,
    'public/get_time': () => this.parts.base.now(),
    'public/set_heartbeat': (call) => {
      const seconds = call.integer('interval', LEAST_HEARTBEAT_S) ?? call.missing('interval');
      call.socket().setHeartbeat(seconds * 1000);
      return 'ok';
    },
    'public/disable_heartbeat': (call) => {
      call.socket().setHeartbeat(undefined);
      return 'ok';
    },
    'private/enable_cancel_on_disconnect': (call) => this.setCancelOnDisconnect(call, true),
    'private/disable_cancel_on_disconnect': (call) => this.setCancelOnDisconnect(call, false),
    'private/get_cancel_on_disconnect': (call) => {
      const scope = scopeOf(call);
      return {
        scope,
        enabled: scope === 'account' ? this.accountCancels : call.socket().cancelsOnDisconnect,
      };
    },
    // Unlike a FIX Logout, this leaves the orders live. It has no reply.
    'private/logout': (call) => {
      call.socket().cancelsOnDisconnect = false;
      call.socket().close();
    },
  };
  private readonly connections = new Set<Connection>();
  private accountCancels = false;
  private lastId = 0;
  private stopAnnouncing: CancelTimer = () => {};

  constructor(private readonly parts: Pick<Parts, 'base' | 'switches' | 'platform'>) {
    parts.platform.shutdowns.add(() => {
      for (const connection of this.connections) connection.close();
    });
  }

  get isFull(): boolean {
    return this.connections.size >= MAX_CONNECTIONS;
  }

  open(peer: Peer<string>): Connection {
    const { base, switches, platform } = this.parts;
    const connection = new Connection(++this.lastId, peer, base, switches);
    connection.cancelsOnDisconnect = this.accountCancels;
    // A server that nobody is connected to keeps no timer, so it holds no process open.
    if (this.connections.size === 0) this.stopAnnouncing = platform.announceSettlements();
    this.connections.add(connection);
    connection.onEnd(() => {
      this.connections.delete(connection);
      if (this.connections.size === 0) this.stopAnnouncing();
      if (!connection.cancelsOnDisconnect) return;
      base.timers.after(switches.cancelOnDisconnectDelayMs, () => {
        for (const { id, tags } of base.exchange.openOrders()) {
          if (tags.socket === connection.id) base.exchange.cancel(id, 'disconnect');
        }
      });
    });
    return connection;
  }

  private setCancelOnDisconnect(call: Call, enabled: boolean): 'ok' {
    if (this.parts.switches.cancelOnDisconnectFails) throw new RpcError('cancel_on_disconnect_failed');
    if (scopeOf(call) === 'account') this.accountCancels = enabled;
    else call.socket();
    if (call.connection) call.connection.cancelsOnDisconnect = enabled;
    return 'ok';
  }
}

function scopeOf(call: Call): 'connection' | 'account' {
  return call.choice('scope', ['connection', 'account']) ?? 'connection';
}
