import type { Outcome, RejectReason } from '../../core/venue/commands.js';

const MAX_DETAIL_CHARS = 200;

/** The engine may have acted before it failed in one of these ways. */
const INDEFINITE = /internal|database|channel.closed|response.dropped|timed?.?out|duplicate.client/i;
const INDEFINITE_CODES: readonly number[] = [14, 26, 27];

/** No later request will fare better. An invalid signature is left out, as that may mean an expired one. */
const KEY_REFUSED =
  /invalid.(signer|public.key)|verification.failed|(un|not.)authori[sz]ed|account.not.found/i;

export const KEY_REMEDY = "bind it as an agent wallet in Pacifica's app, or check credentials.privateKey";
export const ACCESS_REMEDY = 'check credentials.apiKey, any proxy, and that Pacifica serves this region';

/** The venue has renumbered its business codes once, so the text decides. The first match wins. */
const REASONS: readonly (readonly [RegExp, RejectReason])[] = [
  [/invalid.message|expired/i, 'expired'],
  [KEY_REFUSED, 'not-authorised'],
  [/invalid.signature/i, 'not-authorised'],
  [/rate.limit|too.many.requests/i, 'rate-limit'],
  [/book.not.found|trading.(is.)?disabled/i, 'market-closed'],
  [/post.only|would.(cross|match)/i, 'would-cross'],
  [/order.not.found|unused.client.order/i, 'not-found'],
  [/insufficient|immediate.liquidation|open.interest|position.limit|loan.pool/i, 'no-funds'],
  [/open.order.limit|too.many.(open.)?orders/i, 'too-many-orders'],
  [/amount|lot.size/i, 'bad-size'],
  [/tick|price/i, 'bad-price'],
  // These words may stand before any of the causes above.
  [/failed.to.(cancel|edit)/i, 'not-found'],
];

export interface Refusal {
  /** The socket's `code`, or the HTTP status. */
  readonly status: number;
  readonly text: string;
  /** REST only. */
  readonly businessCode?: number | undefined;
  /** The answer is a proxy's or the CDN's, so its text says nothing about the order. */
  readonly isWebPage?: boolean;
}

export function detailOf({ status, text }: Refusal): string {
  return `${status} ${text.slice(0, MAX_DETAIL_CHARS)}`.trim();
}

/** For a refusal on the socket, where 402 is an invalid signer and 403 an unauthorised one. */
export function refusesKey({ status, text }: Refusal): boolean {
  return status === 402 || status === 403 || (status < 500 && KEY_REFUSED.test(text));
}

/** What an answer other than success says about a command. */
export function outcomeOf(refusal: Refusal): Outcome {
  const { status, businessCode } = refusal;
  const text = refusal.isWebPage ? '' : refusal.text;
  const detail = detailOf(refusal);
  if (status === 429) return { kind: 'refused', reason: 'rate-limit', detail };
  if (status < 400 || status === 408 || status >= 500) return { kind: 'unknown', detail };

  const known = REASONS.find(([pattern]) => pattern.test(text))?.[1];
  const indefinite =
    (businessCode !== undefined && INDEFINITE_CODES.includes(businessCode)) ||
    (known === undefined && (businessCode === 0 || INDEFINITE.test(text)));
  if (indefinite) return { kind: 'unknown', detail };
  const fallback = status >= 401 && status <= 403 ? 'not-authorised' : 'other';
  return { kind: 'refused', reason: known ?? fallback, detail };
}
