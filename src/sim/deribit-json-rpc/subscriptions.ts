import type { Unsubscribe } from '../listeners.js';
import type { Auth } from './auth.js';
import type { Call, Methods } from './call.js';
import type { Connection } from './connection.js';
import { badParam, RpcError } from './errors.js';

const MAX_CHANNELS_A_CALL = 500;

export type Publish = (data: unknown, delayMs?: number) => void;
/** Starts one subscription. */
export type Stream = (publish: Publish) => Unsubscribe;

export interface Feed {
  /** Undefined unless this feed has such a channel. */
  stream(channel: string): Stream | undefined;
}

/** Which socket hears which channel. Nothing is ever replayed. */
export class Subscriptions {
  readonly methods: Methods = {
    'public/subscribe': (call) => this.subscribe(call),
    'private/subscribe': (call) => this.subscribe(call),
    'public/unsubscribe': (call) => this.unsubscribe(call.socket(), call.texts('channels')),
    'private/unsubscribe': (call) => this.unsubscribe(call.socket(), call.texts('channels')),
    'public/unsubscribe_all': (call) => this.unsubscribeAll(call.socket()),
    'private/unsubscribe_all': (call) => this.unsubscribeAll(call.socket()),
  };
  private readonly active = new WeakMap<Connection, Map<string, Unsubscribe>>();

  constructor(
    private readonly feeds: readonly Feed[],
    private readonly auth: Auth,
  ) {}

  /** A bad channel is left out of the result. One that is already heard gets no new snapshot. */
  private subscribe(call: Call): string[] {
    const connection = call.socket();
    const channels = [...new Set(call.texts('channels'))];
    if (channels.length > MAX_CHANNELS_A_CALL) throw badParam('channels', 'too many channels');
    const wantsRaw = channels.some((channel) => channel.endsWith('.raw') && !channel.startsWith('user.'));
    if (wantsRaw && !this.auth.isLoggedIn(connection)) {
      throw new RpcError('raw_subscriptions_not_available_for_unauthorized');
    }
    const accepted: string[] = [];
    for (const channel of channels) {
      const isPrivate = channel.startsWith('user.');
      const [stream] = this.feeds.flatMap((feed) => feed.stream(channel) ?? []);
      if (!stream || (isPrivate && call.method !== 'private/subscribe')) continue;
      // The venue keeps neither the order of the channels nor the case of a currency.
      const name = channel.startsWith('user.portfolio.') ? channel.toLowerCase() : channel;
      accepted.unshift(name);
      const publish: Publish = (data, delayMs) => {
        if (!isPrivate || this.auth.hearsAccount(connection)) connection.notify(name, data, delayMs);
      };
      call.afterReply.push(() => {
        const heard = this.heardBy(connection);
        if (connection.isOpen && !heard.has(name)) heard.set(name, stream(publish));
      });
    }
    return accepted;
  }

  private unsubscribe(connection: Connection, channels: readonly string[]): string[] {
    const heard = this.heardBy(connection);
    return channels.filter((channel) => {
      heard.get(channel)?.();
      return heard.delete(channel);
    });
  }

  private unsubscribeAll(connection: Connection): 'ok' {
    this.unsubscribe(connection, [...this.heardBy(connection).keys()]);
    return 'ok';
  }

  private heardBy(connection: Connection): Map<string, Unsubscribe> {
    const known = this.active.get(connection);
    if (known) return known;
    const heard = new Map<string, Unsubscribe>();
    this.active.set(connection, heard);
    connection.onEnd(() => this.unsubscribeAll(connection));
    return heard;
  }
}
