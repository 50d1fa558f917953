import type { Assumption } from '../assumption.js';

/** The table in docs/venues/pacifica.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  { question: "An edit's `amount` is the open size, not a total with earlier fills" },
  { question: 'An edit reports the old id as cancelled and the new id as open', settledBy: 'amend-events' },
  { question: 'A crossing edit removes the old order and rests nothing' },
  { question: 'Order ids rise', settledBy: 'ids-rise' },
  { question: 'An order that still rests has not been replaced' },
  { question: 'Error texts name their cause; the numeric codes have changed before' },
  { question: 'A fill has the same id on the stream and in history' },
  { question: 'A fill that flips a position may come as two rows, with an id each' },
  { question: 'The fill stream can miss a fill and replays nothing' },
  { question: 'History may run either way, and may refuse a long range or a large page' },
  {
    question:
      'Only the history lists are heavy queries; pings and subscriptions are free; REST and the socket share credits',
  },
  { question: '`book` frames keep coming when nothing changes' },
  { question: 'A pong waits behind the frames that were sent before it' },
  { question: "The `Date` header tells the venue's time" },
  { question: 'A signature is checked before the order that it names' },
  { question: 'The cap on open orders and the price band are out of reach' },
  { question: "An order's last event in `history_by_id` gives its filled total" },
  { question: 'A query that reports a smaller quota than orders do is counted apart' },
  { question: 'A positive funding `payout` was received' },
];
