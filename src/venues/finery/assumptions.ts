import type { Assumption } from '../assumption.js';

/** Listed in docs/venues/finery.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  {
    question: 'The rate limit, and how a breach is reported',
    handling:
      'The bot sends 10 requests a second by default; feed subscriptions are not counted. It backs off on HTTP 429 and on any unknown error code.',
  },
  {
    question: 'The envelope of a WebSocket request',
    handling:
      'The bot uses that of a third-party client. An error without a request id is never assigned by guess: the order is looked up.',
    settledBy: 'order-rests',
  },
  {
    question: 'Whether `mod` keeps cancel-on-disconnect',
    handling:
      'The bot reconciles after every reconnect. If the process dies, amended orders may stay: run the watchdog.',
  },
  {
    question: 'Whether `mod` keeps post-only',
    handling: 'The bot sends no price that crosses the book it sees, and books deals made on entry.',
  },
  {
    question: 'Whether `mod` keeps the client id or the place in the queue',
    handling: 'The bot gives every replacement a new client id, and assumes the place is lost.',
  },
  {
    question: 'Which failures of `mod` remove the old order',
    handling: 'The bot goes by `origId` in the reply, whatever the code.',
  },
  {
    question: 'The order of a reply and its feed events',
    handling: 'The bot accepts any order, and counts a deal once by its id.',
  },
  {
    question: 'What an outage does to feeds and orders',
    handling: 'The bot opens a new socket, binds again and reconciles.',
  },
  { question: 'How late a deal can appear', handling: 'The bot waits `historyLagMs`, 2.5 s by default.' },
  {
    question: 'How late an unanswered request can take effect',
    handling: 'The bot counts it as exposure for 10 s, and cancels the order if it turns up later.',
  },
  {
    question: 'Tick, lot and minimum',
    handling:
      "The bot takes the quote currency's step as the tick, and the asset currency's as lot and minimum. `options` overrides them; a cheap token needs a finer `tick`.",
  },
  {
    question: "Fees, and the meaning of a deal's `delta`",
    handling: "The bot books the deal's own price and size, with the fee in `options`. It ignores `delta`.",
  },
  {
    question: 'The sign of a position, and whether settlements move it',
    handling: 'The bot takes positive as long, and follows the venue.',
  },
  {
    question: 'Whether nonces must rise or only be unique',
    handling:
      'The bot keeps them rising, sends REST calls one at a time, and signs again when one is refused.',
  },
  {
    question: 'Whether pings reset the 80 s idle timer',
    handling: 'The bot also sends a request on an idle socket.',
  },
  {
    question: 'Whether a level pushed out of the top 25 is announced',
    handling:
      'The bot drops it. Books have no sequence numbers, so a lost update shows only when the book crosses.',
  },
  {
    question: "Whether a book change gives a level's new total",
    handling: 'The bot reads it as the total, as third-party clients do.',
  },
  {
    question: 'Whether the global book holds our own orders',
    handling: 'The bot assumes so, and takes their size off the book before it works out a fair price.',
  },
  {
    question: 'Whether `mod` works with 30 orders on the side',
    handling: 'The bot assumes so. After an unknown error code it backs off and looks the order up.',
  },
  {
    question: 'Whether `dealHistory` takes one instrument or a list',
    handling: "The bot sends one name, as Finery's example does, or none for several markets.",
  },
];
