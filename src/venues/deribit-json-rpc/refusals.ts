import type { Outcome, RejectReason } from '../../core/venue/commands.js';
import type { JsonObject } from '../transport/json.js';

export const TOO_MANY_REQUESTS = 10028;
export const BAD_KEY = 13004;
export const PROTECTION_TRIPPED = 13030;

const INVALID_PARAMS = -32602;
const OTHER_REJECT = 11030;
const BAD_TOKEN = [10000, 13009];
const NO_SUCH_INSTRUMENT = [10020, 13020];
const MAX_DETAIL_CHARS = 200;

/** Codes that prove that a request did nothing. Any other leaves its outcome unknown. */
const CODES: Readonly<Partial<Record<RejectReason, readonly number[]>>> = {
  'rate-limit': [TOO_MANY_REQUESTS, 10047],
  'not-found': [11044, 10004, 10010, 11008],
  busy: [10040, 13666, 13777],
  'would-cross': [11054, 10003],
  expired: [13888, 10050, ...BAD_TOKEN],
  'bad-price': [10005, 10006, 10007, 10011, 10023, 10026, 10043, 11021],
  'bad-size': [10002, 10021, 10022, 10027],
  'no-funds': [10009, 10018, 10039],
  'too-many-orders': [10013, 10014, 10015, 10016, 10017],
  'market-closed': [10041, 10012, 13019, 10019, 11051, ...NO_SUCH_INSTRUMENT],
  'not-authorised': [BAD_KEY, 13021, 13040, 13902],
  other: [OTHER_REJECT, PROTECTION_TRIPPED, INVALID_PARAMS, -32600, -32601, -32700, 11029, 11050],
};
const REASONS = new Map(
  Object.entries(CODES).flatMap(([reason, codes]) => codes.map((code) => [code, reason as RejectReason])),
);

const REASON_OF_PARAM = new Map<unknown, RejectReason>([
  ['amount', 'bad-size'],
  ['display_amount', 'bad-size'],
  ['price', 'bad-price'],
  ['instrument_name', 'market-closed'],
]);

/** The `error` of a reply. */
export class Refusal extends Error {
  readonly code: unknown;
  private readonly param: unknown;

  constructor(error: unknown) {
    const { code, message = error, data } = Object(error) as JsonObject;
    const { param, reason } = Object(data) as JsonObject;
    const words = [code, message, param, reason].filter((word) => /^(string|number)$/.test(typeof word));
    super(words.join(' ').slice(0, MAX_DETAIL_CHARS) || 'an error with no code');
    this.code = code;
    this.param = param;
  }

  /** Undefined where the request may have taken effect all the same. */
  get reason(): RejectReason | undefined {
    if (this.code === INVALID_PARAMS) return REASON_OF_PARAM.get(this.param) ?? 'other';
    // There is no position left to reduce on that side.
    if (this.code === OTHER_REJECT && this.message.includes('reduce_only')) return 'no-funds';
    return REASONS.get(Number(this.code));
  }

  get isBadToken(): boolean {
    return BAD_TOKEN.includes(Number(this.code));
  }

  /** The venue does not take the call's parameters. */
  get isInvalid(): boolean {
    return this.code === INVALID_PARAMS;
  }

  get isUnlisted(): boolean {
    if (this.code === INVALID_PARAMS) return (this.param ?? 'instrument_name') === 'instrument_name';
    return NO_SUCH_INSTRUMENT.includes(Number(this.code));
  }

  get outcome(): Outcome {
    const { reason, message: detail } = this;
    return reason ? { kind: 'refused', reason, detail } : { kind: 'unknown', detail };
  }
}

/** For `catch`: gives `fallback` in place of a refusal that `expected` accepts. */
export function ifRefused<Value>(
  fallback: Value,
  expected: (refusal: Refusal) => boolean,
): (error: unknown) => Value {
  return (error) => {
    if (error instanceof Refusal && expected(error)) return fallback;
    throw error;
  };
}
