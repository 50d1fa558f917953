import type { Assumption } from '../assumption.js';

/** Listed in docs/venues/pacifica.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  {
    question: "An edit's `amount` is the open size, not a total with earlier fills",
    handling:
      'The bot never adds fills to it, so the other reading rests too little. It reads the size back from the new order.',
  },
  {
    question: 'An edit reports the old id as cancelled and the new id as open',
    handling: 'The bot accepts replies and events in any order, and looks up an order that gets no event.',
    settledBy: 'amend-events',
  },
  {
    question: 'A crossing edit removes the old order and rests nothing',
    handling:
      'The bot handles both a 200 with a rejection event and an error. It looks the old order up after any error.',
  },
  {
    question: 'Order ids rise',
    handling:
      'After a lost reply, the bot takes only a higher id under the same client id as the replacement.',
    settledBy: 'ids-rise',
  },
  {
    question: 'An order that still rests has not been replaced',
    handling: 'The bot skips the history search for its replacement.',
  },
  {
    question: 'Error texts name their cause; the numeric codes have changed before',
    handling:
      'The bot classifies by text. A 5xx or an internal error is an unknown outcome, settled by a lookup and never resent.',
  },
  {
    question: 'A fill has the same id on the stream and in history',
    handling:
      'The bot also matches the two by order, time, price and size. The journal carries that across a restart.',
  },
  {
    question: 'A fill that flips a position may come as two rows, with an id each',
    handling: 'The bot books each row.',
  },
  {
    question: 'The fill stream can miss a fill and replays nothing',
    handling: 'The bot reads trade history in every snapshot.',
  },
  {
    question: 'History may run either way, and may refuse a long range or a large page',
    handling:
      'The bot reads trades 29 days at a time and sorts them. It asks for 1,000 rows, and for 100 once that is refused. If three pages of order history do not settle an order, its trades do.',
  },
  {
    question:
      'Only the history lists are heavy queries; pings and subscriptions are free; REST and the socket share credits',
    handling: "The bot corrects its count from the venue's figures. Both query costs are settings.",
  },
  {
    question: '`book` frames keep coming when nothing changes',
    handling: 'The bot subscribes again to a quiet book, and reconnects if no frame follows in 3 s.',
  },
  {
    question: 'A pong waits behind the frames that were sent before it',
    handling:
      "The bot takes a ping's round trip as the lag of a book that does not change. It reconnects at 10 s.",
  },
  {
    question: "The `Date` header tells the venue's time",
    handling:
      'The bot reads the clock from it at start, and at most every 30 s when the clock is in doubt. Every order reply corrects it too.',
  },
  {
    question: 'A signature is checked before the order that it names',
    handling:
      'The bot relies on it to test an agent wallet at start. Otherwise an unbound wallet passes that test, and its first order is refused.',
  },
  {
    question: 'The cap on open orders and the price band are out of reach',
    handling: "The bot reports the venue's refusal. Keep ladders small and near the market.",
  },
  {
    question: "An order's last event in `history_by_id` gives its filled total",
    handling:
      'The bot reads the event with the highest id. Fills themselves are booked only from the stream and trade history.',
  },
  {
    question: 'A query that reports a smaller quota than orders do is counted apart',
    handling:
      "The bot ignores that query's figures once an order's reply has shown the larger quota. It backs off on a 429.",
  },
  {
    question: 'A positive funding `payout` was received',
    handling: 'The bot books it so. Compare the first payment with the app.',
  },
];
