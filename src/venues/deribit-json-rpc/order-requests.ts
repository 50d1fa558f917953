import type { AmendCommand, Command, PlaceCommand } from '../../core/venue/commands.js';
import type { DecimalText } from '../../core/venue/instrument.js';
import type { Market } from './markets.js';
import { currencyOf } from './names.js';

const POST_ONLY = {
  reject: '"post_only":true,"reject_post_only":true',
  reprice: '"post_only":true,"reject_post_only":false',
} as const;
const QUOTE = '"type":"limit","time_in_force":"good_til_cancelled"';
/** The venue's default for `post_only` is true. */
const TAKE =
  '"type":"limit","time_in_force":"immediate_or_cancel","post_only":false,"reject_post_only":false';

export function methodOf(command: Command): string {
  switch (command.action) {
    case 'amend':
      return 'private/edit';
    case 'place':
      return command.side === 'bid' ? 'private/buy' : 'private/sell';
    case 'cancel':
      return command.venueId === undefined ? 'private/cancel_by_label' : 'private/cancel';
  }
}

/** The parameters as JSON text, so that prices and sizes keep their digits and never get an exponent. */
export function orderMembers(
  command: PlaceCommand | AmendCommand,
  price: DecimalText,
  { options }: Market,
  validUntilMs: number,
): string {
  const reduceOnly = options.reduceOnly || (command.action === 'place' && command.reduceOnly === true);
  const terms = `"amount":${command.size},"price":${price},"reduce_only":${reduceOnly},"valid_until":${validUntilMs}`;
  // An edit repeats the flags: nothing says that it would keep them otherwise.
  if (command.action === 'amend') {
    return `"order_id":${JSON.stringify(command.venueId)},${terms},${quoteFlags(command.size, options)}`;
  }
  const kind = command.intent === 'take' ? TAKE : `${QUOTE},${quoteFlags(command.size, options)}`;
  return `"instrument_name":${JSON.stringify(command.symbol)},"label":"${command.clientId}",${terms},${kind}`;
}

/** By the venue's id, or by label until that is known. Without a currency, a label draws on another limit. */
export function addressOf(order: { clientId: string; venueId?: string | undefined }, symbol: string): object {
  if (order.venueId !== undefined) return { order_id: order.venueId };
  return { label: order.clientId, currency: currencyOf(symbol) };
}

function quoteFlags(size: DecimalText, { postOnly, displaySize, mmp }: Market['options']): string {
  const hidesSome = displaySize !== undefined && Number(displaySize) < Number(size);
  return (
    POST_ONLY[postOnly] + (hidesSome ? `,"display_amount":${displaySize}` : '') + (mmp ? ',"mmp":true' : '')
  );
}
