import type { AdapterContext } from '../../adapter.js';
import type { HttpResponse } from '../../transport/network.js';
import { dialectOf, withSingleAmends } from '../dialect.js';
import type { BatchResult } from '../protocol.js';
import { type Failure, isBadRequest, reasonOf } from '../refusals.js';
import type { Settings } from '../settings.js';

/** The batch is worth more than the venue allows. */
const TOO_VALUABLE = '25241';
const QUOTA_HEADER = 'x-mbx-used-remain-limit';

/** How Bitget counts a batch of amends is unconfirmed. At the first sign of trouble they go singly until a restart. */
export class AmendBatches {
  /** What the venue said was left of the second's limit after the last batch. */
  quotaLeft: number | undefined;
  private stopped = false;

  constructor(private readonly context: AdapterContext<Settings>) {}

  onReply(response: HttpResponse | undefined, results: readonly BatchResult[]): void {
    const left = Number.parseInt(String(response?.headers[QUOTA_HEADER]), 10);
    this.quotaLeft = Number.isNaN(left) ? undefined : left;
    const failure = results.find(({ failure }) => failure && isAboutBatches(failure))?.failure;
    if (failure) this.stop(failure.detail);
    else if (response?.status === 404) this.stop('the venue has no such endpoint');
  }

  stop(detail: string): void {
    if (this.stopped) return;
    this.stopped = true;
    const remedy = 'Set `rateLimit.batchModifyCost: per-order` to start that way.';
    this.context.log.warn({ detail, remedy }, 'amends are sent singly from now on');
    this.context.onLimitsRead?.((settings) => dialectOf('unified', withSingleAmends(settings)));
  }
}

function isAboutBatches(failure: Failure): boolean {
  const reason = reasonOf(failure);
  return (
    reason === 'rate-limit' ||
    reason === 'symbol-rate-limit' ||
    isBadRequest(failure) ||
    failure.code === TOO_VALUABLE
  );
}
