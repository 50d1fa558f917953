import type { Outcome, RejectReason } from '../../core/venue/commands.js';
import type { Fields } from './fix/fields.js';
import { Tag } from './fix/tags.js';

const MAX_DETAIL_CHARS = 200;

export const KEY_REMEDY = 'check clientId and clientSecret, and that the key belongs to this environment';

/** Texts vary in spelling and may have a figure appended, so they are matched loosely, in this order. */
const TEXTS: readonly (readonly [RegExp, RejectReason])[] = [
  [/rate_limit|too_many_requests|queue_full/i, 'rate-limit'],
  [/^retry$/i, 'symbol-rate-limit'],
  [/^replaced$|request_cancelled_by_user/i, 'busy'],
  [/post_only|order_overlap/i, 'would-cross'],
  [/not_found|already_(cancelled|closed|filled)|not_open_order|order_is_closed/i, 'not-found'],
  [/timed_out/i, 'expired'],
  [/price_(too|precision|wrong)/i, 'bad-price'],
  [/qty_too|invalid_amount|contract_amount/i, 'bad-size'],
  [/not_enough_funds|position_size|reduce_only/i, 'no-funds'],
  [/max_\w*open_orders/i, 'too-many-orders'],
  [
    /settlement_in_progress|book_closed|locked_by_admin|system_maintenance|mmp_trigger|quotes_frozen/i,
    'market-closed',
  ],
  [/unauthorized|forbidden|invalid_credentials|mmp_required/i, 'not-authorised'],
];

const CODES = new Map<string | undefined, RejectReason>([
  ['1', 'market-closed'],
  ['2', 'market-closed'],
  ['3', 'no-funds'],
  ['5', 'not-found'],
  ['13', 'bad-size'],
  ['16', 'bad-price'],
  ['18', 'bad-price'],
]);

export function reasonOfText(text: string | undefined): RejectReason | undefined {
  const name = text?.replace(/^rejected:\s*/, '').replaceAll(' ', '_');
  return name === undefined ? undefined : TEXTS.find(([pattern]) => pattern.test(name))?.[1];
}

export function reasonOf(fields: Fields): RejectReason {
  return reasonOfText(fields.get(Tag.Text)) ?? CODES.get(fields.get(Tag.OrdRejReason)) ?? 'other';
}

export function detailOf(fields: Fields): string {
  return fields.get(Tag.Text)?.slice(0, MAX_DETAIL_CHARS) ?? 'no reason given';
}

/** What a rejection, in any of its three message types, says of the command. */
export function refusalOf(fields: Fields): Outcome {
  const detail = detailOf(fields);
  if (/internal.(server.)?error|temporarily.unavailable/i.test(detail)) return { kind: 'unknown', detail };
  return { kind: 'refused', reason: reasonOf(fields), detail };
}
