import type { RejectReason } from '../../core/venue/commands.js';

/**
 * `unsure` marks a code after which the request may still have taken effect. `not-authorised` and `barred`
 * can never succeed, and halt the account and the one market.
 */
type Meaning = readonly [reason: RejectReason | 'unsure' | 'barred', text: string];

const MEANINGS: Readonly<Record<number, Meaning>> = {
  1: ['not-authorised', 'the method is not implemented; check `endpoints` and `role`'],
  2: ['unsure', 'a venue service is down'],
  3: ['not-authorised', "the key lacks permission; check its rights and the venue's `role`"],
  4: ['other', 'already logged in'],
  6: ['expired', 'bad nonce; no other program may use this key'],
  7: ['expired', "bad timestamp; synchronise this machine's clock"],
  8: ['not-authorised', 'the method has been withdrawn; update Requote'],
  9: ['other', 'a parameter is missing or wrong'],
  10: ['unsure', 'internal error at the venue'],
  13: ['not-authorised', "the user agreement is unsigned; sign it on the venue's site"],
  14: ['not-authorised', 'bad signature; check `credentials` and `environment`'],
  26: ['market-closed', 'currency not found'],
  31: ['barred', "malformed instrument name; check the market's `symbol`"],
  34: ['market-closed', 'instrument not found'],
  36: ['barred', 'the instrument is not whitelisted for this account; ask Finery to add it'],
  45: ['barred', 'client not found; check `taker.makers` and the account'],
  70: ['bad-size', "bad order size; set the market's `options.minSize`, `minNotional` or `lot`"],
  71: ['bad-price', "bad price; set the market's `options.tick`"],
  72: ['other', 'bad order flags'],
  73: ['not-authorised', "the order type is not allowed; check the venue's `role`"],
  74: ['unsure', 'the client order id is in use'],
  75: ['would-cross', 'a post-only order would have traded'],
  76: ['other', 'nothing to trade with at that price'],
  77: ['other', 'too little to fill the whole order at that price'],
  78: ['would-cross', 'the order would have traded with our own'],
  79: ['no-funds', 'the credit limits do not allow the order'],
  80: ['not-found', 'order not found'],
  81: ['other', 'a size or volume is needed'],
  82: ['other', 'makers cannot order by volume'],
  83: ['other', 'bad volume'],
  84: ['market-closed', 'trading is not allowed'],
  85: ['market-closed', "no open position in the order's currencies"],
  90: ['not-amendable', 'nothing is left after deducting the fills'],
  91: ['other', 'side mismatch'],
  100: ['other', 'the feed is already bound'],
  101: ['other', 'the feed is not bound'],
  102: ['other', 'bad feed name'],
  103: ['other', 'bad feed id'],
  104: ['unsure', "the venue's database is out of sync"],
  110: ['other', 'a field is required'],
  111: ['other', 'a field is invalid'],
};

export const NOT_BOUND = 101;

export interface VenueError {
  /** `unlisted` may be anything, a breach of the venue's unpublished rate limit included. */
  readonly reason: Meaning[0] | 'unlisted';
  readonly detail: string;
}

export function explainCode(code: number): VenueError {
  const [reason, text] = MEANINGS[code] ?? ['unlisted', 'not a known code'];
  return { reason, detail: `Finery error ${code}: ${text}` };
}
