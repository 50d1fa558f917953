import type { Assumption } from '../assumption.js';

/** The JSON-RPC table in docs/venues/deribit.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  { question: 'Is an inverse order sized in USD?', settledBy: 'inverse-size' },
  { question: 'Does an edit keep its order id?', settledBy: 'amend-ids' },
  { question: 'Does an edit keep post-only?', settledBy: 'amend-post-only' },
  { question: 'Is a crossing edit refused, or its order cancelled?' },
  { question: 'What does an edit do when fills have reached its total?' },
  { question: 'Is an order outside the price band refused or moved?' },
  { question: 'Does going over a rate limit always end the connection, and which calls count?' },
  { question: 'How soon does cancel-on-disconnect act, and on which orders?' },
  {
    question: 'Does a lookup by label find closed orders, and under which currency?',
    settledBy: 'lookup-by-client-id',
    leaves: 'for how long',
  },
  { question: 'How far does the permanent trade history lag?' },
  { question: 'What does an expired token stop?' },
  { question: 'Does reduce-only shrink an oversize order, or refuse it?' },
  { question: "Is an option's fee still capped at 12.5% of its premium?" },
  { question: 'Is the end of maintenance announced?' },
  { question: 'Does FIX name a fill by its `trade_seq`?' },
  { question: 'Does a close off the book also show as a trade?' },
  { question: "Does a future's delivery include what exercised options added?" },
  { question: "How does the summary list an account's `fees`?" },
];
