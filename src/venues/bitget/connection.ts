import type { AdapterContext } from '../adapter.js';
import { ReconnectingSocket, type SocketOptions } from '../transport/socket.js';
import { type Settings, socketOrigin } from './settings.js';

const PING_EVERY_MS = 5000;
const SILENCE_MS = 12_000;

type Handlers = Pick<SocketOptions, 'onOpen' | 'onMessage' | 'onClose' | 'onMessageError'> & {
  onPong?(): void;
};

/** A socket with Bitget's keep-alive: the bare texts `ping` and `pong`, which are not JSON. */
export function connect(
  context: AdapterContext<Settings>,
  path: string,
  { onPong, ...handlers }: Handlers,
): ReconnectingSocket {
  return new ReconnectingSocket({
    ...handlers,
    network: context.network,
    url: socketOrigin(context.settings) + path,
    log: context.log,
    ping: { everyMs: PING_EVERY_MS, text: 'ping' },
    silenceMs: SILENCE_MS,
    onMessage: (text) => {
      if (text === 'pong') onPong?.();
      else handlers.onMessage(text);
    },
  });
}
