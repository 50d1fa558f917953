import type { Assumption } from '../assumption.js';

/** Listed in docs/venues/deribit.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  {
    question: 'Is an inverse order sized in USD?',
    handling: 'The bot sends and reads `amount`, never `contracts`.',
    settledBy: 'inverse-size',
  },
  {
    question: 'Does an edit keep its order id?',
    handling: 'The bot assumes so, as other clients report.',
    settledBy: 'amend-ids',
  },
  {
    question: 'Does an edit keep post-only?',
    handling: 'The bot repeats every flag. An order reported without post-only is cancelled.',
    settledBy: 'amend-post-only',
  },
  {
    question: 'Is a crossing edit refused, or its order cancelled?',
    handling: 'The bot accepts either. A refused edit is followed by a lookup.',
  },
  {
    question: 'What does an edit do when fills have reached its total?',
    handling: "The bot accepts a refusal or the order's end.",
  },
  {
    question: 'Is an order outside the price band refused or moved?',
    handling: "The bot sends no quote outside the ticker's band, and limits a hedge to its edge.",
  },
  {
    question: 'Does going over a rate limit always end the connection, and which calls count?',
    handling: 'The bot counts every call, and after a breach waits for its budget to refill.',
  },
  {
    question: 'How soon does cancel-on-disconnect act, and on which orders?',
    handling:
      'The bot treats orders as live until a query says otherwise, and cancels any that outlive their socket.',
  },
  {
    question: 'Does a lookup by label find closed orders, and under which currency?',
    handling:
      'The bot asks under the settlement currency. An order that is not found counts until its request has expired, and the trade history is searched for its fills.',
    settledBy: 'lookup-by-client-id',
    leaves: 'for how long',
  },
  {
    question: 'How far does the permanent trade history lag?',
    handling: 'The bot reads it with the recent history after a gap of 23 hours or more, and merges the two.',
  },
  {
    question: 'What does an expired token stop?',
    handling: 'The bot logs in again at 80% of its life, and reconnects if it is refused.',
  },
  {
    question: 'Does reduce-only shrink an oversize order, or refuse it?',
    handling: 'The bot trusts the reported amount.',
  },
  {
    question: "Is an option's fee still capped at 12.5% of its premium?",
    handling: 'The bot uses the cap only in estimates.',
  },
  {
    question: 'Is the end of maintenance announced?',
    handling: 'The bot assumes not. It pauses for 10 s, then retries.',
  },
  {
    question: 'Does FIX name a fill by its `trade_seq`?',
    handling: "The bot relies on it to recognise another program's fills from the last moments on FIX.",
  },
  {
    question: 'Does a close off the book also show as a trade?',
    handling: 'The bot books it once either way.',
  },
  {
    question: "Does a future's delivery include what exercised options added?",
    handling:
      "The bot assumes not. Otherwise its position is set to the venue's, and P&L is off by that part.",
  },
  {
    question: "Is a linear future's delivered `position` in coins or USDC?",
    handling:
      "The bot takes the transaction log's amount, and the settlement history's only if the log cannot be read.",
  },
  {
    question: "How does the summary list an account's `fees`?",
    handling: 'The bot reads them by index and kind, and otherwise uses the published rates.',
  },
];
