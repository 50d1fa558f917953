import type { Assumption } from '../assumption.js';

/** Listed in docs/venues/deribit-fix.md. */
export const ASSUMPTIONS: readonly Assumption[] = [
  {
    question: 'Are reports on inverse orders in contracts, or in USD?',
    handling:
      "The bot reads contracts. If an acknowledgement's size differs from the order's, it halts the market and books no further fill there until it restarts.",
    settledBy: 'inverse-size',
  },
  {
    question: 'Does the name tell inverse from linear?',
    handling:
      'The bot takes a future whose name has no quote currency to be inverse, because the currency tags do not say.',
  },
  {
    question: 'What is the size step?',
    handling: 'The bot uses the minimum size, which may be a fraction of a contract.',
  },
  {
    question: 'Which ids does a refusal carry, and in which message?',
    handling:
      'The bot accepts any of four tags, in `8`, `9` or `3`. One that it cannot match ends in a lookup.',
  },
  {
    question: 'Is a crossing `6A` order rejected or cancelled?',
    handling: 'The bot accepts either or both. A refused amend is followed by a lookup.',
  },
  {
    question: "Do refusals use the venue's usual error names?",
    handling: 'The bot matches them loosely, then the reason code. Any other text is a plain refusal.',
  },
  {
    question: 'Does an amend keep post-only?',
    handling:
      'The bot repeats every instruction. An order reported with instructions that lack it is cancelled.',
  },
  {
    question: 'How do post-only and reduce-only combine?',
    handling: 'The bot sends `6E` or `6AE`, with no space.',
  },
  {
    question: 'What does an amend do when fills have reached its total?',
    handling: "The bot accepts a refusal or the order's end.",
  },
  {
    question: 'Is `ValidUntilTime` enforced?',
    handling:
      'The bot relies on it to decide that an order which no lookup finds will never appear. One that does is cancelled.',
  },
  {
    question: 'Are reports or old fills repeated?',
    handling: "The bot books each fill id once, and takes a report's fills to be the order's latest.",
  },
  {
    question: 'Does a trade report name a fill by the same id?',
    handling:
      'The bot pairs them by order, price and size. Unpaired, or in another currency, the estimate stands.',
  },
  {
    question: 'Does a status request by label find closed orders, and how does it say "none"?',
    handling:
      'The bot assumes that it does. Only a zero count or "not found" means none: silence is a failed query.',
    settledBy: 'lookup-by-client-id',
  },
  {
    question: 'Does a session with `9009=Y` get status reports and nothing else?',
    handling: 'The bot assumes so, and counts the reports by order id.',
    settledBy: 'snapshot-lists',
    leaves: 'whether it gets nothing else',
  },
  {
    question: 'What sign has a short position, and how is an empty list sent?',
    handling: 'The bot reads magnitudes, and accepts a zero or missing count.',
  },
  {
    question: "Does cancel-on-disconnect reach other connections' orders, and how soon?",
    handling:
      "The bot arms it on `orders` alone, and treats orders as live until a query says otherwise. If it is account-wide, a disconnect pulls other programs' orders too.",
  },
  {
    question: 'Would the venue replay a gap, or refuse a repeated order id?',
    handling: 'The bot asks for no replay and never repeats an id.',
  },
  {
    question: 'Which heartbeat intervals and logon timestamps are accepted?',
    handling:
      "The bot uses 10 s. It logs on one connection at a time with rising timestamps, and retries a refused logon on the venue's clock.",
  },
  {
    question: 'Do heartbeats count against a rate limit?',
    handling: "The bot does not count them. The query burst is set below the venue's.",
  },
  {
    question: 'Are book entries level totals, and can a snapshot hold only trades?',
    handling: 'The bot reads totals. A later snapshot with no levels leaves the book alone.',
  },
  {
    question: 'Is a perpetual of security type `FUT`?',
    handling: 'The bot assumes so. Any type but `FUT` and `OPT` is refused at start.',
  },
  {
    question: "Is a trade report's fee positive when paid?",
    handling: 'The bot assumes so, and books a negative one as a rebate.',
  },
];
