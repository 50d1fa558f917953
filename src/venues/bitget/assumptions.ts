import type { Dialect } from '../../core/venue/dialect.js';
import type { Assumption } from '../assumption.js';

const SHARED: readonly Assumption[] = [
  { question: 'Is the rate window fixed or sliding?' },
  { question: 'Is a request that got a 429 never processed?' },
  { question: 'Does a refusal come with HTTP 400 or 200?' },
  { question: 'In what order do replies and pushes come, and is any lost?' },
  { question: 'What is a fee worth when it is paid in a third coin, such as BGB?' },
  { question: 'Is the risk ratio a fraction?' },
  { question: 'Is every forced trade pushed, and with which side?' },
  { question: 'How late can a funding bill be listed?' },
  { question: 'Does demo trading serve the time?' },
  { question: 'Does the price band limit passive quotes?' },
  { question: 'Is an order of exactly the minimum size or value accepted?' },
];

const CLASSIC: readonly Assumption[] = [
  { question: 'Does a replacement stay post-only?', settledBy: 'amend-post-only' },
  { question: 'Does a replacement inherit presets?' },
  { question: "Does a presets-only modify change the order's client id?" },
  { question: 'Is there any sign that a replacement failed, and how late can it come?' },
  { question: 'Does a refused modify leave the old order resting?' },
  { question: 'Does a modify also count as a cancel and a place?' },
  { question: 'Does a batch count as one request, and may it hold 20 or 50?' },
  { question: 'Does `orders-pending` list partly filled orders?' },
  { question: 'Can a read lag behind an order?' },
  { question: 'Is an off-step size refused or cut down?' },
  { question: 'Is a flat position a missing row or a zero?' },
];

const UNIFIED: readonly Assumption[] = [
  { question: 'Do both ids survive a modify?', settledBy: 'amend-ids' },
  { question: 'Is `qty` the total or what is left?' },
  { question: 'Does an amended order stay post-only?', settledBy: 'amend-post-only' },
  { question: 'What becomes of an amend that would cross?' },
  { question: 'Does `autoCancel` act when the request itself is refused?' },
  { question: 'Is a cancel accepted while a modify is under way?' },
  { question: 'Does an amend keep queue position?' },
  {
    question: 'Does a batch of amends count once?',
    settledBy: 'batch-amend-cost',
    leaves: 'batches of over ten orders',
  },
  { question: 'How many modifies may one order have?' },
  { question: 'Do `takeProfit` and `stopLoss` work in a modify?' },
  { question: 'With which code is an unapproved countdown refused?' },
  { question: 'What is `posSide` in one-way mode?' },
  { question: 'Do coin futures count fills, positions and book sizes in USD, as they do orders?' },
  { question: 'How long can a cancelled order be looked up?' },
  { question: 'Is a fee that is paid always positive?' },
  { question: 'Is free margin `effEquity` less `imr`?' },
  { question: 'Does a funding bill have a sign?' },
];

/** The tables in docs/venues/bitget.md and bitget-unified.md. Only Unified keeps an order's ids. */
export function assumptionsOf({ amend }: Dialect): readonly Assumption[] {
  return [...(amend.identity === 'same-ids' ? UNIFIED : CLASSIC), ...SHARED];
}
