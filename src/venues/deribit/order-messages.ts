import type { AmendCommand, CancelCommand, Command, PlaceCommand, Side } from '../../core/venue/commands.js';
import { field } from './fix/encoder.js';
import { MsgType, Tag } from './fix/tags.js';
import { formatTime } from './fix/time.js';
import type { Market } from './instruments.js';

export const MESSAGE_TYPES: Readonly<Record<Command['action'], string>> = {
  place: MsgType.NewOrderSingle,
  amend: MsgType.OrderCancelReplaceRequest,
  cancel: MsgType.OrderCancelRequest,
};

const SIDES: Readonly<Record<Side, string>> = { bid: field(Tag.Side, 1), ask: field(Tag.Side, 2) };
const LIMIT_IN_CONTRACTS = field(Tag.OrdType, 2) + field(Tag.QtyType, 1);
const GOOD_TILL_CANCELLED = field(Tag.TimeInForce, 1);
const IMMEDIATE_OR_CANCEL = field(Tag.TimeInForce, 3);
const POST_ONLY = { reject: '6A', reprice: '6' } as const;
const REDUCE_ONLY = 'E';

/** The fields of a D, G or F. Undefined when the size cannot be put in contracts. */
export function orderBody(
  command: Command,
  market: Market | undefined,
  validUntilMs: number,
): string | undefined {
  if (command.action === 'cancel') return address(command) + field(Tag.Symbol, command.symbol);
  if (!market) return undefined;

  const contracts = market.contract.toContracts(command.size);
  if (contracts === undefined) return undefined;
  const terms =
    field(Tag.Symbol, command.symbol) +
    SIDES[command.side] +
    field(Tag.OrderQty, contracts) +
    field(Tag.Price, command.price) +
    LIMIT_IN_CONTRACTS +
    field(Tag.ValidUntilTime, formatTime(validUntilMs));

  // An amend repeats the instructions: nothing says that it would keep them otherwise.
  if (command.action === 'amend') return address(command) + terms + quoteInstructions(command, market);
  const ids = field(Tag.ClOrdID, command.clientId) + field(Tag.DeribitLabel, command.clientId);
  if (command.intent === 'quote')
    return ids + terms + GOOD_TILL_CANCELLED + quoteInstructions(command, market);
  const reduceOnly = command.reduceOnly || market.options.reduceOnly;
  return ids + terms + IMMEDIATE_OR_CANCEL + (reduceOnly ? field(Tag.ExecInst, REDUCE_ONLY) : '');
}

/** On Deribit OrigClOrdID holds the venue's id. The label is slower, and works before that is known. */
function address({ venueId, clientId }: AmendCommand | CancelCommand): string {
  return venueId ? field(Tag.OrigClOrdID, venueId) : field(Tag.DeribitLabel, clientId);
}

function quoteInstructions({ size }: PlaceCommand | AmendCommand, { options, contract }: Market): string {
  const { postOnly, reduceOnly, displaySize, mmp } = options;
  const hidesSome = displaySize !== undefined && Number(displaySize) < Number(size);
  const shown = hidesSome ? contract.toContracts(displaySize) : undefined;
  return (
    field(Tag.ExecInst, POST_ONLY[postOnly] + (reduceOnly ? REDUCE_ONLY : '')) +
    (shown === undefined ? '' : field(Tag.DisplayQty, shown)) +
    (mmp ? field(Tag.DeribitMMProtection, 'Y') : '')
  );
}
