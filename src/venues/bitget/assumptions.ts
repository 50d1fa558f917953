import type { Dialect } from '../../core/venue/dialect.js';
import type { Assumption } from '../assumption.js';

const SHARED: readonly Assumption[] = [
  {
    question: 'Is the rate window fixed or sliding?',
    handling: 'The bot counts a sliding second from each reply, which is safe for both.',
  },
  {
    question: 'Is a request that got a 429 never processed?',
    handling:
      'The bot backs off. If the order exists after all, the stream or the next reconciliation finds it.',
  },
  {
    question: 'Does a refusal come with HTTP 400 or 200?',
    handling:
      'The bot reads the code in the body. A 5xx, a fault code or an answer that is not JSON is an unknown outcome, settled by a lookup.',
  },
  {
    question: 'In what order do replies and pushes come, and is any lost?',
    handling:
      'The bot expects any order. It takes fills from both private channels and from history, once each.',
  },
  {
    question: 'What is a fee worth when it is paid in a third coin, such as BGB?',
    handling: "The bot books it at the account's rate.",
  },
  {
    question: 'Is the risk ratio a fraction?',
    handling:
      'The bot assumes so, and takes the larger of it and the maintenance margin that the other figures give.',
  },
  {
    question: 'Is every forced trade pushed, and with which side?',
    handling: 'The bot reads history too, and takes the side from `tradeSide`.',
  },
  {
    question: 'How late can a funding bill be listed?',
    handling: 'The bot reads the last ten minutes again each time.',
  },
  {
    question: 'Does demo trading serve the time?',
    handling: 'The bot reads it without the demo header, as ccxt does.',
  },
  {
    question: 'Does the price band limit passive quotes?',
    handling: 'The bot does not work out the band. An order outside it counts as a rejection.',
  },
  {
    question: 'Is an order of exactly the minimum size or value accepted?',
    handling:
      "The bot assumes so, at the order's own price. Bitget may value a buy at a lower mark price, so leave some room.",
  },
];

const CLASSIC: readonly Assumption[] = [
  {
    question: 'Does a replacement stay post-only?',
    handling:
      'The bot never amends to a crossing price. A replacement that is not post-only is cancelled, and until a restart quotes move by cancel and place.',
    settledBy: 'amend-post-only',
  },
  { question: 'Does a replacement inherit presets?', handling: 'The bot sets them again every time.' },
  {
    question: "Does a presets-only modify change the order's client id?",
    handling: 'The bot sends a fresh one, and goes on naming the order by its order id.',
  },
  {
    question: 'Is there any sign that a replacement failed, and how late can it come?',
    handling: 'The bot expects none. One that turns up after it was given up is cancelled.',
  },
  { question: 'Does a refused modify leave the old order resting?', handling: 'The bot looks the order up.' },
  {
    question: 'Does a modify also count as a cancel and a place?',
    handling:
      'The bot assumes not, except for ten minutes after a 429; `rateLimit.modifyCountsAsCancelAndPlace` makes it permanent.',
  },
  {
    question: 'Does a batch count as one request, and may it hold 20 or 50?',
    handling:
      'The bot assumes one. A batch holds at most 20 orders, and no more than the limit on single ones; a 429 turns them off for ten minutes, and `batches: false` for good.',
  },
  {
    question: 'Does `orders-pending` list partly filled orders?',
    handling: 'The bot asks for them separately too.',
  },
  {
    question: 'Can a read lag behind an order?',
    handling: 'The bot takes one "not found" as no proof while the request could still take effect.',
  },
  {
    question: 'Is an off-step size refused or cut down?',
    handling: 'The bot rounds first, and trusts the size that Bitget reports.',
  },
  {
    question: 'Is a flat position a missing row or a zero?',
    handling: 'The bot accepts both, and reads positions over REST only.',
  },
];

const UNIFIED: readonly Assumption[] = [
  {
    question: 'Do both ids survive a modify?',
    handling:
      'The bot assumes so. If the order is reported cancelled during an amend, it counts as exposure until a lookup shows whether it came back under another order id.',
    settledBy: 'amend-ids',
  },
  {
    question: 'Is `qty` the total or what is left?',
    handling:
      'By default the bot cancels a partly filled order and places another. With `amendPartlyFilled` it first sends the size that should rest, which is never too much, and learns the answer from the result.',
  },
  {
    question: 'Does an amended order stay post-only?',
    handling:
      'The bot never amends to a crossing price. An order that is not post-only is cancelled, and until a restart quotes move by cancel and place.',
    settledBy: 'amend-post-only',
  },
  {
    question: 'What becomes of an amend that would cross?',
    handling: 'The bot accepts a cancel, silence or a fill.',
  },
  {
    question: 'Does `autoCancel` act when the request itself is refused?',
    handling: 'The bot assumes not, and looks the order up.',
  },
  {
    question: 'Is a cancel accepted while a modify is under way?',
    handling: 'The bot repeats the cancel until the order has ended.',
  },
  { question: 'Does an amend keep queue position?', handling: 'The bot assumes not.' },
  {
    question: 'Does a batch of amends count once?',
    handling:
      'The bot counts it as `rateLimit.batchModifyCost` says. After a 429 or a 40500 it sends amends singly until a restart.',
    settledBy: 'batch-amend-cost',
    leaves: 'batches of over ten orders',
  },
  {
    question: 'How many modifies may one order have?',
    handling: 'The bot cancels and places when Bitget refuses one more.',
  },
  {
    question: 'Do `takeProfit` and `stopLoss` work in a modify?',
    handling:
      "The bot sends them, as the bitget-api client's types allow. It cannot check them: look at a demo order.",
  },
  {
    question: 'With which code is an unapproved countdown refused?',
    handling: 'The bot takes any definite refusal to mean that.',
  },
  {
    question: 'What is `posSide` in one-way mode?',
    handling:
      'The bot uses `side` for orders and fills; a position is an unsigned size that is `long` or `short`.',
  },
  {
    question: 'Do coin futures count fills, positions and book sizes in USD, as they do orders?',
    handling: 'The bot assumes so.',
  },
  {
    question: 'How long can a cancelled order be looked up?',
    handling: 'The bot assumes 2 hours. Fills are read from history, which reaches back 90 days.',
  },
  {
    question: 'Is a fee that is paid always positive?',
    handling:
      "The bot books a taker's fee as paid under either sign, since both have been seen. A maker's negative fee is a rebate.",
  },
  { question: 'Is free margin `effEquity` less `imr`?', handling: 'The bot assumes so.' },
  { question: 'Does a funding bill have a sign?', handling: "The bot takes the sign from the bill's type." },
];

/** Listed in docs/venues/bitget.md and bitget-unified.md. Only Unified keeps an order's ids. */
export function assumptionsOf({ amend }: Dialect): readonly Assumption[] {
  return [...(amend.identity === 'same-ids' ? UNIFIED : CLASSIC), ...SHARED];
}
