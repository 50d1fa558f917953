/** What the trial order of `requote preflight --trade` can show. */
export type Observation =
  /** The venue understood the order and reported it open. */
  | 'order-rests'
  /** On an inverse contract, the order was reported at the size that was sent. */
  | 'inverse-size'
  /** After the amend, the order has the ids that the dialect says. */
  | 'amend-ids'
  /** The stream showed the old order closed and its replacement open. */
  | 'amend-events'
  /** The amended order was not reported without post-only. Only for venues that report the flag. */
  | 'amend-post-only'
  /** A batch of three amends took no more from the venue's limit than one of two. */
  | 'batch-amend-cost'
  /** The replacement's venue id is a higher number. */
  | 'ids-rise'
  /** A snapshot lists the resting order, once. */
  | 'snapshot-lists'
  /** A lookup by client id finds the cancelled order, and finds nothing under an unused id. */
  | 'lookup-by-client-id';

/** Something that an adapter relies on and the venue does not document. */
export interface Assumption {
  /** In the words of the venue's page. */
  readonly question: string;
  /** What the bot does while the answer is unknown. */
  readonly handling: string;
  readonly settledBy?: Observation;
  /** The part of the question that the observation leaves open. */
  readonly leaves?: string;
}
