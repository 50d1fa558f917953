/** The main file of the reader: the process that runs ccxt for one venue, and does as its bot says. */
import { on } from 'node:events';
import { SetupError } from '../adapter.js';
import { realNetwork } from '../transport/real-network.js';
import { detailOf, loadExchange } from './library.js';
import { Markets } from './markets.js';
import type { FromReader, ToReader } from './messages.js';
import { Session } from './session.js';
import { Stream, type StreamParts } from './stream.js';

type Message<Type> = Extract<ToReader, { type: Type }>;

const ALIVE_MS = 1000;
const streams = new Map<string, Stream>();

function send(message: FromReader): void {
  if (process.connected) process.send?.(message);
}

async function start({ settings, route }: Message<'start'>): Promise<StreamParts> {
  const Class = await loadExchange(settings.exchange);
  const newSession = (): Session => new Session(Class, realNetwork.via(route), settings.endpoints);
  const markets = new Markets(settings.exchange, newSession().exchange);
  return { markets, newSession, emit: (events) => send({ type: 'events', events }) };
}

async function list({ id, symbols }: Message<'list'>, parts: Promise<StreamParts>): Promise<void> {
  try {
    const { markets } = await parts;
    await markets.load(symbols);
    send({ type: 'listed', id, listings: symbols.map((symbol) => markets.listing(symbol)) });
  } catch (error) {
    send({ type: 'not-listed', id, detail: detailOf(error), lasting: error instanceof SetupError });
  }
}

function obey(message: Message<'watch' | 'unwatch' | 'check'>, parts: StreamParts): void {
  const { symbol } = message;
  if (message.type === 'check') {
    void streams.get(symbol)?.check();
    return;
  }
  streams.get(symbol)?.close();
  streams.delete(symbol);
  if (message.type === 'watch') streams.set(symbol, new Stream(symbol, message.depth, parts));
}

// The reader ends with its bot. A signal to the whole group, such as Ctrl-C, is the bot's to act on.
process.on('disconnect', () => process.exit());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
process.on('uncaughtException', (error) => send({ type: 'crashed', detail: detailOf(error) }));
// When a connection ends, ccxt rejects promises of its own that no one waits for.
process.on('unhandledRejection', () => undefined);
setInterval(() => send({ type: 'alive' }), ALIVE_MS);

let started: Promise<StreamParts> | undefined;
for await (const [message] of on(process, 'message') as AsyncIterable<[ToReader]>) {
  if (message.type === 'start') started = start(message);
  else if (started && message.type === 'list') void list(message, started);
  else if (started && message.type !== 'list') obey(message, await started);
}
